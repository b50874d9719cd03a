//! What each dataloader reads.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use dataloader::BatchFn;
use rustc_hash::FxHashMap;

use super::Found;
use crate::error::{ApiError, Result};
use stemma_cataloging::cache::Documents;
use stemma_cataloging::changes::{self, Change};
use stemma_cataloging::import::jobs::{self, Job};
use stemma_cataloging::records::{self, Version};
use stemma_cataloging::review::{self, Doubt};
use stemma_cataloging::store::{self, Retirement, Stored};
use stemma_cataloging::{decisions, find};
use stemma_circulation::accounts::{self, Account, AccountId, Token};
use stemma_db::Database;
use stemma_model::id::{Id, Kind};

type Answers<K, V> = HashMap<K, Result<Option<V>>>;

pub struct Entities(pub Database, pub Arc<Documents>);
pub struct Histories(pub Database);
pub struct Identifiers(pub Database);
pub struct Retirements(pub Database);
pub struct Changes(pub Database);
pub struct ChangesAbout(pub Database);
pub struct CandidateNumbers(pub Database);
pub struct Doubts(pub Database);
pub struct Imports(pub Database);
pub struct Staff(pub Database);
pub struct Tokens(pub Database);

impl Entities {
    async fn find(&self, ids: &[Id]) -> stemma_db::Result<FxHashMap<Id, Found>> {
        let stored_as = |id: Id| if id.kind() == Kind::InverseRelation { id.with_kind(Kind::Relation) } else { id };
        let mut sought: Vec<(Id, Id)> = ids.iter().map(|id| (*id, stored_as(*id))).collect();
        let mut found = FxHashMap::default();
        let targets = |sought: &[(Id, Id)]| sought.iter().map(|(_, target)| *target).collect::<Vec<Id>>();
        for _ in 0..store::LONGEST_REDIRECT {
            let live: FxHashMap<Id, Stored> = self.1.load(&self.0, &targets(&sought)).await?.into_iter().collect();
            sought.retain(|(asked, target)| {
                let id = if asked.kind() == Kind::InverseRelation { *asked } else { *target };
                found.extend(live.get(target).map(|stored| (*asked, (id, stored.clone()))));
                !live.contains_key(target)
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
    async fn load(&mut self, ids: &[Id]) -> Answers<Id, Found> {
        answer_each(ids, self.find(ids).await)
    }
}

impl BatchFn<Id, Result<Option<Arc<Vec<Version>>>>> for Histories {
    async fn load(&mut self, ids: &[Id]) -> Answers<Id, Arc<Vec<Version>>> {
        answer_each(ids, records::histories(self.0.reader(), ids).await)
    }
}

impl BatchFn<String, Result<Option<Id>>> for Identifiers {
    async fn load(&mut self, texts: &[String]) -> Answers<String, Id> {
        answer_each(texts, find::instances_by_identifier(self.0.reader(), texts).await)
    }
}

impl BatchFn<Id, Result<Option<Retirement>>> for Retirements {
    async fn load(&mut self, ids: &[Id]) -> Answers<Id, Retirement> {
        answer_each(ids, store::retirements(self.0.reader(), ids).await)
    }
}

impl BatchFn<(), Result<Option<Arc<Vec<Account>>>>> for Staff {
    async fn load(&mut self, keys: &[()]) -> Answers<(), Arc<Vec<Account>>> {
        answer_each(keys, accounts::all_staff(self.0.reader()).await.map(|staff| FxHashMap::from_iter([((), staff)])))
    }
}

impl BatchFn<AccountId, Result<Option<Arc<Vec<Token>>>>> for Tokens {
    async fn load(&mut self, owners: &[AccountId]) -> Answers<AccountId, Arc<Vec<Token>>> {
        answer_each(owners, accounts::live_tokens(self.0.reader(), owners).await)
    }
}

impl BatchFn<Id, Result<Option<Arc<Change>>>> for Changes {
    async fn load(&mut self, ids: &[Id]) -> Answers<Id, Arc<Change>> {
        answer_each(ids, changes::load(self.0.reader(), ids).await)
    }
}

impl BatchFn<Option<Id>, Result<Option<Arc<Vec<Id>>>>> for ChangesAbout {
    async fn load(&mut self, ids: &[Option<Id>]) -> Answers<Option<Id>, Arc<Vec<Id>>> {
        answer_each(ids, changes::histories(self.0.reader(), ids).await)
    }
}

impl BatchFn<Id, Result<Option<String>>> for CandidateNumbers {
    async fn load(&mut self, works: &[Id]) -> Answers<Id, String> {
        answer_each(works, decisions::candidate_numbers(self.0.reader(), works).await)
    }
}

impl BatchFn<(), Result<Option<Arc<Vec<Doubt>>>>> for Doubts {
    async fn load(&mut self, keys: &[()]) -> Answers<(), Arc<Vec<Doubt>>> {
        answer_each(keys, review::queue(self.0.reader()).await.map(|queue| FxHashMap::from_iter([((), queue)])))
    }
}

impl BatchFn<(), Result<Option<Arc<Vec<(i64, Job)>>>>> for Imports {
    async fn load(&mut self, keys: &[()]) -> Answers<(), Arc<Vec<(i64, Job)>>> {
        answer_each(keys, jobs::recent(self.0.reader()).await.map(|jobs| FxHashMap::from_iter([((), jobs)])))
    }
}

/// A loader has no channel for errors, so a failed batch is an answer for each of its keys.
fn answer_each<K: Clone + Eq + Hash, T, V: From<T>>(
    keys: &[K],
    batch: stemma_db::Result<FxHashMap<K, T>>,
) -> Answers<K, V> {
    match batch.map_err(ApiError::from) {
        Ok(mut found) => keys.iter().map(|key| (key.clone(), Ok(found.remove(key).map(V::from)))).collect(),
        Err(error) => keys.iter().map(|key| (key.clone(), Err(error.clone()))).collect(),
    }
}
