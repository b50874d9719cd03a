//! The batch function of each dataloader. Each calls the crate that owns the data.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use dataloader::BatchFn;
use rustc_hash::FxHashMap;
use stemma_cataloging::changes::{self, Change};
use stemma_cataloging::records::{self, Version};
use stemma_cataloging::store::Retirement;
use stemma_cataloging::{decisions, redirects, visible};
use stemma_circulation::accounts::{self, Account, AccountId, Token};
use stemma_exchange::CatalogReader;
use stemma_model::id::Id;

use super::{Found, Sources};
use crate::error::{ApiError, Result};

type Answers<K, V> = HashMap<K, Result<Option<V>>>;

pub struct Entities(pub Arc<Sources>);
pub struct Histories(pub Arc<Sources>);
pub struct Identifiers(pub Arc<Sources>);
pub struct MarcXml(pub Arc<Sources>);
pub struct Retirements(pub Arc<Sources>);
pub struct Changes(pub Arc<Sources>);
pub struct ChangesAbout(pub Arc<Sources>);
pub struct CandidateNumbers(pub Arc<Sources>);
pub struct Staff(pub Arc<Sources>);
pub struct Tokens(pub Arc<Sources>);

impl BatchFn<Id, Result<Option<Found>>> for Entities {
    async fn load(&mut self, ids: &[Id]) -> Answers<Id, Found> {
        answer_each(ids, redirects::load(self.0.database(), &self.0.documents, ids, self.0.viewer()).await)
    }
}

impl BatchFn<Id, Result<Option<Arc<Vec<Version>>>>> for Histories {
    async fn load(&mut self, ids: &[Id]) -> Answers<Id, Arc<Vec<Version>>> {
        answer_each(ids, records::histories(self.0.database().reader(), ids).await)
    }
}

impl BatchFn<String, Result<Option<Id>>> for Identifiers {
    async fn load(&mut self, texts: &[String]) -> Answers<String, Id> {
        answer_each(texts, visible::instances_by_identifier(self.0.database().reader(), texts, self.0.viewer()).await)
    }
}

impl BatchFn<Id, Result<Option<String>>> for MarcXml {
    async fn load(&mut self, ids: &[Id]) -> Answers<Id, String> {
        let records = CatalogReader::public(&self.0.stores).marc_xml(ids).await;
        answer_each(ids, records.map_err(ApiError::of_store))
    }
}

impl BatchFn<Id, Result<Option<Retirement>>> for Retirements {
    async fn load(&mut self, ids: &[Id]) -> Answers<Id, Retirement> {
        answer_each(ids, visible::retirements(self.0.database().reader(), ids, self.0.viewer()).await)
    }
}

impl BatchFn<(), Result<Option<Arc<Vec<Account>>>>> for Staff {
    async fn load(&mut self, keys: &[()]) -> Answers<(), Arc<Vec<Account>>> {
        answer_each(
            keys,
            accounts::all_staff(self.0.database().reader()).await.map(|staff| FxHashMap::from_iter([((), staff)])),
        )
    }
}

impl BatchFn<AccountId, Result<Option<Arc<Vec<Token>>>>> for Tokens {
    async fn load(&mut self, owners: &[AccountId]) -> Answers<AccountId, Arc<Vec<Token>>> {
        answer_each(owners, accounts::live_tokens(self.0.database().reader(), owners).await)
    }
}

impl BatchFn<Id, Result<Option<Arc<Change>>>> for Changes {
    async fn load(&mut self, ids: &[Id]) -> Answers<Id, Arc<Change>> {
        match stemma_db::mutation::held().await {
            Some(write) => answer_each(ids, changes::load(write.transaction(), ids).await),
            None => answer_each(ids, changes::load(self.0.database().reader(), ids).await),
        }
    }
}

impl BatchFn<Option<Id>, Result<Option<Arc<Vec<Id>>>>> for ChangesAbout {
    async fn load(&mut self, ids: &[Option<Id>]) -> Answers<Option<Id>, Arc<Vec<Id>>> {
        answer_each(ids, changes::histories(self.0.database().reader(), ids).await)
    }
}

impl BatchFn<Id, Result<Option<String>>> for CandidateNumbers {
    async fn load(&mut self, works: &[Id]) -> Answers<Id, String> {
        answer_each(works, decisions::candidate_numbers(self.0.database().reader(), works).await)
    }
}

/// Gives every key an answer. A dataloader cannot fail as a whole, so a batch's error is copied to each key.
fn answer_each<K: Clone + Eq + Hash, T, V: From<T>>(
    keys: &[K],
    batch: Result<FxHashMap<K, T>, impl Into<ApiError>>,
) -> Answers<K, V> {
    match batch.map_err(Into::<ApiError>::into) {
        Ok(mut found) => keys.iter().map(|key| (key.clone(), Ok(found.remove(key).map(V::from)))).collect(),
        Err(error) => keys.iter().map(|key| (key.clone(), Err(error.clone()))).collect(),
    }
}
