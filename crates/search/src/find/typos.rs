//! Typo tolerance. Fuzzy matches are sought only if the words as typed find little, and they rank after exact ones.

use std::cmp::Reverse;

use super::parser::{ClauseKind, DEFAULT_FIELDS, ParsedQuery, phrase_query};
use super::ranking::{TITLE_AND_AUTHOR, fuzzy_boosts};
use crate::Result;
use crate::analysis::is_function_word;
use crate::read::{Query, ScoreDoc, Snapshot};
use crate::schema::TextField;
use stemma_model::distinct;

/// A search that finds more editions than this is assumed to have no typo.
const MAX_FEW_MATCHES: usize = 3;
/// A word in no more documents than this may be a typo that some records share.
pub const MAX_RARE_DOC_FREQ: u32 = 30;
/// A word of at least this many characters may have two typos.
const MIN_LONG_WORD_CHARS: usize = 8;
/// A shorter word is corrected only where its neighbors confirm it.
const MIN_LONE_WORD_CHARS: usize = 4;
/// A shorter word keeps its first letter, unless that was swapped with the second.
const MIN_CHARS_TO_CHANGE_INITIAL: usize = 6;
/// A word of at least this many characters may have been left unfinished.
const MIN_UNFINISHED_CHARS: usize = 5;
/// A query with more unknown words is about something that the catalog does not have.
const MAX_UNKNOWN_WORDS: usize = 3;
/// A longer query has enough right words for partial matches, so it is spared the costly corrections.
pub const MAX_SHORT_QUERY_WORDS: usize = 8;
const MAX_SUSPECTS: usize = 6;
const MAX_CORRECTIONS: usize = 6;
/// How many times more frequent a correction must be than a word that has matches of its own.
const MIN_FREQUENCY_RATIO: u32 = 20;
/// The longest run of unspaced characters in which one wrong character is tolerated.
const MAX_FUZZY_RUN_CHARS: usize = 24;
/// Words that a reader may add between those that they remember. They are indexed, and dropped only as a last resort.
pub const STOP_WORDS: &[&str] = &["a", "an", "and", "about", "by", "for", "in", "of", "on", "the", "to"];
/// The shortest number that may be a typo.
const MIN_FUZZY_NUMBER_DIGITS: usize = 6;
/// The Arabic, Roman and English forms of small numbers, which may stand for each other.
const NUMERALS: &[[&str; 3]] = &[
    ["1", "i", "one"],
    ["2", "ii", "two"],
    ["3", "iii", "three"],
    ["4", "iv", "four"],
    ["5", "v", "five"],
    ["6", "vi", "six"],
    ["7", "vii", "seven"],
    ["8", "viii", "eight"],
    ["9", "ix", "nine"],
    ["10", "x", "ten"],
];
/// The fields in which corrections are sought: [`DEFAULT_FIELDS`] without `Title`, whose words are all in `Titles`.
const DICTIONARY_FIELDS: &[TextField] = DEFAULT_FIELDS.split_at(1).1;

/// A word that may be mistyped.
#[derive(Clone)]
pub struct Typo {
    pub word: String,
    /// What may have been meant, likeliest first. A correction may be two words.
    pub corrections: Vec<String>,
}

impl Typo {
    /// Returns whether the word is so short that only its neighbors can show what was meant. `mlk` is no `ml`.
    pub fn needs_context(&self) -> bool {
        self.word.chars().count() < MIN_LONE_WORD_CHARS
    }
}

/// The documents that a query matches once it is corrected, and the typos that were assumed.
#[derive(Default)]
pub struct FuzzyMatches {
    pub found: Vec<ScoreDoc>,
    pub typos: Vec<Typo>,
}

