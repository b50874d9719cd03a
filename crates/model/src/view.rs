//! Works with their editions, headings and citations, as the search index reads them.

use std::sync::Arc;

use chrono::NaiveDate;
use rustc_hash::FxHashMap;

use crate::entity::{Document, EditionSummary, Entity, Instance, Named, Work};
use crate::id::Id;

/// A batch of works, loaded together with their editions, headings and citations.
#[derive(Default)]
pub struct WorkViews {
    pub works: Vec<Id>,
    pub entities: FxHashMap<Id, Arc<Entity>>,
    /// Pairs of a citing and a cited work, sorted, without repeats or self-citations.
    pub cites: Vec<(Id, Id)>,
    /// The same pairs with the cited work first, also sorted.
    pub cited_by: Vec<(Id, Id)>,
    /// The day in UTC on which each edition, and each work that has none, came into the catalog.
    pub added_on: FxHashMap<Id, NaiveDate>,
}

/// One work of a batch.
#[derive(Clone, Copy)]
pub struct WorkView<'a> {
    pub id: Id,
    pub work: &'a Work,
    all: &'a WorkViews,
}

impl WorkViews {
    pub fn iter(&self) -> impl Iterator<Item = WorkView<'_>> {
        self.works.iter().filter_map(|&id| Some(WorkView { id, work: self.get(id)?, all: self }))
    }

    fn get<D: Document>(&self, id: Id) -> Option<&D> {
        D::of(self.entities.get(&id)?)
    }
}

impl<'a> WorkView<'a> {
    pub fn editions(self) -> impl Iterator<Item = (&'a EditionSummary, &'a Instance)> {
        self.work.editions.iter().filter_map(|summary| Some((summary, self.all.get(summary.id)?)))
    }

    /// Returns an agent, subject, series or genre of the work or of one of its editions.
    pub fn named(self, id: Id) -> Option<&'a Named> {
        self.all.get(id)
    }

    /// Returns the day on which one of the work's editions came into the catalog, or the work itself if it has none.
    pub fn added_on(self, id: Id) -> Option<NaiveDate> {
        self.all.added_on.get(&id).copied()
    }

    /// Returns the works that this one cites.
    pub fn cites(self) -> impl Iterator<Item = Id> {
        paired_with(&self.all.cites, self.id)
    }

    /// Returns the works that cite this one.
    pub fn cited_by(self) -> impl Iterator<Item = Id> {
        paired_with(&self.all.cited_by, self.id)
    }
}

fn paired_with(pairs: &[(Id, Id)], work: Id) -> impl Iterator<Item = Id> {
    let start = pairs.partition_point(|(first, _)| *first < work);
    pairs[start..].iter().take_while(move |(first, _)| *first == work).map(|(_, second)| *second)
}
