//! RDF terms as short texts: `bf:Work` or a whole IRI, `_:b1`, and `"@en"Harbors` for a literal.

use std::fmt::Write;

use oxrdf::vocab::xsd;
use oxrdf::{NamedOrBlankNode, Quad, Term};

/// What relative IRIs are resolved against. They mean nothing outside their file, and so become blank nodes.
pub const RELATIVE_BASE: &str = "stemma-file:///";

/// The prefixes of terms. The first namespace of a prefix is the one that it expands to.
const NAMESPACES: &[(&str, &str)] = &[
    ("bf:", "http://id.loc.gov/ontologies/bibframe/"),
    ("rdf:", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs:", "http://www.w3.org/2000/01/rdf-schema#"),
    ("bflc:", "http://id.loc.gov/ontologies/bflc/"),
    ("stemma:", "urn:stemma:term:"),
    ("lc:", "http://id.loc.gov/vocabulary/"),
    ("mads:", "http://www.loc.gov/mads/rdf/v1#"),
    ("skos:", "http://www.w3.org/2004/02/skos/core#"),
    ("skosxl:", "http://www.w3.org/2008/05/skos-xl#"),
    ("owl:", "http://www.w3.org/2002/07/owl#"),
    ("bf:", "https://id.loc.gov/ontologies/bibframe/"),
    ("bflc:", "https://id.loc.gov/ontologies/bflc/"),
    ("lc:", "https://id.loc.gov/vocabulary/"),
];

/// Returns the term for an IRI. `document` keeps apart the blank nodes of documents that were joined into one file.
pub fn of_iri(iri: &str, document: u64) -> String {
    if let Some(relative) = iri.strip_prefix(RELATIVE_BASE) {
        return format!("_:{document}/{relative}");
    }
    for (prefix, namespace) in NAMESPACES {
        if let Some(name) = iri.strip_prefix(namespace) {
            return [prefix, name].concat();
        }
    }
    // Every Stemma has its own terms under its own base URL.
    if let Some(name_start) = iri.rfind('#').map(|hash| hash + 1)
        && iri[..name_start].ends_with(stemma_ontology::TERMS_PATH)
    {
        return ["stemma:", &iri[name_start..]].concat();
    }
    iri.trim().trim_start_matches(['"', '^']).to_owned()
}

pub fn of_subject(subject: &NamedOrBlankNode, document: u64) -> String {
    match subject {
        NamedOrBlankNode::NamedNode(node) => of_iri(node.as_str(), document),
        NamedOrBlankNode::BlankNode(node) => format!("_:{document}-{}", node.as_str()),
    }
}

pub fn of_object(object: &Term, document: u64) -> String {
    match object {
        Term::NamedNode(node) => of_iri(node.as_str(), document),
        Term::BlankNode(node) => format!("_:{document}-{}", node.as_str()),
        Term::Literal(text) => match text.language() {
            Some(language) => ["\"@", &language.replace('"', "").to_ascii_lowercase(), "\"", text.value()].concat(),
            None if text.datatype() == xsd::STRING => ["\"\"", text.value()].concat(),
            None => ["\"^", &text.datatype().as_str().replace('"', ""), "\"", text.value()].concat(),
        },
    }
}

pub fn is_blank(term: &str) -> bool {
    term.starts_with("_:")
}

/// Returns a literal's `@language` or `^datatype`, if any, and its text.
pub fn literal(term: &str) -> Option<(&str, &str)> {
    term.strip_prefix('"')?.split_once('"')
}

/// Returns the full IRI of a term, or `None` for a blank node or a literal.
pub fn iri(term: &str) -> Option<String> {
    if is_blank(term) || term.starts_with('"') || term.is_empty() {
        return None;
    }
    let expanded =
        NAMESPACES.iter().find_map(|(prefix, namespace)| Some([namespace, term.strip_prefix(prefix)?].concat()));
    Some(expanded.unwrap_or_else(|| term.to_owned()))
}

/// Returns the last part of an IRI, which is mostly a code or a name.
pub fn last_part(term: &str) -> &str {
    term.rsplit(['/', '#', ':']).next().unwrap_or_default()
}

/// Writes a term as N-Triples. A blank node gets a digest as its label, since its own may be illegal there.
pub fn write(term: &str, line: &mut String) {
    if let Some((kind, text)) = literal(term) {
        let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r");
        line.extend(["\"", &escaped, "\""]);
        match kind.strip_prefix('^') {
            Some(datatype) => write_iri(datatype, line, "^^<"),
            None => line.push_str(kind),
        }
    } else if is_blank(term) {
        _ = write!(line, "_:b{:x}", stemma_model::text::digest([term]));
    } else {
        write_iri(&iri(term).unwrap_or_default(), line, "<");
    }
}

fn write_iri(iri: &str, line: &mut String, opening: &str) {
    let is_illegal = |byte: u8| matches!(byte, 0..=b' ' | b'<' | b'>' | b'"' | b'\\');
    line.push_str(opening);
    if iri.bytes().any(is_illegal) {
        for letter in iri.chars() {
            match u8::try_from(letter) {
                Ok(byte) if is_illegal(byte) => _ = write!(line, "%{byte:02X}"),
                _ => line.push(letter),
            }
        }
    } else {
        line.push_str(iri);
    }
    line.push('>');
}

/// Returns how many bytes of text a triple holds.
pub fn length(quad: &Quad) -> usize {
    let subject = if let NamedOrBlankNode::NamedNode(node) = &quad.subject { node.as_str().len() } else { 0 };
    let object = match &quad.object {
        Term::NamedNode(node) => node.as_str().len(),
        Term::Literal(text) => text.value().len() + text.datatype().as_str().len(),
        Term::BlankNode(_) => 0,
    };
    subject + quad.predicate.as_str().len() + object
}
