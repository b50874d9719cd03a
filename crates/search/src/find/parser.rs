//! Parses a plain-text query. It has no syntax, except that balanced quotes make a phrase.

use std::ops::Range;

use crate::analysis::{inflections, is_attached, is_unspaced, joined, split, words};
use crate::read::Query;
use crate::schema::TextField;
use stemma_model::distinct;
use stemma_model::text::{fold, is_apostrophe};

/// The fields that a plain-text query searches.
pub const DEFAULT_FIELDS: &[TextField] = &[
    TextField::Title,
    TextField::Titles,
    TextField::Agent,
    TextField::Subject,
    TextField::Genre,
    TextField::Series,
    TextField::Responsibility,
    TextField::Publisher,
    TextField::Contents,
    TextField::Description,
];

/// The boost of a plural where the singular was typed, or the other way round.
const INFLECTED_PERCENT: u32 = 60;

/// A query as it was typed, and its clauses.
#[derive(Clone, Debug, Default)]
pub struct ParsedQuery {
    pub text: String,
    pub clauses: Vec<Clause>,
}

/// A part of the query that every match must have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    pub words: Vec<String>,
    pub kind: ClauseKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ClauseKind {
    /// One word, or a compound such as `e-mail`, which may also be written as the one word `joined`.
    Words { joined: Option<String> },
    /// A phrase in quotes.
    Quoted,
    /// A run of characters in a script that has no spaces.
    Unspaced,
}

impl ParsedQuery {
    pub fn parse(text: &str) -> Self {
        let sections: Vec<_> = text.split(['"', '“', '”', '„', '«', '»', '＂']).collect();
        let is_balanced = sections.len() % 2 == 1;
        let mut clauses = Vec::new();
        for (at, section) in sections.into_iter().enumerate() {
            if is_balanced && at % 2 == 1 {
                clauses
                    .push(Clause { words: split(&words(section)).map(Into::into).collect(), kind: ClauseKind::Quoted });
            } else {
                for chunk in section.split_whitespace() {
                    parse_chunk(chunk, &mut clauses);
                }
            }
        }
        clauses.retain(|clause| !clause.words.is_empty());
        Self { text: text.trim().to_owned(), clauses }
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.clauses.iter().flat_map(|clause| &clause.words).map(String::as_str)
    }

    /// Returns the words that are neither quoted nor in an unspaced script.
    pub fn free_words(&self) -> impl Iterator<Item = &str> {
        let free = self.clauses.iter().filter(|clause| matches!(clause.kind, ClauseKind::Words { .. }));
        free.flat_map(|clause| &clause.words).map(String::as_str)
    }

    /// Returns a query for every clause as it was typed, in any of the fields. Text with no words matches nothing.
    pub fn to_query(&self, fields: &'static [TextField]) -> Query {
        self.to_query_with(fields, |word| word_query(word, fields, 100), |run| phrase_query(run, fields))
    }

    /// Returns a query for every clause, with the given queries for single words and for unspaced runs.
    pub fn to_query_with(
        &self,
        fields: &'static [TextField],
        of_word: impl Fn(&str) -> Query,
        of_run: impl Fn(&[String]) -> Query,
    ) -> Query {
        let query = |clause: &Clause| match (&clause.kind, &clause.words[..]) {
            (ClauseKind::Words { .. }, [word]) => of_word(word),
            (ClauseKind::Words { joined }, words) => {
                // Numbers such as those of `9/11` mean nothing apart, so they must be adjacent.
                let is_numeric = words.iter().all(|word| word.bytes().all(|letter| letter.is_ascii_digit()));
                let apart = if is_numeric {
                    phrase_query(words, fields)
                } else {
                    Query::And(distinct(words).into_iter().map(|word| of_word(word)).collect())
                };
                Query::DisMax(joined.iter().map(|word| word_query(word, fields, 100)).chain([apart]).collect())
            }
            (ClauseKind::Quoted, words) => phrase_query(words, fields),
            (ClauseKind::Unspaced, words) => of_run(words),
        };
        if self.clauses.is_empty() {
            Query::DisMax(Vec::new())
        } else {
            Query::And(distinct(&self.clauses).into_iter().map(query).collect())
        }
    }