/// Returns the fuzzy matches of a query that has found `exact` as it was typed.
pub fn fuzzy_matches(snapshot: &Snapshot, parsed: &ParsedQuery, exact: &[ScoreDoc]) -> Result<FuzzyMatches> {
    if exact.len() > MAX_FEW_MATCHES || exact.iter().any(|it| it.score >= TITLE_AND_AUTHOR) {
        Ok(FuzzyMatches::default())
    } else if exact.is_empty() {
        correct_query(snapshot, parsed)
    } else {
        expand_query(snapshot, parsed)
    }
}

/// A word of the query that could be a typo. These sort with the rarest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Suspect<'a> {
    doc_freq: u32,
    word: &'a str,
}

/// Finds fuzzy matches for a search that found little, since the catalog itself may have the reader's typo.
fn expand_query(snapshot: &Snapshot, parsed: &ParsedQuery) -> Result<FuzzyMatches> {
    let typos = shared_typos(snapshot, &suspects(snapshot, parsed)?)?;
    let fuzzy = if typos.is_empty() { Vec::new() } else { snapshot.run(&fuzzy_query(parsed, &typos), None)? };
    Ok(FuzzyMatches { found: fuzzy, typos })
}

/// Checks whether the two rarest words are typos that some records share, one edit from a far more common word.
pub fn shared_typos(snapshot: &Snapshot, suspects: &[Suspect]) -> Result<Vec<Typo>> {
    suspects.iter().take(2).filter_map(|it| shared_typo(snapshot, it.word, it.doc_freq).transpose()).collect()
}

fn shared_typo(snapshot: &Snapshot, word: &str, doc_freq: u32) -> Result<Option<Typo>> {
    let min_doc_freq = match doc_freq {
        // A rare short word is far more often an abbreviation.
        _ if word.chars().count() < MIN_LONE_WORD_CHARS => return Ok(None),
        _ if doc_freq <= MAX_FEW_MATCHES as u32 => MIN_FREQUENCY_RATIO * doc_freq.max(1),
        // Short words are one letter from many others, as `Keats` is from `seats`.
        _ if doc_freq <= MAX_RARE_DOC_FREQ && word.chars().count() >= MIN_LONG_WORD_CHARS => {
            5 * MIN_FREQUENCY_RATIO * doc_freq
        }
        _ => return Ok(None),
    };
    let terms = snapshot.prominent_fuzzy_terms(word)?.into_iter();
    let common = terms.filter(|(term, doc_freq)| term != word && *doc_freq >= min_doc_freq);
    Ok(likeliest(word, common.collect()))
}

/// Finds fuzzy matches for a search that found nothing.
///
/// It corrects the unknown words, then tries other forms of numbers, then drops stop words, and last corrects a known
/// word too.
fn correct_query(snapshot: &Snapshot, parsed: &ParsedQuery) -> Result<FuzzyMatches> {
    let suspects = suspects(snapshot, parsed)?;
    let (unknown, known) = suspects.split_at(suspects.partition_point(|suspect| suspect.doc_freq == 0));
    if unknown.len() > MAX_UNKNOWN_WORDS {
        return Ok(FuzzyMatches::default());
    }
    let is_short = parsed.words().count() <= MAX_SHORT_QUERY_WORDS;
    let mut typos = Vec::new();
    for Suspect { word, .. } in unknown {
        typos.extend(find_typo(snapshot, word, if is_short { 2 } else { 1 })?);
    }
    // These corrections serve partial matches, even if no edition has them all.
    let unmatched = FuzzyMatches { found: Vec::new(), typos: typos.clone() };
    if typos.len() < unknown.len() {
        return Ok(unmatched);
    }
    typos.extend(shared_typos(snapshot, known)?);
    let has_run = parsed.clauses.iter().any(|clause| clause.kind == ClauseKind::Unspaced);
    let numbers: Vec<_> = distinct(parsed.free_words()).into_iter().filter_map(other_numerals).collect();
    let mut attempts = Vec::new();
    if !typos.is_empty() || has_run {
        attempts.push((parsed, typos.clone()));
    }
    if !numbers.is_empty() && parsed.clauses.len() > 1 {
        attempts.push((parsed, [typos.clone(), numbers].concat()));
    }
    let shorter = without_stop_words(parsed);
    if (is_short || parsed.is_literal) && shorter.clauses.len() < parsed.clauses.len() {
        attempts.push((&shorter, typos.clone()));
    }
    for (parsed, typos) in attempts {
        let mut fuzzy = snapshot.run(&fuzzy_query(parsed, &typos), None)?;
        for typo in unmatched.typos.iter().filter(|typo| typo.needs_context()) {
            keep_in_context(snapshot, parsed, typo, &mut fuzzy)?;
        }
        if !fuzzy.is_empty() {
            return Ok(FuzzyMatches { found: fuzzy, typos });
        }
    }
    // A short query with two corrected words would be another query altogether.
    if !is_short || !unknown.is_empty() && parsed.words().count() <= 3 {
        return Ok(unmatched);
    }
    for Suspect { word, .. } in known.iter().filter(|suspect| suspect.word.chars().count() >= MIN_LONE_WORD_CHARS) {
        let Some(typo) = find_typo(snapshot, word, 1)? else { continue };
        let typos = [&[typo], &typos[..]].concat();
        let mut fuzzy = snapshot.run(&fuzzy_query(parsed, &typos), None)?;
        keep_in_context(snapshot, parsed, &typos[0], &mut fuzzy)?;
        if !fuzzy.is_empty() {
            return Ok(FuzzyMatches { found: fuzzy, typos });
        }
    }
    Ok(unmatched)
}

