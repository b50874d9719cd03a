//! Adds and removes the ISBD punctuation that separates the elements of a record.

use super::nonsorting::without_brackets;
use super::words::{ABBREVIATIONS, STATEMENT_ABBREVIATIONS};
use crate::text::nfc;

/// The kind of text, which decides whether a final period marks an abbreviation.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// A title or subject. `Vitamin C.` loses its period.
    Phrase,
    /// A name. `Marsh, Lena T.` keeps its period.
    Name,
    /// An imprint, edition or extent. Initials keep their periods, and so do `Mass.` and `ill.`
    Statement,
}

/// Appends a value to a line, with single spaces and no invisible characters or non-sorting marks. `mark` is put
/// between the two unless punctuation is already there.
pub fn append(line: &mut String, mark: &str, value: &str) {
    let value = value.trim_matches(|letter: char| letter.is_whitespace() || is_invisible(letter));
    if value.is_empty() {
        return;
    }
    if !line.is_empty() {
        let is_punctuated = line.ends_with(|last| is_separator(last) || matches!(last, '.' | '-' | '?' | '!' | '('));
        if !is_punctuated && !value.starts_with(|first| is_separator(first) || first == '(') {
            line.push_str(mark);
        }
        line.push(' ');
    }
    if value.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'<') && !value.contains("  ") {
        line.push_str(value);
        return;
    }
    line.reserve(value.len());
    for letter in without_brackets(value).chars() {
        if letter.is_whitespace() {
            if !line.ends_with(' ') {
                line.push(' ');
            }
        } else if !is_invisible(letter) {
            line.push(letter);
        }
    }
}

fn is_invisible(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{feff}')
}

fn is_separator(letter: char) -> bool {
    matches!(letter, '/' | '\\' | ':' | ';' | '=' | ',' | '،' | '؛' | '，' | '：' | '；' | '／')
}

/// Returns a value with single spaces and no invisible characters.
pub fn clean(value: &str) -> String {
    let mut line = String::new();
    append(&mut line, "", value);
    line
}

/// Returns the text without the punctuation that separates it from the elements around it.
pub fn trim(text: &str, style: Style) -> &str {
    let is_trimmed = |letter: char| is_separator(letter) || letter.is_whitespace();
    let mut text = text.trim();
    if let Some(rest) = text.strip_prefix(is_separator).filter(|rest| rest.starts_with(' ')) {
        text = rest.trim_start();
    }
    text = text.trim_end_matches(is_trimmed);
    while let Some(before) = text.strip_suffix('.').filter(|before| !keeps_period(before, style)) {
        text = before.trim_end_matches(is_trimmed);
    }
    text
}

/// Cleans and trims a value. Returns `None` if nothing is left.
pub fn element(value: &str, style: Style) -> Option<String> {
    finish(clean(value), style)
}

/// Trims a line that is already clean, and balances its brackets. Returns `None` if nothing is left.
pub fn finish(mut line: String, style: Style) -> Option<String> {
    if line.contains(['[', ']']) {
        line = balance_brackets(trim(&line, style));
    }
    match trim(&line, style) {
        "" => None,
        trimmed if trimmed.len() == line.len() => Some(line),
        trimmed => Some(trimmed.to_owned()),
    }
}

/// Drops each `]` that closes nothing, and closes each open `[`. A pair of brackets may span several elements.
fn balance_brackets(text: &str) -> String {
    let mut open = 0_usize;
    let mut kept = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '[' => open += 1,
            ']' if open == 0 => continue,
            ']' => open -= 1,
            _ => {}
        }
        kept.push(letter);
    }
    nfc(&kept).into_owned() + &"]".repeat(open)
}

/// Returns whether a period after this text belongs to an abbreviation, an initial or an ellipsis.
fn keeps_period(before: &str, style: Style) -> bool {
    if before.ends_with("..") {
        return true;
    }
    let start =
        before.trim_end_matches(|letter: char| letter.is_alphanumeric() || ('\u{300}'..='\u{36f}').contains(&letter));
    let word = &before[start.len()..];
    if word.contains(|letter: char| letter.is_numeric()) || start.ends_with(['\'', '’']) {
        return false;
    }
    let mut letters = word.chars().filter(|letter| letter.is_alphabetic());
    match (letters.next(), letters.count()) {
        (None, _) => false,
        // The word ends an abbreviation such as `U.S.` or `Ph.D.`
        (_, 0 | 1) if start.ends_with('.') => true,
        (Some(initial), 0) if initial.is_uppercase() => style != Style::Phrase || start.ends_with(". "),
        (Some(letter), 0) => style != Style::Phrase && (letter.is_lowercase() || start.ends_with(' ')),
        _ => ABBREVIATIONS.contains(&word) || style == Style::Statement && STATEMENT_ABBREVIATIONS.contains(&word),
    }
}

#[cfg(test)]
mod tests {
    use super::Style::*;
    use super::*;

    #[test]
    fn an_abbreviation_keeps_its_period() {
        for (text, style) in [
            ("Marsh, Lena T.", Name),
            ("Acme Tools, Inc.", Name),
            ("Made in the U.S.A.", Phrase),
            ("Report for the year ...", Phrase),
            ("Boston, Mass.", Statement),
            ("2nd ed.", Statement),
            ("322 p.", Statement),
        ] {
            assert_eq!(trim(&format!("{text},"), style), text);
            assert_eq!(trim(text, style), text);
        }
    }

    #[test]
    fn closing_punctuation_is_removed() {
        for (text, trimmed) in [
            ("River birds /", "River birds"),
            ("Gardening.", "Gardening"),
            ("Vitamin C.", "Vitamin C"),
            ("High Mass.", "High Mass"),
            ("Why? :", "Why?"),
            (": a novel. /", "a novel"),
            ("[Map of  the bay :", "[Map of the bay]"),
            ("detail].", "detail"),
            ("\u{200f}بيروت ،\u{200e}", "بيروت"),
        ] {
            assert_eq!(element(text, Phrase).as_deref(), Some(trimmed));
        }
        assert_eq!(element(" . ", Phrase), None);
    }
}
