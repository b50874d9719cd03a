//! A small builder for the triples of one entity.

use std::fmt::Display;

use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};

use crate::vocabulary::{Iri, in_catalog};
use stemma_model::id::Id;

pub struct Triples<'a> {
    base_url: &'a str,
    /// The entity's IRI, which its fragments extend.
    root: String,
    /// How many fragments of each name there are. Numbering them apart keeps an edit's effect small.
    fragments: Vec<(&'static str, usize)>,
    quads: Vec<Quad>,
}

/// A node that is being described: the subject of the triples that its methods add.
pub struct Resource<'t, 'a> {
    triples: &'t mut Triples<'a>,
    subject: NamedNode,
}

impl<'a> Triples<'a> {
    pub fn new(base_url: &'a str, id: Id) -> Self {
        Self { base_url, root: format!("{base_url}{id}"), fragments: Vec::new(), quads: Vec::with_capacity(48) }
    }

    pub fn root(&mut self) -> Resource<'_, 'a> {
        Resource { subject: NamedNode::new_unchecked(&self.root), triples: self }
    }

    pub fn into_quads(self) -> Vec<Quad> {
        self.quads
    }

    fn fragment(&mut self, name: &'static str) -> NamedNode {
        let place = self.fragments.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
            self.fragments.push((name, 0));
            self.fragments.len() - 1
        });
        self.fragments[place].1 += 1;
        NamedNode::new_unchecked(format!("{}#{name}{}", self.root, self.fragments[place].1))
    }
}

impl<'a> Resource<'_, 'a> {
    pub fn add(&mut self, predicate: Iri, object: impl Into<Term>) -> &mut Self {
        let base_url = self.triples.base_url;
        let object = match object.into() {
            Term::NamedNode(node) if node.as_str().starts_with(stemma_ontology::PLACEHOLDER) => {
                Term::NamedNode(in_catalog(node.as_ref(), base_url))
            }
            other => other,
        };
        let predicate = in_catalog(predicate, base_url);
        self.triples.quads.push(Quad::new(self.subject.clone(), predicate, object, GraphName::DefaultGraph));
        self
    }

    /// Returns the nodes that a property of another vocabulary than Stemma's leads to so far.
    pub fn nodes(&self, predicate: Iri) -> Vec<NamedNode> {
        let node = |quad: &Quad| match (&quad.subject, &quad.object) {
            (NamedOrBlankNode::NamedNode(subject), Term::NamedNode(object)) if *subject == self.subject => {
                Some(object.clone())
            }
            _ => None,
        };
        self.triples.quads.iter().filter(|quad| quad.predicate == predicate).filter_map(node).collect()
    }

    /// Goes on with the description of another node.
    pub fn at(&mut self, subject: NamedNode) -> Resource<'_, 'a> {
        Resource { triples: self.triples, subject }
    }

    pub fn add_type(&mut self, class: Iri) -> &mut Self {
        self.add(rdf::TYPE, class)
    }

    pub fn label(&mut self, text: &str) -> &mut Self {
        self.texts(rdfs::LABEL, [text])
    }

    pub fn texts(&mut self, predicate: Iri, texts: impl IntoIterator<Item = impl Display>) -> &mut Self {
        for text in texts {
            self.add(predicate, Literal::new_simple_literal(text.to_string()));
        }
        self
    }

    pub fn links(&mut self, predicate: Iri, ids: impl IntoIterator<Item = Id>) -> &mut Self {
        for id in ids {
            let node = NamedNode::new_unchecked(format!("{}{id}", self.triples.base_url));
            self.add(predicate, node);
        }
        self
    }

    /// Adds URLs that come from records. One that is not a valid IRI is added as a literal.
    pub fn addresses(&mut self, predicate: Iri, addresses: impl IntoIterator<Item = impl AsRef<str>>) -> &mut Self {
        for address in addresses {
            match NamedNode::new(address.as_ref()) {
                Ok(node) => self.add(predicate, node),
                Err(_) => self.texts(predicate, [address.as_ref()]),
            };
        }
        self
    }

    /// Links to a new fragment, named after the predicate, and returns that fragment.
    pub fn new_fragment(&mut self, predicate: Iri) -> Resource<'_, 'a> {
        let node = self.triples.fragment(predicate.as_str().rsplit(['/', '#', ':']).next().unwrap_or_default());
        self.add(predicate, node.clone());
        Resource { triples: self.triples, subject: node }
    }

    /// Adds a fragment with a class and a label for each text.
    pub fn labelled(
        &mut self,
        predicate: Iri,
        class: Iri,
        texts: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> &mut Self {
        for text in texts {
            self.new_fragment(predicate).add_type(class).label(text.as_ref());
        }
        self
    }

    /// Adds an RDF list of labelled fragments.
    pub fn list(&mut self, predicate: Iri, labels: impl IntoIterator<Item = impl AsRef<str>>) {
        let mut cell = Resource { subject: self.subject.clone(), triples: self.triples };
        let mut predicate = predicate;
        for label in labels {
            cell.subject = cell.new_fragment(predicate).subject;
            cell.new_fragment(rdf::FIRST).label(label.as_ref());
            predicate = rdf::REST;
        }
        cell.add(predicate, rdf::NIL);
    }
}
