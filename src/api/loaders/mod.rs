//! The dataloaders of one request, and the rounds in which they run.
//!
//! A dataloader sends its batch after some yields, and how many fields have asked by then is luck. Here the query
//! first runs until every field waits. So one level of a query is one batch, however wide it is.

mod batches;
mod rounds;
mod rows;

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;

use super::exchange::{FeedPages, FeedSpan, Stretch};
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
use rounds::Rounds;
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
