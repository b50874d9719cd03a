//! A search index for one command's own use, since a server may hold that of the data folder.

use tempfile::TempDir;
use tokio::runtime::Handle;

use crate::Result;
use stemma_cataloging::visible;
use stemma_db::Database;
use stemma_graph::Page;
use stemma_model::id::Kind;
use stemma_model::visibility::Viewer;
use stemma_search::Index;

/// A temporary index of the works and their editions, which is all that a search reads. It is deleted when it is dropped.
pub struct ScratchIndex {
    pub index: Index,
    _folder: TempDir,
}

impl ScratchIndex {
    /// Builds the index of all that a viewer sees. It blocks, and must be called off the async threads.
    pub fn build(database: &Database, viewer: Viewer) -> Result<Self> {
        let runtime = Handle::current();
        let folder = TempDir::with_prefix("stemma-index-")?;
        let index = Index::open(folder.path())?;
        let mut update = index.update()?;
        for ids in runtime.block_on(visible::all_ids(database.reader(), Kind::Work.only(), viewer))?.chunks(Page::SIZE)
        {
            for view in runtime.block_on(stemma_cataloging::view::load(database, ids, viewer))?.iter() {
                update.put_work(view)?;
            }
        }
        update.commit("")?;
        Ok(Self { index, _folder: folder })
    }
}
