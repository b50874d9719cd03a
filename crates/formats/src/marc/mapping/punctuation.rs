//! The punctuation that a catalog record puts between its elements, and that is no part of them.

use super::words::{ABBREVIATIONS, STATEMENT_ABBREVIATIONS};
use crate::text::nfc;

/// What kind of text a closing stop ends, which decides whether it marks an abbreviation.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// A title or subject: `Vitamin C.` loses its stop.
    Phrase,
    /// `Marsh, Lena T.` keeps it.
    Name,
    /// An imprint, edition or extent, where `Mass.` and `ill.` keep theirs as well.
    Statement,
}

/// Adds a value to a line, with single spaces and nothing invisible. `mark` goes between them if no other mark does.
pub fn append(line: &mut String, mark: &str, value: &str) {
    let value = value.trim_matches(|letter: char| letter.is_whitespace() || is_invisible(letter));
    if value.is_empty() {
        return;
    }
    if !line.is_empty() {
        let is_marked = line.ends_with(|last| is_separator(last) || matches!(last, '.' | '-' | '?' | '!' | '('));
        if !is_marked && !value.starts_with(|first| is_separator(first) || first == '(') {
            line.push_str(mark);
        }
        line.push(' ');
    }
    if value.bytes().all(|byte| matches!(byte, b' '..=b'~')) && !value.contains("  ") {
        return line.push_str(value);
    }
    line.reserve(value.len());
    for letter in value.chars() {
        if !letter.is_whitespace() {
            line.extend(Some(letter).filter(|&letter| !is_invisible(letter)));
        } else if !line.ends_with(' ') {
            line.push(' ');
        }
    }
}

fn is_invisible(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{feff}')
}

fn is_separator(letter: char) -> bool {
    matches!(letter, '/' | '\\' | ':' | ';' | '=' | ',' | '،' | '؛' | '，' | '：' | '；' | '／')
}

/// A value with single spaces and nothing invisible.
pub fn clean(value: &str) -> String {
    let mut line = String::new();
    append(&mut line, "", value);
    line
}

/// The text without the marks that join it to its neighbours.
pub fn trim(text: &str, style: Style) -> &str {
    let is_loose = |letter: char| is_separator(letter) || letter.is_whitespace();
    let mut text = text.trim();
    if let Some(rest) = text.strip_prefix(is_separator).filter(|rest| rest.starts_with(' ')) {
        text = rest.trim_start();
    }
    text = text.trim_end_matches(is_loose);
    while let Some(before) = text.strip_suffix('.').filter(|before| !keeps_stop(before, style)) {
        text = before.trim_end_matches(is_loose);
    }
    text
}

/// A value cleaned and trimmed, if anything is left of it.
pub fn element(value: &str, style: Style) -> Option<String> {
    finish(clean(value), style)
}

/// A clean line trimmed, if anything is left of it. A bracket whose partner is in another element is mended.
pub fn finish(mut line: String, style: Style) -> Option<String> {
    if line.contains(['[', ']']) {
        line = balanced(trim(&line, style));
    }
    match trim(&line, style) {
        "" => None,
        trimmed if trimmed.len() == line.len() => Some(line),
        trimmed => Some(trimmed.to_owned()),
    }
}

fn balanced(text: &str) -> String {
    let mut open = 0_usize;
    let mut has_partner = |letter: &char| match letter {
        '[' => {
            open += 1;
            true
        }
        ']' => open.checked_sub(1).map(|fewer| open = fewer).is_some(),
        _ => true,
    };
    let kept: String = text.chars().filter(|letter| has_partner(letter)).collect();
    nfc(&kept).into_owned() + &"]".repeat(open)
}

fn keeps_stop(before: &str, style: Style) -> bool {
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
        // `U.S.`, `Ph.D.`, `N.Y.`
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
    fn an_abbreviation_keeps_its_stop() {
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
    fn closing_punctuation_goes() {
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
