//! The dataloaders of one request.
//!
//! By itself, a dataloader sends its batch after a few yields, with whichever keys have arrived by then. Here the query
//! first runs until every field is waiting. So each level of a query costs one batch, however wide it is.

mod batch_loader;
mod batches;
mod rows;
mod sources;

use std::future::poll_fn;
use std::ops::ControlFlow;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;

use super::exchange::{FeedLoader, FeedPage, FeedSpan};
use batch_loader::{AnyLoader, BatchLoader};
use batches::{
    CandidateNumbers, Changes, ChangesAbout, Entities, Histories, Identifiers, MarcXml, Retirements, Staff, Tokens,
};
use rows::{Rows, ShelvingMap};
pub use sources::Sources;
use stemma_cataloging::changes::Change;
use stemma_cataloging::records::Version;
use stemma_cataloging::store::{Retirement, Stored};
use stemma_circulation::accounts::{Account, AccountId, Token};
use stemma_circulation::stock::StockCache;
use stemma_db::{Query, Row, mutation};
use stemma_model::id::Id;
use stemma_model::shelving::Shelving;
use stemma_runtime::pacing;

/// An entity, with the id that it has now.
pub type Found = (Id, Stored);

/// A query must read SQL only through these, because its fields are not polled while a batch loads.
///
/// A new loader must also be added to `all` and `dispatch`, or a field that uses it waits until the request times out.
pub struct Loaders {
    /// The loaders of entities, identifiers and retirements give only what its viewer sees.
    pub sources: Arc<Sources>,
    /// Entities by id. An id that was merged away loads the survivor.
    pub entities: BatchLoader<Id, Found, Entities>,
    /// The versions of an edition's source record.
    pub histories: BatchLoader<Id, Arc<Vec<Version>>, Histories>,
    /// The edition that has an ISBN or other number, as it was typed.
    pub identifiers: BatchLoader<String, Id, Identifiers>,
    /// The public MARC record of an edition.
    pub marc_xml: BatchLoader<Id, String, MarcXml>,
    pub feed: BatchLoader<FeedSpan, Arc<FeedPage>, FeedLoader>,
    pub retirements: BatchLoader<Id, Retirement, Retirements>,
    /// Every staff account. The list is short, so one key loads it all.
    pub staff: BatchLoader<(), Arc<Vec<Account>>, Staff>,
    pub tokens: BatchLoader<AccountId, Arc<Vec<Token>>, Tokens>,
    pub changes: BatchLoader<Id, Arc<Change>, Changes>,
    /// The ids of the changes to an entity, or with `None` to the whole catalog.
    pub changes_about: BatchLoader<Option<Id>, Arc<Vec<Id>>, ChangesAbout>,
    pub candidate_numbers: BatchLoader<Id, String, CandidateNumbers>,
    /// The rows of any query. Resolvers use it through `RequestContext::db`.
    rows: BatchLoader<Query, Vec<Row>, Rows>,
    pub stocks: StockCache,
    pub shelving: BatchLoader<(), Arc<Shelving>, ShelvingMap>,
}

impl Loaders {
    pub fn new(sources: Sources) -> Self {
        let sources = Arc::new(sources);
        Self {
            rows: BatchLoader::new(Rows, &sources),
            shelving: BatchLoader::new(ShelvingMap, &sources),
            entities: BatchLoader::new(Entities, &sources),
            histories: BatchLoader::new(Histories, &sources),
            identifiers: BatchLoader::new(Identifiers, &sources),
            marc_xml: BatchLoader::new(MarcXml, &sources),
            feed: BatchLoader::new(FeedLoader, &sources),
            retirements: BatchLoader::new(Retirements, &sources),
            staff: BatchLoader::new(Staff, &sources),
            tokens: BatchLoader::new(Tokens, &sources),
            changes: BatchLoader::new(Changes, &sources),
            changes_about: BatchLoader::new(ChangesAbout, &sources),
            candidate_numbers: BatchLoader::new(CandidateNumbers, &sources),
            stocks: StockCache::default(),
            sources,
        }
    }

    /// Forgets everything that has been loaded.
    pub fn clear(&self) {
        self.stocks.clear();
        for loader in self.all() {
            loader.clear();
        }
    }

    /// Runs a query to its end. Whenever all of its fields are waiting, loads what they have requested.
    ///
    /// Returns `None` as soon as `is_stopped` is true.
    pub async fn drive<T>(&self, query: impl Future<Output = T>, is_stopped: impl Fn() -> bool) -> Option<T> {
        // If tokio pre-empted the query, a batch would go out before every field had added its keys.
        let mut query = pin!(tokio::task::unconstrained(query));
        loop {
            let until_all_wait = poll_fn(|task| match query.as_mut().poll(task) {
                _ if is_stopped() => Poll::Ready(ControlFlow::Break(None)),
                Poll::Ready(output) => Poll::Ready(ControlFlow::Break(Some(output))),
                Poll::Pending if !pacing::has_paused() && self.pending_loaders() > 0 => {
                    Poll::Ready(ControlFlow::Continue(()))
                }
                Poll::Pending => Poll::Pending,
            });
            if let ControlFlow::Break(output) = until_all_wait.await {
                return output;
            }
            pacing::checkpoint().await;
            if mutation::is_holding() && self.needs_commit() {
                // If the commit fails, the mutation reports that in place of its payload.
                let _ = Box::pin(mutation::finish_commit()).await;
            }
            self.dispatch().await;
        }
    }

    fn pending_loaders(&self) -> usize {
        self.all().iter().filter(|loader| loader.has_pending_keys()).count()
    }

    /// Whether a loader is waited for that cannot read through a mutation's open transaction.
    fn needs_commit(&self) -> bool {
        let can_read =
            [self.entities.has_pending_keys(), self.changes.has_pending_keys(), self.rows.has_pending_keys()];
        self.pending_loaders() > can_read.into_iter().filter(|is_pending| *is_pending).count()
    }

    fn all(&self) -> [&dyn AnyLoader; 13] {
        [
            &self.feed,
            &self.marc_xml,
            &self.identifiers,
            &self.entities,
            &self.histories,
            &self.retirements,
            &self.staff,
            &self.tokens,
            &self.changes,
            &self.changes_about,
            &self.candidate_numbers,
            &self.rows,
            &self.shelving,
        ]
    }

    // This cannot loop over `all`, because a batch's future is known to be `Send` only for a concrete loader.
    async fn dispatch(&self) {
        self.feed.dispatch().await;
        self.marc_xml.dispatch().await;
        self.identifiers.dispatch().await;
        self.entities.dispatch().await;
        self.histories.dispatch().await;
        self.retirements.dispatch().await;
        self.staff.dispatch().await;
        self.tokens.dispatch().await;
        self.changes.dispatch().await;
        self.changes_about.dispatch().await;
        self.candidate_numbers.dispatch().await;
        self.rows.dispatch().await;
        self.shelving.dispatch().await;
    }
}
