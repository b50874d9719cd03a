//! Keeps a server's graph and index caught up with the change log, and notices when its database is replaced.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Mutex;

use crate::library::Library;
use crate::whole_graph::WholeGraphJob;
use crate::{Failure, Result};
use stemma_db::Epoch;
use stemma_http::Site;
use stemma_projections::locks::ServerLock;
use stemma_projections::{Error, Existing, Projections};
use stemma_runtime::job::{Job, StopSignal, stopped};

/// How often the change log is read.
const INTERVAL: Duration = Duration::from_millis(100);
const RETRY_DELAY: Duration = Duration::from_secs(1);

pub struct Follower<'a> {
    library: &'a Library,
    lock: &'a ServerLock,
    stop: StopSignal,
    epoch: Epoch,
    stores: Option<Arc<Projections>>,
    whole_graph: Option<WholeGraphJob>,
    /// What to do with the graph and the index on disk when they are next opened.
    existing: Existing,
    has_been_ready: bool,
}

/// Why a site is no longer followed.
#[derive(PartialEq, Eq)]
pub enum Ending {
    Stopped,
    /// What the site keeps in memory may be ahead of the database, so a new site must take its place.
    Outdated,
}

impl<'a> Follower<'a> {
    pub fn new(library: &'a Library, lock: &'a ServerLock, epoch: Epoch, stop: StopSignal) -> Self {
        let existing = Existing::KeepUnlessDamaged;
        Self { library, lock, stop, epoch, stores: None, whole_graph: None, existing, has_been_ready: false }
    }

    /// Returns the graph and the index, if they are open and still match the database.
    pub fn stores(&self) -> Option<Arc<Projections>> {
        self.stores.clone()
    }

    /// Follows the log for a site. A failure before the server is first ready ends it, and a later one is tried again.
    pub async fn run(&mut self, site: &Site) -> Result<Ending> {
        let stop = self.stop.clone();
        let follower = Mutex::new(self);
        let step = || async {
            let mut follower = follower.lock().await;
            let outcome = follower.catch_up(site).await;
            site.metrics.is_following.set(outcome.is_ok().into());
            match outcome {
                Ok(flow) => Ok(flow.map_break(Ok)),
                Err(cause) if follower.has_been_ready => Err::<_, Failure>(cause),
                Err(cause) => Ok(ControlFlow::Break(Err(cause))),
            }
        };
        let job = Job::new("following the change log", INTERVAL)
            .retry_delay(RETRY_DELAY)
            .failure_message("cannot follow the change log");
        job.run_until(stop, step).await.unwrap_or(Ok(Ending::Stopped))
    }

    async fn catch_up(&mut self, site: &Site) -> Result<ControlFlow<Ending>> {
        let Some(stores) = self.open().await? else { return Ok(ControlFlow::Break(Ending::Stopped)) };
        let epoch = self.library.database.epoch().await?;
        let following = stores.clone();
        let mut task = tokio::task::spawn_blocking(move || following.follow());
        let followed = tokio::select! {
            joined = &mut task => joined?,
            () = stopped(self.stop.clone()) => {
                stores.stop();
                task.await?
            }
        };
        match followed {
            Ok(head) => site.metrics.followed.set(head.position),
            Err(Error::Stopped) => return Ok(ControlFlow::Break(Ending::Stopped)),
            Err(cause @ Error::Diverged) => {
                tracing::warn!("{cause}, so they are built anew");
                self.epoch = epoch;
                self.close().await;
                self.existing = Existing::Discard;
                return Ok(ControlFlow::Break(Ending::Outdated));
            }
            Err(cause) => return Err(cause.into()),
        };
        if epoch != self.epoch {
            tracing::info!("the database has restarted or been replaced, so the caches are emptied");
            self.epoch = epoch;
            return Ok(ControlFlow::Break(Ending::Outdated));
        }
        self.whole_graph.get_or_insert_with(|| WholeGraphJob::start(stores.clone()));
        if site.stores.set(stores).is_ok() {
            self.has_been_ready = true;
            tracing::info!("ready");
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Stops the work on the graph and the index, and lets go of them.
    pub async fn close(&mut self) {
        if let Some(job) = self.whole_graph.take() {
            job.stop().await;
        }
        self.stores = None;
    }

    /// Opens the graph and the index once their last user has let go. Returns `None` if the server stops first.
    async fn open(&mut self) -> Result<Option<Arc<Projections>>> {
        if self.stores.is_none() {
            let lock = tokio::select! {
                lock = self.lock.projections(&self.library.folder) => lock?,
                () = stopped(self.stop.clone()) => return Ok(None),
            };
            self.stores = Some(Arc::new(self.library.with_projections(lock, self.existing, Ok).await?));
        }
        Ok(self.stores())
    }
}
