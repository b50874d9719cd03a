//! Opens the folders of the graph and the index, and decides when one must be cleared.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use tokio::runtime::Handle;

use crate::checkpoint::Checkpoint;
use crate::priority::Priority;
use crate::{Error, Existing, Result, graph_version, index_version};
use stemma_db::Database;
use stemma_db::log::{self, LogPosition};
use stemma_graph::Graph;
use stemma_search::Index;

const GRAPH_FOLDER: &str = "graph";
const INDEX_FOLDER: &str = "index";
// These three are within the graph's folder, and are cleared with it.
const LINKS_FOLDER: &str = "links";
const WHOLE_GRAPH_FOLDER: &str = "whole";
const SNAPSHOTS_FOLDER: &str = "snapshots";

/// Whether a data folder has ever had a graph or an index.
pub fn were_built_in(folder: &Path) -> bool {
    [GRAPH_FOLDER, INDEX_FOLDER].iter().any(|name| marker(&folder.join(name)).exists())
}

/// Opens the graph of links.
pub fn open_graph(folder: &Path, database: &Database, base_url: &str, existing: Existing) -> Result<Graph> {
    let folder = folder.join(GRAPH_FOLDER);
    let open = || open_store(&folder.join(LINKS_FOLDER), base_url);
    let is_current = |graph: &Graph| is_current(&folder, database, graph.checkpoint()?, &graph_version(base_url));
    open_or_recreate(&folder, existing, open, is_current)
}

/// Opens the whole graph, after [`open_graph`]. Its checkpoint is for the caller to judge.
pub fn open_whole_graph(folder: &Path, base_url: &str, existing: Existing) -> Result<Graph> {
    let folder = folder.join(GRAPH_FOLDER).join(WHOLE_GRAPH_FOLDER);
    match open_store(&folder, base_url) {
        Err(cause) if existing != Existing::Keep && cause.is_damage() => {
            tracing::warn!("{} is built anew, because {cause}", folder.display());
            std::fs::remove_dir_all(&folder)?;
            open_store(&folder, base_url)
        }
        opened => opened,
    }
}

/// Returns the folder for snapshots, having removed those that a killed server left behind.
pub fn without_snapshots(folder: &Path) -> PathBuf {
    let folder = folder.join(GRAPH_FOLDER).join(SNAPSHOTS_FOLDER);
    let _ = std::fs::remove_dir_all(&folder);
    folder
}

fn open_store(folder: &Path, base_url: &str) -> Result<Graph> {
    // RocksDB starts its threads here, and they may go on merging files for minutes after an import.
    Ok(Priority::Low.run(|| Graph::open(folder, base_url))?)
}

pub fn open_index(folder: &Path, database: &Database, existing: Existing) -> Result<Index> {
    let folder = folder.join(INDEX_FOLDER);
    let open = || {
        // A merge would copy the damage into a file with a valid checksum, so it must be found before any write.
        let damaged = if folder.exists() { Index::damaged_files(&folder)? } else { Vec::new() };
        if damaged.is_empty() { Ok(Index::open(&folder)?) } else { Err(Error::IndexDamaged(damaged)) }
    };
    let is_current = |index: &Index| is_current(&folder, database, index.checkpoint()?, &index_version());
    open_or_recreate(&folder, existing, open, is_current)
}

/// This file marks a folder as Stemma's. It lies beside the folder, so that it outlasts an interrupted removal.
fn marker(folder: &Path) -> PathBuf {
    folder.with_extension("own")
}

fn is_current(folder: &Path, database: &Database, checkpoint: Option<String>, version: &str) -> Result<bool> {
    let Some(checkpoint) = Checkpoint::read(checkpoint) else { return Ok(false) };
    Handle::current().block_on(async {
        let nowhere = LogPosition::default();
        if checkpoint.position != nowhere && log::head(database.reader()).await? == nowhere {
            return Err(Error::CatalogGone(folder.into()));
        }
        Ok(checkpoint.version == version && checkpoint.is_within(database).await?)
    })
}

fn open_or_recreate<P>(
    folder: &Path,
    existing: Existing,
    open: impl Fn() -> Result<P>,
    is_current: impl Fn(&P) -> Result<bool>,
) -> Result<P> {
    let marker = marker(folder);
    if !marker.exists() {
        if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(Error::NotOurs(folder.into()));
        }
        std::fs::write(marker, "")?;
    }
    if folder.exists() {
        if existing != Existing::Discard {
            match open().and_then(|opened| Ok(is_current(&opened)?.then_some(opened))) {
                Ok(Some(opened)) => return Ok(opened),
                Ok(None) => tracing::info!("{} does not match the database, and is built anew", folder.display()),
                Err(cause) if existing == Existing::Keep || !cause.is_damage() => return Err(cause),
                Err(cause) => tracing::warn!("{} is built anew, because {cause}", folder.display()),
            }
        }
        std::fs::remove_dir_all(folder)?;
    }
    open()
}

impl Error {
    /// Whether a projection's own files are at fault, and not the database, a full disk or a limit of the system.
    pub fn is_damage(&self) -> bool {
        match self {
            Self::Graph(stemma_graph::Error::Io(cause)) => cause.kind() == ErrorKind::NotFound,
            Self::Graph(_) | Self::IndexDamaged(_) => true,
            // tantivy also uses I/O errors for bytes that it cannot parse, but those have no code from the system.
            Self::Index(cause) => cause.io_cause().is_none_or(|cause| match cause.kind() {
                ErrorKind::NotFound => true,
                ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::PermissionDenied => false,
                _ => cause.raw_os_error().is_none(),
            }),
            _ => false,
        }
    }
}
