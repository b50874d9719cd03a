//! Triples in the four syntaxes of RDF.

use std::io::{self, Write};

use oxrdf::{Literal, Quad, Term};
use oxrdfio::{RdfFormat, RdfSerializer, WriterQuadSerializer};
use rustc_hash::FxHashMap;

use super::json_ld;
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

pub enum Writer<W: Write> {
    JsonLd { out: W, has_nodes: bool },
    Other(Syntax, Box<WriterQuadSerializer<W>>),
}

impl<W: Write> Writer<W> {
    pub fn new(syntax: Syntax, mut out: W) -> io::Result<Self> {
        if syntax == Syntax::JsonLd {
            out.write_all(b"[")?;
            return Ok(Self::JsonLd { out, has_nodes: false });
        }
        let mut serializer = RdfSerializer::from_format(syntax.format());
        for (name, iri) in PREFIXES {
            serializer = serializer.with_prefix(name, iri).map_err(io::Error::other)?;
        }
        Ok(Self::Other(syntax, Box::new(serializer.for_writer(out))))
    }

    /// Writes each triple once, and those about one subject together.
    pub fn write(&mut self, quads: &[Quad]) -> io::Result<()> {
        let (mut quads, mut places) = (distinct(quads), FxHashMap::default());
        quads.iter().enumerate().for_each(|(place, quad)| _ = places.entry(&quad.subject).or_insert(place));
        quads.sort_by_cached_key(|quad| places[&quad.subject]);
        match self {
            Self::JsonLd { out, has_nodes } => {
                quads.chunk_by(|one, next| one.subject == next.subject).try_for_each(|node| {
                    let comma = if std::mem::replace(has_nodes, true) { "," } else { "" };
                    write!(out, "{comma}\n{}", json_ld::node(&node[0].subject, node))
                })
            }
            Self::Other(syntax, serializer) => quads.into_iter().try_for_each(|quad| match &quad.object {
                Term::Literal(text) if *syntax == Syntax::RdfXml && !text.value().chars().all(is_legal) => {
                    let object = Literal::new_simple_literal(text.value().replace(|it| !is_legal(it), " ")).into();
                    serializer.serialize_quad(&Quad { object, ..quad.clone() })
                }
                _ => serializer.serialize_quad(quad),
            }),
        }
    }

    pub fn finish(self) -> io::Result<W> {
        let (mut out, end) = match self {
            Self::JsonLd { out, .. } => (out, "\n]\n"),
            Self::Other(syntax, serializer) => (serializer.finish()?, if syntax == Syntax::RdfXml { "\n" } else { "" }),
        };
        out.write_all(end.as_bytes())?;
        Ok(out)
    }
}

/// A whole document.
pub fn document(syntax: Syntax, quads: &[Quad]) -> io::Result<String> {
    let mut writer = Writer::new(syntax, Vec::new())?;
    writer.write(quads)?;
    String::from_utf8(writer.finish()?).map_err(io::Error::other)
}
