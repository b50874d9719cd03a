//! Groups triples by their subject, for the writers that nest one node in another.

use oxrdf::vocab::rdf;
use oxrdf::{NamedNodeRef, Quad, TermRef};
use rustc_hash::FxHashMap;

use stemma_model::distinct;

/// A node's properties, in the order in which each first occurs, with their values.
pub type Properties<'a> = Vec<(NamedNodeRef<'a>, Vec<TermRef<'a>>)>;

#[derive(Default)]
pub struct Nodes<'a> {
    /// The subjects, in the order in which each first occurs.
    pub subjects: Vec<TermRef<'a>>,
    properties: FxHashMap<TermRef<'a>, Properties<'a>>,
    /// How many triples lead to each blank node.
    uses: FxHashMap<TermRef<'a>, usize>,
}

/// An RDF list that can be written without its cells.
pub struct List<'a> {
    pub cells: Vec<TermRef<'a>>,
    pub members: Vec<TermRef<'a>>,
}

impl<'a> Nodes<'a> {
    pub fn new(quads: &'a [Quad]) -> Self {
        let mut nodes = Self::default();
        for quad in distinct(quads) {
            let subject: TermRef<'a> = quad.subject.as_ref().into();
            let (predicate, object) = (quad.predicate.as_ref(), quad.object.as_ref());
            let properties = nodes.properties.entry(subject).or_default();
            if properties.is_empty() {
                nodes.subjects.push(subject);
            }
            match properties.iter().position(|(known, _)| *known == predicate) {
                Some(position) => properties[position].1.push(object),
                None => properties.push((predicate, vec![object])),
            }
            if object.is_blank_node() {
                *nodes.uses.entry(object).or_default() += 1;
            }
        }
        nodes
    }

    /// Returns nothing for a literal, or for a node that is only linked to.
    pub fn properties(&self, node: TermRef<'a>) -> &[(NamedNodeRef<'a>, Vec<TermRef<'a>>)] {
        self.properties.get(&node).map_or(&[], Vec::as_slice)
    }

    pub fn values(&self, node: TermRef<'a>, predicate: NamedNodeRef<'_>) -> &[TermRef<'a>] {
        let property = self.properties(node).iter().find(|(known, _)| known.as_str() == predicate.as_str());
        property.map_or(&[], |(_, values)| values.as_slice())
    }

    /// Returns the list that starts at a node, if its cells are blank, say nothing else and are used nowhere else.
    pub fn list(&self, head: TermRef<'a>) -> Option<List<'a>> {
        let mut list = List { cells: Vec::new(), members: Vec::new() };
        let mut cell = head;
        // A loop would use one of its cells twice, and so ends here.
        while self.uses.get(&cell) == Some(&1) && self.properties(cell).len() == 2 {
            let (&[first], &[rest]) = (self.values(cell, rdf::FIRST), self.values(cell, rdf::REST)) else { break };
            list.cells.push(cell);
            list.members.push(first);
            if rest == TermRef::NamedNode(rdf::NIL) {
                return Some(list);
            }
            if rest == head {
                break;
            }
            cell = rest;
        }
        None
    }
}
