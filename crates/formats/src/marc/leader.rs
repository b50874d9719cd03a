//! The positions of the leader, and the repair of a leader that is not 24 characters long.

use crate::text::Warnings;

pub const LENGTH: usize = 24;
/// The position of the record status.
pub const STATUS: usize = 5;
/// The position of the type of record.
pub const TYPE: usize = 6;
/// The position of the bibliographic level.
pub const BIBLIOGRAPHIC_LEVEL: usize = 7;
/// The position of the character coding scheme.
pub const CODING: usize = 9;
/// The positions that describe the resource. The rest are about the record's bytes.
pub const DESCRIPTIVE: [usize; 7] = [5, 6, 7, 8, 17, 18, 19];
/// The leader of a printed book, for a record whose own is missing or unreadable.
pub const DEFAULT: [u8; LENGTH] = *b"00000nam a2200000   4500";

/// The position of the indicator count and the subfield code count, `22`, which come before the base address.
const COUNTS: usize = 10;

/// Returns a leader of 24 ASCII characters, with each code in its position.
pub fn repair(given: &[u8], warnings: &mut Warnings) -> [u8; LENGTH] {
    let mut leader = [b' '; LENGTH];
    let aligned = if given.len() == LENGTH { given } else { &align(given, warnings) };
    for (position, (repaired, &byte)) in leader.iter_mut().zip(aligned).enumerate() {
        match byte {
            // These are printed forms of a blank.
            b'#' | b'^' | b'\\' => {}
            b' '..=b'~' => *repaired = byte,
            _ if DESCRIPTIVE.contains(&position) => {
                warnings.add(format_args!("leader/{position:02} is unreadable, and was read as blank"));
            }
            _ => {}
        }
    }
    leader
}

/// Restores what a leader commonly loses: its leading zeros, repeated blanks, or its end.
fn align(given: &[u8], warnings: &mut Warnings) -> Vec<u8> {
    if !given.iter().any(u8::is_ascii_digit) {
        warnings.add("the leader is unreadable, so the record was read as a book");
        return DEFAULT.to_vec();
    }
    let trimmed = given.trim_ascii();
    let digits = trimmed.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let codes = &trimmed[digits..];
    let mut aligned = match codes {
        [status, kind, ..] if status.is_ascii_lowercase() && kind.is_ascii_lowercase() => [b"00000", codes].concat(),
        _ => given.to_vec(),
    };
    let holds_counts = |at: usize| {
        aligned.get(at..at + 7).is_some_and(|run| run.starts_with(b"22") && run.iter().all(u8::is_ascii_digit))
    };
    if let Some(at) = (TYPE + 1..=COUNTS).find(|&at| holds_counts(at)) {
        // An `a` just before the counts is far likelier the coding than the type of control.
        let gap = if at == CODING && aligned[at - 1] == b'a' { at - 1 } else { at };
        aligned.splice(gap..gap, std::iter::repeat_n(b' ', COUNTS - at));
    }
    if aligned.len() < LENGTH && aligned.ends_with(b"4500") {
        aligned.truncate(aligned.len() - 4);
    }
    warnings.add(format_args!("the leader has {} characters and not {LENGTH}, and was repaired", given.len()));
    aligned
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_return_to_their_places() {
        for given in [
            "00714cam  2200205 a 45",
            "714cam  2200205 a 4500",
            "cam  2200205 a 4500",
            "00714cam 2200205 a 4500",
            "\n  00714cam  2200205 a 4500\n",
        ] {
            let mut warnings = Warnings::default();
            assert_eq!(&repair(given.as_bytes(), &mut warnings)[5..20], b"cam  2200205 a ", "{given}");
            assert_eq!(warnings.into_vec().len(), 1);
        }
    }
}
