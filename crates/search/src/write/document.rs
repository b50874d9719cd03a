//! A document as it is handed to tantivy, and its digest.

use std::iter::Empty;
use std::ops::Range;

use sha2::{Digest, Sha256};
use tantivy::schema::Field;
use tantivy::schema::document::{ReferenceValue, ReferenceValueLeaf, Value};

use crate::analysis::push_indexed;
use crate::schema::{HeadingUse, KEYS, Key, KeyKind, NumericField, SortField, TextField, USES};
use stemma_model::id::Id;

/// A sort key is cut to this length, so keys that differ only later file together.
const MAX_SORT_KEY_BYTES: usize = 300;

/// The values of one document. Its texts share one buffer, into which they are analyzed.
pub struct Document {
    text: String,
    values: Vec<(Field, Stored)>,
}

enum Stored {
    Number(u64),
    Terms(Range<u32>),
    SortKey(Range<u32>),
    HeadingUse(HeadingUse),
}

impl Document {
    /// Starts a document with room for some bytes of text and some values.
    pub fn with_capacity(owner: Id, bytes: usize, values: usize) -> Self {
        let mut document = Self { text: String::with_capacity(bytes), values: Vec::with_capacity(values) };
        document.id(NumericField::Owner, owner);
        document.key(Key::id(KeyKind::Owner, owner));
        document
    }

    /// Analyzes and adds a text, and returns its terms.
    pub fn text(&mut self, text: TextField, line: &str) -> &str {
        let start = self.text.len();
        push_indexed(&mut self.text, line);
        self.values.push((text.field(), Stored::Terms(start as u32..self.text.len() as u32)));
        &self.text[start..]
    }

    /// Adds terms that are already analyzed, and separated by spaces.
    pub fn terms(&mut self, text: TextField, terms: &str) {
        let range = self.append(terms);
        self.values.push((text.field(), Stored::Terms(range)));
    }

    pub fn number(&mut self, number: NumericField, value: u64) {
        self.values.push((number.field(), Stored::Number(value)));
    }

    pub fn id(&mut self, number: NumericField, id: Id) {
        self.number(number, id.number() as u64);
    }

    pub fn key(&mut self, key: Key) {
        self.values.push((KEYS, Stored::Number(key.0)));
    }

    pub fn uses(&mut self, heading: HeadingUse) {
        self.values.push((USES, Stored::HeadingUse(heading)));
    }

    pub fn order(&mut self, order: SortField, key: &str) {
        let range = self.append(&key[..key.floor_char_boundary(MAX_SORT_KEY_BYTES)]);
        self.values.push((order.field(), Stored::SortKey(range)));
    }

    pub fn digest(&self) -> u64 {
        let mut bytes = Vec::with_capacity(13 * self.values.len());
        for (field, value) in &self.values {
            bytes.push(field.field_id() as u8);
            match value {
                Stored::Number(number) => bytes.extend(number.to_le_bytes()),
                Stored::Terms(range) | Stored::SortKey(range) => bytes.extend(range.end.to_le_bytes()),
                Stored::HeadingUse(heading) => bytes.extend(heading.0),
            }
        }
        let hash = Sha256::new().chain_update(bytes).chain_update(&self.text).finalize();
        hash.iter().take(8).fold(0, |digest, byte| digest << 8 | u64::from(*byte))
    }

    /// Adds the digest of all that the document has so far.
    pub fn with_digest(mut self) -> Self {
        self.number(NumericField::Digest, self.digest());
        self
    }

    fn append(&mut self, text: &str) -> Range<u32> {
        let start = self.text.len() as u32;
        self.text.push_str(text);
        start..self.text.len() as u32
    }
}

impl tantivy::Document for Document {
    type Value<'a> = FieldValue<'a>;
    type FieldsValuesIter<'a> = FieldValues<'a>;

    fn iter_fields_and_values(&self) -> FieldValues<'_> {
        FieldValues { text: &self.text, values: self.values.iter() }
    }
}

#[derive(Clone, Debug)]
pub enum FieldValue<'a> {
    Number(u64),
    Text(&'a str),
    Bytes(&'a [u8]),
}

impl<'a> Value<'a> for FieldValue<'a> {
    type ArrayIter = Empty<Self>;
    type ObjectIter = Empty<(&'a str, Self)>;

    fn as_value(&self) -> ReferenceValue<'a, Self> {
        ReferenceValue::Leaf(match *self {
            Self::Number(number) => ReferenceValueLeaf::U64(number),
            Self::Text(text) => ReferenceValueLeaf::Str(text),
            Self::Bytes(bytes) => ReferenceValueLeaf::Bytes(bytes),
        })
    }
}

pub struct FieldValues<'a> {
    text: &'a str,
    values: std::slice::Iter<'a, (Field, Stored)>,
}

impl<'a> Iterator for FieldValues<'a> {
    type Item = (Field, FieldValue<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        let (field, stored) = self.values.next()?;
        let text: &'a str = self.text;
        let value = match stored {
            Stored::Number(number) => FieldValue::Number(*number),
            Stored::Terms(range) => FieldValue::Text(&text[range.start as usize..range.end as usize]),
            Stored::SortKey(range) => FieldValue::Bytes(&text.as_bytes()[range.start as usize..range.end as usize]),
            Stored::HeadingUse(heading) => FieldValue::Bytes(&heading.0),
        };
        Some((*field, value))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.values.size_hint()
    }
}
