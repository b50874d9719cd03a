//! Read-only SPARQL.
//!
//! oxigraph's parser can overflow its stack, nothing caps a query's memory, and a query that reads nothing cannot be
//! cancelled. So each runs in a process of its own, on a snapshot of the graph, and can end nothing but itself.

mod nesting;
pub mod worker;

use std::io::Seek;
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tokio::io::{AsyncWriteExt, DuplexStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use stemma_graph::Snapshot;
use stemma_projections::Projections;

/// How long a snapshot waits for the next query. It holds on to files that the graph may have replaced.
const SNAPSHOT_KEPT: Duration = Duration::from_secs(60);
/// Answers wait on the data folder's disk until they are read, so only this many may, beside those being made.
const MAX_UNREAD: usize = 8;
/// A client has this many times a query's time to read the answer.
const READING_TIMES: u32 = 12;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Limits {
    pub bytes: usize,
    pub depth: usize,
    pub rows: usize,
    pub time: Duration,
    pub megabytes: usize,
    pub at_once: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Query {
    pub text: String,
    /// The media types that the client likes best for a table and for a graph, if it takes any.
    pub table_type: Option<String>,
    pub graph_type: Option<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Refusal {
    Malformed(String),
    /// The text names the setting.
    PastLimit(String),
    NotAcceptable,
    Busy,
    /// Too many answers wait for their clients.
    Unread,
    /// The text is for the log.
    Failed(String),
}

pub struct Answer {
    pub media_type: String,
    pub length: u64,
    /// It stops short if it is not read in time.
    pub body: DuplexStream,
}

/// What a worker is told.
#[derive(Serialize, Deserialize)]
struct Job {
    query: Query,
    snapshot: PathBuf,
    base_url: String,
    limits: Limits,
}

pub struct Sparql {
    pub limits: Limits,
    /// Where answers wait to be sent.
    folder: PathBuf,
    turns: Semaphore,
    places: Arc<Semaphore>,
    latest: Mutex<Weak<Snapshot>>,
}

impl<E: std::error::Error> From<E> for Refusal {
    fn from(cause: E) -> Self {
        Self::Failed(cause.to_string())
    }
}

impl Limits {
    fn out_of_time(&self) -> Refusal {
        let seconds = self.time.as_secs_f64();
        Refusal::PastLimit(format!("The query took more than {seconds} s, the limit set by max-sparql-seconds."))
    }

    fn out_of_memory(&self) -> Refusal {
        let megabytes = self.megabytes;
        Refusal::PastLimit(format!("The query needs more than {megabytes} MiB, the limit set by max-sparql-megabytes."))
    }

    pub fn too_long(&self) -> String {
        format!("The query is larger than {} bytes, the limit set by max-sparql-bytes.", self.bytes)
    }
}

impl Sparql {
    pub fn new(limits: Limits, folder: PathBuf) -> Self {
        let places = Arc::new(Semaphore::new(limits.at_once + MAX_UNREAD));
        Self { limits, folder, turns: Semaphore::new(limits.at_once), places, latest: Mutex::default() }
    }

    /// Dropping the future ends the worker.
    pub async fn ask(&self, stores: &Projections, query: Query) -> Result<Answer, Refusal> {
        let limits = self.limits;
        if nesting::depth(&query.text) > limits.depth {
            let depth = limits.depth;
            return Err(Refusal::PastLimit(format!(
                "The query has more than {depth} levels, the limit set by max-sparql-depth."
            )));
        }
        let _turn = timeout(limits.time, self.turns.acquire()).await.map_err(|_| Refusal::Busy)??;
        let place = self.places.clone().try_acquire_owned().map_err(|_| Refusal::Unread)?;
        let snapshot = tokio::task::block_in_place(|| self.snapshot(stores))?;
        let job = Job { query, snapshot: snapshot.path(), base_url: stores.graph.base_url().into(), limits };
        let mut file = tempfile::tempfile_in(&self.folder)?;
        let mut command = tokio::process::Command::new(stemma_runtime::subprocess::own_program()?);
        command.arg(worker::ARGUMENT).env_clear().kill_on_drop(true);
        let mut child = command.stdin(Stdio::piped()).stdout(file.try_clone()?).stderr(Stdio::piped()).spawn()?;
        let job = serde_json::to_vec(&job)?;
        let run = async {
            if let Some(mut input) = child.stdin.take() {
                input.write_all(&job).await?;
            }
            child.wait_with_output().await
        };
        let ended = timeout(limits.time, run).await.map_err(|_| limits.out_of_time())??;
        let said = String::from_utf8_lossy(&ended.stderr);
        let media_type = match serde_json::from_str::<Result<String, Refusal>>(said.lines().last().unwrap_or_default())
        {
            Ok(verdict) => verdict?,
            Err(_) if said.contains("overflowed its stack") || said.contains("memory allocation") => {
                return Err(limits.out_of_memory());
            }
            Err(_) => return Err(Refusal::Failed(format!("the worker ended with {}", ended.status))),
        };
        file.rewind()?;
        let length = file.metadata()?.len();
        Ok(Answer { media_type, length, body: send(file, place, limits.time.saturating_mul(READING_TIMES)) })
    }

    fn snapshot(&self, stores: &Projections) -> Result<Arc<Snapshot>, Refusal> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let checkpoint = stores.graph.checkpoint()?;
        if let Some(snapshot) = latest.upgrade().filter(|snapshot| snapshot.checkpoint == checkpoint) {
            return Ok(snapshot);
        }
        let snapshot = Arc::new(stores.graph.snapshot()?);
        *latest = Arc::downgrade(&snapshot);
        let kept = snapshot.clone();
        tokio::spawn(async move {
            tokio::time::sleep(SNAPSHOT_KEPT).await;
            drop(kept);
        });
        Ok(snapshot)
    }
}

/// A task of its own keeps the time, since nothing polls the body of a client that has stopped reading.
fn send(file: std::fs::File, place: OwnedSemaphorePermit, time: Duration) -> DuplexStream {
    let (mut writer, reader) = tokio::io::duplex(64 << 10);
    tokio::spawn(async move {
        let mut file = tokio::fs::File::from_std(file);
        if !matches!(timeout(time, tokio::io::copy(&mut file, &mut writer)).await, Ok(Ok(_))) {
            tracing::debug!("a SPARQL answer was not read to its end");
        }
        drop(place);
    });
    reader
}
