//! The index on disk, and the latest commit that readers see.

use std::path::Path;
use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;
use tantivy::directory::MmapDirectory;
use tantivy::{IndexReader, IndexSettings, ReloadPolicy, TantivyError};

use crate::analysis::PreAnalyzed;
use crate::read::{Ordinals, Snapshot};
use crate::schema::{TOKENIZER, schema};
use crate::{Result, Update};
use stemma_model::id::Id;

/// The folder, within the index's own, that holds the documents of what is suppressed.
const SUPPRESSED_FOLDER: &str = "suppressed";
/// The stored stems are seldom read, so they are compressed in blocks as large as LZ4 can use.
const STORE_BLOCK_BYTES: usize = 64 << 10;

/// The documents that a handle reads.
///
/// Those of suppressed editions are in files of their own. So a public search has nothing to filter, and its term
/// dictionaries have no word that only a suppressed edition gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Public,
    /// The suppressed editions, and the headings that only they use.
    Suppressed,
    /// Both, which is what staff search. It is updated through the other two.
    All,
}

/// A handle to the search index. Its clones share the latest snapshots.
#[derive(Clone)]
pub struct Index {
    shared: Arc<Shared>,
    scope: Scope,
}

struct Shared {
    public: Files,
    suppressed: Files,
    /// The latest snapshot of each [`Scope`], in order.
    latest: RwLock<[Arc<Snapshot>; 3]>,
}

struct Files {
    index: tantivy::Index,
    reader: IndexReader,
    ordinals: Arc<Ordinals>,
}

impl Files {
    fn open(folder: &Path, ordinals: Arc<Ordinals>) -> Result<Self> {
        std::fs::create_dir_all(folder)?;
        let directory = MmapDirectory::open(folder).map_err(TantivyError::from)?;
        let settings = IndexSettings { docstore_blocksize: STORE_BLOCK_BYTES, ..IndexSettings::default() };
        let index = tantivy::Index::builder().schema(schema()).settings(settings).open_or_create(directory)?;
        index.tokenizers().register(TOKENIZER, PreAnalyzed::default());
        let reader = index.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?;
        Ok(Self { index, reader, ordinals })
    }

    fn snapshot(&self, previous: Option<&Snapshot>) -> Result<Arc<Snapshot>> {
        Ok(Arc::new(Snapshot::new(&self.reader.searcher(), previous, self.ordinals.clone())?))
    }
}

impl Index {
    /// Opens the index in a folder, or creates it. Fails if the index is damaged or has another schema.
    ///
    /// The handle reads only what is public.
    pub fn open(folder: &Path) -> Result<Self> {
        let public = Files::open(folder, Arc::default())?;
        let suppressed = Files::open(&folder.join(SUPPRESSED_FOLDER), public.ordinals.clone())?;
        let latest = RwLock::new(with_union(public.snapshot(None)?, suppressed.snapshot(None)?)?);
        Ok(Self { shared: Arc::new(Shared { public, suppressed, latest }), scope: Scope::Public })
    }

    /// Returns a handle that reads other documents. Any scope but the public one is only for staff.
    pub fn scoped(&self, scope: Scope) -> Self {
        Self { shared: self.shared.clone(), scope }
    }

    pub fn is_empty(&self) -> bool {
        self.snapshot().all_values().next().is_none()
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
        Ok(self.files().load_metas()?.payload)
    }

    /// Starts an update. There can be one at a time in all scopes together, and one that is dropped changes nothing.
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

    /// Returns the files that an update of this handle writes.
    pub(crate) fn files(&self) -> &tantivy::Index {
        &self.own_files().index
    }

    pub(crate) fn snapshot(&self) -> Arc<Snapshot> {
        self.shared.latest.read().unwrap_or_else(PoisonError::into_inner)[self.scope as usize].clone()
    }

    pub(crate) fn reload(&self) -> Result<()> {
        let files = self.own_files();
        files.reader.reload()?;
        let previous = self.snapshot();
        // A commit that only moves the checkpoint keeps the cached lists and counts.
        if previous.is_same_as(&files.reader.searcher()) {
            return Ok(());
        }
        let own = files.snapshot(Some(&previous))?;
        let next = match self.scope {
            Scope::Suppressed => with_union(self.scoped(Scope::Public).snapshot(), own)?,
            Scope::Public | Scope::All => with_union(own, self.scoped(Scope::Suppressed).snapshot())?,
        };
        *self.shared.latest.write().unwrap_or_else(PoisonError::into_inner) = next;
        Ok(())
    }

    fn own_files(&self) -> &Files {
        match self.scope {
            Scope::Suppressed => &self.shared.suppressed,
            Scope::Public | Scope::All => &self.shared.public,
        }
    }
}

/// Returns the snapshot of each scope. With nothing suppressed, staff share the public one and its cached lists.
fn with_union(public: Arc<Snapshot>, suppressed: Arc<Snapshot>) -> Result<[Arc<Snapshot>; 3]> {
    let is_empty = suppressed.all_values().next().is_none();
    let all = if is_empty { public.clone() } else { Arc::new(Snapshot::union(&public, &suppressed)?) };
    Ok([public, suppressed, all])
}