/// Keeps the matches in which a correction completes a title, or stands next to a neighboring word of the query.
fn keep_in_context(snapshot: &Snapshot, parsed: &ParsedQuery, typo: &Typo, fuzzy: &mut Vec<ScoreDoc>) -> Result<()> {
    let in_context = snapshot.run(&next_to_a_neighbor(parsed, typo), Some(fuzzy))?;
    let is_in_context = |doc| in_context.binary_search_by_key(&doc, |it| it.doc).is_ok();
    fuzzy.retain(|it| it.score >= TITLE_AND_AUTHOR || is_in_context(it.doc));
    Ok(())
}

fn without_stop_words(parsed: &ParsedQuery) -> ParsedQuery {
    let is_stop_word = |word: &String| STOP_WORDS.contains(&word.as_str());
    let mut shorter = parsed.clone();
    shorter.synonyms.clear();
    shorter.clauses.retain(|clause| clause.kind == ClauseKind::Quoted || !clause.words.iter().all(is_stop_word));
    shorter
}

fn other_numerals(word: &str) -> Option<Typo> {
    let numerals = NUMERALS.iter().find(|numerals| numerals.contains(&word))?;
    let corrections = numerals.iter().filter(|other| **other != word).map(|other| (*other).to_owned()).collect();
    Some(Typo { word: word.to_owned(), corrections })
}

/// Matches a correction next to a neighboring word of the query.
fn next_to_a_neighbor(parsed: &ParsedQuery, typo: &Typo) -> Query {
    let words: Vec<_> = parsed.words().collect();
    if words.len() == 1 {
        return Query::DisMax(vec![Query::And(Vec::new())]);
    }
    let pairs = words.windows(2).flat_map(|pair| [(pair[0], pair[1]), (pair[1], pair[0])]);
    let phrases = pairs.filter(|(word, _)| *word == typo.word).flat_map(|(_, neighbor)| {
        typo.corrections.iter().flat_map(move |meant| [format!("{meant} {neighbor}"), format!("{neighbor} {meant}")])
    });
    Query::DisMax(phrases.map(|phrase| correction_query(&phrase, 0)).collect())
}

