//! The dataloaders of one request.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use dataloader::BatchFn;
use dataloader::cached::Loader;
use rustc_hash::FxHashMap;

use super::fault::{Fault, Result};
use crate::catalog::records::{self, Version};
use crate::catalog::store::{self, Stored};
use crate::db::{self, Database};
use crate::model::id::{Id, Kind};

/// Redirects never loop, but a damaged database should not hang a request.
const LONGEST_REDIRECT: usize = 100;

/// An entity under the id that it now has.
pub type Found = (Id, Stored);

pub struct Loaders {
    entities: Loader<Id, Result<Option<Found>>, Entities>,
    /// Answers without a turn at the loader's lock, so that all the loads of one level reach it together.
    loaded: Mutex<FxHashMap<Id, Option<Found>>>,
    histories: Loader<Id, Result<Arc<Vec<Version>>>, Histories>,
}

impl Loaders {
    pub fn new(database: &Database) -> Self {
        // The loader's lock is a fair queue, so one yield lets every sibling field add its keys.
        Self {
            entities: Loader::new(Entities(database.clone())).with_max_batch_size(usize::MAX).with_yield_count(1),
            loaded: Mutex::default(),
            histories: Loader::new(Histories(database.clone())).with_max_batch_size(usize::MAX),
        }
    }

    /// One answer for each id. An id that was merged away leads to the survivor.
    pub async fn entities(&self, ids: &[Id]) -> Result<Vec<Option<Found>>> {
        let loaded = || self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        let missing: Vec<Id> = {
            let loaded = loaded();
            ids.iter().copied().filter(|id| !loaded.contains_key(id)).collect()
        };
        if !missing.is_empty() {
            let answers = self.entities.try_load_many(missing).await.map_err(Fault::internal)?;
            let mut loaded = loaded();
            for (id, answer) in answers {
                loaded.insert(id, answer?);
            }
        }
        let loaded = loaded();
        Ok(ids.iter().map(|id| loaded.get(id).cloned().flatten()).collect())
    }

    pub async fn history(&self, instance: Id) -> Result<Arc<Vec<Version>>> {
        self.histories.try_load(instance).await.map_err(Fault::internal)?
    }
}

struct Entities(Database);

impl Entities {
    async fn find(&self, ids: &[Id]) -> db::Result<FxHashMap<Id, Found>> {
        let stored_as = |id: Id| if id.kind() == Kind::InverseRelation { id.with_kind(Kind::Relation) } else { id };
        let mut sought: Vec<(Id, Id)> = ids.iter().map(|id| (*id, stored_as(*id))).collect();
        let mut found = FxHashMap::default();
        let targets = |sought: &[(Id, Id)]| sought.iter().map(|(_, target)| *target).collect::<Vec<Id>>();
        for _ in 0..LONGEST_REDIRECT {
            let live: FxHashMap<Id, Stored> =
                store::load_dated(self.0.reader(), &targets(&sought)).await?.into_iter().collect();
            sought.retain(|(asked, target)| {
                let id = if asked.kind() == Kind::InverseRelation { *asked } else { *target };
                live.get(target).map(|stored| found.insert(*asked, (id, stored.clone()))).is_none()
            });
            if sought.is_empty() {
                break;
            }
            let retired = store::retirements(self.0.reader(), &targets(&sought)).await?;
            sought = sought
                .into_iter()
                .filter_map(|(asked, target)| Some((asked, retired.get(&target)?.successor?)))
                .collect();
        }
        Ok(found)
    }
}

impl BatchFn<Id, Result<Option<Found>>> for Entities {
    async fn load(&mut self, ids: &[Id]) -> HashMap<Id, Result<Option<Found>>> {
        answer_each(ids, self.find(ids).await, |found| found)
    }
}

struct Histories(Database);

impl BatchFn<Id, Result<Arc<Vec<Version>>>> for Histories {
    async fn load(&mut self, ids: &[Id]) -> HashMap<Id, Result<Arc<Vec<Version>>>> {
        answer_each(ids, records::histories(self.0.reader(), ids).await, |found| Arc::new(found.unwrap_or_default()))
    }
}

/// The loader has no channel for errors, so a failed batch is an answer for each of its keys.
fn answer_each<T, V>(
    ids: &[Id],
    batch: db::Result<FxHashMap<Id, T>>,
    answer: impl Fn(Option<T>) -> V,
) -> HashMap<Id, Result<V>> {
    match batch.map_err(Fault::from) {
        Ok(mut found) => ids.iter().map(|id| (*id, Ok(answer(found.remove(id))))).collect(),
        Err(fault) => ids.iter().map(|id| (*id, Err(fault.clone()))).collect(),
    }
}