    /// Returns the text with some of its words replaced, and the rest as the reader spelled them.
    pub fn reworded(&self, replacement: impl Fn(&str) -> Option<String>) -> String {
        let mut text = self.text.clone();
        for range in token_ranges(&self.text).into_iter().rev() {
            if let Some(other) = replacement(&words(&self.text[range.clone()])) {
                text.replace_range(range, &other);
            }
        }
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

fn parse_chunk(chunk: &str, clauses: &mut Vec<Clause>) {
    let folded = words(chunk);
    let all: Vec<_> = split(&folded).collect();
    let is_run = |word: &str| word.starts_with(is_unspaced);
    for group in all.chunk_by(|one, next| is_run(one) == is_run(next)) {
        let kind =
            if is_run(group[0]) { ClauseKind::Unspaced } else { ClauseKind::Words { joined: joined(chunk, &folded) } };
        clauses.push(Clause { words: group.iter().map(|word| (*word).to_owned()).collect(), kind });
    }
}

/// Matches a word, or its singular or plural. Short words tend to be common, so they count for less.
pub fn word_query(word: &str, fields: &'static [TextField], boost_percent: u32) -> Query {
    let length_percent = match word.len() {
        0 | 1 => 40,
        2 => 50,
        3 => 70,
        _ => 100,
    };
    let boost_percent = boost_percent * length_percent / 100;
    let inflected = |word| Query::Term { word, fields, boost_percent: boost_percent * INFLECTED_PERCENT / 100 };
    let exact = Query::Term { word: word.to_owned(), fields, boost_percent };
    Query::DisMax([exact].into_iter().chain(inflections(word).into_iter().map(inflected)).collect())
}

pub fn phrase_query(words: &[String], fields: &'static [TextField]) -> Query {
    match words {
        [] => Query::And(Vec::new()),
        [word] => Query::Term { word: word.clone(), fields, boost_percent: 100 },
        _ => Query::Phrase { words: words.to_vec(), fields, boost_percent: 100 * words.len().min(4) as u32 },
    }
}

/// Returns the byte range of each word in a text.
pub fn token_ranges(text: &str) -> Vec<Range<usize>> {
    let mut tokens: Vec<Range<usize>> = Vec::new();
    for (at, letter) in text.char_indices() {
        let end = at + letter.len_utf8();
        let open = tokens.last_mut().filter(|last| last.end == at);
        let is_letter = letter.is_alphanumeric();
        let continues = |last: &Range<usize>| match letter {
            _ if is_attached(letter) => true,
            _ if is_letter => !is_unspaced(letter) && !text[last.start..].starts_with(is_unspaced),
            '+' | '#' | '♯' => fold(&text[last.start..end]).ends_with(['+', '#']),
            _ if is_apostrophe(letter) => text[end..].starts_with(char::is_alphanumeric),
            // A combining accent or an invisible character continues the word.
            _ => !letter.is_ascii() && !fold(&format!("aa{letter}a")).contains(' '),
        };
        match open {
            Some(last) if continues(last) => last.end = end,
            _ if is_letter || letter == '&' => tokens.push(at..end),
            _ => {}
        }
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quoted(text: &str) -> Vec<String> {
        let clauses = ParsedQuery::parse(text).clauses.into_iter();
        clauses.filter(|clause| clause.kind == ClauseKind::Quoted).map(|clause| clause.words.join(" ")).collect()
    }

    #[test]
    fn only_balanced_quotes_make_a_phrase() {
        assert_eq!(quoted("“River birds” of \"the Nile\""), ["river birds", "the nile"]);
        assert!(quoted("12\" \"single\" records").is_empty());
    }

    #[test]
    fn a_token_is_one_word_as_it_was_written() {
        let text = "L’e\u{301}te\u{301}, 'C++' & 圖書館2";
        let found: Vec<_> = token_ranges(text).into_iter().map(|range| &text[range]).collect();
        assert_eq!(found, ["L’e\u{301}te\u{301}", "C++", "&", "圖", "書", "館", "2"]);
    }
}
