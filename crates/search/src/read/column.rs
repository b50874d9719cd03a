//! Holds a segment's sort keys in memory, in order.

use std::sync::Arc;

use tantivy::{DocId, SegmentReader};

use super::KeyRange;
use crate::Result;
use crate::schema::SortField;

#[derive(Default)]
pub struct SortKeys {
    /// The distinct keys, in order. A key's index here is its ordinal.
    keys: Vec<Arc<str>>,
    /// The sorted pairs of an ordinal and a document.
    entries: Vec<(u32, DocId)>,
    /// Each document's ordinal, in a column that has one key for each document.
    by_document: Vec<u32>,
}

impl SortKeys {
    pub fn load(reader: &SegmentReader, order: SortField) -> Result<Self> {
        let mut loaded = Self::default();
        let Some(column) = reader.fast_fields().bytes(order.name())? else { return Ok(loaded) };
        let mut stream = column.dictionary().stream()?;
        while stream.advance() {
            loaded.keys.push(String::from_utf8_lossy(stream.key()).into());
        }
        let documents = 0..reader.max_doc();
        if matches!(order, SortField::WorkTitle | SortField::WorkAuthor) {
            loaded.by_document =
                documents.map(|doc| column.ords().first(doc).map_or(u32::MAX, |ordinal| ordinal as u32)).collect();
        } else {
            loaded.entries =
                documents.flat_map(|doc| column.term_ords(doc).map(move |ordinal| (ordinal as u32, doc))).collect();
            loaded.entries.sort_unstable();
        }
        Ok(loaded)
    }

    /// Returns a document's key, in a column that has one key for each document.
    pub fn of(&self, doc: DocId) -> Option<&Arc<str>> {
        self.keys.get(*self.by_document.get(doc as usize)? as usize)
    }

    /// Returns the keys in a range with their documents, in order. Deleted documents are included.
    pub fn within(&self, range: &KeyRange) -> impl Iterator<Item = (&Arc<str>, DocId)> + use<'_> {
        let key = |(ordinal, _): &(u32, DocId)| &self.keys[*ordinal as usize];
        let rest = &self.entries[self.entries.partition_point(|entry| **key(entry) < *range.from)..];
        let count = rest.partition_point(|entry| range.extends_to(key(entry)));
        rest[..count].iter().map(move |entry| (key(entry), entry.1))
    }
}
