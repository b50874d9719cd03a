//! The character sets of MARC-8, from `ontology/codes/marc8.tsv`.

use std::collections::HashMap;
use std::sync::LazyLock;

#[derive(Clone, Copy)]
pub struct Character {
    pub letter: char,
    /// Whether it is a diacritic, which MARC-8 writes before its letter and Unicode after.
    pub is_combining: bool,
}

static CHARACTERS: LazyLock<HashMap<(u8, u32), Character>> =
    LazyLock::new(|| stemma_ontology::MARC8.lines().filter_map(parse_line).flatten().collect());

/// Looks up a character. `set` is the final byte of the set's escape sequence, and `code` has no high bits.
pub fn character(set: u8, code: u32) -> Option<Character> {
    CHARACTERS.get(&(set, code)).copied()
}

/// Parses one line of the table, which lists characters with consecutive codes.
fn parse_line(line: &str) -> Option<impl Iterator<Item = ((u8, u32), Character)>> {
    let mut columns = line.split('\t');
    let &[set] = columns.next()?.as_bytes() else { return None };
    let first = u32::from_str_radix(columns.next()?, 16).ok()?;
    Some((first..).zip(columns.next()?.split(' ')).filter_map(move |(code, point)| {
        let letter = char::from_u32(u32::from_str_radix(point.trim_start_matches('+'), 16).ok()?)?;
        Some(((set, code), Character { letter, is_combining: point.starts_with('+') }))
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_set_is_complete() {
        let sizes = [
            (b'E', 65),
            (b'g', 3),
            (b'b', 14),
            (b'p', 14),
            (b'S', 73),
            (b'N', 94),
            (b'Q', 42),
            (b'2', 78),
            (b'3', 83),
            (b'4', 90),
            (b'1', 15_745),
        ];
        for (set, size) in sizes {
            assert_eq!(CHARACTERS.keys().filter(|key| key.0 == set).count(), size, "set {}", char::from(set));
        }
    }
}
