//! The graph as it stood at one moment, in a folder that other processes may open.

use std::path::Path;

use tempfile::TempDir;

use crate::{Graph, Result};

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
    /// Takes a snapshot within a folder, which must be on the graph's file system: the files are shared by hard links.
    pub fn snapshot(&self, folder: &Path) -> Result<Snapshot> {
        let checkpoint = self.checkpoint()?;
        std::fs::create_dir_all(folder)?;
        let parent = TempDir::new_in(folder)?;
        self.store()?.backup(store_in(parent.path()))?;
        Ok(Snapshot { parent, checkpoint })
    }
}
