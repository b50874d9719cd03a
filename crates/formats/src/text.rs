//! Makes decoded text fit to store, and words the warnings about it.

use std::fmt::Display;

pub use stemma_model::text::nfc;

/// A record with more repairs than this is beyond listing them.
const MAX_WARNINGS: usize = 50;
const EXCERPT_LETTERS: usize = 60;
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

/// NFC text without control characters, but for tabs, line feeds and non-filing marks.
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
    let mut kept = String::with_capacity(text.len());
    for letter in text.replace("\r\n", "\n").chars() {
        match letter {
            '\r' | '\n' | '\u{b}' | '\u{c}' => kept.push('\n'),
            '\t' => kept.push('\t'),
            _ if NON_FILING_MARKS.contains(&letter) => kept.push(letter),
            '\u{feff}' => {}
            _ if is_unwanted(letter) => {
                warnings.add(format_args!("{place} has control characters, which were removed"))
            }
            _ => kept.push(letter),
        }
    }
    nfc(&kept).into_owned()
}

/// The start of a text, on one line and safe to print.
pub fn excerpt(text: &str) -> String {
    let mut letters = text.trim().chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    let start: String = letters.by_ref().take(EXCERPT_LETTERS).collect();
    if letters.next().is_some() { start + "…" } else { start }
}