/// Returns the words that could be typos, rarest first.
///
/// A year or a volume number is never one. Nor is a number by itself, since a similar ISBN is another book.
pub fn suspects<'a>(snapshot: &Snapshot, parsed: &'a ParsedQuery) -> Result<Vec<Suspect<'a>>> {
    let min_letters = if parsed.clauses.len() > 1 { 2 } else { MIN_LONE_WORD_CHARS };
    let could_be_typo = |word: &&str| {
        let letters = word.chars().filter(|letter| !letter.is_ascii_digit()).count();
        let is_word = letters >= min_letters && !is_function_word(word);
        let is_long_number = word.len() >= MIN_FUZZY_NUMBER_DIGITS && parsed.clauses.len() > 2;
        is_word || is_long_number
    };
    let mut suspects = Vec::new();
    for word in distinct(parsed.free_words().filter(could_be_typo)) {
        let doc_freq = match snapshot.cost(&parsed.spelled_query(word, DICTIONARY_FIELDS))? {
            0 => snapshot.cost(&Query::Stems { stems: parsed.stems(word), boost_percent: 0 })?,
            doc_freq => doc_freq,
        };
        suspects.push(Suspect { doc_freq, word });
    }
    suspects.sort_unstable();
    suspects.truncate(MAX_SUSPECTS);
    Ok(suspects)
}

/// Finds corrections for a word: those one edit away, or else with a space added, or else finished, or else two edits
/// away if `max_edits` allows.
fn find_typo(snapshot: &Snapshot, word: &str, max_edits: u8) -> Result<Option<Typo>> {
    const MAX_COMPLETIONS: usize = 50;
    let within = |edits, initials| -> Result<Vec<_>> {
        let terms = snapshot.fuzzy_terms(word, edits, initials, DICTIONARY_FIELDS)?;
        Ok(terms.into_iter().filter(|(term, _)| term != word).collect())
    };
    let length = word.chars().count();
    let Some(initial) = word.chars().next() else { return Ok(None) };
    let mut fuzzy;
    if may_change_initial(length) && !initial.is_ascii() {
        fuzzy = within(1, '0'..=char::MAX)?;
    } else {
        // Looking up the few words with another first letter is quicker than reading the dictionaries for them.
        fuzzy = within(1, initial..=initial)?;
        for other in with_other_initials(word) {
            let doc_freq = snapshot.term_doc_freq(&other, DICTIONARY_FIELDS)?;
            fuzzy.extend((doc_freq > 0).then_some((other, doc_freq)));
        }
    }
    if fuzzy.is_empty() {
        fuzzy = splits(snapshot, word)?;
    }
    if fuzzy.is_empty() && length >= MIN_UNFINISHED_CHARS && word.chars().all(char::is_alphabetic) {
        fuzzy.extend(snapshot.terms_with_prefix(word, TextField::Titles, MAX_COMPLETIONS)?);
    }
    if fuzzy.is_empty() && length >= MIN_LONG_WORD_CHARS && max_edits > 1 {
        // Two edits that shorten a word or change its start make another word, as `second` is to `semicond`.
        fuzzy = within(2, initial..=initial)?;
        fuzzy.retain(|(term, _)| term.chars().count() + 1 >= length);
    }
    Ok(likeliest(word, fuzzy))
}

/// Returns whether the correction of a word of some length may have another first letter. The shortest words are
/// checked against their neighbors instead.
fn may_change_initial(length: usize) -> bool {
    !(MIN_LONE_WORD_CHARS..MIN_CHARS_TO_CHANGE_INITIAL).contains(&length)
}

/// Returns the words one edit away that start with another letter. A letter that is put in is one of ASCII.
fn with_other_initials(word: &str) -> Vec<String> {
    let mut letters = word.chars();
    let Some(initial) = letters.next() else { return Vec::new() };
    let rest = letters.as_str();
    let mut others = Vec::from_iter(letters.next().map(|second| format!("{second}{initial}{}", letters.as_str())));
    if may_change_initial(word.chars().count()) {
        others.push(rest.to_owned());
        others.extend(('a'..='z').chain('0'..='9').flat_map(|new| [format!("{new}{rest}"), format!("{new}{word}")]));
    }
    distinct(others.into_iter().filter(|other| !other.starts_with(initial)))
}

