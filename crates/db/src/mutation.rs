//! Follows the commits of one mutation, so that its caller can be told the truth, and stores its idempotency key.
//!
//! The key goes into the mutation's first transaction. Where it can, that transaction is held open until the answer is
//! ready, so that the change, the key and the answer are stored together or not at all.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError};
use std::time::Duration;

use stemma_model::id::{Id, Kind};
use tokio::sync::{Mutex, OwnedMappedMutexGuard, OwnedMutexGuard};

use crate::idempotency::{Key, Mentions};
use crate::{Database, Error, Outage, Query, Reader, Result, Row, Write};

/// The longest that a transaction waits for its answer, since other writers wait too.
const MAX_HOLD: Duration = Duration::from_millis(100);

tokio::task_local! {
    static CURRENT: Arc<Mutation>;
}

pub struct Mutation {
    key: Option<Key>,
    may_hold: AtomicBool,
    is_repeatable: AtomicBool,
    is_holding: AtomicBool,
    is_committed: AtomicBool,
    mentions: std::sync::Mutex<Mentions>,
    /// This is locked for as long as a commit takes.
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
pub struct State {
    held: Option<Write>,
    is_key_stored: bool,
    /// Whether the caller has stopped waiting. A mutation that has committed nothing by then may not begin to.
    is_abandoned: bool,
    /// Why a commit failed. The rule may not know, if the transaction was held.
    failure: Option<Failure>,
}

#[derive(Clone, Copy)]
enum Failure {
    Repeated,
    Other(Option<Outage>),
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Repeated => Self::Repeated,
            Failure::Other(outage) => Self::Logged(outage),
        }
    }
}

impl Mutation {
    pub fn new(key: Option<Key>) -> Arc<Self> {
        Arc::new(Self {
            may_hold: AtomicBool::new(key.is_some()),
            key,
            is_repeatable: AtomicBool::new(false),
            is_holding: AtomicBool::new(false),
            is_committed: AtomicBool::new(false),
            mentions: Default::default(),
            state: Arc::default(),
        })
    }

    /// Returns the mutation that the present task is running.
    pub fn current() -> Option<Arc<Self>> {
        CURRENT.try_with(Arc::clone).ok()
    }

    /// Runs work as a part of this mutation.
    pub fn scope<F: Future>(self: &Arc<Self>, work: F) -> impl Future<Output = F::Output> + use<F> {
        CURRENT.scope(self.clone(), work)
    }

    /// Makes every later commit happen at once, without waiting for the answer.
    pub fn stop_holding(&self) {
        self.may_hold.store(false, Ordering::Relaxed);
    }

    pub fn is_committed(&self) -> bool {
        self.is_committed.load(Ordering::Acquire)
    }

    /// Waits for a commit that is under way, and commits a held transaction with its answer. Returns whether that
    /// stored the answer.
    pub async fn finish(self: &Arc<Self>, answer: Option<String>) -> Result<bool> {
        let mut state = self.state.clone().lock_owned().await;
        state.is_abandoned = true;
        match (state.held.take(), state.failure) {
            (Some(write), _) => {
                let has_answer = answer.is_some();
                self.commit_now(state, write, answer).await.map(|()| has_answer)
            }
            (None, Some(failure)) if !self.is_committed() => Err(failure.into()),
            (None, _) => Ok(false),
        }
    }

    /// Stores an answer that [`Self::finish`] did not, in a transaction of its own.
    pub async fn store_answer(&self, database: &Database, answer: String) -> Result<()> {
        let Some(key) = &self.key else { return Ok(()) };
        let is_key_stored = self.state.lock().await.is_key_stored;
        let mentions = self.distinct_mentions();
        let write = database.write().await?;
        if is_key_stored {
            key.add_answer(&write, answer, &mentions).await?;
        } else {
            key.insert(&write, Some(answer), &mentions).await?;
        }
        write.commit_bookkeeping().await
    }

    pub(crate) async fn commit(self: &Arc<Self>, write: Write) -> Result<()> {
        let state = self.state.clone().lock_owned().await;
        if state.is_abandoned && !self.is_committed() {
            return Err(Error::Abandoned);
        }
        self.commit_now(state, write, None).await
    }

    /// Keeps a transaction open for the answer, or else commits it.
    pub(crate) async fn hold(self: &Arc<Self>, write: Write) -> Result<()> {
        if !self.may_hold.swap(false, Ordering::Relaxed) || self.is_committed() {
            return self.commit(write).await;
        }
        self.state.lock().await.held = Some(write);
        self.is_holding.store(true, Ordering::Release);
        // The reference is weak, so that a request that is dropped rolls its transaction back at once.
        let mutation = Arc::downgrade(self);
        tokio::spawn(async move {
            tokio::time::sleep(MAX_HOLD).await;
            if let Some(mutation) = mutation.upgrade() {
                // `finish` reports a failure.
                let _ = mutation.release().await;
            }
        });
        Ok(())
    }

