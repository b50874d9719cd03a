//! The dataloaders of one request, and the rounds in which they run.
//!
//! A dataloader sends its batch after some yields, and how many fields have asked by then is luck. Here the query
//! first runs until every field waits. So one level of a query is one batch, however wide it is.

mod batches;
mod rows;

use std::fmt::Debug;
use std::future::poll_fn;
use std::hash::Hash;
use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Poll;

use dataloader::BatchFn;
use dataloader::cached::Loader;
use rustc_hash::FxHashMap;
use tokio::sync::Notify;

use super::exchange::{FeedPages, FeedSpan, Stretch};
use super::fault::{Fault, Result};
use crate::accounts::{Account, AccountId, Token};
use crate::catalog::cache::Documents;
use crate::catalog::changes::Change;
use crate::catalog::import::jobs::Job;
use crate::catalog::records::Version;
use crate::catalog::review::Doubt;
use crate::catalog::store::{Retirement, Stored};
use crate::circulation::Circulation;
use crate::db::query::{Query, Row};
use crate::model::id::Id;
use crate::model::shelving::Shelving;
use batches::{
    CandidateNumbers, Changes, ChangesAbout, Doubts, Entities, Histories, Identifiers, Imports, Retirements, Staff,
    Tokens,
};
use rows::{Rows, Shelves};

/// An entity under the id that it now has.
pub type Found = (Id, Stored);

/// A query reads SQL only through these, since it stands still while they run.
pub struct Loaders {
    /// An id that was merged away leads to the survivor.
    pub entities: Rounds<Id, Found, Entities>,
    /// By the id of an edition.
    pub histories: Rounds<Id, Arc<Vec<Version>>, Histories>,
    /// The edition that a typed number names.
    pub identifiers: Rounds<String, Id, Identifiers>,
    pub feed: Rounds<FeedSpan, Arc<Stretch>, FeedPages>,
    pub retirements: Rounds<Id, Retirement, Retirements>,
    /// Every staff account. It is short, and one key loads it.
    pub staff: Rounds<(), Arc<Vec<Account>>, Staff>,
    pub tokens: Rounds<AccountId, Arc<Vec<Token>>, Tokens>,
    pub changes: Rounds<Id, Arc<Change>, Changes>,
    /// The ids of the changes to an entity, or to the whole catalog.
    pub changes_about: Rounds<Option<Id>, Arc<Vec<Id>>, ChangesAbout>,
    pub doubts: Rounds<(), Arc<Vec<Doubt>>, Doubts>,
    pub imports: Rounds<(), Arc<Vec<(i64, Job)>>, Imports>,
    pub candidate_numbers: Rounds<Id, String, CandidateNumbers>,
    /// Used through `Visit::sql`.
    rows: Rounds<Query, Vec<Row>, Rows>,
    pub shelving: Rounds<(), Arc<Shelving>, Shelves>,
}

/// Does something with each loader, in the order in which they run. One that is left out here does not compile.
macro_rules! each_loader {
    ($loaders:expr, $loader:ident => $work:expr) => {
        each_loader!($loaders, $loader => $work; feed, identifiers, entities, histories, retirements, staff, tokens,
            changes, changes_about, doubts, imports, candidate_numbers, rows, shelving)
    };
    ($loaders:expr, $loader:ident => $work:expr; $($name:ident),+) => {{
        let Loaders { $($name),+ } = $loaders;
        [$({ let $loader = $name; $work }),+]
    }};
}

impl Loaders {
    pub fn new(circulation: &Arc<Circulation>, documents: Arc<Documents>) -> Self {
        let database = &circulation.database;
        Self {
            rows: Rounds::new(Rows(database.clone())),
            shelving: Rounds::new(Shelves(circulation.clone())),
            entities: Rounds::new(Entities(database.clone(), documents)),
            histories: Rounds::new(Histories(database.clone())),
            identifiers: Rounds::new(Identifiers(database.clone())),
            feed: Rounds::new(FeedPages(database.clone())),
            retirements: Rounds::new(Retirements(database.clone())),
            staff: Rounds::new(Staff(database.clone())),
            tokens: Rounds::new(Tokens(database.clone())),
            changes: Rounds::new(Changes(database.clone())),
            changes_about: Rounds::new(ChangesAbout(database.clone())),
            doubts: Rounds::new(Doubts(database.clone())),
            imports: Rounds::new(Imports(database.clone())),
            candidate_numbers: Rounds::new(CandidateNumbers(database.clone())),
        }
    }

