//! Finds the editions that have only some of a query's words, and ranks them by BM25 over their stems.
//!
//! For a question, the stems that stand out in its best matches then help to order the rest (pseudo-relevance
//! feedback). They never add a match.

use std::cmp::Reverse;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use rustc_hash::{FxHashMap, FxHashSet};

use super::parser::{Clause, ClauseKind, DEFAULT_FIELDS, ParsedQuery, phrase_query};
use super::ranking::{CORRECTED, is_mostly_digits};
use super::typos::Typo;
use crate::Result;
use crate::analysis::{is_function_word, is_stem, possible_stems, split};
use crate::read::{MAX_SATURATION, Query, ScoreDoc, Snapshot, merge};
use crate::schema::TextField;
use stemma_model::id::Id;

/// About this many of the best editions are kept.
const MAX_MATCHES: usize = 200;
/// A match needs this share of the best one's score.
const MIN_PERCENT_OF_BEST: u32 = 35;
/// Added for an edition that lacks only function words, which puts it first.
const ALL_TERMS_SCORE: u32 = 1 << 22;
/// A phrase in quotes is required, but a query with more terms is pasted prose, whose quotes are not the reader's.
const MAX_TERMS_WITH_REQUIRED_PHRASES: usize = 15;
/// Words with which readers ask for a kind of reading. In a short query they would outweigh its topic.
const FRAMING_WORDS: &[&str] = &["articles", "book", "books", "info", "intro", "introduction", "textbook", "textbooks"];
const MAX_FRAMED_TERMS: usize = 4;
/// A query with fewer terms is a few keywords, which feedback would only blur.
const MIN_FEEDBACK_TERMS: usize = 4;
const FEEDBACK_DOCUMENTS: usize = 5;
const FEEDBACK_STEMS: usize = 15;
/// The most stems of those documents whose rarity is looked up.
const MAX_FEEDBACK_CANDIDATES: usize = 300;
/// The most that feedback adds, as a share of the best score.
const FEEDBACK_SHARE: f32 = 0.7;
/// Separates a cursor's position from its weights. Base 64 has no such character.
pub const CURSOR_MARK: char = '.';

/// All that the scores of partial matches take from the catalog as a whole.
///
/// A cursor carries these, so that the next page is ranked as the first was, even if the catalog has changed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Weights {
    /// The fewest terms that a match has.
    min_terms: u16,
    min_score: u32,
    /// The weight of each term of the query, in order.
    terms: Vec<u16>,
    feedback: Vec<(String, u16)>,
}

impl Weights {
    pub fn to_cursor(&self) -> String {
        let terms = Vec::from_iter(self.terms.iter().map(u16::to_string)).join(",");
        let feedback = self.feedback.iter().map(|(stem, weight)| format!(" {stem}={weight}"));
        let text = format!("{} {} {terms}{}", self.min_terms, self.min_score, String::from_iter(feedback));
        format!("{CURSOR_MARK}{}", URL_SAFE_NO_PAD.encode(text))
    }

    pub fn in_cursor(cursor: &str) -> Option<Self> {
        let text = String::from_utf8(URL_SAFE_NO_PAD.decode(cursor.split_once(CURSOR_MARK)?.1).ok()?).ok()?;
        let mut parts = text.split(' ');
        let pair = |part: &str| part.split_once('=').and_then(|(stem, it)| Some((stem.to_owned(), it.parse().ok()?)));
        Some(Self {
            min_terms: parts.next()?.parse().ok()?,
            min_score: parts.next()?.parse().ok()?,
            terms: parts.next()?.split(',').map(|weight| weight.parse().ok()).collect::<Option<_>>()?,
            feedback: parts.take(FEEDBACK_STEMS).map(pair).collect::<Option<_>>()?,
        })
    }
}

