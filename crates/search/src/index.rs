//! The index on disk, and the latest commit that readers see.

use std::path::Path;
use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;
use tantivy::directory::MmapDirectory;
use tantivy::{IndexReader, ReloadPolicy, TantivyError};

use crate::analysis::Analyzed;
use crate::read::Snapshot;
use crate::schema::{TOKENIZER, schema};
use crate::{Result, Update};
use stemma_model::id::Id;

#[derive(Clone)]
pub struct Index {
    pub(crate) files: tantivy::Index,
    reader: IndexReader,
    latest: Arc<RwLock<Arc<Snapshot>>>,
}

impl Index {
    /// Creates the index if the folder has none. One that is damaged or has other fields is an error.
    pub fn open(folder: &Path) -> Result<Self> {
        std::fs::create_dir_all(folder)?;
        let files = tantivy::Index::open_or_create(MmapDirectory::open(folder).map_err(TantivyError::from)?, schema())?;
        files.tokenizers().register(TOKENIZER, Analyzed::default());
        let reader: IndexReader = files.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?;
        let latest = Snapshot::new(&reader.searcher(), None)?;
        Ok(Self { files, reader, latest: Arc::new(RwLock::new(Arc::new(latest))) })
    }

    /// What the last commit was given to keep.
    pub fn checkpoint(&self) -> Result<Option<String>> {
        Ok(self.files.load_metas()?.payload)
    }

    /// Starts a change. There can be one at a time, and one that is dropped leaves no trace.
    pub fn update(&self) -> Result<Update> {
        Update::start(self.clone())
    }

    /// For each work and heading, a digest of all the documents that the index holds for it.
    pub fn digests(&self) -> Result<FxHashMap<Id, u64>> {
        let mut digests = FxHashMap::<Id, u64>::default();
        for (_, row) in self.snapshot().rows() {
            let sum = digests.entry(row.owner).or_default();
            *sum = sum.wrapping_add(row.digest);
        }
        Ok(digests)
    }

    pub(crate) fn snapshot(&self) -> Arc<Snapshot> {
        self.latest.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn show_last_commit(&self) -> Result<()> {
        self.reader.reload()?;
        let next = Snapshot::new(&self.reader.searcher(), Some(&self.snapshot()))?;
        *self.latest.write().unwrap_or_else(PoisonError::into_inner) = Arc::new(next);
        Ok(())
    }
}
