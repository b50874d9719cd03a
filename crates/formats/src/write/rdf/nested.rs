//! Writes one description as nested RDF/XML, which the Library of Congress calls a concise bounded description.
//!
//! Its editor and its converter to MARC read this by the names of the elements, and not as triples.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{NamedNode, Quad, TermRef};
use rustc_hash::FxHashSet;

use super::nodes::Nodes;
use super::{Prefixes, prefixed, prefixes};
use crate::write::xml::{DECLARATION, Xml};

/// Nothing is nested in a node that lies deeper.
const MAX_DEPTH: usize = 8;
/// The properties whose values those tools expect under a general class, whatever their own is.
const GENERAL_CLASSES: [(&str, &str); 2] = [("bf:agent", "bf:Agent"), ("bf:provisionActivity", "bf:ProvisionActivity")];

/// Returns a document that has the roots side by side, and all that they lead to inside them.
pub fn document(base_url: &str, roots: &[NamedNode], quads: &[Quad]) -> String {
    let nodes = Nodes::new(quads);
    let prefixes = prefixes(base_url);
    let names: Vec<String> = prefixes.iter().map(|(prefix, _)| format!("xmlns:{prefix}")).collect();
    let declarations: Vec<(&str, &str)> =
        names.iter().zip(&prefixes).map(|(name, (_, namespace))| (name.as_str(), namespace.as_str())).collect();
    let roots: Vec<TermRef> = roots.iter().map(|root| root.as_ref().into()).collect();
    let mut nesting = Nesting { base_url, prefixes: &prefixes, nodes: &nodes, roots: &roots, seen: Default::default() };
    let mut xml = Xml::default();
    xml.markup(DECLARATION).element("rdf:RDF", &declarations, |xml| {
        for &root in &roots {
            nesting.node(root, None, 0, xml);
        }
        xml.markup("\n");
    });
    xml.markup("\n").finish()
}

struct Nesting<'n, 'a> {
    base_url: &'n str,
    prefixes: &'n Prefixes,
    nodes: &'n Nodes<'a>,
    roots: &'n [TermRef<'a>],
    /// The nodes that have been written whole. Where one occurs again, only its own parts are nested in it.
    seen: FxHashSet<TermRef<'a>>,
}

impl<'a> Nesting<'_, 'a> {
    fn node(&mut self, node: TermRef<'a>, general_class: Option<&str>, depth: usize, xml: &mut Xml) {
        let nodes = self.nodes;
        let own_class = nodes.values(node, rdf::TYPE).first().copied().filter(|_| general_class.is_none());
        let own_name = own_class.and_then(iri).and_then(|class| prefixed(class, self.prefixes));
        let named_class = own_class.filter(|_| own_name.is_some());
        let name = general_class.or(own_name.as_deref()).unwrap_or("rdf:Description");
        // An editor takes a node with an IRI for something to look up, so a resource's own parts are blank.
        let base_url = self.base_url;
        let is_part = |iri: &str| iri.starts_with(base_url) && iri.contains('#');
        let about: Vec<_> = iri(node).filter(|iri| !is_part(iri)).map(|iri| ("rdf:about", iri)).into_iter().collect();
        let is_whole = depth < MAX_DEPTH && (about.is_empty() || self.seen.insert(node));

        new_line(2 * depth + 1, xml).element(name, &about, |xml| {
            for (predicate, values) in nodes.properties(node) {
                let Some(property) = prefixed(predicate.as_str(), self.prefixes) else { continue };
                let is_class = *predicate == rdf::TYPE;
                for &value in values {
                    let is_leaf = nodes.properties(value).is_empty();
                    let is_own = depth < MAX_DEPTH && iri(value).is_none_or(is_part);
                    let is_wanted = if is_class { Some(value) != named_class } else { is_whole || is_leaf || is_own };
                    if is_wanted {
                        self.property(&property, value, depth, new_line(2 * depth + 2, xml));
                    }
                }
            }
            new_line(2 * depth + 1, xml);
        });
    }

    fn property(&mut self, name: &str, value: TermRef<'a>, depth: usize, xml: &mut Xml) {
        if let TermRef::Literal(literal) = value {
            let attribute = match literal.language() {
                Some(language) => Some(("xml:lang", language)),
                None => (literal.datatype() != xsd::STRING).then(|| ("rdf:datatype", literal.datatype().as_str())),
            };
            xml.leaf(name, attribute.as_slice(), literal.value());
            return;
        }
        let is_link = self.roots.contains(&value) || self.nodes.properties(value).is_empty();
        if let Some(target) = iri(value).filter(|_| is_link) {
            xml.leaf(name, &[("rdf:resource", target)], "");
            return;
        }
        let list = self.nodes.list(value);
        let attribute = list.is_some().then_some(("rdf:parseType", "Collection"));
        let general_class = GENERAL_CLASSES.iter().find(|(property, _)| *property == name).map(|(_, class)| *class);
        xml.element(name, attribute.as_slice(), |xml| {
            for member in list.map_or(vec![value], |list| list.members) {
                self.node(member, general_class, depth + 1, xml);
            }
            new_line(2 * depth + 2, xml);
        });
    }
}

fn iri(term: TermRef<'_>) -> Option<&str> {
    if let TermRef::NamedNode(node) = term { Some(node.as_str()) } else { None }
}

fn new_line(level: usize, xml: &mut Xml) -> &mut Xml {
    xml.markup("\n").markup(&"  ".repeat(level))
}
