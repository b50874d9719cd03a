//! Read-only SPARQL.
//!
//! oxigraph's parser can overflow its stack, nothing caps a query's memory, and a query that reads nothing cannot be
//! cancelled. So each query runs in a subprocess, on a snapshot of the graph.

mod nesting;
pub mod worker;

use std::io::Seek;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use stemma_db::log;
use stemma_graph::{Graph, Snapshot};
use stemma_projections::Projections;
use stemma_runtime::subprocess;
use tokio::io::DuplexStream;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

/// How long a snapshot is reused. It holds on to files that the graph may have replaced.
const SNAPSHOT_LIFETIME: Duration = Duration::from_secs(60);
/// A query waits for the graph to take in up to this many changes, which is a matter of seconds.
const MAX_AWAITED_CHANGES: i64 = 20_000;
const MAX_WAIT_FOR_GRAPH: Duration = Duration::from_secs(20);
const GRAPH_POLL: Duration = Duration::from_millis(10);
/// How many finished answers may wait on the data folder's disk for their clients.
const MAX_UNREAD_ANSWERS: usize = 8;
/// A client has this many times a query's time limit to read the answer.
const READ_TIME_FACTOR: u32 = 12;
/// A long chain of patterns or operators recurses as deeply as nested ones do.
const STACK_BYTES: usize = 256 << 20;

/// The values of the `max-sparql-*` settings.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub bytes: usize,
    pub depth: usize,
    pub rows: usize,
    pub time: Duration,
    pub megabytes: usize,
    pub concurrent_queries: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Query {
    pub text: String,
    /// The media type that the client prefers for `SELECT` and `ASK`, if it accepts any.
    pub table_type: Option<String>,
    /// The media type that the client prefers for `CONSTRUCT` and `DESCRIBE`, if it accepts any.
    pub graph_type: Option<String>,
}

/// Why a query has no answer.
#[derive(Debug, Serialize, Deserialize)]
pub enum QueryError {
    Malformed(String),
    /// The message names the setting.
    LimitExceeded(String),
    /// The client accepts no media type that fits the form of the query.
    NotAcceptable,
    /// Other queries ran for as long as this one could wait.
    Busy,
    TooManyUnreadAnswers,
    /// The graph lacks changes that the catalog has.
    Loading {
        percent: u8,
    },
    /// Only the server has this error, so it is never sent by a worker.
    #[serde(skip)]
    Database(stemma_db::Error),
    /// The message is for the log, and not for the client.
    Internal(String),
}

pub struct Answer {
    pub media_type: String,
    pub length: u64,
    /// The body ends early if it is not read in time.
    pub body: DuplexStream,
}

/// The input of a worker.
#[derive(Serialize, Deserialize)]
struct Task {
    query: Query,
    snapshot: PathBuf,
    base_url: String,
    max_rows: usize,
}

/// The SPARQL endpoint.
pub struct Sparql {
    pub limits: Limits,
    /// The folder in which answers wait to be sent.
    folder: PathBuf,
    query_permits: Semaphore,
    /// A permit is held from the start of a query until its answer has been read.
    answer_permits: Arc<Semaphore>,
    latest_snapshot: Mutex<Weak<Snapshot>>,
}

impl<E: std::error::Error> From<E> for QueryError {
    fn from(cause: E) -> Self {
        Self::Internal(cause.to_string())
    }
}

impl Limits {
    /// Returns the message for a query that is too long.
    pub fn too_long(&self) -> String {
        format!("The query is larger than {} bytes, the limit set by max-sparql-bytes.", self.bytes)
    }

    fn check_depth(&self, query: &str) -> Result<(), QueryError> {
        if nesting::depth(query) <= self.depth {
            return Ok(());
        }
        let message = format!("The query has more than {} levels, the limit set by max-sparql-depth.", self.depth);
        Err(QueryError::LimitExceeded(message))
    }

    fn for_worker(&self) -> subprocess::Limits {
        let memory_kib = self.megabytes.saturating_mul(1024);
        subprocess::Limits { time: self.time, memory_kib, stack_bytes: STACK_BYTES }
    }

