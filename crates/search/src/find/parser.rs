//! Parses a query into clauses, and makes the query for each. Balanced quotes make a phrase, and a trailing `*` a prefix.

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::Mode;
use super::operators::Expression;
use super::synonyms::Synonym;
use crate::analysis::{
    inflections, is_acronym_mark, is_attached, is_unspaced, joined, other_spellings, possible_stems, split, words,
    written_out,
};
use crate::read::{Query, Word};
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

/// The fields in which a synonym is sought. In a name it would mean something else.
const TOPICAL_FIELDS: &[TextField] =
    &[TextField::Title, TextField::Titles, TextField::Subject, TextField::Contents, TextField::Description];

/// The boost of a plural where the singular was typed, or the other way round.
const INFLECTED_PERCENT: u32 = 60;
const OTHER_SPELLING_PERCENT: u32 = 90;
const SYNONYM_PERCENT: u32 = 40;
/// The boost of a word's stem. It is added for the word as typed too, which therefore ranks higher.
const STEM_PERCENT: u32 = 60;
/// What a prefix counts as against the limit on clauses. A short one reads much of the index.
const PREFIX_CLAUSES: usize = 10;
const SHORT_PREFIX_CLAUSES: usize = 100;

/// A query as it was typed, and its clauses.
#[derive(Clone, Debug, Default)]
pub struct ParsedQuery {
    pub text: String,
    /// The clauses of the text, with any operator read as a word.
    pub clauses: Vec<Clause>,
    /// The text as its operators join it, if it has any.
    pub expression: Option<Expression>,
    pub is_literal: bool,
    pub synonyms: Vec<Synonym>,
    /// Each word that was typed with a letter such as `ü`, and its spelling with `ue`.
    written_out: Vec<(String, String)>,
    /// The forms of each word, which are asked for many times in one search.
    forms: OnceLock<FxHashMap<String, WordForms>>,
}

#[derive(Clone, Debug)]
struct WordForms {
    spellings: Vec<String>,
    stems: Vec<String>,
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
    /// The start of one word.
    Prefix,
}

impl Clause {
    /// Splits a compound into its words. Numbers such as those of `9/11` mean nothing apart, and stay together.
    pub fn single_words(&self) -> Vec<Self> {
        if !matches!(self.kind, ClauseKind::Words { .. }) || is_numeric(&self.words) {
            return vec![self.clone()];
        }
        let single = |word: &String| Self { words: vec![word.clone()], kind: ClauseKind::Words { joined: None } };
        self.words.iter().map(single).collect()
    }
}

/// A phrase in quotes, or a run of other text without spaces.
#[derive(Clone, Copy)]
pub enum Segment<'a> {
    Quoted(&'a str),
    Chunk { text: &'a str, touches_quote: bool },
}

pub fn segments(text: &str) -> Vec<Segment<'_>> {
    let quotes = text.match_indices(['"', '“', '”', '„', '«', '»', '＂']).filter(|(at, _)| !is_acronym_mark(text, *at));
    let mut sections = Vec::new();
    let mut start = 0;
    for (at, quote) in quotes {
        sections.push(&text[start..at]);
        start = at + quote.len();
    }
    sections.push(&text[start..]);
    let is_balanced = sections.len() % 2 == 1;
    let mut segments = Vec::new();
    for (at, section) in sections.iter().enumerate() {
        if is_balanced && at % 2 == 1 {
            segments.push(Segment::Quoted(section));
            continue;
        }
        let opens_phrase = is_balanced && at + 1 < sections.len() && !section.ends_with(char::is_whitespace);
        let mut chunks = section.split_whitespace().peekable();
        while let Some(text) = chunks.next() {
            segments.push(Segment::Chunk { text, touches_quote: opens_phrase && chunks.peek().is_none() });
        }
    }
    segments
}

impl Segment<'_> {
    pub fn clauses(self) -> Vec<Clause> {
        let owned = |words: &[&str]| words.iter().map(|word| (*word).to_owned()).collect();
        let (Self::Quoted(text) | Self::Chunk { text, .. }) = self;
        let folded = words(text);
        let mut all: Vec<_> = split(&folded).collect();
        if matches!(self, Self::Quoted(_)) {
            return Vec::from_iter((!all.is_empty()).then(|| Clause { words: owned(&all), kind: ClauseKind::Quoted }));
        }
        let is_run = |word: &str| word.starts_with(is_unspaced);
        let prefix = all.pop_if(|last| is_truncated(text) && !is_run(last));
        let clause = |group: &[&str]| {
            let joined = joined(text, &folded).filter(|_| prefix.is_none());
            let kind = if is_run(group[0]) { ClauseKind::Unspaced } else { ClauseKind::Words { joined } };
            Clause { words: owned(group), kind }
        };
        let prefix = prefix.map(|prefix| Clause { words: owned(&[prefix]), kind: ClauseKind::Prefix });
        all.chunk_by(|one, next| is_run(one) == is_run(next)).map(clause).chain(prefix).collect()
    }
}

