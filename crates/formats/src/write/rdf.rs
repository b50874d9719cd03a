//! Writes triples in the four syntaxes of RDF.

use std::io::{self, Write};

use oxrdf::{Literal, Quad, Term};
use oxrdfio::{RdfFormat, RdfSerializer, WriterQuadSerializer};
use rustc_hash::FxHashMap;

use super::xml::is_legal;
use stemma_model::distinct;

pub const PREFIXES: [(&str, &str); 7] = [
    ("bf", "http://id.loc.gov/ontologies/bibframe/"),
    ("bflc", "http://id.loc.gov/ontologies/bflc/"),
    ("madsrdf", "http://www.loc.gov/mads/rdf/v1#"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("stemma", "urn:stemma:term:"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
];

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
pub struct Writer<W: Write> {
    syntax: Syntax,
    serializer: WriterQuadSerializer<W>,
}

impl<W: Write> Writer<W> {
    pub fn new(syntax: Syntax, out: W) -> io::Result<Self> {
        let mut serializer = RdfSerializer::from_format(syntax.format());
        for (name, iri) in PREFIXES {
            serializer = serializer.with_prefix(name, iri).map_err(io::Error::other)?;
        }
        Ok(Self { syntax, serializer: serializer.for_writer(out) })
    }

    /// Writes each triple once, with the triples of one subject together.
    pub fn write(&mut self, quads: &[Quad]) -> io::Result<()> {
        let mut quads = distinct(quads);
        let mut first_positions = FxHashMap::default();
        for (position, quad) in quads.iter().enumerate() {
            first_positions.entry(&quad.subject).or_insert(position);
        }
        if self.syntax == Syntax::JsonLd {
            // The serializer starts a second node object if a predicate returns after another.
            quads.sort_by_key(|quad| quad.predicate.as_str());
        }
        quads.sort_by_cached_key(|quad| first_positions[&quad.subject]);

        for quad in quads {
            match &quad.object {
                Term::Literal(text) if self.syntax == Syntax::RdfXml && !text.value().chars().all(is_legal) => {
                    let legal = Literal::new_simple_literal(text.value().replace(|it| !is_legal(it), " "));
                    self.serializer.serialize_quad(&Quad { object: legal.into(), ..quad.clone() })?;
                }
                _ => self.serializer.serialize_quad(quad)?,
            }
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<W> {
        let mut out = self.serializer.finish()?;
        if matches!(self.syntax, Syntax::JsonLd | Syntax::RdfXml) {
            out.write_all(b"\n")?;
        }
        Ok(out)
    }
}

/// Returns a whole document.
pub fn document(syntax: Syntax, quads: &[Quad]) -> io::Result<String> {
    let mut writer = Writer::new(syntax, Vec::new())?;
    writer.write(quads)?;
    String::from_utf8(writer.finish()?).map_err(io::Error::other)
}
