//! The graph as it stood at one moment, in a folder that other processes may open.

use std::path::Path;

use tempfile::TempDir;

use crate::{Graph, Result};

/// Inside the graph's own folder, since the files are shared by hard links.
pub(crate) const FOLDER: &str = "snapshots";

/// Its folder goes when it is dropped.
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
        let (checkpoint, folder) = (self.checkpoint()?, self.folder.join(FOLDER));
        std::fs::create_dir_all(&folder)?;
        let parent = TempDir::new_in(folder)?;
        self.store.backup(store_in(parent.path()))?;
        Ok(Snapshot { parent, checkpoint })
    }
}
