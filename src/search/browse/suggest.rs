//! Completing titles, agents and subjects.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::alphabet::subdivided_key;
use crate::model::id::Id;
use crate::search::analysis::{split, words};
use crate::search::read::{Doc, Plan, Snapshot, Span};
use crate::search::schema::{Order, Text};
use crate::search::{Index, Limits, Result};

/// How many ways to finish the last word are looked at, and how many of them are tried.
const ENDINGS_SEEN: usize = 200;
const ENDINGS_TRIED: usize = 12;
/// Puts what is typed in full before all that is only begun.
const TYPED_IN_FULL: u32 = 1000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suggestion {
    /// A work, an agent or a subject.
    pub id: Id,
    /// For a work, the edition whose title was completed.
    pub edition: Option<Id>,
    /// For a work, the key of that title, where it is known.
    pub key: Option<Arc<str>>,
}

/// A document, the key by which it was found, and how well it fits apart from its own weight.
type Candidate<'a> = (Doc, Option<&'a Arc<str>>, u32);

impl Index {
    /// What starts with the prefix, the most used first. After that, what has its words anywhere.
    pub fn suggest(&self, prefix: &str, first: usize, limits: Limits) -> Result<Vec<Suggestion>> {
        limits.check_length(prefix.chars().count())?;
        let (snapshot, key, folded) = (self.snapshot(), subdivided_key(prefix), words(prefix));
        limits.check_clauses(split(&folded).count())?;
        let mut chosen = Chosen::new(&snapshot, first);
        if key.is_empty() {
            return Ok(Vec::new());
        }
        let mut starting = Vec::new();
        for order in [Order::Titles, Order::Agents, Order::Subjects, Order::Completions] {
            let entries = snapshot.entries(order, &Span::starting(&key))?;
            let fit = |found: &str| if found.len() == key.len() { TYPED_IN_FULL } else { 0 };
            starting.extend(entries.into_iter().map(|(found, doc)| (doc, Some(found), fit(found))));
        }
        chosen.take(&starting)?;
        for text in [Text::Heading, Text::Title] {
            if chosen.suggestions.len() < first {
                let found = snapshot.run(&anywhere(&snapshot, &folded, text)?, None)?;
                chosen.take(&found.iter().map(|it| (it.doc, None, it.score / 100)).collect::<Vec<_>>())?;
            }
        }
        Ok(chosen.suggestions)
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

    /// A title weighs as much as a heading of eight works, and more as it is reprinted and cited.
    fn weight(&self, doc: Doc) -> Option<u32> {
        match self.snapshot.works_by_document()[doc as usize] {
            0 => {
                Some(self.snapshot.row(doc)).filter(|row| row.hit.is_some()).map(|row| row.standing.saturating_sub(40))
            }
            works => Some(20 * works.ilog2()),
        }
    }

    /// Takes the best until there are enough, with each hub, heading and title once.
    fn take(&mut self, candidates: &[Candidate<'a>]) -> Result<()> {
        let rank = |(&(doc, key, fit), place): (&Candidate, u32)| {
            let length = key.map_or(0, |key| key.len() as u32);
            Some((self.weight(doc)? + fit, Reverse(length), Reverse(place)))
        };
        let mut ranks: BinaryHeap<_> = candidates.iter().zip(0..).filter_map(rank).collect();
        while self.suggestions.len() < self.first
            && let Some((.., Reverse(place))) = ranks.pop()
        {
            let (doc, key, _) = candidates[place as usize];
            let (row, title) = (self.snapshot.row(doc), self.snapshot.title(doc)?);
            if self.ids.insert(row.hit.unwrap_or(row.owner)) && title.is_none_or(|title| self.titles.insert(title)) {
                self.suggestions.push(Suggestion { id: row.owner, edition: row.edition, key: key.cloned() });
            }
        }
        Ok(())
    }
}