    /// Commits a held transaction without its answer.
    async fn release(self: &Arc<Self>) -> Result<()> {
        let mut state = self.state.clone().lock_owned().await;
        match state.held.take() {
            Some(write) => self.commit_now(state, write, None).await,
            None => Ok(()),
        }
    }

    /// Commits on a task of its own, so that the outcome is known even if the request is dropped meanwhile.
    async fn commit_now(
        self: &Arc<Self>,
        mut state: OwnedMutexGuard<State>,
        write: Write,
        answer: Option<String>,
    ) -> Result<()> {
        let mutation = self.clone();
        let commit = async move {
            let is_key_due = !state.is_key_stored && !mutation.is_repeatable.load(Ordering::Relaxed);
            let key = mutation.key.as_ref().filter(|_| is_key_due);
            let stored = match key {
                Some(key) => key.insert(&write, answer, &mutation.distinct_mentions()).await,
                None => Ok(()),
            };
            let committed = match stored {
                Ok(()) => write.commit_bookkeeping().await,
                Err(cause) => Err(cause),
            };
            match &committed {
                Ok(()) => {
                    state.is_key_stored |= key.is_some();
                    mutation.is_committed.store(true, Ordering::Release);
                }
                Err(Error::Repeated) => state.failure = Some(Failure::Repeated),
                Err(cause) => {
                    tracing::error!("a commit failed: {cause}");
                    state.failure = Some(Failure::Other(Outage::behind(cause)));
                }
            }
            mutation.is_holding.store(false, Ordering::Release);
            committed
        };
        tokio::spawn(commit).await.map_err(std::io::Error::from)?
    }

    fn mentions(&self) -> std::sync::MutexGuard<'_, Mentions> {
        self.mentions.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn distinct_mentions(&self) -> Mentions {
        let mut mentions = self.mentions().clone();
        mentions.patrons.sort_unstable();
        mentions.patrons.dedup();
        mentions
    }
}

/// Whether the present mutation has a transaction that waits for its answer.
pub fn is_holding() -> bool {
    CURRENT.try_with(|mutation| mutation.is_holding.load(Ordering::Acquire)).unwrap_or(false)
}

/// Returns the transaction that waits for the present mutation's answer. Only it sees what the mutation has changed.
pub async fn held() -> Option<OwnedMappedMutexGuard<State, Write>> {
    let mutation = Mutation::current().filter(|_| is_holding())?;
    let state = mutation.state.clone().lock_owned().await;
    OwnedMutexGuard::try_map(state, |state| state.held.as_mut()).ok()
}

/// Commits the transaction that waits for the present mutation's answer, so that every reader sees it.
pub async fn finish_commit() -> Result<()> {
    match Mutation::current().filter(|_| is_holding()) {
        Some(mutation) => mutation.release().await,
        None => Ok(()),
    }
}

/// Says that the present mutation takes several transactions, and that running it again does no harm. Its key is then
/// stored only with its answer, so that a repeat finishes what was cut short.
pub fn allow_repeat() {
    if let Some(mutation) = Mutation::current() {
        mutation.stop_holding();
        mutation.is_repeatable.store(true, Ordering::Relaxed);
    }
}

/// Notes that the present mutation's answer may tell of a patron, so that erasing the patron removes it.
pub fn note_patron(patron: Id) {
    with_mentions(|mentions| mentions.patrons.push(patron));
}

/// Notes the patrons whose rows the present mutation has read.
pub(crate) fn note_patrons_in(rows: &[Row]) {
    with_mentions(|mentions| {
        for row in rows {
            let ids = ["id", "patron_id"].into_iter().filter_map(|column| row.try_get::<Id>("", column).ok());
            mentions.patrons.extend(ids.filter(|id| id.kind() == Kind::Patron));
        }
    });
}

pub(crate) fn forget_mention(patron: Id) {
    with_mentions(|mentions| mentions.patrons.retain(|id| *id != patron));
}

pub(crate) fn note_forgetting() {
    with_mentions(|mentions| mentions.has_forgotten = true);
}

fn with_mentions(change: impl FnOnce(&mut Mentions)) {
    let _ = CURRENT.try_with(|mutation| {
        if mutation.key.is_some() {
            change(&mut mutation.mentions());
        }
    });
}

impl Database {
    /// Runs a query for an answer. It sees what the present mutation has changed, without committing that.
    pub async fn read_for_answer(&self, query: Query) -> Result<Vec<Row>> {
        match held().await {
            Some(write) => write.transaction().read(query).await,
            None => self.reader().read(query).await,
        }
    }
}
