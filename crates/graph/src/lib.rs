//! The catalog as BIBFRAME in oxigraph, and the walks along its links.
//!
//! An entity owns the triples about its own IRI and about that IRI's fragments, and no others. Each link is stated
//! once, and read backwards through the store's object index.
//!
//! This is the only crate that opens RocksDB. It reads SQL and never writes it.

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

use oxigraph::model::{GraphNameRef, NamedNode, NamedOrBlankNode, Quad, Term};
use oxigraph::store::Store;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use citation_walks::{Along, Neighborhood};
pub use describe::interchange::{Facts, SharedNodes, mention};
pub use oxigraph::store::StorageError as Error;
pub use page::Page;
pub use snapshot::Snapshot;
pub use stemma_cataloging::copies::Copies;
use stemma_model::id::Id;
pub use vocabulary::{CONTRIBUTOR_TO, HAS_EXPRESSION, HAS_INSTANCE, HAS_ITEM, REFERENCED_BY, SUBJECT_OF, in_catalog};
pub use walks::OutOfTime;

/// Raise this whenever the same catalog would give other triples. The graph is then rebuilt.
pub const VERSION: u32 = 4;

pub type Result<T, E = Error> = std::result::Result<T, E>;

pub struct Graph {
    store: Store,
    folder: PathBuf,
    base_url: String,
}

/// A digest of each entity's triples. Those that belong to no entity are under `None`.
pub type Digests = FxHashMap<Option<Id>, u64>;

impl Graph {
    pub fn open(folder: &Path, base_url: &str) -> Result<Self> {
        let store = Store::open(folder)?;
        // A server that was killed leaves its snapshots behind.
        let _ = std::fs::remove_dir_all(folder.join(snapshot::FOLDER));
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
        let stated = self.store.quads_for_pattern(None, None, None, Some(vocabulary::CHECKPOINT.into())).next();
        Ok(stated.transpose()?.and_then(|quad| match quad.object {
            Term::Literal(text) => Some(text.value().into()),
            _ => None,
        }))
    }

    pub fn is_empty(&self) -> Result<bool> {
        self.store.is_empty()
    }

    /// Fails unless the store's indexes agree. Walks read some that [`Self::digests`] does not.
    pub fn validate(&self) -> Result<()> {
        self.store.validate()
    }

    /// Reads the whole graph, and returns each entity's digest and the number of triples.
    pub fn digests(&self) -> Result<(Digests, usize)> {
        let mut digests = Digests::default();
        let mut count = 0;
        for quad in self.store.quads_for_pattern(None, None, None, Some(GraphNameRef::DefaultGraph)) {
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
