//! Keeps the graph and the search index in step with the change log.
//!
//! It only reads SQL, so either projection can be deleted and built again.

mod check;
mod follow;
mod indexing;
pub mod locks;
mod priority;
mod scratch;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};
use tokio::runtime::Handle;

pub use indexing::index_meanwhile;
use locks::ProjectionLock;
use priority::Priority;
pub use scratch::ScratchIndex;
use stemma_db::log::{self, LogPosition};
use stemma_db::{Database, settings};
use stemma_graph::{Copies, Graph};
use stemma_search::Index;

const GRAPH_FOLDER: &str = "graph";
const INDEX_FOLDER: &str = "index";

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Database(#[from] stemma_db::Error),
    #[error("the graph failed: {0}")]
    Graph(#[from] stemma_graph::Error),
    #[error(transparent)]
    Index(#[from] stemma_search::Error),
    #[error("the data folder cannot be used: {0}")]
    Folder(#[from] std::io::Error),
    #[error("Stemma needs the name {0}, but did not make what is there: move that, or use another data folder")]
    NotOurs(PathBuf),
    #[error("stopped before catching up")]
    Stopped,
    #[error("the catalog changed during the check: run it again when no import is running")]
    Changed,
}

/// What to do about a graph or index that is already there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    /// Keep it. One that cannot be opened is an error.
    Keep,
    KeepUnlessDamaged,
    Discard,
}

/// The open graph and index of a data folder. Every method blocks, and must be called off the async threads.
pub struct Projections {
    pub database: Database,
    pub copies: Arc<dyn Copies>,
    pub graph: Graph,
    pub index: Index,
    runtime: Handle,
    is_stopping: AtomicBool,
    /// Held while catching up, which both the server's follower and its mutations do.
    catching_up: Mutex<()>,
    _lock: ProjectionLock,
}

/// How far a projection has come, and what it was built for.
#[derive(Serialize, Deserialize)]
struct Checkpoint {
    /// The version of the code and of the settings that it depends on.
    #[serde(rename = "recipe")]
    version: String,
    #[serde(rename = "mark")]
    position: LogPosition,
}

impl Checkpoint {
    fn read(text: Option<String>) -> Option<Self> {
        serde_json::from_str(&text?).ok()
    }

    fn position_in(text: Option<String>) -> Option<LogPosition> {
        Self::read(text).map(|checkpoint| checkpoint.position)
    }

    fn write(version: String, position: LogPosition) -> String {
        serde_json::json!(Self { version, position }).to_string()
    }
}

fn graph_version(base_url: &str) -> String {
    format!("{} {base_url}", stemma_graph::VERSION)
}

fn index_version() -> String {
    stemma_search::VERSION.to_string()
}

impl Projections {
    /// Starts a projection afresh if it was built by another release, for another base URL or from another database.
    pub fn open(
        folder: &Path,
        database: Database,
        copies: Arc<dyn Copies>,
        lock: ProjectionLock,
        existing: Existing,
    ) -> Result<Self> {
        let runtime = Handle::current();
        let base_url = runtime.block_on(settings::base_url(database.reader()))?;
        let graph = open_or_recreate(
            &folder.join(GRAPH_FOLDER),
            existing,
            // RocksDB starts its threads here, and they go on merging files for minutes after an import.
            |folder| Ok(Priority::Low.run(|| Graph::open(folder, &base_url))?),
            |graph| is_current(&database, graph.checkpoint()?, &graph_version(&base_url)),
        )?;
        let index = open_index(folder, &database, existing)?;
        Ok(Self {
            database,
            copies,
            graph,
            index,
            runtime,
            is_stopping: AtomicBool::new(false),
            catching_up: Mutex::default(),
            _lock: lock,
        })
    }

    /// Makes a catch-up that is under way stop soon. The next one starts from the same position.
    pub fn stop(&self) {
        self.is_stopping.store(true, Ordering::Relaxed);
    }

    fn wait<T>(&self, read: impl Future<Output = stemma_db::Result<T>>) -> Result<T> {
        unless_stopping(&self.is_stopping)?;
        Ok(self.runtime.block_on(read)?)
    }
}

fn unless_stopping(is_stopping: &AtomicBool) -> Result<()> {
    if is_stopping.load(Ordering::Relaxed) { Err(Error::Stopped) } else { Ok(()) }
}

fn is_current(database: &Database, checkpoint: Option<String>, version: &str) -> Result<bool> {
    match Checkpoint::read(checkpoint).filter(|checkpoint| checkpoint.version == version) {
        Some(checkpoint) => Ok(Handle::current().block_on(log::contains(database.reader(), checkpoint.position))?),
        None => Ok(false),
    }
}

fn open_index(folder: &Path, database: &Database, existing: Existing) -> Result<Index> {
    let is_current = |index: &Index| is_current(database, index.checkpoint()?, &index_version());
    open_or_recreate(&folder.join(INDEX_FOLDER), existing, |folder| Ok(Index::open(folder)?), is_current)
}

fn open_or_recreate<P>(
    folder: &Path,
    existing: Existing,
    open: impl Fn(&Path) -> Result<P>,
    is_current: impl Fn(&P) -> Result<bool>,
) -> Result<P> {
    // This file marks the folder as Stemma's. It lies beside the folder, so that it outlasts an interrupted removal.
    let marker = folder.with_extension("own");
    if !marker.exists() {
        if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(Error::NotOurs(folder.into()));
        }
        std::fs::write(marker, "")?;
    }
    if folder.exists() {
        if existing != Existing::Discard {
            match open(folder).and_then(|opened| Ok(is_current(&opened)?.then_some(opened))) {
                Ok(Some(opened)) => return Ok(opened),
                Ok(None) => tracing::info!("{} does not match the database, and is built anew", folder.display()),
                Err(cause) if existing == Existing::Keep || matches!(cause, Error::Database(_)) => return Err(cause),
                Err(cause) => tracing::warn!("{} is built anew, because {cause}", folder.display()),
            }
        }
        std::fs::remove_dir_all(folder)?;
    }
    open(folder)
}
