//! Writes triples in the four syntaxes of RDF, and as the nested RDF/XML that BIBFRAME editors read.

mod jsonld;
pub mod nested;
mod nodes;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use oxrdf::{Literal, Quad, Term};
use oxrdfio::{RdfFormat, RdfSerializer, WriterQuadSerializer};
use rustc_hash::FxHashMap;

use super::xml::is_legal;
use stemma_model::distinct;

const STANDARD_PREFIXES: [(&str, &str); 10] = [
    ("bf", "http://id.loc.gov/ontologies/bibframe/"),
    ("bflc", "http://id.loc.gov/ontologies/bflc/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("madsrdf", "http://www.loc.gov/mads/rdf/v1#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("schema", "https://schema.org/"),
    ("skos", "http://www.w3.org/2004/02/skos/core#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
];

/// Each prefix with its namespace.
pub type Prefixes = Vec<(&'static str, String)>;

/// Returns the prefixes that a catalog's documents declare, and that its SPARQL queries need not.
pub fn prefixes(base_url: &str) -> Prefixes {
    let standard = STANDARD_PREFIXES.into_iter().map(|(name, namespace)| (name, namespace.to_owned()));
    standard.chain([("stemma", stemma_ontology::namespace(base_url))]).collect()
}

/// Returns an IRI as a prefix and a plain name, such as `bf:title`, if it can be written so.
fn prefixed(iri: &str, prefixes: &Prefixes) -> Option<String> {
    let is_plain = |name: &&str| {
        name.starts_with(|first: char| first.is_ascii_alphabetic()) && name.bytes().all(|it| it.is_ascii_alphanumeric())
    };
    prefixes.iter().find_map(|(prefix, namespace)| {
        iri.strip_prefix(namespace.as_str()).filter(is_plain).map(|name| format!("{prefix}:{name}"))
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Turtle,
    NTriples,
    JsonLd,
    RdfXml,
}

impl Syntax {
    pub const ALL: [Self; 4] = [Self::Turtle, Self::NTriples, Self::JsonLd, Self::RdfXml];

    pub fn media_type(self) -> &'static str {
        self.format().media_type()
    }

    pub fn extension(self) -> &'static str {
        self.format().file_extension()
    }

    pub fn name(self) -> &'static str {
        self.format().name()
    }

    fn format(self) -> RdfFormat {
        match self {
            Self::Turtle => RdfFormat::Turtle,
            Self::NTriples => RdfFormat::NTriples,
            Self::JsonLd => RdfFormat::JsonLd { profile: Default::default() },
            Self::RdfXml => RdfFormat::RdfXml,
        }
    }
}

/// Writes one document, a batch of triples at a time.
pub struct Writer<W: Write>(Output<W>);

enum Output<W: Write> {
    Flat(Syntax, Box<WriterQuadSerializer<W>>),
    Compacted(jsonld::Writer<W>),
}

impl<W: Write> Writer<W> {
    pub fn new(syntax: Syntax, base_url: &str, out: W) -> io::Result<Self> {
        if syntax == Syntax::JsonLd {
            return Ok(Self(Output::Compacted(jsonld::Writer::new(base_url, out)?)));
        }
        let mut serializer = RdfSerializer::from_format(syntax.format());
        for (name, iri) in prefixes(base_url) {
            serializer = serializer.with_prefix(name, iri).map_err(io::Error::other)?;
        }
        Ok(Self(Output::Flat(syntax, Box::new(serializer.for_writer(out)))))
    }

    /// Writes each triple once, with the triples of one subject together.
    pub fn write(&mut self, quads: &[Quad]) -> io::Result<()> {
        let (syntax, serializer) = match &mut self.0 {
            Output::Flat(syntax, serializer) => (*syntax, serializer),
            Output::Compacted(writer) => return writer.write(quads),
        };
        let mut quads = distinct(quads);
        let mut first_positions = FxHashMap::default();
        for (position, quad) in quads.iter().enumerate() {
            first_positions.entry(&quad.subject).or_insert(position);
        }
        quads.sort_by_cached_key(|quad| first_positions[&quad.subject]);

        for quad in quads {
            match &quad.object {
                Term::Literal(text) if syntax == Syntax::RdfXml && !text.value().chars().all(is_legal) => {
                    let legal = Literal::new_simple_literal(text.value().replace(|it| !is_legal(it), " "));
                    serializer.serialize_quad(&Quad { object: legal.into(), ..quad.clone() })?;
                }
                _ => serializer.serialize_quad(quad)?,
            }
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<W> {
        match self.0 {
            Output::Compacted(writer) => writer.finish(),
            Output::Flat(syntax, serializer) => {
                let mut out = serializer.finish()?;
                if syntax == Syntax::RdfXml {
                    out.write_all(b"\n")?;
                }
                Ok(out)
            }
        }
    }
}

/// Returns a whole document.
pub fn document(syntax: Syntax, base_url: &str, quads: &[Quad]) -> io::Result<String> {
    let mut writer = Writer::new(syntax, base_url, Vec::new())?;
    writer.write(quads)?;
    String::from_utf8(writer.finish()?).map_err(io::Error::other)
}
