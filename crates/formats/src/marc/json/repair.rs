//! Rewrites the faulty JSON of some MARC tools as valid JSON.
//!
//! marc4j writes keys without quotes, and leaves out commas. Other tools write raw line breaks in strings, and escapes
//! that stand for no character.

use std::fmt::Write;

/// Quotes bare words, puts in the commas anew, and corrects the escapes. The result is on one line.
pub fn repair(json: &str) -> String {
    let is_separator = |letter: char| letter.is_whitespace() || letter == ',';
    let mut repaired = String::with_capacity(json.len());
    let mut rest = json.trim_start_matches(is_separator);
    while let Some(next) = rest.chars().next() {
        let follows_value = !repaired.is_empty() && !repaired.ends_with(['{', '[', ':']);
        if follows_value && !matches!(next, '}' | ']' | ':') {
            repaired.push(',');
        }
        rest = match next {
            '{' | '}' | '[' | ']' | ':' => {
                repaired.push(next);
                &rest[1..]
            }
            '"' => copy_string(&rest[1..], &mut repaired),
            _ => {
                let end = rest.find(|it| is_separator(it) || "{}[]:\"".contains(it)).unwrap_or(rest.len());
                let word = if &rest[..end] == "null" { "" } else { &rest[..end] };
                repaired += &serde_json::Value::from(word).to_string();
                &rest[end..]
            }
        };
        rest = rest.trim_start_matches(is_separator);
    }
    repaired
}

/// Copies a string from after its opening quote, and returns what follows it.
fn copy_string<'a>(mut rest: &'a str, repaired: &mut String) -> &'a str {
    repaired.push('"');
    while let Some(letter) = rest.chars().next() {
        let mut length = letter.len_utf8();
        match letter {
            '"' => {
                repaired.push('"');
                return &rest[1..];
            }
            '\\' => {
                let (escape, written_length) = valid_escape(rest);
                repaired.push_str(escape);
                length = written_length;
            }
            '\0'..' ' => _ = write!(repaired, "\\u{:04x}", u32::from(letter)),
            _ => repaired.push(letter),
        }
        rest = &rest[length..];
    }
    rest
}

/// Returns a valid form of the escape at the start of `text`, and the number of bytes that it replaces.
fn valid_escape(text: &str) -> (&str, usize) {
    let code_unit = |at: usize| {
        let digits = text.get(at..at + 6)?.strip_prefix("\\u").filter(|digits| !digits.starts_with('+'))?;
        u16::from_str_radix(digits, 16).ok()
    };
    match (code_unit(0), code_unit(6)) {
        (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => (&text[..12], 12),
        (Some(0xd800..=0xdfff), _) => ("\u{fffd}", 6),
        (Some(_), _) => (&text[..6], 6),
        (None, _) if text[1..].starts_with(['"', '\\', '/', 'b', 'f', 'n', 'r', 't']) => (&text[..2], 2),
        (None, _) => ("\\\\", 1),
    }
}