/// Returns the partial matches outside the `complete` families, with the weights that scored them.
pub fn find(
    snapshot: &Snapshot,
    parsed: &ParsedQuery,
    typos: &[Typo],
    complete: &FxHashSet<Id>,
    earlier: Option<Weights>,
) -> Result<Option<(Weights, Vec<ScoreDoc>)>> {
    // A part of one word, or of a number such as an ISBN, is no answer.
    if parsed.clauses.len() < 2 || is_mostly_digits(&parsed.text) {
        return Ok(None);
    }
    let terms = terms(parsed, typos);
    let earlier = earlier.filter(|weights| weights.terms.len() == terms.len());
    let mut weights = Weights::default();
    let mut sums = Sums::new(snapshot);
    for (at, (query, repeats)) in terms.iter().enumerate() {
        let found = snapshot.run(query, None)?;
        let own_weight = || (100.0 * rarity(snapshot, found.len()) * *repeats as f32) as u16;
        let weight = earlier.as_ref().map_or_else(own_weight, |earlier| earlier.terms[at]);
        sums.add(&found, weight);
        weights.terms.push(weight);
    }

    // One word of several is enough only if no edition has more.
    let wanted = terms.len().min(2) as u16;
    let own_min_terms = || if complete.is_empty() { wanted.min(sums.most_terms) } else { wanted };
    weights.min_terms = earlier.as_ref().map_or_else(own_min_terms, |earlier| earlier.min_terms);
    let mut found = sums.with_at_least(weights.min_terms);
    let needs_phrases = terms.len() <= MAX_TERMS_WITH_REQUIRED_PHRASES;
    for clause in parsed.clauses.iter().filter(|clause| needs_phrases && clause.kind == ClauseKind::Quoted) {
        let having = snapshot.run(&phrase_query(&clause.words, DEFAULT_FIELDS), Some(&found))?;
        found.retain(|it| having.binary_search_by_key(&it.doc, |other| other.doc).is_ok());
    }
    if !complete.is_empty() {
        found.retain(|it| !complete.contains(&snapshot.values(it.doc).family));
    }
    weights.min_score = earlier.as_ref().map_or_else(|| min_score(&found), |earlier| earlier.min_score);
    found.retain(|it| it.score >= weights.min_score);
    if found.is_empty() {
        return Ok(None);
    }

    weights.feedback = match earlier {
        Some(earlier) => earlier.feedback,
        None if terms.len() >= MIN_FEEDBACK_TERMS => feedback(snapshot, &found)?,
        None => Vec::new(),
    };
    for (stem, weight) in &weights.feedback {
        let query = Query::Stems { stems: vec![stem.clone()], boost_percent: (*weight).into() };
        let having = snapshot.run(&query, Some(&found))?;
        found = merge(found, having, u32::saturating_add);
    }
    for matched in &mut found {
        let has_all = usize::from(sums.totals[matched.doc as usize].1) == terms.len();
        matched.score = matched.score.min(CORRECTED / 2) + if has_all { ALL_TERMS_SCORE } else { 0 };
    }
    Ok(Some((weights, found)))
}

/// Returns a query for each term that says something, with the number of times that it was typed.
fn terms(parsed: &ParsedQuery, typos: &[Typo]) -> Vec<(Query, usize)> {
    let mut typed: Vec<(Clause, usize)> = Vec::new();
    for clause in parsed.clauses.iter().flat_map(Clause::single_words) {
        match typed.iter_mut().find(|(known, _)| *known == clause) {
            Some((_, repeats)) => *repeats += 1,
            None => typed.push((clause, 1)),
        }
    }
    typed.retain(|(clause, _)| !is_word(clause, is_function_word));
    let asks_how = parsed.words().next() == Some("how");
    let is_framing = |word: &str| FRAMING_WORDS.contains(&word) || asks_how && matches!(word, "work" | "works");
    if typed.len() <= MAX_FRAMED_TERMS && typed.iter().any(|(clause, _)| !is_word(clause, is_framing)) {
        typed.retain(|(clause, _)| !is_word(clause, is_framing));
    }
    let query = |clause: &Clause| match (&clause.kind, &clause.words[..]) {
        (ClauseKind::Words { .. }, [word]) => {
            let typo = typos.iter().find(|typo| typo.word == *word && !typo.needs_context());
            let meant = typo.into_iter().flat_map(|typo| split(&typo.corrections[0])).flat_map(possible_stems);
            Query::Stems { stems: parsed.stems(word).into_iter().chain(meant).collect(), boost_percent: 100 }
        }
        _ => parsed.clause_query(clause, DEFAULT_FIELDS),
    };
    typed.iter().map(|(clause, repeats)| (query(clause), *repeats)).collect()
}

/// Returns whether a query starts by asking for a kind of reading, as `books about rivers` does.
pub fn is_framed(parsed: &ParsedQuery) -> bool {
    let words: Vec<_> = parsed.words().take(3).collect();
    matches!(words[..], [kind, link, _] if FRAMING_WORDS.contains(&kind) && is_function_word(link))
}

/// Returns whether a clause is one word that passes a test.
fn is_word(clause: &Clause, test: impl Fn(&str) -> bool) -> bool {
    matches!((&clause.kind, &clause.words[..]), (ClauseKind::Words { .. }, [word]) if test(word))
}

