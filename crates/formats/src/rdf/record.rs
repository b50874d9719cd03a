//! The triples of one record, and the ways to read them.

use rustc_hash::FxHashMap;

use super::store::Statements;
use super::term::{self, is_blank};
use crate::marc::mapping::punctuation::{Style, clean, element};
use crate::marc::mapping::wording::script_of;
use stemma_model::text::digest;

/// A blank node is identified by what lies this many links below it. What lies deeper still counts in the whole digest.
const DIGEST_ROUNDS: usize = 4;
const LABELS: &[&str] = &["rdfs:label", "mads:authoritativeLabel", "skos:prefLabel", "bflc:aap", "rdf:value"];

#[derive(Default)]
pub struct Record {
    /// Each node with its statements. The root is first.
    nodes: Vec<(String, Statements)>,
    positions: FxHashMap<String, usize>,
    /// Whether Stemma wrote the record, in which case its texts need no cleaning.
    pub is_from_stemma: bool,
}

/// A resource or a literal.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    record: &'a Record,
    pub id: &'a str,
    statements: &'a [(String, String)],
}

impl Record {
    pub fn has(&self, id: &str) -> bool {
        self.positions.contains_key(id)
    }

    pub fn add(&mut self, id: String, statements: Statements) {
        self.positions.insert(id.clone(), self.nodes.len());
        self.nodes.push((id, statements));
    }

    pub fn node<'a>(&'a self, id: &'a str) -> Node<'a> {
        let position = if id.starts_with('"') { None } else { self.positions.get(id) };
        Node { record: self, id, statements: position.map_or(&[], |position| &self.nodes[*position].1.0) }
    }

    pub fn ntriples(&self) -> Vec<u8> {
        let mut lines = String::new();
        let mut subject = String::new();
        for (id, statements) in &self.nodes {
            subject.clear();
            term::write(id, &mut subject);
            for (predicate, object) in &statements.0 {
                lines.push_str(&subject);
                for term in [predicate, object] {
                    lines.push(' ');
                    term::write(term, &mut lines);
                }
                lines.push_str(" .\n");
            }
        }
        lines.into_bytes()
    }

    /// Returns a digest that ignores syntax, order and the labels of blank nodes. It is stored, and must never change.
    pub fn digest(&self) -> i64 {
        let named = |term: &str| if is_blank(term) { "" } else { term }.to_owned();
        let mut edges: Vec<(usize, u64, Option<usize>)> = Vec::new();
        for (position, (id, statements)) in self.nodes.iter().enumerate() {
            for (predicate, object) in &statements.0 {
                let edge_hash = digest([[&named(id), "\0", predicate, "\0", &named(object)].concat()]) as u64;
                edges.push((position, edge_hash, self.positions.get(object).copied().filter(|_| is_blank(object))));
            }
        }
        let mut hashes = vec![0_u64; self.nodes.len()];
        for _ in 0..DIGEST_ROUNDS {
            let mut next = vec![0_u64; hashes.len()];
            for &(position, edge_hash, child) in &edges {
                let mixed = (edge_hash ^ child.map_or(0, |child| hashes[child])).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                next[position] = next[position].wrapping_add(mixed ^ (mixed >> 29));
            }
            hashes = next;
        }
        hashes.sort_unstable();
        // A file that holds a record twice says the same of two blank nodes.
        hashes.dedup();
        digest([hashes.into_iter().flat_map(u64::to_le_bytes).collect::<Vec<u8>>()])
    }
}

impl<'a> Node<'a> {
    pub fn is_from_stemma(self) -> bool {
        self.record.is_from_stemma
    }

    pub fn iri(self) -> Option<String> {
        term::iri(self.id)
    }

    pub fn is_literal(self) -> bool {
        self.id.starts_with('"')
    }

