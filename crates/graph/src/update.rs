//! Brings entities' triples in line with their documents. Doing so twice does no harm.

use oxigraph::model::{GraphNameRef, Literal, Quad, Term};
use rustc_hash::FxHashSet;

use crate::vocabulary::CHECKPOINT;
use crate::{Graph, Result};
use stemma_model::id::Id;

/// Up to this many triples, a transaction is quicker than the bulk loader.
const MAX_TRANSACTION_TRIPLES: usize = 20_000;
/// The number of triples for one run of the bulk loader. This bounds its memory.
const BULK_BATCH: usize = 400_000;

pub struct Update<'a> {
    graph: &'a Graph,
    /// Whether the graph was empty, so that there are no old triples to compare with.
    was_empty: bool,
    added: Vec<Quad>,
    removed: Vec<Quad>,
}

impl Graph {
    pub fn update(&self) -> Result<Update<'_>> {
        Ok(Update { graph: self, was_empty: self.is_empty()?, added: Vec::new(), removed: Vec::new() })
    }

    /// Returns the stored triples about an entity, and about the fragments that they lead to.
    fn stored(&self, id: Id) -> Result<FxHashSet<Quad>> {
        let fragment_start = format!("{}#", self.uri(id));
        let mut quads = FxHashSet::default();
        let mut subjects = vec![self.node(id)];
        while let Some(subject) = subjects.pop() {
            let subject = Some(subject.as_ref().into());
            for quad in self.store()?.quads_for_pattern(subject, None, None, Some(GraphNameRef::DefaultGraph)) {
                let quad = quad?;
                let fragment = match &quad.object {
                    Term::NamedNode(node) if node.as_str().starts_with(&fragment_start) => Some(node.clone()),
                    _ => None,
                };
                if quads.insert(quad) {
                    subjects.extend(fragment);
                }
            }
        }
        Ok(quads)
    }
}

impl Update<'_> {
    /// Replaces the triples that an id owns.
    pub fn put(&mut self, id: Id, wanted: Vec<Quad>) -> Result<()> {
        let stored = if self.was_empty { FxHashSet::default() } else { self.graph.stored(id)? };
        if stored.is_empty() {
            self.added.extend(wanted);
        } else {
            let wanted: FxHashSet<Quad> = wanted.into_iter().collect();
            self.removed.extend(stored.difference(&wanted).cloned());
            self.added.extend(wanted.difference(&stored).cloned());
        }
        if self.removed.len() > MAX_TRANSACTION_TRIPLES {
            self.transact(Vec::new(), None)?;
        }
        if self.added.len() >= BULK_BATCH { self.load_in_bulk() } else { Ok(()) }
    }

    pub fn commit(mut self, checkpoint: &str) -> Result<()> {
        if self.added.len() > MAX_TRANSACTION_TRIPLES {
            self.load_in_bulk()?;
        }
        let added = std::mem::take(&mut self.added);
        self.transact(added, Some(checkpoint))
    }

    /// Adds triples through oxigraph's own loader, which unlike a [`crate::BulkLoad`] leaves the graph open.
    fn load_in_bulk(&mut self) -> Result<()> {
        let store = self.graph.store()?;
        let mut loader = store.bulk_loader();
        loader.load_quads(self.added.drain(..))?;
        loader.commit()
    }

    fn transact(&mut self, added: Vec<Quad>, checkpoint: Option<&str>) -> Result<()> {
        let store = self.graph.store()?;
        let mut transaction = store.start_transaction()?;
        for quad in self.removed.drain(..) {
            transaction.remove(&quad);
        }
        for quad in &added {
            transaction.insert(quad);
        }
        if let Some(checkpoint) = checkpoint {
            let quad = |text: &str| Quad::new(CHECKPOINT, CHECKPOINT, Literal::new_simple_literal(text), CHECKPOINT);
            if let Some(former) = self.graph.checkpoint()? {
                transaction.remove(&quad(&former));
            }
            transaction.insert(&quad(checkpoint));
        }
        transaction.commit()
    }
}
