//! Suggests titles, agents and subjects that complete a prefix.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::alphabet::subdivided_key;
use crate::analysis::{split, words};
use crate::read::{Doc, KeyRange, Query, ScoreDoc, Snapshot};
use crate::schema::{SortField, TextField};
use crate::{Index, Limits, Result};
use stemma_model::id::Id;

/// How many completions of the last word are read from each segment.
const MAX_COMPLETIONS_READ: usize = 200;
/// How many of the most common completions are searched for.
const MAX_COMPLETIONS_SEARCHED: usize = 12;
/// Ranks a key that equals the prefix above all keys that only start with it.
const EXACT_MATCH_BONUS: u32 = 1000;
/// How many candidates are collected for each suggestion, since a title is a candidate once for each of its editions.
const CANDIDATES_PER_SUGGESTION: usize = 100;

/// A completion of what a reader has typed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suggestion {
    /// A work, an agent or a subject.
    pub id: Id,
    /// For a work, the edition whose title was completed.
    pub edition: Option<Id>,
    /// For a work, the key of that title, where it is known.
    pub key: Option<Arc<str>>,
}

/// A possible suggestion. The greatest is the best: the highest weight, and then the shortest key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate<'a> {
    weight: u32,
    key_length: Reverse<usize>,
    doc: Reverse<Doc>,
    key: Option<&'a Arc<str>>,
}

impl<'a> Candidate<'a> {
    fn new(weight: u32, doc: Doc, key: Option<&'a Arc<str>>) -> Self {
        Self { weight, key_length: Reverse(key.map_or(0, |key| key.len())), doc: Reverse(doc), key }
    }
}

impl Index {
    /// Returns what starts with the prefix, most used first, and then what has its words anywhere.
    pub fn suggest(&self, prefix: &str, first: usize, limits: Limits) -> Result<Vec<Suggestion>> {
        self.complete(prefix, first, limits, false)
    }

    /// Like [`Self::suggest`], but also gives the agents and subjects that no work uses.
    pub fn suggest_with_unused(&self, prefix: &str, first: usize, limits: Limits) -> Result<Vec<Suggestion>> {
        self.complete(prefix, first, limits, true)
    }

    fn complete(&self, prefix: &str, first: usize, limits: Limits, with_unused: bool) -> Result<Vec<Suggestion>> {
        limits.check_length(prefix.chars().count())?;
        let snapshot = self.snapshot();
        let key = subdivided_key(prefix);
        let folded = words(prefix);
        limits.check_clauses(split(&folded).count())?;
        if key.is_empty() {
            return Ok(Vec::new());
        }
        let weights = weights(&snapshot);
        let mut chosen = Chosen::new(&snapshot, first);
        let weigh = |doc: Doc, bonus: u32| match weights[doc as usize] {
            0 if !with_unused => None,
            weight => Some(u32::from(weight) + bonus),
        };
        let mut by_prefix = TopCandidates::new(first);
        for order in [SortField::Titles, SortField::Agents, SortField::Subjects, SortField::Completions] {
            snapshot.for_each_entry(order, &KeyRange::prefix(&key), |found, doc| {
                let bonus = if found.len() == key.len() { EXACT_MATCH_BONUS } else { 0 };
                if let Some(weight) = weigh(doc, bonus) {
                    by_prefix.collect(Candidate::new(weight, doc, Some(found)));
                }
            })?;
        }
        chosen.fill_from(by_prefix.best.into())?;
        for field in [TextField::Heading, TextField::Title] {
            if chosen.suggestions.len() < first {
                let found = snapshot.run(&prefix_query(&snapshot, &folded, field)?, None)?;
                let candidate = |it: &ScoreDoc| Some(Candidate::new(weigh(it.doc, it.score / 100)?, it.doc, None));
                chosen.fill_from(found.iter().filter_map(candidate).collect())?;
            }
        }
        Ok(chosen.suggestions)
    }
}

