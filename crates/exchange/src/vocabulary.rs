//! Describes Stemma's own terms, at the address that their URIs lead to.

use std::io;

use oxigraph::io::{RdfFormat, RdfParser};
use oxrdf::vocab::rdfs;
use oxrdf::{NamedOrBlankNode, Quad, Term};
use stemma_formats::write::xml::Xml;

/// Returns the triples that define the terms.
pub fn quads(base_url: &str) -> io::Result<Vec<Quad>> {
    let text = stemma_ontology::published(stemma_ontology::VOCABULARY, base_url);
    let parser = RdfParser::from_format(RdfFormat::Turtle).for_slice(&text);
    parser.map(|quad| quad.map_err(io::Error::other)).collect()
}

/// Returns a page that has each term under its own anchor.
pub fn page(base_url: &str) -> io::Result<String> {
    let quads = quads(base_url)?;
    let namespace = stemma_ontology::namespace(base_url);
    let mut html = Xml::default();
    html.markup("<!doctype html><html lang=\"en\"><meta charset=\"utf-8\">");
    html.markup(
        "<style>body { font-family: sans-serif; max-width: 45em; margin: 2em auto } dt { margin-top: 1em }</style>",
    );
    html.leaf("title", &[], "Stemma's vocabulary").leaf("h1", &[], "Stemma's vocabulary");
    html.leaf("p", &[], &format!("The terms that this catalog needs and BIBFRAME lacks, in the namespace {namespace}"));
    html.element("dl", &[], |html| {
        for quad in quads.iter().filter(|quad| quad.predicate == rdfs::COMMENT) {
            if let (NamedOrBlankNode::NamedNode(term), Term::Literal(comment)) = (&quad.subject, &quad.object)
                && let Some(name) = term.as_str().strip_prefix(&namespace)
            {
                html.element("dt", &[("id", name)], |html| _ = html.leaf("b", &[], &format!("stemma:{name}")));
                html.leaf("dd", &[], comment.value());
            }
        }
    });
    Ok(html.markup("</html>").finish())
}