    fn explain(&self, failure: subprocess::Error) -> QueryError {
        match failure {
            subprocess::Error::TimedOut => QueryError::LimitExceeded(format!(
                "The query took more than {} s, the limit set by max-sparql-seconds.",
                self.time.as_secs_f64()
            )),
            subprocess::Error::OutOfMemory => QueryError::LimitExceeded(format!(
                "The query needs more than {} MiB, the limit set by max-sparql-megabytes.",
                self.megabytes
            )),
            other => other.into(),
        }
    }
}

impl Sparql {
    pub fn new(limits: Limits, folder: PathBuf) -> Self {
        Self {
            limits,
            folder,
            query_permits: Semaphore::new(limits.concurrent_queries),
            answer_permits: Arc::new(Semaphore::new(limits.concurrent_queries + MAX_UNREAD_ANSWERS)),
            latest_snapshot: Mutex::default(),
        }
    }

    /// Runs a query. Dropping the future kills its worker.
    pub async fn execute(&self, stores: &Projections, query: Query) -> Result<Answer, QueryError> {
        let limits = self.limits;
        limits.check_depth(&query.text)?;
        let _query_permit =
            timeout(limits.time, self.query_permits.acquire()).await.map_err(|_| QueryError::Busy)??;
        let answer_permit =
            self.answer_permits.clone().try_acquire_owned().map_err(|_| QueryError::TooManyUnreadAnswers)?;

        let snapshot = self.current_snapshot(stores).await?;
        let base_url = stores.graph.base_url().into();
        let task = serde_json::to_vec(&Task { query, snapshot: snapshot.path(), base_url, max_rows: limits.rows })?;
        let mut file = tempfile::tempfile_in(&self.folder)?;
        let outcome = subprocess::run(worker::ARGUMENT, limits.for_worker(), &task, Some(file.try_clone()?)).await;
        let result: Result<String, QueryError> = outcome.map_err(|failure| limits.explain(failure))?;
        let media_type = result?;

        file.rewind()?;
        let length = file.metadata()?.len();
        let body = stream(file, answer_permit, limits.time.saturating_mul(READ_TIME_FACTOR));
        Ok(Answer { media_type, length, body })
    }

    /// Returns a snapshot that has every change committed so far. It waits for a few, and fails at once if many lack.
    async fn current_snapshot(&self, stores: &Projections) -> Result<Arc<Snapshot>, QueryError> {
        let head = log::head(stores.database.reader()).await.map_err(QueryError::Database)?;
        let started = Instant::now();
        loop {
            let take = || stores.with_whole_graph(head, |graph| self.snapshot(graph, &stores.snapshots));
            if let Some(snapshot) = tokio::task::block_in_place(take) {
                return snapshot;
            }
            let status = stores.whole_graph_status();
            let is_far_behind = status.is_some_and(|status| head.position - status.position > MAX_AWAITED_CHANGES);
            if is_far_behind || started.elapsed() > MAX_WAIT_FOR_GRAPH {
                return Err(QueryError::Loading { percent: status.map_or(0, |status| status.percent) });
            }
            tokio::time::sleep(GRAPH_POLL).await;
        }
    }

    /// Returns the latest snapshot if the graph has not changed since, or else a new one.
    fn snapshot(&self, graph: &Graph, folder: &Path) -> Result<Arc<Snapshot>, QueryError> {
        let mut latest = self.latest_snapshot.lock().unwrap_or_else(PoisonError::into_inner);
        let checkpoint = graph.checkpoint()?;
        if let Some(snapshot) = latest.upgrade().filter(|snapshot| snapshot.checkpoint == checkpoint) {
            return Ok(snapshot);
        }
        let snapshot = Arc::new(graph.snapshot(folder)?);
        *latest = Arc::downgrade(&snapshot);
        let retained = snapshot.clone();
        tokio::spawn(async move {
            tokio::time::sleep(SNAPSHOT_LIFETIME).await;
            drop(retained);
        });
        Ok(snapshot)
    }
}

/// Streams a file from a task of its own, since nothing polls the body of a client that has stopped reading.
fn stream(file: std::fs::File, permit: OwnedSemaphorePermit, time_limit: Duration) -> DuplexStream {
    let (mut writer, reader) = tokio::io::duplex(64 << 10);
    tokio::spawn(async move {
        let mut file = tokio::fs::File::from_std(file);
        if !matches!(timeout(time_limit, tokio::io::copy(&mut file, &mut writer)).await, Ok(Ok(_))) {
            tracing::debug!("a SPARQL answer was not read to its end");
        }
        drop(permit);
    });
    reader
}
