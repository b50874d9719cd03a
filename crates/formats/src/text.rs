//! Cleans decoded text for storage, and collects the warnings about it.

use std::fmt::Display;

pub use stemma_model::text::nfc;

/// A record's warnings past this number are left out.
const MAX_WARNINGS: usize = 50;
const EXCERPT_CHARS: usize = 60;
/// The control characters that some MARC records put around a leading article. The mapping reads them.
pub const NON_FILING_MARKS: [char; 2] = ['\u{98}', '\u{9c}'];

/// The warnings of one entry, each given once.
#[derive(Default)]
pub struct Warnings(Vec<String>);

impl Warnings {
    pub fn add(&mut self, warning: impl Display) {
        if self.0.len() > MAX_WARNINGS {
            return;
        }
        let warning = warning.to_string();
        if !self.0.contains(&warning) {
            let is_full = self.0.len() == MAX_WARNINGS;
            self.0.push(if is_full { "further repairs are not listed".to_owned() } else { warning });
        }
    }

    pub fn into_vec(self) -> Vec<String> {
        self.0
    }
}

/// Returns the text in NFC, with no control characters except tabs, line feeds and non-filing marks.
///
/// `place` names the field or column.
pub fn clean(text: &str, place: impl Display, warnings: &mut Warnings) -> String {
    if text.contains(char::REPLACEMENT_CHARACTER) {
        warnings.add(format_args!("{place} has unreadable characters, which are shown as \u{fffd}"));
    }
    let is_unwanted = |letter: char| letter.is_control() || matches!(letter, '\u{feff}' | '\u{fffe}' | '\u{ffff}');
    if !text.contains(is_unwanted) {
        return nfc(text).into_owned();
    }
    let mut cleaned = String::with_capacity(text.len());
    for letter in text.replace("\r\n", "\n").chars() {
        match letter {
            '\r' | '\n' | '\u{b}' | '\u{c}' => cleaned.push('\n'),
            '\t' => cleaned.push('\t'),
            _ if NON_FILING_MARKS.contains(&letter) => cleaned.push(letter),
            '\u{feff}' => {}
            _ if is_unwanted(letter) => {
                warnings.add(format_args!("{place} has control characters, which were removed"))
            }
            _ => cleaned.push(letter),
        }
    }
    nfc(&cleaned).into_owned()
}

/// Returns the start of a text, on one line and safe to print.
pub fn excerpt(text: &str) -> String {
    let mut letters = text.trim().chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    let start: String = letters.by_ref().take(EXCERPT_CHARS).collect();
    if letters.next().is_some() { start + "…" } else { start }
}
