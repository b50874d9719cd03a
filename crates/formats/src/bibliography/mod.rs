//! Reads a pasted bibliography in APA, MLA, Chicago or a numbered style.

mod split;
#[cfg(test)]
mod tests;

pub use split::entries;

use stemma_model::distinct;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::text::fold;

/// The most segments in a title. A segment is the text between two punctuation marks.
const MAX_TITLE_SEGMENTS: usize = 7;
/// How many segments of an entry are searched for its title, which is near the start.
const MAX_SEGMENTS: usize = 80;
const QUOTES: [char; 4] = ['"', '“', '„', '«'];
/// Lower-case words of four letters or more that may stand among names.
const WORDS_AMONG_NAMES: &[&str] = &["comp", "della", "editor", "editors", "others", "trans"];

/// What an entry can be matched by. Styles differ too much to tell which part is the title, so every part that could be
/// is listed.
pub struct Reading {
    pub identifiers: Vec<Identifier>,
    pub years: Vec<i32>,
    /// The candidates for the title, longest first.
    pub titles: Vec<Span>,
}

/// A part of an entry that may be its title.
pub struct Span {
    pub text: String,
    /// The folded text before the span, which holds the authors.
    pub before: String,
    /// Whether only names and a date come before it. If not, it may be the title of a journal or of a reviewed book.
    pub follows_authors: bool,
    pub is_quoted: bool,
    /// Whether a subtitle follows, which may make it another work.
    pub goes_on: bool,
}

/// Finds the identifiers, years and possible titles in one entry.
pub fn read(entry: &str) -> Reading {
    let is_mark = |letter: char| ".,;:?!\"“”„«»()[]".contains(letter);
    let mut segments = Vec::new();
    let mut start = 0;
    for segment in entry.split_inclusive(is_mark).take(MAX_SEGMENTS) {
        if segment.contains(char::is_alphanumeric) {
            segments.push(start..start + segment.len());
        }
        start += segment.len();
    }
    let mut titles = Vec::new();
    for (index, first) in segments.iter().enumerate() {
        let before = fold(&entry[..first.start]);
        let follows_authors = are_authors(&entry[..first.start]);
        let is_quoted = entry[..first.start].ends_with(QUOTES);
        let texts = segments[index..].iter().take(MAX_TITLE_SEGMENTS).map(|last| &entry[first.start..last.end]);
        titles.extend(texts.filter(|text| fold(text).len() > 1).map(|text| Span {
            text: text.into(),
            before: before.clone(),
            follows_authors,
            is_quoted,
            goes_on: text.ends_with(':'),
        }));
    }
    titles.sort_by_key(|span| std::cmp::Reverse(span.text.len()));
    // APA ends the entry for a reprint with "(Original work published 1813)", which is not the edition's year.
    let before_original_date = entry.split("riginal work").next().unwrap_or_default();
    Reading { identifiers: identifiers(entry), years: years(before_original_date).collect(), titles }
}

/// Returns whether text holds only names and perhaps a date after them, and no title.
fn are_authors(text: &str) -> bool {
    let text = text.trim_end_matches(QUOTES);
    let words: Vec<&str> = text.split(|it: char| !it.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let after_year = words.iter().skip_while(|word| years(word).next().is_none()).count();
    let is_prose = |word: &&str| {
        word.chars().count() >= 4 && word.chars().all(char::is_lowercase) && !WORDS_AMONG_NAMES.contains(word)
    };
    // A month and a day may follow the year.
    !text.contains(QUOTES) && after_year <= 3 && !words.iter().any(is_prose)
}

/// Returns the DOIs and ISBNs in an entry. An ISSN is left out, since it identifies the journal and not the article.
fn identifiers(entry: &str) -> Vec<Identifier> {
    let words = entry.split_whitespace().map(|word| word.trim_matches(['.', ',', ';', '<', '>']));
    let readings = words.filter(|word| word.len() >= 9).flat_map(Identifier::readings);
    let may_have_isbn = entry.to_uppercase().contains("ISBN") || !entry.trim().contains(' ');
    distinct(readings.filter(|it| it.valid && (it.scheme == Scheme::Doi || it.scheme == Scheme::Isbn && may_have_isbn)))
}

fn years(text: &str) -> impl Iterator<Item = i32> {
    let numbers = text.split(|letter: char| !letter.is_ascii_digit()).filter(|digits| digits.len() == 4);
    numbers.filter_map(|digits| digits.parse().ok()).filter(|year| (1450..2200).contains(year))
}
