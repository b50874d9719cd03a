//! Completing titles, agents and subjects.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::alphabet::subdivided_key;
use crate::analysis::{split, words};
use crate::read::{Doc, Plan, Scored, Snapshot, Span};
use crate::schema::{Order, Text};
use crate::{Index, Limits, Result};
use stemma_model::id::Id;

/// How many ways to finish the last word are looked at, and how many of them are tried.
const ENDINGS_SEEN: usize = 200;
const ENDINGS_TRIED: usize = 12;
/// Puts what is typed in full before all that is only begun.
const TYPED_IN_FULL: u32 = 1000;
/// Candidates kept for each suggestion, since a title is a candidate once for each of its editions.
const REPEATS_ALLOWED: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suggestion {
    /// A work, an agent or a subject.
    pub id: Id,
    /// For a work, the edition whose title was completed.
    pub edition: Option<Id>,
    /// For a work, the key of that title, where it is known.
    pub key: Option<Arc<str>>,
}

/// The greatest is the best: by weight, then the shortest key.
type Candidate<'a> = (u32, Reverse<usize>, Reverse<Doc>, Option<&'a Arc<str>>);

impl Index {
    /// What starts with the prefix, the most used first. After that, what has its words anywhere.
    pub fn suggest(&self, prefix: &str, first: usize, limits: Limits) -> Result<Vec<Suggestion>> {
        limits.check_length(prefix.chars().count())?;
        let (snapshot, key, folded) = (self.snapshot(), subdivided_key(prefix), words(prefix));
        limits.check_clauses(split(&folded).count())?;
        if key.is_empty() {
            return Ok(Vec::new());
        }
        let (weights, mut chosen) = (weights(&snapshot), Chosen::new(&snapshot, first));
        let weigh = |doc: Doc, fit: u32| Some(u32::from(weights[doc as usize])).filter(|it| *it > 0).map(|it| it + fit);
        let mut starting = Best::new(first);
        for order in [Order::Titles, Order::Agents, Order::Subjects, Order::Completions] {
            snapshot.for_each_entry(order, &Span::starting(&key), |found, doc| {
                let fit = if found.len() == key.len() { TYPED_IN_FULL } else { 0 };
                if let Some(weight) = weigh(doc, fit) {
                    starting.offer((weight, Reverse(found.len()), Reverse(doc), Some(found)));
                }
            })?;
        }
        chosen.take(starting.kept.into())?;
        for text in [Text::Heading, Text::Title] {
            if chosen.suggestions.len() < first {
                let found = snapshot.run(&anywhere(&snapshot, &folded, text)?, None)?;
                let candidate = |it: &Scored| Some((weigh(it.doc, it.score / 100)?, Reverse(0), Reverse(it.doc), None));
                chosen.take(found.iter().filter_map(candidate).collect())?;
            }
        }
        Ok(chosen.suggestions)
    }
}

/// A title weighs as much as a heading of eight works, and more as it is reprinted and cited. An unused heading is 0.
fn weights(snapshot: &Snapshot) -> &[u16] {
    snapshot.kept.suggestion_weights.get_or_init(|| {
        let works = snapshot.works_by_document();
        let mut weights = vec![0; works.len()];
        for (doc, row) in snapshot.rows() {
            let weight = match row.hit {
                Some(_) => Some(row.standing.saturating_sub(40)),
                None => works[doc as usize].checked_ilog2().map(|doublings| 20 * doublings),
            };
            weights[doc as usize] = weight.map_or(0, |weight| (weight + 1).try_into().unwrap_or(u16::MAX));
        }
        weights
    })
}

/// One letter starts tens of thousands of keys, and most of them fail a single comparison here.
struct Best<'a> {
    kept: Vec<Candidate<'a>>,
    room: usize,
    floor: Option<Candidate<'a>>,
}

impl<'a> Best<'a> {
    fn new(first: usize) -> Self {
        Self { kept: Vec::new(), room: first * REPEATS_ALLOWED, floor: None }
    }

    fn offer(&mut self, candidate: Candidate<'a>) {
        if self.floor.is_none_or(|floor| candidate > floor) {
            self.kept.push(candidate);
        }
        if self.kept.len() > 2 * self.room {
            self.floor = Some(*self.kept.select_nth_unstable_by_key(self.room, |it| Reverse(*it)).1);
            self.kept.truncate(self.room);
        }
    }
}

/// Every finished word, and the commonest ways to finish the last.
fn anywhere(snapshot: &Snapshot, folded: &str, text: Text) -> Result<Plan> {
    let fields: &[Text] = if text == Text::Title { &[Text::Title] } else { &[Text::Heading] };
    let word = |word: &str| Plan::Word { word: word.to_owned(), fields, percent: 100 };
    let (finished, last) = folded.rsplit_once(' ').unwrap_or(("", folded));
    let endings = snapshot.words_starting(last, text, ENDINGS_SEEN)?.into_iter();
    let mut endings: Vec<_> = endings.map(|(word, uses)| (word != last, Reverse(uses), word)).collect();
    endings.sort_unstable();
    let endings = Plan::Any(endings.iter().take(ENDINGS_TRIED).map(|(.., ending)| word(ending)).collect());
    Ok(Plan::All(split(finished).map(word).chain([endings]).collect()))
}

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

    /// Takes the best until there are enough, with each hub, heading and title once.
    fn take(&mut self, mut candidates: BinaryHeap<Candidate<'a>>) -> Result<()> {
        while self.suggestions.len() < self.first
            && let Some((_, _, Reverse(doc), key)) = candidates.pop()
        {
            let (row, title) = (self.snapshot.row(doc), self.snapshot.title(doc)?);
            if self.ids.insert(row.hit.unwrap_or(row.owner)) && title.is_none_or(|title| self.titles.insert(title)) {
                self.suggestions.push(Suggestion { id: row.owner, edition: row.edition, key: key.cloned() });
            }
        }
        Ok(())
    }
}