    /// Returns a literal's language tag.
    pub fn language(self) -> Option<&'a str> {
        term::literal(self.id)?.0.strip_prefix('@')
    }

    pub fn statements(self) -> impl Iterator<Item = (&'a str, Node<'a>)> {
        self.statements.iter().map(move |(predicate, object)| (predicate.as_str(), self.record.node(object)))
    }

    /// Returns the values of a property. An RDF list is replaced by its members.
    pub fn all(self, predicate: &str) -> Vec<Node<'a>> {
        self.unwrapped(self.statements.iter().filter(|(stated, _)| stated == predicate))
    }

    /// Returns the members of a property's first list. A file that describes a heading twice gives it two.
    pub fn list(self, predicate: &str) -> Vec<Node<'a>> {
        self.unwrapped(self.statements.iter().filter(|(stated, _)| stated == predicate).take(1))
    }

    fn unwrapped(self, statements: impl Iterator<Item = &'a (String, String)>) -> Vec<Node<'a>> {
        let mut values = Vec::new();
        for (_, object) in statements {
            let mut cell = self.record.node(object);
            if cell.direct("rdf:first").is_none() && cell.id != "rdf:nil" {
                values.push(cell);
            }
            // A list may loop.
            while let Some(first) = cell.direct("rdf:first").filter(|_| values.len() <= self.record.nodes.len()) {
                values.push(first);
                let Some(rest) = cell.direct("rdf:rest") else { break };
                cell = rest;
            }
        }
        values
    }

    fn direct(self, predicate: &str) -> Option<Node<'a>> {
        self.statements.iter().find(|(stated, _)| stated == predicate).map(|(_, object)| self.record.node(object))
    }

    pub fn all_of(self, predicates: &[&str]) -> Vec<Node<'a>> {
        predicates.iter().flat_map(|predicate| self.all(predicate)).collect()
    }

    pub fn first(self, predicate: &str) -> Option<Node<'a>> {
        self.all(predicate).first().copied()
    }

    pub fn classes(self) -> impl Iterator<Item = &'a str> {
        self.statements.iter().filter(|(stated, _)| stated == "rdf:type").map(|(_, class)| class.as_str())
    }

    pub fn is(self, class: &str) -> bool {
        self.classes().any(|stated| stated == class)
    }

    /// Returns the value of the first row whose class this node has.
    pub fn by_class<T: Copy>(self, rows: &[(&str, T)]) -> Option<T> {
        rows.iter().find(|(class, _)| self.is(class)).map(|(_, value)| *value)
    }

    /// Returns a literal's text, or a resource's labels. Those in Latin letters are first, as in MARC.
    pub fn labels(self) -> Vec<&'a str> {
        let text = |term: &'a str| term::literal(term).map(|(_, text)| text.trim()).filter(|text| !text.is_empty());
        if self.is_literal() {
            return text(self.id).into_iter().collect();
        }
        let of =
            |predicate: &&str| self.all(predicate).into_iter().filter_map(|label| text(label.id)).collect::<Vec<_>>();
        self.latin_first(LABELS.iter().map(of).find(|labels| !labels.is_empty()).unwrap_or_default())
    }

    pub fn label(self) -> Option<&'a str> {
        self.labels().first().copied()
    }

    /// Returns the labels of all the values of a property.
    pub fn texts(self, predicate: &str) -> Vec<&'a str> {
        self.latin_first(self.all(predicate).into_iter().flat_map(Node::labels).collect())
    }

    pub fn text(self, predicate: &str) -> Option<&'a str> {
        self.texts(predicate).first().copied()
    }

    /// Returns a property's first label, without the punctuation that converters carry over from MARC.
    pub fn element(self, predicate: &str, style: Style) -> Option<String> {
        self.strip_punctuation(self.text(predicate)?, style)
    }

    pub fn strip_punctuation(self, text: &str, style: Style) -> Option<String> {
        if self.is_from_stemma() { Some(text.into()) } else { element(text, style) }
    }

    /// Returns a property's labels as prose, which keeps its full stops.
    pub fn passages(self, predicate: &str) -> Vec<String> {
        let cleaned = |text: &str| if self.is_from_stemma() { text.to_owned() } else { clean(text) };
        stemma_model::distinct(self.texts(predicate).into_iter().map(cleaned))
    }

    fn latin_first(self, mut texts: Vec<&'a str>) -> Vec<&'a str> {
        if texts.len() > 1 && !self.is_from_stemma() {
            texts.sort_by_cached_key(|text| other_script(text).is_some());
        }
        texts
    }
}

/// Returns the script of a text that is not in Latin letters.
pub fn other_script(text: &str) -> Option<&'static str> {
    if text.is_ascii() { None } else { script_of(text).filter(|script| *script != "Latn") }
}