/// Returns whether a chunk's only `*` follows its last letter.
fn is_truncated(chunk: &str) -> bool {
    chunk.split_once('*').is_some_and(|(before, after)| {
        !before.ends_with(|last: char| last.is_ascii_punctuation())
            && !after.contains(|letter: char| letter.is_alphanumeric() || letter == '*')
    })
}

fn is_numeric(words: &[String]) -> bool {
    words.iter().all(|word| word.bytes().all(|letter| letter.is_ascii_digit()))
}

impl ParsedQuery {
    /// Parses a text that has no operators.
    pub fn parse(text: &str) -> Self {
        let clauses = segments(text).into_iter().flat_map(Segment::clauses).collect();
        let tokens = if text.is_ascii() { Vec::new() } else { token_ranges(text) };
        let pair = |token: &str| Some((words(token), words(&written_out(token)?)));
        let written_out = tokens.into_iter().filter_map(|range| pair(&text[range])).collect();
        Self { text: text.trim().to_owned(), clauses, written_out, ..Self::default() }
    }

    pub fn in_mode(text: &str, mode: Mode) -> Self {
        if mode == Mode::Literal {
            return Self { text: text.trim().to_owned(), is_literal: true, ..Self::parse(&text.replace('*', " ")) };
        }
        Self { expression: Expression::parse(text), ..Self::parse(text) }
    }

    /// Returns how many clauses the query counts as.
    pub fn clause_count(&self) -> usize {
        let count = |clause: &Clause| match clause.kind {
            ClauseKind::Prefix if clause.words[0].chars().count() < 3 => SHORT_PREFIX_CLAUSES,
            ClauseKind::Prefix => PREFIX_CLAUSES,
            _ => clause.words.len(),
        };
        self.clauses.iter().map(count).sum()
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.clauses.iter().flat_map(|clause| &clause.words).map(String::as_str)
    }

    /// Returns the words that are whole, not quoted and not in an unspaced script.
    pub fn free_words(&self) -> impl Iterator<Item = &str> {
        let free = self.clauses.iter().filter(|clause| matches!(clause.kind, ClauseKind::Words { .. }));
        free.flat_map(|clause| &clause.words).map(String::as_str)
    }

    /// Returns the other spellings of one of the query's words.
    pub fn spellings(&self, word: &str) -> Vec<String> {
        self.forms_of(word).map(|forms| forms.spellings.clone()).unwrap_or_default()
    }

    /// Returns the stems of one of the query's words, and of its other spellings.
    pub fn stems(&self, word: &str) -> Vec<String> {
        self.forms_of(word).map(|forms| forms.stems.clone()).unwrap_or_default()
    }

    fn forms_of(&self, word: &str) -> Option<&WordForms> {
        if self.is_literal {
            return None;
        }
        let all = self.forms.get_or_init(|| self.words().map(|it| (it.to_owned(), self.find_forms(it))).collect());
        all.get(word)
    }

    fn find_forms(&self, word: &str) -> WordForms {
        let written_out = self.written_out.iter().filter(|(typed, _)| typed == word).map(|(_, other)| other.clone());
        let spellings: Vec<String> = other_spellings(word).into_iter().chain(written_out).collect();
        let stems = spellings.iter().map(String::as_str).chain([word]).flat_map(possible_stems).collect();
        WordForms { spellings, stems }
    }

    /// Matches a word in any of its spellings, in the singular or the plural.
    pub fn spelled_query(&self, word: &str, fields: &'static [TextField]) -> Query {
        Query::Word(self.spelled(word, fields))
    }

    /// Matches a word, or any other with its stem, anywhere in an edition.
    pub fn stemmed_query(&self, word: &str) -> Query {
        let stem_percent = STEM_PERCENT * length_percent(word) / 100;
        Query::Word(Word { stems: self.stems(word), stem_percent, ..self.spelled(word, DEFAULT_FIELDS) })
    }

    fn spelled(&self, word: &str, fields: &'static [TextField]) -> Word {
        let mut forms = inflected_forms(word, 100);
        forms.extend(self.spellings(word).iter().flat_map(|other| inflected_forms(other, OTHER_SPELLING_PERCENT)));
        Word { forms, fields, ..Word::default() }
    }

