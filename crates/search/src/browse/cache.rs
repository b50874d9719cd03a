//! Caches sorted lists and counts for one commit of the index.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Entry, List};
use crate::Result;
use crate::read::{Doc, Snapshot};
use crate::schema::{KeyKind, SortField};
use stemma_model::id::Id;

/// A shorter list is not cached, since it is quick to build again.
const MIN_CACHED_ENTRIES: usize = 200;
/// The cache is cleared when its lists have more entries than this in all.
const MAX_CACHED_ENTRIES: usize = 2_000_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum CacheKey {
    List(List),
    Column(SortField),
    Roles(Id),
    CoWorkers(Id),
}

/// What has been computed from one snapshot. It is dropped with the snapshot.
#[derive(Default)]
pub struct SnapshotCache {
    lists: Mutex<FxHashMap<CacheKey, Arc<[Entry]>>>,
    works: OnceLock<Vec<u32>>,
    pub(super) suggestion_weights: OnceLock<Vec<u16>>,
}

impl Snapshot {
    /// Returns a list from the cache, or else builds, sorts and caches it.
    pub(super) fn cached_list(
        &self,
        key: CacheKey,
        build: impl FnOnce() -> Result<Vec<Entry>>,
    ) -> Result<Arc<[Entry]>> {
        let lists = || self.cache.lists.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(list) = lists().get(&key) {
            return Ok(list.clone());
        }
        let mut list = build()?;
        list.sort();
        list.dedup();
        let list: Arc<[Entry]> = list.into();
        if list.len() >= MIN_CACHED_ENTRIES {
            let mut lists = lists();
            if lists.values().map(|list| list.len()).sum::<usize>() > MAX_CACHED_ENTRIES {
                lists.clear();
            }
            lists.insert(key, list.clone());
        }
        Ok(list)
    }

    /// Returns the number of works that use each heading, indexed by the heading's document. Other documents have 0.
    pub(super) fn works_by_document(&self) -> &[u32] {
        self.cache.works.get_or_init(|| {
            let counts = self
                .count_works(self.editions(), &[KeyKind::Agent, KeyKind::Publisher, KeyKind::Subject, KeyKind::Series]);
            let mut works = Vec::new();
            for (doc, values) in self.all_values() {
                works.resize(doc as usize, 0);
                works.push(counts.get(&values.owner).copied().unwrap_or(0));
            }
            works
        })
    }

    /// Counts how many of these documents' works have each heading of the given kinds.
    pub(super) fn count_works(&self, docs: impl Iterator<Item = Doc>, kinds: &[KeyKind]) -> FxHashMap<Id, u32> {
        if !self.is_union {
            return self.count_adjacent_works(docs, kinds);
        }
        let mut docs: Vec<Doc> = docs.collect();
        docs.sort_by_key(|doc| self.values(*doc).owner);
        self.count_adjacent_works(docs.into_iter(), kinds)
    }

    /// The documents of a work must be next to each other.
    fn count_adjacent_works(&self, docs: impl Iterator<Item = Doc>, kinds: &[KeyKind]) -> FxHashMap<Id, u32> {
        let mut counts = FxHashMap::default();
        let mut work = None;
        let mut counted = FxHashSet::default();
        for doc in docs {
            let owner = Some(self.values(doc).owner);
            if work != owner {
                work = owner;
                counted.clear();
            }
            let keys = self.facets(doc).iter().filter(|key| kinds.iter().any(|kind| key.is(*kind)));
            for heading in keys.filter_map(|key| key.to_id()).filter(|heading| counted.insert(*heading)) {
                *counts.entry(heading).or_default() += 1;
            }
        }
        counts
    }
}
