//! Decodes MARC-8 by the MARC 21 character set specification: <https://www.loc.gov/marc/specifications/>.

mod tables;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use self::tables::{Character, character};
use crate::text::{Warnings, nfc};

pub const ESCAPE: u8 = 0x1b;

// A character set is known by the final byte of the escape sequence that selects it.
const ASCII: u8 = b'B';
const ANSEL: u8 = b'E';
const EAST_ASIAN: u8 = b'1';
const UNKNOWN: u8 = 0;
/// Greek symbols, subscripts and superscripts, which an escape selects without an intermediate byte.
const SMALL_SETS: &[u8] = b"gbp";
const LARGE_SETS: &[u8] = b"BESNQ2341";

/// Text that is not yet normalized, with U+FFFD for each undefined code.
struct Decoded {
    text: String,
    problem: Option<&'static str>,
}

/// Decodes one subfield or control field. Each starts with the default sets.
pub fn decode_field(bytes: &[u8], tag: &[u8], warnings: &mut Warnings) -> String {
    let decoded = decode(bytes);
    if let Some(problem) = decoded.problem {
        warnings.add(format_args!("field {} has {problem}", tag.escape_ascii()));
    }
    decoded.text
}

fn decode(mut rest: &[u8]) -> Decoded {
    let mut decoder = Decoder { sets: [ASCII, ANSEL], problem: None };
    let mut text = String::with_capacity(rest.len());
    let mut marks = String::new();
    while !rest.is_empty() {
        let (found, length) = decoder.next_character(rest);
        rest = &rest[length..];
        match found {
            Some(Character { letter, is_combining: true }) => marks.push(letter),
            Some(Character { letter, is_combining: false }) => {
                text.push(letter);
                text.push_str(&marks);
                marks.clear();
            }
            None => {}
        }
    }
    if !marks.is_empty() {
        decoder.problem = Some("a MARC-8 diacritic without a letter, which was left out");
    }
    Decoded { text, problem: decoder.problem }
}

struct Decoder {
    /// The working sets: G0 for bytes without the high bit, and G1 for bytes with it.
    sets: [u8; 2],
    problem: Option<&'static str>,
}

impl Decoder {
    /// Decodes the start of `bytes`, which is not empty. Returns the character, if any, and the number of bytes used.
    fn next_character(&mut self, bytes: &[u8]) -> (Option<Character>, usize) {
        let spacing = |letter| Character { letter, is_combining: false };
        let unreadable = spacing(char::REPLACEMENT_CHARACTER);
        let byte = bytes[0];
        if let Some((letter, length)) = parse_reference(bytes) {
            return (Some(spacing(letter)), length);
        }
        let found = match (byte, self.sets[usize::from(byte >> 7)]) {
            (ESCAPE, _) => {
                return match self.escape(&bytes[1..]) {
                    Some(length) => (None, 1 + length),
                    None => (Some(unreadable), 1),
                };
            }
            (..=b' ', _) => spacing(char::from(byte)),
            // These mark the start and end of non-sorting characters, a joiner and a non-joiner.
            (0x88, _) => spacing('\u{98}'),
            (0x89, _) => spacing('\u{9c}'),
            (0x8d, _) => spacing('\u{200d}'),
            (0x8e, _) => spacing('\u{200c}'),
            (0x80..=0xa0, _) => unreadable,
            (_, ASCII) => spacing(char::from(byte & 0x7f)),
            (_, EAST_ASIAN) => {
                let length = bytes.iter().take(3).take_while(|&&byte| byte != ESCAPE).count();
                let code = bytes[..length].iter().fold(0, |code, byte| code << 8 | u32::from(byte & 0x7f));
                return (Some(character(EAST_ASIAN, code).unwrap_or(unreadable)), length);
            }
            (_, set) => character(set, u32::from(byte & 0x7f)).unwrap_or_else(|| {
                if !SMALL_SETS.contains(&set) || !byte.is_ascii() {
                    return unreadable;
                }
                self.problem = Some("a character that its MARC-8 set lacks, which was read as ASCII");
                spacing(char::from(byte))
            }),
        };
        (Some(found), 1)
    }

