//! The query tree, and its evaluation.

use super::score_docs::{ScoreDoc, coalesce, merge, retain_joined};
use super::{Snapshot, Word};
use crate::Result;
use crate::schema::{Key, SortField, TextField};

/// A range of sort keys. The default range holds all keys.
#[derive(Clone, Debug, Default)]
pub struct KeyRange {
    pub from: String,
    pub to: String,
    /// Whether longer keys that start with `to` are left out.
    pub exact_end: bool,
}

impl KeyRange {
    /// Returns the range of keys that start with a prefix.
    pub fn prefix(prefix: impl Into<String>) -> Self {
        let from = prefix.into();
        Self { to: from.clone(), from, exact_end: false }
    }

    /// Returns the range that holds only one key.
    pub fn exact(key: &str) -> Self {
        Self { exact_end: true, ..Self::prefix(key) }
    }

    /// Returns whether a key is not past the end of the range.
    pub fn extends_to(&self, key: &str) -> bool {
        key <= self.to.as_str() || !self.exact_end && key.starts_with(&self.to)
    }
}

/// A query, which matches documents and gives each a score.
#[derive(Clone, Debug)]
pub enum Query {
    /// Matches a folded word in any of the fields. The score is `boost_percent` of the best field's.
    Term { word: String, fields: &'static [TextField], boost_percent: u32 },
    /// Matches any form or stem of a word.
    Word(Word),
    /// Matches adjacent words in one field, and is scored like a term.
    Phrase { words: Vec<String>, fields: &'static [TextField], boost_percent: u32 },
    /// Matches every word that starts with a prefix, and is scored like a term.
    Prefix { prefix: String, fields: &'static [TextField] },
    /// Matches any of the stems anywhere in an edition. The score is `boost_percent` of BM25's term frequency factor.
    Stems { stems: Vec<String>, boost_percent: u32 },
    /// Matches any of the keys, with a score of 0.
    Keys(Vec<Key>),
    /// Matches a range of sort keys, with a score of 0.
    Range(SortField, KeyRange),
    /// Matches all of the clauses, and sums their scores. With no clauses, it matches every edition.
    And(Vec<Query>),
    /// Matches any of the clauses, and takes the best score.
    DisMax(Vec<Query>),
    /// Matches any of the clauses, and sums their scores.
    Or(Vec<Query>),
    /// Matches what the query does not.
    Not(Box<Query>),
    /// Adds a constant to the score of each match.
    AddScore(u32, Box<Query>),
    /// Matches the first query, and adds the score of the second where that matches too.
    RequiredOptional(Box<Query>, Box<Query>),
}

impl Query {
    pub fn keys(keys: impl IntoIterator<Item = Key>) -> Self {
        Self::Keys(keys.into_iter().collect())
    }

    pub fn plus(self, score: u32) -> Self {
        Self::AddScore(score, Box::new(self))
    }

    pub fn boosted_by(self, optional: Vec<Self>) -> Self {
        Self::RequiredOptional(Box::new(self), Box::new(Self::Or(optional)))
    }
}

impl Snapshot {
    /// Returns the documents that match a query, from the candidates or else from all. The candidates' own scores are
    /// ignored.
    pub fn run(&self, query: &Query, candidates: Option<&[ScoreDoc]>) -> Result<Vec<ScoreDoc>> {
        if candidates.is_some_and(<[_]>::is_empty) {
            return Ok(Vec::new());
        }
        Ok(match query {
            Query::Term { word, fields, boost_percent } => {
                let word = Word { forms: vec![(word.clone(), *boost_percent)], fields, ..Word::default() };
                self.word_matches(&word, candidates)?
            }
            Query::Word(word) => self.word_matches(word, candidates)?,
            Query::Phrase { words, fields, boost_percent } => {
                self.phrase_matches(words, fields, *boost_percent, candidates)?
            }
            Query::Prefix { prefix, fields } => self.prefix_matches(prefix, fields, candidates)?,
            Query::Stems { stems, boost_percent } => {
                let word = Word { stems: stems.clone(), stem_percent: *boost_percent, ..Word::default() };
                self.word_matches(&word, candidates)?
            }
            Query::Keys(keys) => self.key_matches(keys, candidates)?,
            Query::Range(order, range) => {
                let found = self.entries(*order, range)?.into_iter().map(|(_, doc)| ScoreDoc { doc, score: 0 });
                let mut found = coalesce(found.collect(), u32::max);
                if let Some(candidates) = candidates {
                    retain_joined(&mut found, candidates, |_, other| other.is_some());
                }
                found
            }
            Query::And(clauses) => self.run_conjunction(clauses, candidates)?,
            Query::DisMax(clauses) => self.run_disjunction(clauses, candidates, u32::max)?,
            Query::Or(clauses) => self.run_disjunction(clauses, candidates, u32::saturating_add)?,
            Query::Not(clause) => {
                let mut found = self.run_conjunction(&[], candidates)?;
                retain_joined(&mut found, &self.run(clause, candidates)?, |_, other| other.is_none());
                found
            }
            Query::AddScore(score, clause) => {
                let mut found = self.run(clause, candidates)?;
                for matched in &mut found {
                    matched.score = matched.score.saturating_add(*score);
                }
                found
            }
            Query::RequiredOptional(required, optional) => {
                let found = self.run(required, candidates)?;
                let optional = self.run(optional, Some(&found))?;
                merge(found, optional, u32::saturating_add)
            }
        })
    }

    /// Keeps the documents that also match a query, and adds its scores to theirs.
    pub fn narrow(&self, found: &mut Vec<ScoreDoc>, query: &Query) -> Result<()> {
        let also = self.run(query, Some(found))?;
        retain_joined(found, &also, add_if_present);
        Ok(())
    }

    fn run_disjunction(
        &self,
        clauses: &[Query],
        candidates: Option<&[ScoreDoc]>,
        combine: fn(u32, u32) -> u32,
    ) -> Result<Vec<ScoreDoc>> {
        let mut found = Vec::new();
        for clause in clauses {
            found = merge(found, self.run(clause, candidates)?, combine);
        }
        Ok(found)
    }

    /// Runs a conjunction. The cheapest clause leads, so that the others only skip to its documents.
    fn run_conjunction(&self, clauses: &[Query], candidates: Option<&[ScoreDoc]>) -> Result<Vec<ScoreDoc>> {
        let mut by_cost = Vec::with_capacity(clauses.len());
        for clause in clauses {
            let cost = if candidates.is_some() || clauses.len() == 1 { 1 } else { self.cost(clause)? };
            if cost == 0 {
                return Ok(Vec::new());
            }
            by_cost.push((cost, clause));
        }
        by_cost.sort_by_key(|(cost, _)| *cost);
        let mut found = match (by_cost.first(), candidates) {
            (Some((_, rarest)), _) => self.run(rarest, candidates)?,
            (None, Some(candidates)) => candidates.iter().map(|it| ScoreDoc { score: 0, ..*it }).collect(),
            (None, None) => self.editions().map(|doc| ScoreDoc { doc, score: 0 }).collect(),
        };
        for (_, clause) in by_cost.iter().skip(1) {
            self.narrow(&mut found, clause)?;
        }
        Ok(found)
    }

    /// Estimates the number of documents that a query matches. It is 0 only if there are none.
    pub fn cost(&self, query: &Query) -> Result<u32> {
        let of_stems = |stems: &[String]| sum(stems.iter().map(|stem| self.term_doc_freq(stem, &[TextField::Stems])));
        match query {
            Query::Term { word, fields, .. } => self.term_doc_freq(word, fields),
            Query::Phrase { words, fields, .. } => minimum(words.iter().map(|word| self.term_doc_freq(word, fields))),
            // A word's stems have nearly all of its matches, and take fewer lookups than its fields do.
            Query::Word(word) => match of_stems(&word.stems)? {
                0 => sum(word.forms.iter().map(|(form, _)| self.term_doc_freq(form, word.fields))),
                cost => Ok(cost),
            },
            Query::Stems { stems, .. } => of_stems(stems),
            Query::Keys(keys) => sum(keys.iter().map(|key| self.key_doc_freq(*key))),
            Query::And(clauses) => minimum(clauses.iter().map(|clause| self.cost(clause))),
            Query::DisMax(clauses) | Query::Or(clauses) => sum(clauses.iter().map(|clause| self.cost(clause))),
            Query::AddScore(_, clause) | Query::RequiredOptional(clause, _) => self.cost(clause),
            // A prefix still leads an exclusion, which would start from every edition.
            Query::Prefix { .. } => Ok(u32::MAX - 1),
            Query::Range(..) | Query::Not(_) => Ok(u32::MAX),
        }
    }
}

fn minimum(mut costs: impl Iterator<Item = Result<u32>>) -> Result<u32> {
    costs.try_fold(u32::MAX, |least, cost| Ok(least.min(cost?)))
}

fn sum(mut costs: impl Iterator<Item = Result<u32>>) -> Result<u32> {
    costs.try_fold(0, |sum, cost| Ok(cost?.saturating_add(sum)))
}

fn add_if_present(found: &mut ScoreDoc, score: Option<u32>) -> bool {
    found.score = found.score.saturating_add(score.unwrap_or(0));
    score.is_some()
}