/// Keeps the most frequent of a word's possible corrections.
fn likeliest(word: &str, mut fuzzy: Vec<(String, u32)>) -> Option<Typo> {
    let letters = |word: &str| word.chars().map(u32::from).sum::<u32>();
    // Of equally common words, one with the same letters is likelier, since they were probably transposed.
    fuzzy.sort_by_cached_key(|(other, doc_freq)| (Reverse(*doc_freq), letters(other) != letters(word), other.clone()));
    let corrections: Vec<_> = fuzzy.into_iter().take(MAX_CORRECTIONS).map(|(word, _)| word).collect();
    (!corrections.is_empty()).then(|| Typo { word: word.to_owned(), corrections })
}

/// Returns the ways to split a word into a phrase that the index has, with the number of matches for each.
fn splits(snapshot: &Snapshot, word: &str) -> Result<Vec<(String, u32)>> {
    let mut pairs = Vec::new();
    for (at, _) in word.char_indices().skip(2) {
        let pair = format!("{} {}", &word[..at], &word[at..]);
        let query = correction_query(&pair, 100);
        if snapshot.cost(&query)? > 0 {
            pairs.push((pair, snapshot.run(&query, None)?.len() as u32));
        }
    }
    pairs.retain(|(_, doc_freq)| *doc_freq > 0);
    Ok(pairs)
}

pub fn correction_query(correction: &str, boost_percent: u32) -> Query {
    if correction.contains(' ') {
        Query::Phrase { words: correction.split(' ').map(Into::into).collect(), fields: DEFAULT_FIELDS, boost_percent }
    } else {
        Query::Term { word: correction.into(), fields: DEFAULT_FIELDS, boost_percent }
    }
}

/// Returns the query in which each mistyped word may also match its corrections.
fn fuzzy_query(parsed: &ParsedQuery, typos: &[Typo]) -> Query {
    let typo_of = |word: &str| typos.iter().find(|typo| typo.word == word);
    let of_word = |word: &str| {
        let corrections = typo_of(word).into_iter().flat_map(|typo| typo.corrections.iter().enumerate());
        let corrections = corrections.map(|(rank, other)| correction_query(other, if rank == 0 { 100 } else { 50 }));
        Query::DisMax(corrections.chain([parsed.stemmed_query(word)]).collect())
    };
    // Each correction is tried as part of a title, with the likeliest correction of every other typo.
    let boosts_with = |changed: &str, to: &str| {
        let meant = |word| typo_of(word).map_or(word, |typo| if word == changed { to } else { &typo.corrections[0] });
        fuzzy_boosts(&parsed.words().flat_map(|word| meant(word).split(' ')).collect::<Vec<_>>())
    };
    let others = typos.iter().flat_map(|typo| typo.corrections.iter().skip(1).map(|to| boosts_with(&typo.word, to)));
    let boosts = Query::DisMax(others.chain([boosts_with("", "")]).collect());
    parsed.to_query_with(of_word, fuzzy_run_query).boosted_by(vec![boosts])
}

/// Matches a run of unspaced characters in any order, or in order with one wrong character.
fn fuzzy_run_query(run: &[String]) -> Query {
    let phrase = |words: &[String]| phrase_query(words, DEFAULT_FIELDS);
    let scattered =
        run.iter().map(|word| Query::Term { word: word.clone(), fields: DEFAULT_FIELDS, boost_percent: 20 });
    let mut alternatives = vec![phrase(run), Query::And(scattered.collect())];
    if (4..=MAX_FUZZY_RUN_CHARS).contains(&run.len()) {
        for wrong in 0..run.len() {
            alternatives.push(Query::And(vec![phrase(&run[..wrong]), phrase(&run[wrong + 1..])]));
        }
    }
    Query::DisMax(alternatives)
}
