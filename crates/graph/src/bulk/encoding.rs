//! Triples in the terms of oxigraph's storage format, version 2.

use std::collections::hash_map::Entry;
use std::hash::Hasher;
use std::io;
use std::ops::Range;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Quad, Term};
use rustc_hash::FxHashMap;
use siphasher::sip128::{Hasher128, SipHasher24};

use crate::Result;

// The first byte of a term's key.
const IRI: u8 = 1;
const SHORT_STRING: u8 = 16;
const LONG_STRING: u8 = 17;
const SHORT_TYPED_LITERAL: u8 = 24;
const LONG_TYPED_LITERAL: u8 = 25;
const INTEGER: u8 = 32;

/// A text of up to this many bytes is stored within the key, and a longer one under its hash.
const MAX_SHORT_BYTES: usize = 15;
/// oxigraph has an encoding of its own for most datatypes in this namespace.
const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// Sixteen bytes, as numbers that sort as the bytes do: a text's hash, or a short text itself.
pub type Field = [u64; 2];

/// A term as it appears in the keys of triples. These sort as their bytes do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TermKey {
    kind: u8,
    first: Field,
    second: Field,
}

impl TermKey {
    fn new(kind: u8, first: Field) -> Self {
        Self { kind, first, second: [0; 2] }
    }

    pub fn to_bytes(self) -> TermBytes {
        let mut padded = [self.kind; MAX_TERM_BYTES];
        padded[1..17].copy_from_slice(&bytes_of(self.first));
        padded[17..].copy_from_slice(&bytes_of(self.second));
        let length = match self.kind {
            INTEGER => 9,
            SHORT_TYPED_LITERAL | LONG_TYPED_LITERAL => 33,
            _ => 17,
        };
        TermBytes { length, padded }
    }
}

pub const MAX_TERM_BYTES: usize = 33;

/// The bytes of a [`TermKey`], which are the first `length` of `padded`.
pub struct TermBytes {
    pub length: u8,
    pub padded: [u8; MAX_TERM_BYTES],
}

pub fn bytes_of([high, low]: Field) -> [u8; 16] {
    (u128::from(high) << 64 | u128::from(low)).to_be_bytes()
}

fn field_of(number: u128) -> Field {
    [(number >> 64) as u64, number as u64]
}

/// Some triples of the default graph, ready for a [`super::BulkLoad`]. Batches can be made on any number of threads.
#[derive(Clone, Default)]
pub struct Batch {
    /// The distinct terms.
    pub(super) terms: Vec<TermKey>,
    /// The subject, predicate and object of each triple, as indexes in `terms`.
    pub(super) triples: Vec<[u32; 3]>,
    pub(super) texts: Texts,
}

/// The texts that keys hold only the hash of.
#[derive(Clone, Default)]
pub(super) struct Texts {
    joined: String,
    ranges: Vec<(Field, Range<usize>)>,
}

impl Batch {
    /// Fails on a blank node, and on a literal that has a language or an XSD datatype other than string and integer.
    pub fn encode(quads: impl IntoIterator<Item = Quad>) -> Result<Self> {
        let mut batch = Self::default();
        let mut indexes: FxHashMap<Term, u32> = FxHashMap::default();
        let mut index_of = |term: Term| -> Result<u32> {
            Ok(match indexes.entry(term) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    batch.terms.push(batch.texts.key_of(new.key())?);
                    *new.insert(batch.terms.len() as u32 - 1)
                }
            })
        };
        for Quad { subject, predicate, object, .. } in quads {
            batch.triples.push([index_of(subject.into())?, index_of(predicate.into())?, index_of(object)?]);
        }
        // A copy has no spare capacity, and a load holds thousands of batches.
        Ok(batch.clone())
    }

    pub fn triple_count(&self) -> usize {
        self.triples.len()
    }
}

impl Texts {
    pub fn count(&self) -> usize {
        self.ranges.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Field, &str)> {
        self.ranges.iter().map(|(hash, range)| (*hash, &self.joined[range.clone()]))
    }

    fn key_of(&mut self, term: &Term) -> Result<TermKey> {
        let unsupported = || io::Error::other(format!("{term} cannot be loaded in bulk"));
        let literal = match term {
            Term::NamedNode(node) => return Ok(TermKey::new(IRI, self.hashed(node.as_str()))),
            Term::Literal(literal) if literal.language().is_none() => literal,
            _ => return Err(unsupported().into()),
        };
        let text = literal.value();
        let datatype = literal.datatype();
        let is_short = text.len() <= MAX_SHORT_BYTES;
        if datatype == xsd::STRING {
            Ok(TermKey::new(if is_short { SHORT_STRING } else { LONG_STRING }, self.field(text)))
        } else if datatype == xsd::INTEGER {
            let number: i64 = text.parse().map_err(|_| unsupported())?;
            Ok(TermKey::new(INTEGER, [number.cast_unsigned(), 0]))
        } else if datatype.as_str().starts_with(XSD) {
            Err(unsupported().into())
        } else {
            let kind = if is_short { SHORT_TYPED_LITERAL } else { LONG_TYPED_LITERAL };
            Ok(TermKey { kind, first: self.hashed(datatype.as_str()), second: self.field(text) })
        }
    }

    /// Returns a short text with its length in the last byte, or the hash of a long one.
    fn field(&mut self, text: &str) -> Field {
        if text.len() > MAX_SHORT_BYTES {
            return self.hashed(text);
        }
        let mut bytes = [0; 16];
        bytes[..text.len()].copy_from_slice(text.as_bytes());
        bytes[MAX_SHORT_BYTES] = text.len() as u8;
        field_of(u128::from_be_bytes(bytes))
    }

    /// Keeps a text, and returns its hash.
    fn hashed(&mut self, text: &str) -> Field {
        let mut hasher = SipHasher24::new();
        hasher.write(text.as_bytes());
        let hash = field_of(hasher.finish128().into());
        let start = self.joined.len();
        self.joined.push_str(text);
        self.ranges.push((hash, start..self.joined.len()));
        hash
    }
}
