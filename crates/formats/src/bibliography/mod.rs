//! A works-cited page as it is pasted, in APA, MLA, Chicago or numbered style.

mod split;
#[cfg(test)]
mod tests;

pub use split::entries;

use stemma_model::distinct;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::text::fold;

/// A title has seldom more marks in it than this, and stands near the start of its entry.
const MAX_PIECES_IN_TITLE: usize = 7;
const MAX_PIECES_READ: usize = 80;
const QUOTES: [char; 4] = ['"', '“', '„', '«'];
/// The longer lower-case words that may stand among names.
const ROLES: &[&str] = &["comp", "della", "editor", "editors", "others", "trans"];

/// What an entry may be matched by. Styles differ too much to say which part is the title, so the catalog is asked
/// about each part that could be.
pub struct Reading {
    pub identifiers: Vec<Identifier>,
    pub years: Vec<i32>,
    /// The longest first.
    pub titles: Vec<Span>,
}

pub struct Span {
    pub text: String,
    /// The entry up to here, folded, which is where the authors stand.
    pub before: String,
    /// Only names and a date stand before it. A title that does not is the journal's, or that of a book reviewed.
    pub follows_authors: bool,
    pub is_quoted: bool,
    /// A subtitle follows, which may make it another work.
    pub goes_on: bool,
}

pub fn read(entry: &str) -> Reading {
    let is_mark = |letter: char| ".,;:?!\"“”„«»()[]".contains(letter);
    let mut pieces = Vec::new();
    let mut start = 0;
    for piece in entry.split_inclusive(is_mark).take(MAX_PIECES_READ) {
        if piece.contains(char::is_alphanumeric) {
            pieces.push(start..start + piece.len());
        }
        start += piece.len();
    }
    let mut titles = Vec::new();
    for (place, first) in pieces.iter().enumerate() {
        let (before, follows_authors) = (fold(&entry[..first.start]), are_authors(&entry[..first.start]));
        let is_quoted = entry[..first.start].ends_with(QUOTES);
        let texts = pieces[place..].iter().take(MAX_PIECES_IN_TITLE).map(|last| &entry[first.start..last.end]);
        titles.extend(texts.filter(|text| fold(text).len() > 1).map(|text| Span {
            text: text.into(),
            before: before.clone(),
            follows_authors,
            is_quoted,
            goes_on: text.ends_with(':'),
        }));
    }
    titles.sort_by_key(|span| std::cmp::Reverse(span.text.len()));
    Reading {
        identifiers: identifiers(entry),
        years: years(entry.split("riginal work").next().unwrap_or_default()).collect(),
        titles,
    }
}

/// Names, and perhaps the date that ends them, but no other title.
fn are_authors(text: &str) -> bool {
    let text = text.trim_end_matches(QUOTES);
    let words: Vec<&str> = text.split(|it: char| !it.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let after_year = words.iter().skip_while(|word| years(word).next().is_none()).count();
    let is_prose =
        |word: &&str| word.chars().count() >= 4 && word.chars().all(char::is_lowercase) && !ROLES.contains(word);
    // A month and a day may follow the year.
    !text.contains(QUOTES) && after_year <= 3 && !words.iter().any(is_prose)
}

/// DOIs and ISBNs. An ISSN would name the journal, and not the article.
fn identifiers(entry: &str) -> Vec<Identifier> {
    let words = entry.split_whitespace().map(|word| word.trim_matches(['.', ',', ';', '<', '>']));
    let readings = words.filter(|word| word.len() >= 9).flat_map(Identifier::readings);
    let names_isbn = entry.to_uppercase().contains("ISBN") || !entry.trim().contains(' ');
    distinct(readings.filter(|it| it.valid && (it.scheme == Scheme::Doi || it.scheme == Scheme::Isbn && names_isbn)))
}

fn years(text: &str) -> impl Iterator<Item = i32> {
    let numbers = text.split(|letter: char| !letter.is_ascii_digit()).filter(|digits| digits.len() == 4);
    numbers.filter_map(|digits| digits.parse().ok()).filter(|year| (1450..2200).contains(year))
}