/// Returns each document's weight as a suggestion.
///
/// A title weighs as much as a heading with eight works, and more if it is reprinted or cited. An unused heading weighs
/// 0.
fn weights(snapshot: &Snapshot) -> &[u16] {
    snapshot.cache.suggestion_weights.get_or_init(|| {
        let works = snapshot.works_by_document();
        let mut weights = vec![0; works.len()];
        for (doc, values) in snapshot.all_values() {
            let weight = match values.hit {
                Some(_) => Some(values.static_rank.saturating_sub(40)),
                None => works[doc as usize].checked_ilog2().map(|doublings| 20 * doublings),
            };
            weights[doc as usize] = weight.map_or(0, |weight| (weight + 1).try_into().unwrap_or(u16::MAX));
        }
        weights
    })
}

/// Collects the best candidates. One letter starts tens of thousands of keys, and most fail a single comparison here.
struct TopCandidates<'a> {
    best: Vec<Candidate<'a>>,
    capacity: usize,
    threshold: Option<Candidate<'a>>,
}

impl<'a> TopCandidates<'a> {
    fn new(first: usize) -> Self {
        Self { best: Vec::new(), capacity: first * CANDIDATES_PER_SUGGESTION, threshold: None }
    }

    fn collect(&mut self, candidate: Candidate<'a>) {
        if self.threshold.is_none_or(|threshold| candidate > threshold) {
            self.best.push(candidate);
        }
        if self.best.len() > 2 * self.capacity {
            let (_, cutoff, _) = self.best.select_nth_unstable_by_key(self.capacity, |it| Reverse(*it));
            self.threshold = Some(*cutoff);
            self.best.truncate(self.capacity);
        }
    }
}

/// Returns a query for every finished word, and for the most common completions of the last word.
fn prefix_query(snapshot: &Snapshot, folded: &str, field: TextField) -> Result<Query> {
    let fields: &[TextField] = if field == TextField::Title { &[TextField::Title] } else { &[TextField::Heading] };
    let word = |word: &str| Query::Term { word: word.to_owned(), fields, boost_percent: 100 };
    let (finished, last) = folded.rsplit_once(' ').unwrap_or(("", folded));
    let completions = snapshot.terms_with_prefix(last, field, MAX_COMPLETIONS_READ)?.into_iter();
    let mut completions: Vec<_> = completions.map(|(word, doc_freq)| (word != last, Reverse(doc_freq), word)).collect();
    completions.sort_unstable();
    let completions = Query::DisMax(
        completions.iter().take(MAX_COMPLETIONS_SEARCHED).map(|(.., completion)| word(completion)).collect(),
    );
    Ok(Query::And(split(finished).map(word).chain([completions]).collect()))
}

/// The suggestions so far, and what they already cover.
struct Chosen<'a> {
    snapshot: &'a Snapshot,
    first: usize,
    suggestions: Vec<Suggestion>,
    ids: FxHashSet<Id>,
    titles: FxHashSet<&'a Arc<str>>,
}

impl<'a> Chosen<'a> {
    fn new(snapshot: &'a Snapshot, first: usize) -> Self {
        Self { snapshot, first, suggestions: Vec::new(), ids: FxHashSet::default(), titles: FxHashSet::default() }
    }

    /// Adds the best candidates until there are enough. Each hub, heading and title is suggested once.
    fn fill_from(&mut self, mut candidates: BinaryHeap<Candidate<'a>>) -> Result<()> {
        while self.suggestions.len() < self.first
            && let Some(Candidate { doc: Reverse(doc), key, .. }) = candidates.pop()
        {
            let values = self.snapshot.values(doc);
            let title = self.snapshot.title(doc)?;
            if self.ids.insert(values.hit.unwrap_or(values.owner))
                && title.is_none_or(|title| self.titles.insert(title))
            {
                self.suggestions.push(Suggestion { id: values.owner, edition: values.edition, key: key.cloned() });
            }
        }
        Ok(())
    }
}