    pub async fn clear(&self) {
        each_loader!(self, loader => loader.clear().await);
    }

    /// Runs a query, and loads what its fields want whenever they all wait.
    pub async fn serve<T>(&self, query: impl Future<Output = T>) -> T {
        // Pre-emption would end a pass before every field had asked.
        let mut query = pin!(tokio::task::unconstrained(query));
        let is_wanted = || each_loader!(self, loader => loader.is_wanted()).contains(&true);
        loop {
            let pass = poll_fn(|context| match query.as_mut().poll(context) {
                Poll::Pending if is_wanted() => Poll::Ready(None),
                polled => polled.map(Some),
            });
            if let Some(answer) = pass.await {
                return answer;
            }
            each_loader!(self, loader => loader.run().await);
        }
    }
}

pub struct Rounds<K: Eq + Hash + Clone, V: Clone, F: BatchFn<K, Result<Option<V>>>> {
    loader: Loader<K, Result<Option<V>>, F>,
    asked: Mutex<Asked<K>>,
    round_over: Notify,
}

struct Asked<K> {
    /// The round that loads each key.
    rounds: FxHashMap<K, usize>,
    next_round: usize,
    wanted: Vec<K>,
}

impl<K: Eq + Hash + Clone + Debug, V: Clone, F: BatchFn<K, Result<Option<V>>>> Rounds<K, V, F> {
    fn new(batch: F) -> Self {
        Self {
            loader: Loader::new(batch).with_max_batch_size(usize::MAX).with_yield_count(0),
            asked: Mutex::new(Asked { rounds: FxHashMap::default(), next_round: 0, wanted: Vec::new() }),
            round_over: Notify::new(),
        }
    }

    /// One answer for each key.
    pub async fn load(&self, keys: &[K]) -> Result<Vec<Option<V>>> {
        if self.want(keys) {
            self.round_over.notified().await;
        }
        let mut answers = Vec::with_capacity(keys.len());
        for key in keys {
            answers.push(self.loader.try_load(key.clone()).await.map_err(Fault::internal)??);
        }
        Ok(answers)
    }

    pub async fn load_one(&self, key: K) -> Result<Option<V>> {
        Ok(self.load(&[key]).await?.pop().flatten())
    }

    /// Gives a key this answer, whatever is stored.
    pub async fn prime(&self, key: K, answer: Option<V>) {
        self.asked().rounds.insert(key.clone(), usize::MAX);
        self.loader.prime(key, Ok(answer)).await;
    }

    /// Whether any of the keys is still to be loaded.
    fn want(&self, keys: &[K]) -> bool {
        let Asked { rounds, next_round, wanted } = &mut *self.asked();
        let mut must_wait = false;
        for key in keys {
            let round = rounds.entry(key.clone()).or_insert_with(|| {
                wanted.push(key.clone());
                *next_round
            });
            must_wait |= round == next_round;
        }
        must_wait
    }

    fn is_wanted(&self) -> bool {
        !self.asked().wanted.is_empty()
    }

    async fn run(&self) {
        let wanted = std::mem::take(&mut self.asked().wanted);
        if !wanted.is_empty() {
            // The answers stay in the loader, where each field finds its own or its error.
            let _ = self.loader.try_load_many(wanted).await;
            self.asked().next_round += 1;
            self.round_over.notify_waiters();
        }
    }

    async fn clear(&self) {
        self.loader.clear_all().await;
        self.asked().rounds.clear();
    }

    fn asked(&self) -> MutexGuard<'_, Asked<K>> {
        self.asked.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