    /// Returns a query for every clause in some fields, without stems. Text with no words matches nothing.
    pub fn to_query(&self, fields: &'static [TextField]) -> Query {
        self.all_clauses(|clause| self.clause_query(clause, fields))
    }

    /// Returns a query for every clause anywhere, with the given queries for single words and for unspaced runs.
    pub fn to_query_with(&self, of_word: impl Fn(&str) -> Query, of_run: impl Fn(&[String]) -> Query) -> Query {
        self.all_clauses(|clause| clause_query(clause, DEFAULT_FIELDS, &of_word, &of_run))
    }

    /// Returns the query for one clause in some fields, without stems.
    pub fn clause_query(&self, clause: &Clause, fields: &'static [TextField]) -> Query {
        clause_query(clause, fields, |word| self.spelled_query(word, fields), |run| phrase_query(run, fields))
    }

    fn all_clauses(&self, query: impl Fn(&Clause) -> Query) -> Query {
        if let Some(expression) = &self.expression {
            return self.expression_query(expression, &query);
        }
        if self.clauses.is_empty() {
            return Query::DisMax(Vec::new());
        }
        let has_synonym = |at: &usize| self.synonyms.iter().any(|synonym| synonym.clauses.contains(at));
        let plain = distinct((0..self.clauses.len()).filter(|at| !has_synonym(at)).map(|at| &self.clauses[at]));
        let with_synonyms = self.synonyms.iter().map(|synonym| {
            let typed = Query::And(self.clauses[synonym.clauses.clone()].iter().map(&query).collect());
            Query::DisMax(synonym.labels.iter().map(|label| synonym_query(label)).chain([typed]).collect())
        });
        Query::And(plain.into_iter().map(&query).chain(with_synonyms).collect())
    }

    fn expression_query(&self, expression: &Expression, query: &dyn Fn(&Clause) -> Query) -> Query {
        let each = |parts: &[Expression]| parts.iter().map(|part| self.expression_query(part, query)).collect();
        match expression {
            Expression::Text(clauses) => Query::And(clauses.iter().map(query).collect()),
            Expression::And(parts) => Query::And(each(parts)),
            Expression::Or(parts) => Query::Or(each(parts)),
            // An excluded word takes no stems with it, since the reader would never see what those cost.
            Expression::Not(part) => {
                let unstemmed = |clause: &Clause| self.clause_query(clause, DEFAULT_FIELDS);
                Query::Not(Box::new(self.expression_query(part, &unstemmed)))
            }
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

fn clause_query(
    clause: &Clause,
    fields: &'static [TextField],
    of_word: impl Fn(&str) -> Query,
    of_run: impl Fn(&[String]) -> Query,
) -> Query {
    match (&clause.kind, &clause.words[..]) {
        (ClauseKind::Words { .. }, [word]) => of_word(word),
        (ClauseKind::Words { joined }, words) => {
            let apart = if is_numeric(words) {
                phrase_query(words, fields)
            } else {
                Query::And(distinct(words).into_iter().map(|word| of_word(word)).collect())
            };
            Query::DisMax(joined.iter().map(|word| word_query(word, fields, 100)).chain([apart]).collect())
        }
        (ClauseKind::Quoted, words) => phrase_query(words, fields),
        (ClauseKind::Unspaced, words) => of_run(words),
        (ClauseKind::Prefix, words) => Query::Prefix { prefix: words[0].clone(), fields },
    }
}

fn synonym_query(label: &str) -> Query {
    if !label.contains(' ') {
        return word_query(label, TOPICAL_FIELDS, SYNONYM_PERCENT);
    }
    let words = split(label).map(Into::into).collect();
    Query::Phrase { words, fields: TOPICAL_FIELDS, boost_percent: SYNONYM_PERCENT }
}

/// Short words tend to be common, so they count for less.
fn length_percent(word: &str) -> u32 {
    match word.len() {
        0 | 1 => 40,
        2 => 50,
        3 => 70,
        _ => 100,
    }
}

/// Matches a word, or its singular or plural.
pub fn word_query(word: &str, fields: &'static [TextField], boost_percent: u32) -> Query {
    Query::Word(Word { forms: inflected_forms(word, boost_percent), fields, ..Word::default() })
}

/// Returns a word and its singular or plural, each with its boost.
fn inflected_forms(word: &str, boost_percent: u32) -> Vec<(String, u32)> {
    let boost_percent = boost_percent * length_percent(word) / 100;
    let inflected = inflections(word).into_iter().map(|other| (other, boost_percent * INFLECTED_PERCENT / 100));
    [(word.to_owned(), boost_percent)].into_iter().chain(inflected).collect()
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
            _ if is_acronym_mark(text, at) => true,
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
