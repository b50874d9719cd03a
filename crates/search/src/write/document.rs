//! A document on its way into the index.

use sha2::{Digest, Sha256};
use tantivy::TantivyDocument;
use tantivy::schema::Field;

use crate::analysis::indexed;
use crate::schema::{KEYS, Key, Number, Order, Tag, Text};
use stemma_model::id::Id;

/// Keys that differ only past this many bytes file together.
const LONGEST_SORT_KEY: usize = 300;

pub struct Draft {
    document: TantivyDocument,
    hasher: Sha256,
}

impl Draft {
    pub fn new(owner: Id) -> Self {
        let mut draft = Self { document: TantivyDocument::new(), hasher: Sha256::new() };
        draft.id(Number::Owner, owner);
        draft.key(Key::id(Tag::Owner, owner));
        draft
    }

    pub fn text(&mut self, text: Text, line: &str) {
        let words = indexed(line);
        self.note(text.field(), words.as_bytes());
        self.document.add_text(text.field(), words);
    }

    pub fn number(&mut self, number: Number, value: u64) {
        self.note(number.field(), &value.to_le_bytes());
        self.document.add_u64(number.field(), value);
    }

    pub fn id(&mut self, number: Number, id: Id) {
        self.number(number, id.number() as u64);
    }

    pub fn key(&mut self, key: Key) {
        self.note(KEYS, &key.0.to_le_bytes());
        self.document.add_u64(KEYS, key.0);
    }

    pub fn order(&mut self, order: Order, key: &str) {
        let key = &key.as_bytes()[..key.floor_char_boundary(LONGEST_SORT_KEY)];
        self.note(order.field(), key);
        self.document.add_bytes(order.field(), key);
    }

    pub fn digest(&self) -> u64 {
        self.hasher.clone().finalize().iter().take(8).fold(0, |digest, byte| digest << 8 | u64::from(*byte))
    }

    pub fn into_document(mut self) -> TantivyDocument {
        let digest = self.digest();
        self.document.add_u64(Number::Digest.field(), digest);
        self.document
    }

    fn note(&mut self, field: Field, value: &[u8]) {
        self.hasher.update((field.field_id() << 24 ^ value.len() as u32).to_le_bytes());
        self.hasher.update(value);
    }
}
