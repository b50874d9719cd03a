//! The catalog as BIBFRAME in oxigraph, and the walks along its links.
//!
//! An entity owns the triples about its own IRI and about that IRI's fragments, and no others. Each link is stated
//! once, and read backwards through the store's object index.
//!
//! This is the only crate that opens RocksDB. It reads SQL and never writes it.

mod bulk;
mod citation_walks;
mod describe;
mod page;
mod snapshot;
mod triples;
mod update;
mod vocabulary;
mod walks;

#[cfg(test)]
mod tests;

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock};

use oxigraph::model::{GraphNameRef, NamedNode, NamedOrBlankNode, Quad, Term};
use oxigraph::store::Store;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use bulk::{Batch, BulkLoad, Progress};
pub use citation_walks::{Along, Neighborhood};
pub use describe::interchange::{Facts, SharedNodes, mention};
pub use describe::links::LinkFilter;
pub use oxigraph::store::StorageError as Error;
pub use page::{Page, UnparsedPage};
pub use snapshot::Snapshot;
pub use stemma_cataloging::copies::Copies;
use stemma_model::id::Id;
pub use vocabulary::{CONTRIBUTOR_TO, HAS_EXPRESSION, HAS_INSTANCE, HAS_ITEM, REFERENCED_BY, SUBJECT_OF, in_catalog};
pub use walks::OutOfTime;

/// Raise this whenever the same catalog would give other triples. The graph is then rebuilt.
pub const VERSION: u32 = 5;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Which triples a graph holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// Only those that the walks read.
    Links,
    Whole,
}

pub struct Graph {
    /// This is `None` from the start of a bulk load until one finishes.
    store: RwLock<Option<Store>>,
    folder: PathBuf,
    base_url: String,
}

/// A digest of each entity's triples. Those that belong to no entity are under `None`.
pub type Digests = FxHashMap<Option<Id>, u64>;

impl Graph {
    pub fn open(folder: &Path, base_url: &str) -> Result<Self> {
        std::fs::create_dir_all(folder)?;
        let store = RwLock::new(Some(Store::open(folder)?));
        Ok(Self { store, folder: folder.into(), base_url: base_url.into() })
    }

    pub fn uri(&self, id: Id) -> String {
        format!("{}{id}", self.base_url)
    }

    pub fn base_url(&self) -> &str {
        &self.base_url
    }

    /// Returns the checkpoint that the last update was committed with.
    pub fn checkpoint(&self) -> Result<Option<String>> {
        let Ok(store) = self.store() else { return Ok(None) };
        let stated = store.quads_for_pattern(None, None, None, Some(vocabulary::CHECKPOINT.into())).next();
        Ok(stated.transpose()?.and_then(|quad| match quad.object {
            Term::Literal(text) => Some(text.value().into()),
            _ => None,
        }))
    }

    /// Whether the graph is open, and has neither triples nor a checkpoint.
    pub fn is_empty(&self) -> Result<bool> {
        self.store().map_or(Ok(false), |store| store.is_empty())
    }

    /// Writes what is only in memory and in the write-ahead log to the store's files.
    pub fn flush(&self) -> Result<()> {
        self.store()?.flush()
    }

    /// Fails unless the store's indexes agree. Walks read some that [`Self::digests`] does not.
    pub fn validate(&self) -> Result<()> {
        self.store()?.validate()
    }

    /// Reads the whole graph, and returns each entity's digest and the number of triples.
    pub fn digests(&self) -> Result<(Digests, usize)> {
        let mut digests = Digests::default();
        let mut count = 0;
        for quad in self.store()?.quads_for_pattern(None, None, None, Some(GraphNameRef::DefaultGraph)) {
            let quad = quad?;
            let owner = match &quad.subject {
                NamedOrBlankNode::NamedNode(node) => node.as_str().split('#').next().and_then(|iri| self.id(iri)),
                NamedOrBlankNode::BlankNode(_) => None,
            };
            let digest = digests.entry(owner).or_default();
            *digest = digest.wrapping_add(hash(&quad));
            count += 1;
        }
        Ok((digests, count))
    }

    fn store(&self) -> Result<Store> {
        let store = self.store.read().unwrap_or_else(PoisonError::into_inner).clone();
        Ok(store.ok_or_else(|| std::io::Error::other("it is being loaded"))?)
    }

    fn set_store(&self, store: Option<Store>) {
        *self.store.write().unwrap_or_else(PoisonError::into_inner) = store;
    }

    fn node(&self, id: Id) -> NamedNode {
        NamedNode::new_unchecked(self.uri(id))
    }

    fn id(&self, iri: &str) -> Option<Id> {
        Id::parse(iri.strip_prefix(&self.base_url)?)
    }
}

/// Returns the digest of an entity that has these triples, or `None` if there are none.
pub fn digest(quads: &[Quad]) -> Option<u64> {
    stemma_model::distinct(quads).into_iter().map(hash).reduce(u64::wrapping_add)
}

fn hash(quad: &Quad) -> u64 {
    FxBuildHasher.hash_one(quad)
}
