//! The index on disk, and the latest commit that readers see.

use std::path::Path;
use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;
use tantivy::directory::MmapDirectory;
use tantivy::{IndexReader, ReloadPolicy, TantivyError};

use crate::analysis::PreAnalyzed;
use crate::read::Snapshot;
use crate::schema::{TOKENIZER, schema};
use crate::{Result, Update};
use stemma_model::id::Id;

/// A handle to the search index. Its clones share the latest snapshot.
#[derive(Clone)]
pub struct Index {
    pub(crate) files: tantivy::Index,
    reader: IndexReader,
    latest: Arc<RwLock<Arc<Snapshot>>>,
}

impl Index {
    /// Opens the index in a folder, or creates it. Fails if the index is damaged or has another schema.
    pub fn open(folder: &Path) -> Result<Self> {
        std::fs::create_dir_all(folder)?;
        let files = tantivy::Index::open_or_create(MmapDirectory::open(folder).map_err(TantivyError::from)?, schema())?;
        files.tokenizers().register(TOKENIZER, PreAnalyzed::default());
        let reader: IndexReader = files.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?;
        let latest = Snapshot::new(&reader.searcher(), None)?;
        Ok(Self { files, reader, latest: Arc::new(RwLock::new(Arc::new(latest))) })
    }

    /// Reads every file of the index in a folder, and returns the names of those that do not match their checksums.
    ///
    /// Call it before [`Self::open`], which may panic on such a file.
    pub fn damaged_files(folder: &Path) -> Result<Vec<String>> {
        let directory = MmapDirectory::open(folder).map_err(TantivyError::from)?;
        if !tantivy::Index::exists(&directory).map_err(TantivyError::from)? {
            return Ok(Vec::new());
        }
        let damaged = tantivy::Index::open(directory)?.validate_checksum()?;
        Ok(damaged.iter().map(|file| file.display().to_string()).collect())
    }

    /// Returns the checkpoint that was stored with the last commit.
    pub fn checkpoint(&self) -> Result<Option<String>> {
        Ok(self.files.load_metas()?.payload)
    }

    /// Starts an update. There can be one at a time, and one that is dropped changes nothing.
    pub fn update(&self) -> Result<Update> {
        Update::start(self.clone())
    }

    /// Returns a digest of all the documents that the index holds for each work and heading.
    pub fn digests(&self) -> Result<FxHashMap<Id, u64>> {
        let mut digests = FxHashMap::<Id, u64>::default();
        for (_, values) in self.snapshot().all_values() {
            let sum = digests.entry(values.owner).or_default();
            *sum = sum.wrapping_add(values.digest);
        }
        Ok(digests)
    }

    pub(crate) fn snapshot(&self) -> Arc<Snapshot> {
        self.latest.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn reload(&self) -> Result<()> {
        self.reader.reload()?;
        let next = Snapshot::new(&self.reader.searcher(), Some(&self.snapshot()))?;
        *self.latest.write().unwrap_or_else(PoisonError::into_inner) = Arc::new(next);
        Ok(())
    }
}