/// Returns BM25's inverse document frequency.
fn rarity(snapshot: &Snapshot, doc_freq: usize) -> f32 {
    let others = snapshot.edition_count().saturating_sub(doc_freq);
    (1.0 + (others as f32 + 0.5) / (doc_freq as f32 + 0.5)).ln()
}

/// The score of every document so far, and the number of terms that it has.
struct Sums {
    totals: Vec<(u32, u16)>,
    most_terms: u16,
}

impl Sums {
    fn new(snapshot: &Snapshot) -> Self {
        Self { totals: vec![(0, 0); snapshot.end() as usize], most_terms: 1 }
    }

    fn add(&mut self, found: &[ScoreDoc], weight: u16) {
        for matched in found {
            let (score, terms) = &mut self.totals[matched.doc as usize];
            *score = score.saturating_add(matched.score.min(MAX_SATURATION) * u32::from(weight) / 100);
            *terms = terms.saturating_add(1);
            self.most_terms = self.most_terms.max(*terms);
        }
    }

    fn with_at_least(&self, min_terms: u16) -> Vec<ScoreDoc> {
        let enough = self.totals.iter().zip(0..).filter(|((_, terms), _)| *terms >= min_terms.max(1));
        enough.map(|(&(score, _), doc)| ScoreDoc { doc, score }).collect()
    }
}

fn min_score(found: &[ScoreDoc]) -> u32 {
    let mut scores: Vec<_> = found.iter().map(|it| Reverse(it.score)).collect();
    let best = scores.iter().min().map_or(0, |best| best.0);
    let last_kept = if scores.len() > MAX_MATCHES { scores.select_nth_unstable(MAX_MATCHES - 1).1.0 } else { 0 };
    last_kept.max(best / 100 * MIN_PERCENT_OF_BEST)
}

/// Returns the stems that are frequent in the best matches and rare elsewhere, each with its weight.
fn feedback(snapshot: &Snapshot, found: &[ScoreDoc]) -> Result<Vec<(String, u16)>> {
    let mut best = found.to_vec();
    best.sort_unstable_by_key(|it| (Reverse(it.score), snapshot.values(it.doc).edition));
    let mut families = FxHashSet::default();
    best.retain(|it| families.len() < FEEDBACK_DOCUMENTS && families.insert(snapshot.values(it.doc).family));
    if best.len() < FEEDBACK_DOCUMENTS {
        return Ok(Vec::new());
    }
    let best_score = best[0].score.max(1) as f32;
    // For each stem: its saturation summed over the documents, and its saturation in the best of them.
    let mut candidates = FxHashMap::<String, (f32, f32)>::default();
    for (rank, matched) in best.iter().enumerate() {
        let trust = (matched.score as f32 / best_score).powi(2);
        for (stem, saturation) in snapshot.stems_of(matched.doc)?.into_iter().filter(|(stem, _)| is_stem(stem)) {
            let (sum, in_best) = candidates.entry(stem).or_default();
            *sum += trust * saturation as f32;
            if rank == 0 {
                *in_best = saturation as f32;
            }
        }
    }
    let keep_heaviest = |stems: &mut Vec<(String, (f32, f32))>, count| {
        stems.sort_unstable_by(|one, other| other.1.0.total_cmp(&one.1.0).then_with(|| one.0.cmp(&other.0)));
        stems.truncate(count);
    };
    let mut stems = Vec::from_iter(candidates);
    keep_heaviest(&mut stems, MAX_FEEDBACK_CANDIDATES);
    for (stem, (weight, _)) in &mut stems {
        let doc_freq = snapshot.term_doc_freq(stem, &[TextField::Stems])?;
        // A stem of one document can lift no other.
        *weight *= if doc_freq > 1 { rarity(snapshot, doc_freq as usize) } else { 0.0 };
    }
    keep_heaviest(&mut stems, FEEDBACK_STEMS);
    // The scale is what the best match would gain, unless that has too few of the stems to tell.
    let total: f32 = stems.iter().map(|(_, (weight, _))| weight * MAX_SATURATION as f32).sum();
    let of_best: f32 = stems.iter().map(|(_, (weight, in_best))| weight * in_best).sum();
    let scale = 100.0 * FEEDBACK_SHARE * best_score / of_best.max(total / 3.0).max(1.0);
    Ok(stems.into_iter().map(|(stem, (weight, _))| (stem, (weight * scale) as u16)).filter(|it| it.1 > 0).collect())
}