    /// Selects the set that the bytes after an escape name, and returns how many bytes that took.
    fn escape(&mut self, bytes: &[u8]) -> Option<usize> {
        let (working_set, start) = match bytes {
            [set, ..] if *set == b's' || SMALL_SETS.contains(set) => {
                self.sets[0] = if *set == b's' { ASCII } else { *set };
                return Some(1);
            }
            [b'$', b'(' | b',', ..] => (0, 2),
            [b'$', b')' | b'-', ..] => (1, 2),
            [b'(' | b',' | b'$', ..] => (0, 1),
            [b')' | b'-', ..] => (1, 1),
            _ => return None,
        };
        let (set, length) = match bytes[start..] {
            [b'!', ANSEL, ..] => (ANSEL, 2),
            [set, ..] if LARGE_SETS.contains(&set) || SMALL_SETS.contains(&set) => (set, 1),
            [b'0'..=b'~', ..] => (UNKNOWN, 1),
            [b'!'..=b'/', b'0'..=b'~', ..] => (UNKNOWN, 2),
            _ => return None,
        };
        if set == UNKNOWN {
            self.problem = Some("an escape to a character set that MARC-8 does not have");
        }
        self.sets[working_set] = set;
        Some(start + length)
    }
}

/// Parses a numeric character reference such as `&#x1E9E;`, by which MARC-8 carries what its sets lack. Returns the
/// character and the reference's length.
fn parse_reference(bytes: &[u8]) -> Option<(char, usize)> {
    let rest = bytes.strip_prefix(b"&#")?;
    let end = rest.iter().take(9).position(|&byte| byte == b';')?;
    let (digits, radix) = match &rest[..end] {
        [b'x' | b'X', digits @ ..] => (digits, 16),
        digits => (digits, 10),
    };
    let point = u32::from_str_radix(std::str::from_utf8(digits).ok()?, radix).ok()?;
    Some((char::from_u32(point)?, end + 3))
}

/// Decodes the numeric character references that converters leave in Unicode records.
pub fn resolve_references(text: &str) -> Cow<'_, str> {
    if !text.contains("&#") {
        return Cow::Borrowed(text);
    }
    let mut resolved = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find("&#") {
        let (letter, length) = parse_reference(&rest.as_bytes()[start..]).unwrap_or(('&', 1));
        resolved.push_str(&rest[..start]);
        resolved.push(letter);
        rest = &rest[start + length..];
    }
    Cow::Owned(resolved + rest)
}

/// Appends Unicode text to MARC-8, so that a mixture of the two can be decoded as one.
pub fn embed(text: &str, bytes: &mut Vec<u8>) {
    for letter in text.chars() {
        match letter {
            '\0'..='\x7f' => bytes.push(letter as u8),
            _ => bytes.extend(format!("&#x{:X};", u32::from(letter)).bytes()),
        }
    }
}

/// Counts the non-ASCII bytes that are implausible in MARC-8 without escapes.
///
/// A code page that is read as MARC-8 gives undefined codes, stacked diacritics, and diacritics on the wrong letters.
pub fn count_implausible_bytes(bytes: &[u8]) -> usize {
    let latin = |byte: u8| character(ANSEL, u32::from(byte & 0x7f)).filter(|_| byte > 0xa0);
    let is_mark = |byte: &u8| latin(*byte).is_some_and(|found| found.is_combining);
    let is_implausible = |at: usize| match (bytes[at], latin(bytes[at])) {
        (..=0x7f | 0x88 | 0x89 | 0x8d | 0x8e, _) => false,
        (_, None) => true,
        (_, Some(Character { is_combining: false, .. })) => false,
        (mark, Some(found)) => match bytes[at + 1..].iter().take(3).find(|byte| !is_mark(byte)) {
            // The common accents, from the hook to the ring, have a composed form on each letter that takes them.
            Some(&base) if base.is_ascii_alphabetic() => {
                mark <= 0xea && nfc(&format!("{}{}", char::from(base), found.letter)).chars().count() > 1
            }
            Some(&base) => base != b'&' && !latin(base).is_some_and(|base| base.letter.is_alphabetic()),
            None => true,
        },
    };
    (0..bytes.len()).filter(|&at| is_implausible(at)).count()
}
