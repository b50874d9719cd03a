//! A segment's sort keys, held in memory in their order.

use std::sync::Arc;

use tantivy::{DocId, SegmentReader};

use super::Span;
use crate::Result;
use crate::schema::Order;

#[derive(Default)]
pub struct SortKeys {
    /// Each key once, in order.
    keys: Vec<Arc<str>>,
    /// Pairs of a place in `keys` and a document, sorted.
    entries: Vec<(u32, DocId)>,
    /// For a column with one key for a document, its place in `keys`.
    by_document: Vec<u32>,
}

impl SortKeys {
    pub fn load(reader: &SegmentReader, order: Order) -> Result<Self> {
        let mut loaded = Self::default();
        let Some(column) = reader.fast_fields().bytes(order.name())? else { return Ok(loaded) };
        let mut stream = column.dictionary().stream()?;
        while stream.advance() {
            loaded.keys.push(String::from_utf8_lossy(stream.key()).into());
        }
        let documents = 0..reader.max_doc();
        if order == Order::WorkTitle {
            loaded.by_document =
                documents.map(|doc| column.ords().first(doc).map_or(u32::MAX, |at| at as u32)).collect();
        } else {
            loaded.entries = documents.flat_map(|doc| column.term_ords(doc).map(move |at| (at as u32, doc))).collect();
            loaded.entries.sort_unstable();
        }
        Ok(loaded)
    }

    pub fn of(&self, doc: DocId) -> Option<&Arc<str>> {
        self.keys.get(*self.by_document.get(doc as usize)? as usize)
    }

    /// In order, deleted documents included.
    pub fn within(&self, span: &Span) -> impl Iterator<Item = (&Arc<str>, DocId)> + use<'_> {
        let key = |entry: &(u32, DocId)| &self.keys[entry.0 as usize];
        let rest = &self.entries[self.entries.partition_point(|entry| **key(entry) < *span.from)..];
        let count = rest.partition_point(|entry| span.reaches(key(entry)));
        rest[..count].iter().map(move |entry| (key(entry), entry.1))
    }
}
