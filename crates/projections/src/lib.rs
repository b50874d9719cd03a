//! Keeps the graph and the search index in step with the change log.
//!
//! It only reads SQL, so either projection can be deleted and built again.

mod check;
mod checkpoint;
mod folders;
mod follow;
mod graphs;
mod indexing;
pub mod locks;
mod priority;
mod scratch;
mod whole;

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use tokio::runtime::Handle;

pub use check::Findings;
pub use folders::were_built_in;
use folders::{open_graph, open_index};
pub use indexing::index_meanwhile;
use locks::ProjectionLock;
pub use scratch::ScratchIndex;
use stemma_db::log::LogPosition;
use stemma_db::{Database, settings};
use stemma_graph::{Copies, Graph};
use stemma_search::Index;
pub use whole::Status as WholeGraphStatus;
use whole::WholeGraph;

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
    #[error("the index is damaged: {} does not match its checksum", .0.join(", "))]
    IndexDamaged(Vec<String>),
    #[error(
        "the database has no catalog, but {0} was built from one: check that it is the right database, restore a \
         backup, or run `stemma rebuild` to go on without the catalog"
    )]
    CatalogGone(PathBuf),
    /// A standby that had lagged has been promoted, or a backup restored. Both projections must be built anew.
    #[error("the database has lost changes that the graph and the index hold")]
    Diverged,
    #[error("the database restarted or was replaced while it was being read")]
    Interrupted,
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
    /// The links, which the walks read. SPARQL reads [`Self::with_whole_graph`].
    pub graph: Graph,
    pub index: Index,
    /// The folder for snapshots of the whole graph.
    pub snapshots: PathBuf,
    whole: WholeGraph,
    /// Whether a catch-up has ended, after which requests may be walking the links at any time.
    is_in_use: AtomicBool,
    runtime: Handle,
    is_stopping: AtomicBool,
    /// Held while catching up, which both the server's follower and its mutations do. It guards the last position
    /// that was seen.
    catching_up: Mutex<LogPosition>,
    _lock: ProjectionLock,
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
        let graph = open_graph(folder, &database, &base_url, existing)?;
        let index = open_index(folder, &database, existing)?;
        Ok(Self {
            database,
            copies,
            graph,
            index,
            snapshots: folders::without_snapshots(folder),
            whole: WholeGraph::new(folder.into(), existing),
            is_in_use: AtomicBool::new(false),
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
