//! Finds the identifiers, years, names and possible titles in one entry.

use std::ops::Range;

use stemma_model::distinct;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::text::fold;

use super::shapes;

/// The most segments in a title. A segment is the text between two punctuation marks.
const MAX_TITLE_SEGMENTS: usize = 9;
/// How much of an entry is searched for its title, which is near the start.
const MAX_SEGMENTS: usize = 120;
const MAX_BYTES: usize = 1500;
const QUOTES: [char; 7] = ['"', '“', '„', '«', '»', '‘', '‚'];
/// Words that may come between the authors and the title.
#[rustfmt::skip]
const WORDS_OF_DATES: &[&str] = &[
    "appear", "druck", "erscheinen", "forthcoming", "preparation", "press", "print", "submitted", "unpublished",
];

/// What an entry can be matched by. Styles differ too much to tell which part is the title, so every part that could be
/// is listed.
pub struct Reading {
    pub identifiers: Vec<Identifier>,
    pub years: Vec<i32>,
    /// The folded text between each two punctuation marks, in order.
    pub segments: Vec<String>,
    /// The candidates for the title, longest first.
    pub titles: Vec<Span>,
}

/// A part of an entry that may be its title.
pub struct Span {
    pub text: String,
    /// The folded text before the span, which holds the authors.
    pub before: String,
    /// The folded text after the span, if the span begins the entry. A reading list may give the author there.
    pub after: String,
    /// Whether only names and a date come before it. If not, it may be the title of a journal or of a reviewed book.
    pub follows_authors: bool,
    /// Whether `In` or `Review` comes before it, as before the book that holds a chapter or that an article reviews.
    pub is_secondary: bool,
    pub is_quoted: bool,
    /// Whether a subtitle follows, which may make it another work.
    pub goes_on: bool,
}

/// Finds the identifiers, years and possible titles in one entry.
pub fn read(entry: &str) -> Reading {
    let head = &entry[..entry.floor_char_boundary(MAX_BYTES)];
    let segments = segments(head);
    let mut titles = Vec::new();
    for (index, first) in segments.iter().enumerate() {
        let lead = &head[..first.start];
        let before = fold(lead);
        let follows_authors = are_authors(lead);
        let is_secondary = leads_to_other_work(lead);
        let is_quoted = lead.trim_end().ends_with(QUOTES) || head[first.start..].trim_start().starts_with(['\'', '`']);
        for last in segments[index..].iter().take(MAX_TITLE_SEGMENTS) {
            let text = &head[first.start..last.end];
            if may_be_title(&fold(text)) {
                let after = if index == 0 { fold(&head[last.end..]) } else { String::new() };
                let goes_on = text.ends_with([':', '-', '–', '—']);
                titles.push(Span {
                    text: text.into(),
                    before: before.clone(),
                    after,
                    follows_authors,
                    is_secondary,
                    is_quoted,
                    goes_on,
                });
            }
        }
    }
    titles.sort_by_key(|span| std::cmp::Reverse(span.text.len()));
    // APA ends the entry for a reprint with "(Original work published 1813)", which is not the edition's year.
    let before_original_date = entry.split("riginal work").next().unwrap_or_default();
    Reading {
        identifiers: identifiers(entry),
        years: shapes::year_places(before_original_date).map(|(_, year)| year).collect(),
        segments: segments.into_iter().map(|segment| fold(&head[segment])).collect(),
        titles,
    }
}

/// Returns whether folded text is more than a letter, and more than a run of names with initials.
fn may_be_title(words: &str) -> bool {
    let initials = words.split(' ').filter(|word| word.len() == 1 && !word.contains(char::is_numeric)).count();
    words.len() > 1 && (initials < 4 || initials * 5 < words.split(' ').count() * 2)
}

/// Cuts an entry wherever a title may begin or end: at punctuation, and where a style leaves that out.
fn segments(entry: &str) -> Vec<Range<usize>> {
    let mut cuts = vec![0, entry.len()];
    for (at, mark) in entry.char_indices() {
        let end = at + mark.len_utf8();
        let follows_space = entry[..at].ends_with(' ');
        let is_cut = match mark {
            '‘' | '‚' => follows_space,
            '’' | '\'' => {
                !follows_space && !entry[end..].starts_with(char::is_alphanumeric) && !entry[..at].ends_with('s')
            }
            '-' | '–' | '—' | '/' => follows_space,
            _ => ".,;:?!\"“”„«»()[]".contains(mark),
        };
        cuts.extend(is_cut.then_some(end));
    }
    // A title may follow the first year with only a space, as in `Marsh L 1990a River birds`.
    if let Some((start, _)) = shapes::year_places(entry).next().filter(|(start, _)| are_authors(&entry[..*start])) {
        cuts.extend(entry[start..].find(' ').filter(|length| *length <= 5).map(|length| start + length));
    }
    cuts.extend([" in:", " In:"].iter().flat_map(|word| entry.find(word)));
    // A reading list may begin with the title, as in `River birds by Lena Marsh`.
    let precedes_name =
        |at: &usize| entry[at + 4..].starts_with(char::is_uppercase) && !entry[..*at].contains(['.', ',']);
    cuts.extend(entry.find(" by ").filter(precedes_name));
    cuts.sort_unstable();
    let ranges = cuts.windows(2).map(|pair| pair[0]..pair[1]);
    ranges.filter(|range| entry[range.clone()].contains(char::is_alphanumeric)).take(MAX_SEGMENTS).collect()
}

/// Returns whether text holds only names and perhaps a date after them, and no title.
fn are_authors(text: &str) -> bool {
    let text = text.trim_end().trim_end_matches(QUOTES);
    let words: Vec<&str> = shapes::words(text).collect();
    let after_year = words.iter().skip_while(|word| shapes::year_places(word).next().is_none()).count();
    let is_prose = |word: &&str| {
        let is_lower_case = word.chars().count() >= 4 && word.chars().all(char::is_lowercase);
        is_lower_case && !shapes::is_name_word(word) && !WORDS_OF_DATES.contains(word)
    };
    // A month and a day may follow the year.
    !text.contains(['"', '“', '„', '«']) && after_year <= 3 && !leads_to_other_work(text) && !words.iter().any(is_prose)
}

fn leads_to_other_work(text: &str) -> bool {
    let words: Vec<String> = shapes::words(text).map(str::to_lowercase).collect();
    words.iter().enumerate().any(|(index, word)| match word.as_str() {
        "in" | "dans" => words.get(index + 1).is_none_or(|next| !WORDS_OF_DATES.contains(&next.as_str())),
        word => ["review", "rezension"].contains(&word),
    })
}

/// Returns the DOIs and ISBNs in an entry. An ISSN is left out, since it identifies the journal and not the article.
fn identifiers(entry: &str) -> Vec<Identifier> {
    let words = entry.split_whitespace().map(|word| word.trim_matches(['.', ',', ';', '<', '>']));
    let readings = words.filter(|word| word.len() >= 9).flat_map(Identifier::readings);
    let may_have_isbn = entry.to_uppercase().contains("ISBN") || !entry.trim().contains(' ');
    distinct(readings.filter(|it| it.valid && (it.scheme == Scheme::Doi || it.scheme == Scheme::Isbn && may_have_isbn)))
}
