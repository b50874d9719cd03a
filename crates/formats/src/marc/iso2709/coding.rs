//! Checks a record's declared encoding against its bytes.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

use super::{FIELD_TERMINATOR, SUBFIELD_DELIMITER};
use crate::charset;
use crate::marc::marc8;
use crate::text::Warnings;

/// The character coding scheme of a record.
#[derive(Clone, Copy, PartialEq)]
pub enum Coding {
    Utf8,
    Marc8,
    CodePage(&'static Encoding),
}

/// What the bytes of a record show about a coding other than UTF-8.
#[derive(Clone, Copy, PartialEq)]
pub enum Evidence {
    /// The record is ASCII or UTF-8.
    None,
    Marc8,
    CodePage,
    /// The record makes sense in either: `S\xe9nat` is `Sénat` in Latin-1, and `Sňat` in MARC-8.
    Doubtful,
}

impl Evidence {
    pub fn of(bytes: &[u8]) -> Self {
        if bytes.is_ascii() || charset::is_mostly_utf8(bytes) {
            Self::None
        } else if bytes.contains(&marc8::ESCAPE) {
            Self::Marc8
        } else if !is_plausible_marc8(bytes) && !has_few_marc8_errors(bytes) {
            Self::CodePage
        } else if bytes.windows(3).filter(|run| is_typical_of_marc8(run)).count()
            > marc8::count_implausible_bytes(bytes)
        {
            Self::Marc8
        } else {
            Self::Doubtful
        }
    }
}

/// Returns whether three bytes are common in MARC-8, and next to unknown in a Western code page.
fn is_typical_of_marc8(run: &[u8]) -> bool {
    match *run {
        // A grave, an acute, a macron or an umlaut before a vowel would be `áe`, `âe`, `åe` or `èe`.
        [0xe1 | 0xe2 | 0xe5 | 0xe8, b'a' | b'e' | b'i' | b'o' | b'u', _] => true,
        // A diacritic before a capital would be a small letter there.
        [0xe0..=0xfe, b'A'..=b'Z', after] => !after.is_ascii_uppercase(),
        // The two halves of a ligature.
        [0xeb, _, 0xec] => true,
        // Letters such as `ł`, `ø` and `æ` would be signs inside a word.
        [before, 0xa7 | 0xae | 0xb0 | 0xb1 | 0xb2 | 0xb5, after] => {
            before.is_ascii_lowercase() && after.is_ascii_lowercase()
        }
        _ => false,
    }
}

impl Coding {
    /// Detects the coding of a record's data.
    ///
    /// `declared` is leader/09. `named` is the encoding that the user gave for records that are not UTF-8, and
    /// `of_file` is the code page that the file's records show.
    pub fn detect(
        data: &[u8],
        declared: u8,
        named: Option<&'static Encoding>,
        of_file: Option<&'static Encoding>,
        warnings: &mut Warnings,
    ) -> Self {
        let declared = if declared == b'a' { Self::Utf8 } else { Self::Marc8 };
        let found = if data.is_ascii() {
            declared
        } else if charset::is_mostly_utf8(data) {
            Self::Utf8
        } else if data.contains(&marc8::ESCAPE) {
            Self::Marc8
        } else if let Some(named) = named {
            return if named == UTF_8 { Self::Utf8 } else { Self::CodePage(named) };
        } else if declared == Self::Utf8 && data.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
            Self::Utf8
        } else if let Some(of_file) = of_file.filter(|_| Evidence::of(data) != Evidence::Marc8) {
            Self::CodePage(of_file)
        } else if is_plausible_marc8(data) {
            Self::Marc8
        } else if declared == Self::Marc8 && has_few_marc8_errors(data) {
            warnings
                .add("some diacritics make no sense in MARC-8; if the file has a code page, name it with --encoding");
            Self::Marc8
        } else {
            guess_code_page(data).map_or(declared, Self::CodePage)
        };
        if found != declared {
            let advice = if matches!(found, Self::CodePage(_)) { " (a guess, which --encoding overrides)" } else { "" };
            let declared = declared.name();
            let found = found.name();
            warnings.add(format_args!("leader/09 says {declared}, but the record was read as {found}{advice}"));
        }
        found
    }

    /// Decodes one subfield or control field. A record edited in two systems can have some in each encoding.
    pub fn decode<'a>(self, bytes: &'a [u8], tag: &[u8], warnings: &mut Warnings) -> Cow<'a, str> {
        let mut report = |found: Self| {
            let tag = tag.escape_ascii();
            let found = found.name();
            warnings.add(format_args!("field {tag} has {found} in a record that is otherwise {}", self.name()));
        };
        match (self, std::str::from_utf8(bytes)) {
            (Self::Utf8, Ok(text)) => Cow::Borrowed(text),
            (Self::CodePage(encoding), _) => encoding.decode_without_bom_handling(bytes).0,
            (Self::Marc8, Ok(text)) if !bytes.contains(&marc8::ESCAPE) => {
                if !text.is_ascii() {
                    report(Self::Utf8);
                }
                Cow::Borrowed(text)
            }
            (Self::Marc8, _) => Cow::Owned(marc8::decode_field(bytes, tag, warnings)),
            (Self::Utf8, Err(_))
                if bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) && is_plausible_marc8(bytes) =>
            {
                report(Self::Marc8);
                Cow::Owned(marc8::decode_field(bytes, tag, warnings))
            }
            (Self::Utf8, Err(_)) => String::from_utf8_lossy(bytes),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Marc8 => "MARC-8",
            Self::CodePage(encoding) => encoding.name(),
        }
    }
}

fn is_plausible_marc8(bytes: &[u8]) -> bool {
    marc8::count_implausible_bytes(bytes) == 0
}

/// Returns whether the data is MARC-8 with a few mistakes. Some of its non-ASCII bytes must be plausible.
fn has_few_marc8_errors(data: &[u8]) -> bool {
    let implausible = marc8::count_implausible_bytes(data);
    implausible < non_ascii_count(data) && (implausible < 3 || implausible * 3 < non_ascii_count(data))
}

/// Guesses the code page. A few damaged bytes can pass for East Asian characters, so such a guess needs more evidence.
pub fn guess_code_page(data: &[u8]) -> Option<&'static Encoding> {
    let parts =
        data.split(|&byte| matches!(byte, FIELD_TERMINATOR | SUBFIELD_DELIMITER)).filter(|part| !part.is_ascii());
    let without_codes = parts.map(|part| &part[usize::from(part[0].is_ascii())..]);
    Some(charset::guess(without_codes)).filter(|guessed| guessed.is_single_byte() || non_ascii_count(data) >= 8)
}

fn non_ascii_count(data: &[u8]) -> usize {
    data.iter().filter(|byte| !byte.is_ascii()).count()
}
