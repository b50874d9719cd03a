//! The graph as it stood at one moment, in a folder that other processes may open.

use std::path::Path;

use tempfile::TempDir;

use crate::{Graph, Result};

/// The folder of snapshots. It is inside the graph's own, since the files are shared by hard links.
pub(crate) const FOLDER: &str = "snapshots";

/// A read-only copy of the graph. Its folder is deleted when it is dropped.
pub struct Snapshot {
    parent: TempDir,
    /// The graph's checkpoint when it was taken.
    pub checkpoint: Option<String>,
}

impl Snapshot {
    pub fn path(&self) -> std::path::PathBuf {
        store_in(self.parent.path())
    }
}

fn store_in(parent: &Path) -> std::path::PathBuf {
    parent.join("store")
}

impl Graph {
    pub fn snapshot(&self) -> Result<Snapshot> {
        let checkpoint = self.checkpoint()?;
        let folder = self.folder.join(FOLDER);
        std::fs::create_dir_all(&folder)?;
        let parent = TempDir::new_in(folder)?;
        self.store.backup(store_in(parent.path()))?;
        Ok(Snapshot { parent, checkpoint })
    }
}
