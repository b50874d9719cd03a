//! Ranks matches. Each kind of match has a tier, the tiers are far apart, and term scores order the matches in a tier.

use super::citations::AuthorYear;
use super::operators::has_minus_sign;
use super::parser::{ClauseKind, DEFAULT_FIELDS, ParsedQuery, phrase_query};
use crate::read::{KeyRange, Query};
use crate::schema::{Key, KeyKind, SortField, TextField};
use crate::texts::shelf_field;
use stemma_model::call_number::CallNumber;
use stemma_model::filing::natural_key;
use stemma_model::id::{Id, Kind};
use stemma_model::identifier::{Identifier, Scheme};

const TIER: u32 = 1 << 22;
/// Added to every match of the words as they were typed, so that it outranks every fuzzy match.
pub const AS_TYPED: u32 = 48 * TIER;
/// Added to every fuzzy match, so that it outranks every partial one.
pub const CORRECTED: u32 = 16 * TIER;
const EXACT_TITLE: u32 = 5 * TIER;
const IDENTIFIER: u32 = 4 * TIER;
const LOOSE_TITLE: u32 = 3 * TIER;
pub const TITLE_AND_AUTHOR: u32 = 2 * TIER;
const VARIANT_TITLE: u32 = TIER;
/// Added for each word of a query that is the whole name of a contributor or subject.
const NAME_SCORE: u32 = 700;
/// Added if the query is the surname of a main creator.
const SURNAME_SCORE: u32 = 400;
/// Added if a short query is a phrase in any field once it is corrected, which shows that the correction was meant.
const CORRECTED_PHRASE_SCORE: u32 = 5000;
const MAX_CORRECTED_PHRASE_WORDS: usize = 3;
const MAX_NAME_WORDS: usize = 6;
/// The shortest query that is read as an identifier. A shorter number is far more often a year or a report number.
const MIN_IDENTIFIER_BYTES: usize = 5;

/// Returns the ranked query for plain text. It matches the words, or the whole text as a title, an identifier or a
/// class number.
pub fn ranked_query(parsed: &ParsedQuery) -> Query {
    let words: Vec<_> = parsed.words().collect();
    let typed = parsed.to_query_with(|word| parsed.stemmed_query(word), |run| phrase_query(run, DEFAULT_FIELDS));
    if parsed.expression.is_some() && has_minus_sign(&parsed.text) {
        // `jazz -blues` must not find `Jazz blues`, so only a title that has the sign itself counts as pasted.
        return Query::Or(vec![typed, Query::keys([Key::label(KeyKind::SignedTitle, &parsed.text)]).plus(EXACT_TITLE)]);
    }
    let mut alternatives = match parsed.expression {
        // Words in capitals may be those of a pasted title, and no operators.
        Some(_) => vec![typed, title_and_author(&words)],
        None => vec![typed.boosted_by(boosts(&words))],
    };
    if let Some(cited) = AuthorYear::parse(parsed).filter(|_| !parsed.is_literal && parsed.expression.is_none()) {
        alternatives.push(cited.query.plus(if cited.is_certain { TITLE_AND_AUTHOR } else { VARIANT_TITLE / 2 }));
    }
    alternatives.push(Query::keys([Key::exact_title(&parsed.text)]).plus(EXACT_TITLE));
    if !words.is_empty()
        && parsed.clauses.iter().all(|clause| clause.kind != ClauseKind::Quoted || parsed.clauses.len() == 1)
    {
        alternatives.push(whole_title(&words));
    }
    if let Some(text) = as_identifier(parsed) {
        alternatives.push(Query::Keys(identifier_keys(text)).plus(IDENTIFIER));
        // An edition whose own number it is outranks one that lists it as canceled.
        let as_own = |number: &Identifier| {
            let canceled = Query::keys([Key::canceled_identifier(number)]);
            Query::And(vec![Query::keys([Key::identifier(number)]), Query::Not(Box::new(canceled))])
        };
        alternatives.push(Query::DisMax(Identifier::readings(text).iter().map(as_own).collect()).plus(TIER / 2));
    }
    alternatives.extend(as_class_number(parsed).map(class_number));
    Query::Or(alternatives)
}

/// Returns whether a score is in the same tier as a better one, and within a fifth of it there.
pub fn is_about_as_good(score: u32, best: u32) -> bool {
    best.saturating_sub(score) <= best % TIER / 5
}

/// Matches some works and editions, as if by an identifier.
pub fn named_query(ids: &[Id]) -> Query {
    let key = |id: &Id| Key::id(if id.kind() == Kind::Instance { KeyKind::Edition } else { KeyKind::Owner }, *id);
    Query::keys(ids.iter().map(key)).plus(IDENTIFIER)
}

