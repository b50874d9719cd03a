//! What has been worked out from one commit and is worth keeping until the next.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Entry, List};
use crate::Result;
use crate::read::{Doc, Snapshot};
use crate::schema::{Order, Tag};
use stemma_model::id::Id;

/// A shorter list is as quickly made again.
const SHORTEST_KEPT: usize = 200;
/// Past this many entries in all, the kept lists are dropped.
const MAX_ENTRIES: usize = 2_000_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Name {
    List(List),
    Whole(Order),
    Roles(Id),
    CoWorkers(Id),
}

#[derive(Default)]
pub struct Kept {
    lists: Mutex<FxHashMap<Name, Arc<[Entry]>>>,
    works: OnceLock<Vec<u32>>,
    pub(super) suggestion_weights: OnceLock<Vec<u16>>,
}

impl Snapshot {
    pub(super) fn sorted(&self, name: Name, make: impl FnOnce() -> Result<Vec<Entry>>) -> Result<Arc<[Entry]>> {
        let lists = || self.kept.lists.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(list) = lists().get(&name) {
            return Ok(list.clone());
        }
        let mut list = make()?;
        list.sort();
        list.dedup();
        let list: Arc<[Entry]> = list.into();
        if list.len() >= SHORTEST_KEPT {
            let mut lists = lists();
            if lists.values().map(|list| list.len()).sum::<usize>() > MAX_ENTRIES {
                lists.clear();
            }
            lists.insert(name, list.clone());
        }
        Ok(list)
    }

    /// For each document, the number of works of its heading, or 0 if it is not a heading's.
    pub(super) fn works_by_document(&self) -> &[u32] {
        self.kept.works.get_or_init(|| {
            let editions = self.rows().filter(|(_, row)| row.hit.is_some()).map(|(doc, _)| doc);
            let counts = self.count_works(editions, &[Tag::Agent, Tag::Publisher, Tag::Subject, Tag::Series]);
            let mut works = Vec::new();
            for (doc, row) in self.rows() {
                works.resize(doc as usize, 0);
                works.push(counts.get(&row.owner).copied().unwrap_or(0));
            }
            works
        })
    }

    /// For each heading that these documents have under one of the tags, the number of their works that have it.
    pub(super) fn count_works(&self, docs: impl Iterator<Item = Doc>, tags: &[Tag]) -> FxHashMap<Id, u32> {
        let mut counts = FxHashMap::default();
        // The documents of a work are next to each other.
        let (mut work, mut counted) = (None, FxHashSet::default());
        for doc in docs {
            let owner = Some(self.row(doc).owner);
            if std::mem::replace(&mut work, owner) != owner {
                counted.clear();
            }
            let keys = self.facets(doc).iter().filter(|key| tags.iter().any(|tag| key.is(*tag)));
            for heading in keys.filter_map(|key| key.to_id()).filter(|heading| counted.insert(*heading)) {
                *counts.entry(heading).or_default() += 1;
            }
        }
        counts
    }
}
