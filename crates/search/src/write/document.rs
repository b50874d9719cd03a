//! Builds a document for the index, and computes its digest.

use sha2::{Digest, Sha256};
use tantivy::TantivyDocument;
use tantivy::schema::Field;

use crate::analysis::indexed;
use crate::schema::{KEYS, Key, KeyKind, NumericField, SortField, TextField};
use stemma_model::id::Id;

/// A sort key is cut to this length, so keys that differ only later file together.
const MAX_SORT_KEY_BYTES: usize = 300;

pub struct DocumentBuilder {
    document: TantivyDocument,
    hasher: Sha256,
}

impl DocumentBuilder {
    pub fn new(owner: Id) -> Self {
        let mut document = Self { document: TantivyDocument::new(), hasher: Sha256::new() };
        document.id(NumericField::Owner, owner);
        document.key(Key::id(KeyKind::Owner, owner));
        document
    }

    pub fn text(&mut self, text: TextField, line: &str) {
        self.terms(text, indexed(line));
    }

    /// Adds terms that are already analyzed, and separated by spaces.
    pub fn terms(&mut self, text: TextField, terms: String) {
        self.hash(text.field(), terms.as_bytes());
        self.document.add_text(text.field(), terms);
    }

    pub fn number(&mut self, number: NumericField, value: u64) {
        self.hash(number.field(), &value.to_le_bytes());
        self.document.add_u64(number.field(), value);
    }

    pub fn id(&mut self, number: NumericField, id: Id) {
        self.number(number, id.number() as u64);
    }

    pub fn key(&mut self, key: Key) {
        self.hash(KEYS, &key.0.to_le_bytes());
        self.document.add_u64(KEYS, key.0);
    }

    pub fn order(&mut self, order: SortField, key: &str) {
        let key = &key.as_bytes()[..key.floor_char_boundary(MAX_SORT_KEY_BYTES)];
        self.hash(order.field(), key);
        self.document.add_bytes(order.field(), key);
    }

    pub fn digest(&self) -> u64 {
        self.hasher.clone().finalize().iter().take(8).fold(0, |digest, byte| digest << 8 | u64::from(*byte))
    }

    pub fn into_document(mut self) -> TantivyDocument {
        let digest = self.digest();
        self.document.add_u64(NumericField::Digest.field(), digest);
        self.document
    }

    fn hash(&mut self, field: Field, value: &[u8]) {
        self.hasher.update((field.field_id() << 24 ^ value.len() as u32).to_le_bytes());
        self.hasher.update(value);
    }
}
