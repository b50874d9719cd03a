//! The order in which a library files titles, names and numbered parts.

use crate::text::fold;
use crate::title::Title;

/// Returns a sort key that files word by word, ignores case, accents and punctuation, and puts `v. 2` before `v. 10`.
pub fn natural_key(text: &str) -> String {
    let mut key = String::with_capacity(text.len() + 4);
    for run in runs(&fold(text)) {
        if !key.is_empty() {
            key.push(' ');
        }
        if starts_with_digit(run) { push_number(&mut key, run) } else { key.push_str(run) }
    }
    key
}

/// Returns the sort key of a main title and its part, without the initial article.
pub fn title_key(title: &Title) -> String {
    let parts = [&title.part_number, &title.part_name].into_iter().flatten();
    natural_key(&parts.fold(title.filed().to_owned(), |line, part| line + " " + part))
}

/// Splits folded text into runs of digits and runs of letters.
pub(crate) fn runs(folded: &str) -> impl Iterator<Item = &str> {
    let mut rest = folded;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(' ');
        let is_number = starts_with_digit(rest);
        let end = rest.find(|letter: char| letter == ' ' || letter.is_ascii_digit() != is_number);
        let (run, after) = rest.split_at(end.unwrap_or(rest.len()));
        rest = after;
        (!run.is_empty()).then_some(run)
    })
}

pub(crate) fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|letter: char| letter.is_ascii_digit())
}

/// Appends a number with its length first, so that a longer number sorts later. Each `9` stands for nine more digits.
pub(crate) fn push_number(key: &mut String, digits: &str) {
    let digits = digits.trim_start_matches('0');
    key.extend(std::iter::repeat_n('9', digits.len() / 9));
    key.push(char::from(b'0' + (digits.len() % 9) as u8));
    key.push_str(digits);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_file_by_value_and_before_words() {
        let texts = ["v. 0", "v.2", "V 02, no. 1", "v10", "v. 99999999", "v. 100000000", "v. 1000000000", "v. a"];
        assert!(texts.map(natural_key).is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn filing_goes_word_by_word() {
        assert!(["New York", "Newark", "Néwt", "newts"].map(natural_key).is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn a_title_files_without_its_article() {
        let key =
            |main: &str, skip| title_key(&Title { main: main.into(), non_filing: Some(skip), ..Title::default() });
        assert_eq!(key("The zebra", 4), "zebra");
        assert_eq!(key("Die trying", 0), "die trying");
    }
}
