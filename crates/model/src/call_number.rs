//! Sorts Dewey and Library of Congress call numbers in shelf order.

use crate::description::{ClassScheme, Classification};
use crate::filing::{push_number, runs, starts_with_digit};
use crate::text::fold;

/// A Dewey or Library of Congress number, or the start of one, such as `59` or `QA`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallNumber {
    pub scheme: ClassScheme,
    /// The sort key. The key of a class is a prefix of the key of every number in that class.
    pub key: String,
}

impl CallNumber {
    /// Parses a call number. It is Dewey if it starts with a digit, and Library of Congress otherwise.
    pub fn parse(text: &str) -> Option<Self> {
        let scheme = if starts_with_digit(text.trim_start()) { ClassScheme::Ddc } else { ClassScheme::Lcc };
        Self::in_scheme(scheme, text)
    }

    /// Returns the call number for a record's class number, or `None` for text such as `[Fic]` or `IN PROCESS`.
    pub fn of(class: &Classification) -> Option<Self> {
        let number = Self::in_scheme(class.scheme, &written(class))?;
        // The digits of a Library of Congress number follow its letters.
        let digits_index = if class.scheme == ClassScheme::Lcc { 1 } else { 0 };
        let class_part = number.key.split([' ', '.']).nth(digits_index)?;
        (class_part.len() >= 3).then_some(number)
    }

    fn in_scheme(scheme: ClassScheme, text: &str) -> Option<Self> {
        let key = match scheme {
            ClassScheme::Ddc => dewey_key(text.trim()),
            ClassScheme::Lcc => congress_key(text.trim()),
            _ => None,
        };
        Some(Self { scheme, key: key? })
    }
}

/// Returns a class number with its item number, as on a spine label.
pub fn written(class: &Classification) -> String {
    class.item.as_ref().map_or_else(|| class.number.clone(), |item| format!("{} {item}", class.number))
}

fn dewey_key(text: &str) -> Option<String> {
    // Slashes and primes are segmentation marks, which only show where a small library may shorten the number.
    let text = text.replace(['/', '\'', '′'], "");
    let (prefix, text) = split_while(&text, |letter| letter.is_ascii_alphabetic() || letter == '[');
    let (integer, rest) = split_while(text, |letter| letter.is_ascii_digit());
    if prefix.len() > 2 || !(1..=3).contains(&integer.len()) {
        return None;
    }
    Some(with_decimals_and_item(integer.to_owned(), rest))
}

fn congress_key(text: &str) -> Option<String> {
    let (letters, rest) = split_while(text, |letter| letter.is_ascii_alphabetic());
    let (integer, rest) = split_while(rest.trim_start(), |letter| letter.is_ascii_digit());
    let letters = letters.to_ascii_lowercase();
    match (letters.len(), integer.len()) {
        (1..=3, 0) if rest.is_empty() => Some(letters),
        (1..=3, 1..=4) => Some(with_decimals_and_item(format!("{letters} {integer:0>4}"), rest)),
        _ => None,
    }
}

fn with_decimals_and_item(mut key: String, rest: &str) -> String {
    let (decimals, item) = match rest.strip_prefix('.') {
        Some(rest) => split_while(rest, |letter| letter.is_ascii_digit()),
        None => ("", rest),
    };
    if !decimals.is_empty() {
        key.extend([".", decimals]);
    }
    // The digits of a cutter are a decimal fraction. From the first year or volume on, numbers are whole.
    let mut in_cutters = true;
    for word in fold(item).split(' ') {
        for (position, run) in runs(word).enumerate() {
            if !starts_with_digit(run) {
                key.extend([" ", run]);
            } else if in_cutters && position > 0 {
                key.push_str(run);
            } else {
                in_cutters = false;
                key.push(' ');
                push_number(&mut key, run);
            }
        }
    }
    key
}

fn split_while(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|letter| !belongs(letter)).unwrap_or(text.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(text: &str) -> String {
        CallNumber::parse(text).unwrap().key
    }

    #[test]
    fn congress_numbers_sort_in_shelf_order() {
        let shelf = [
            "Q300 .A1",
            "QA9 .B3",
            "QA76 .B35 1980",
            "QA76 B35 2001 v.2",
            "QA76 .B35 2001 v.10",
            "QA76 .B4",
            "QA76.5 .A1",
        ];
        assert!(shelf.map(key).is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn dewey_numbers_sort_in_shelf_order() {
        let shelf = ["598 ABB", "598.15 ZED", "598.2 ABB", "598.2094 ABB", "598.3 ABB"];
        assert!(shelf.map(key).is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn spacing_and_segmentation_marks_do_not_matter() {
        assert_eq!(key("qa 76.73.R87 K53"), key("QA76.73 .R87K53"));
        assert_eq!(key("598/.2/094"), key("598.2094"));
    }

    #[test]
    fn a_note_in_place_of_a_number_is_not_on_the_shelf() {
        for (scheme, number) in [(ClassScheme::Ddc, "[Fic]"), (ClassScheme::Ddc, "92"), (ClassScheme::Lcc, "LAW")] {
            let class = Classification { scheme, number: number.into(), item: None, source: None };
            assert_eq!(CallNumber::of(&class), None, "{number}");
        }
    }
}