/// Returns the boosts for a query whose typos have been corrected.
pub fn fuzzy_boosts(words: &[&str]) -> Query {
    let exact = Query::keys([Key::exact_title(&words.join(" "))]).plus(EXACT_TITLE);
    let together = (2..=MAX_CORRECTED_PHRASE_WORDS).contains(&words.len()).then(|| {
        let words = words.iter().map(|word| (*word).to_owned()).collect();
        Query::Phrase { words, fields: DEFAULT_FIELDS, boost_percent: 0 }.plus(CORRECTED_PHRASE_SCORE)
    });
    Query::Or(boosts(words).into_iter().chain([exact, whole_title(words)]).chain(together).collect())
}

fn whole_title(words: &[&str]) -> Query {
    let title = |kind| Query::keys([Key::loose(kind, words.iter().copied())]);
    Query::DisMax(vec![title(KeyKind::LooseTitle).plus(LOOSE_TITLE), title(KeyKind::VariantTitle).plus(VARIANT_TITLE)])
}

/// Returns the optional clauses that boost a name, a phrase, or a title with its author.
fn boosts(words: &[&str]) -> Vec<Query> {
    let line = words.join(" ");
    let mut boosts = vec![
        Query::keys([Key::name(&line)]).plus(NAME_SCORE * words.len() as u32),
        Query::keys([Key::text(KeyKind::Surname, &line)]).plus(SURNAME_SCORE),
    ];
    if words.len() > 1 {
        let words_together = words.iter().map(|word| (*word).to_owned()).collect();
        let fields = &[TextField::Title, TextField::Titles, TextField::Subject, TextField::Series, TextField::Contents];
        boosts.push(Query::Phrase { words: words_together, fields, boost_percent: 50 * words.len().min(6) as u32 });
        boosts.push(title_and_author(words));
    }
    boosts
}

/// Matches a whole title with words of a contributor's name before or after it.
fn title_and_author(words: &[&str]) -> Query {
    let with = |title: &[&str], name: &[&str]| {
        let name = name.strip_prefix(&["by"]).filter(|rest| !rest.is_empty()).unwrap_or(name);
        let in_name = |word: &&str| Query::Term { word: (*word).into(), fields: &[TextField::Agent], boost_percent: 0 };
        let title = [KeyKind::LooseTitle, KeyKind::VariantTitle].map(|kind| Key::loose(kind, title.iter().copied()));
        Query::And([Query::keys(title)].into_iter().chain(name.iter().map(in_name)).collect())
    };
    let splits = (1..words.len().min(MAX_NAME_WORDS + 1)).flat_map(|length| {
        let (leading_name, after) = words.split_at(length);
        let (before, trailing_name) = words.split_at(words.len() - length);
        [with(after, leading_name), with(before, trailing_name)]
    });
    Query::DisMax(splits.collect()).plus(TITLE_AND_AUTHOR)
}

/// Returns the whole query, if it could be an identifier.
pub fn as_identifier(parsed: &ParsedQuery) -> Option<&str> {
    let text = parsed.text.trim_matches(['"', '“', '”']);
    (text.len() >= MIN_IDENTIFIER_BYTES && text.contains(|letter: char| letter.is_ascii_digit())).then_some(text)
}

/// Returns whether a text is a long number with little else, as `0-8044-2957-X (pbk.)` is.
pub fn is_mostly_digits(text: &str) -> bool {
    let digits = text.chars().filter(char::is_ascii_digit).count();
    digits > MIN_IDENTIFIER_BYTES && digits > text.chars().filter(|letter| letter.is_alphabetic()).count()
}

/// Returns the whole query, if it looks like `598.2`, `QA276` or `Y 4.2:S 5`.
pub fn as_class_number(parsed: &ParsedQuery) -> Option<&str> {
    let is_one_word = |text: &str| text.starts_with(char::is_alphabetic) && !text.contains(' ');
    as_identifier(parsed).filter(|text| text.contains(['.', ':']) || is_one_word(text))
}

/// Returns the keys for text read as a standard number in any usual spelling, or as a report or publisher number.
pub fn identifier_keys(text: &str) -> Vec<Key> {
    let music = Identifier::new(Scheme::Ismn, text).filter(|read| read.valid);
    Identifier::readings(text).iter().chain(&music).map(Key::identifier).chain([Key::other_number(text)]).collect()
}

/// Matches a class and everything under it, in any scheme.
pub fn class_number(text: &str) -> Query {
    Query::DisMax(class_prefixes(text).map(|(order, key)| Query::Range(order, KeyRange::prefix(key))).collect())
}

/// Returns each column that text could be a class number in, with its key prefix there.
pub fn class_prefixes(text: &str) -> impl Iterator<Item = (SortField, String)> {
    let shelved = CallNumber::parse(text).map(|number| (shelf_field(number.scheme), number.key));
    let other_key = natural_key(text);
    let other = (!other_key.is_empty()).then_some((SortField::OtherClasses, other_key));
    shelved.into_iter().chain(other)
}
