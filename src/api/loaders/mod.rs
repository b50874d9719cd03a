//! The dataloaders of one request, and the rounds in which they run.
//!
//! A dataloader sends its batch after some yields, and how many fields have asked by then is luck. Here the query
//! first runs until every field waits. So one level of a query is one batch, however wide it is.

mod batch_loader;
mod batches;
mod rows;

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;

use super::exchange::{FeedPages, FeedSpan, Stretch};
use batch_loader::BatchLoader;
use batches::{
    CandidateNumbers, Changes, ChangesAbout, Doubts, Entities, Histories, Identifiers, Imports, Retirements, Staff,
    Tokens,
};
use rows::{Rows, Shelves};
use stemma_cataloging::cache::Documents;
use stemma_cataloging::changes::Change;
use stemma_cataloging::import::jobs::Job;
use stemma_cataloging::records::Version;
use stemma_cataloging::review::Doubt;
use stemma_cataloging::store::{Retirement, Stored};
use stemma_circulation::Circulation;
use stemma_circulation::accounts::{Account, AccountId, Token};
use stemma_db::{Query, Row};
use stemma_model::id::Id;
use stemma_model::shelving::Shelving;

/// An entity under the id that it now has.
pub type Found = (Id, Stored);

/// A query reads SQL only through these, since it stands still while they run.
pub struct Loaders {
    backend: sea_orm::DbBackend,
    /// An id that was merged away leads to the survivor.
    pub entities: BatchLoader<Id, Found, Entities>,
    /// By the id of an edition.
    pub histories: BatchLoader<Id, Arc<Vec<Version>>, Histories>,
    /// The edition that a typed number names.
    pub identifiers: BatchLoader<String, Id, Identifiers>,
    pub feed: BatchLoader<FeedSpan, Arc<Stretch>, FeedPages>,
    pub retirements: BatchLoader<Id, Retirement, Retirements>,
    /// Every staff account. It is short, and one key loads it.
    pub staff: BatchLoader<(), Arc<Vec<Account>>, Staff>,
    pub tokens: BatchLoader<AccountId, Arc<Vec<Token>>, Tokens>,
    pub changes: BatchLoader<Id, Arc<Change>, Changes>,
    /// The ids of the changes to an entity, or to the whole catalog.
    pub changes_about: BatchLoader<Option<Id>, Arc<Vec<Id>>, ChangesAbout>,
    pub doubts: BatchLoader<(), Arc<Vec<Doubt>>, Doubts>,
    pub imports: BatchLoader<(), Arc<Vec<(i64, Job)>>, Imports>,
    pub candidate_numbers: BatchLoader<Id, String, CandidateNumbers>,
    /// Used through `RequestContext::sql`.
    rows: BatchLoader<Query, Vec<Row>, Rows>,
    pub shelving: BatchLoader<(), Arc<Shelving>, Shelves>,
}

/// Does something with each loader, in the order in which they run. One that is left out here does not compile.
macro_rules! each_loader {
    ($loaders:expr, $loader:ident => $work:expr) => {
        each_loader!($loaders, $loader => $work; feed, identifiers, entities, histories, retirements, staff, tokens,
            changes, changes_about, doubts, imports, candidate_numbers, rows, shelving)
    };
    ($loaders:expr, $loader:ident => $work:expr; $($name:ident),+) => {{
        let Loaders { backend: _, $($name),+ } = $loaders;
        [$({ let $loader = $name; $work }),+]
    }};
}

impl Loaders {
    pub fn new(circulation: &Arc<Circulation>, documents: Arc<Documents>) -> Self {
        let database = &circulation.database;
        Self {
            backend: stemma_db::Reader::backend(database.reader()),
            rows: BatchLoader::new(Rows(database.clone())),
            shelving: BatchLoader::new(Shelves(circulation.clone())),
            entities: BatchLoader::new(Entities(database.clone(), documents)),
            histories: BatchLoader::new(Histories(database.clone())),
            identifiers: BatchLoader::new(Identifiers(database.clone())),
            feed: BatchLoader::new(FeedPages(database.clone())),
            retirements: BatchLoader::new(Retirements(database.clone())),
            staff: BatchLoader::new(Staff(database.clone())),
            tokens: BatchLoader::new(Tokens(database.clone())),
            changes: BatchLoader::new(Changes(database.clone())),
            changes_about: BatchLoader::new(ChangesAbout(database.clone())),
            doubts: BatchLoader::new(Doubts(database.clone())),
            imports: BatchLoader::new(Imports(database.clone())),
            candidate_numbers: BatchLoader::new(CandidateNumbers(database.clone())),
        }
    }

    pub fn clear(&self) {
        each_loader!(self, loader => loader.clear());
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
