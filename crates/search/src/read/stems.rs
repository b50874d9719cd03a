//! Reads the field that holds the stems of all of an edition's words.

use rustc_hash::FxHashMap;
use tantivy::TantivyDocument;
use tantivy::schema::Value;

use super::{Doc, Snapshot};
use crate::Result;
use crate::schema::TextField;

/// What [`saturation`] tends to as a term is repeated.
pub const MAX_SATURATION: u32 = 1000;
/// The length of a typical record. BM25 takes the catalog's average, which would change scores with every commit.
const USUAL_LENGTH: f32 = 100.0;
/// BM25's `k1`: how slowly repeats stop counting.
const K1: f32 = 2.0;
/// BM25's `b`: how much a long record is discounted.
const B: f32 = 0.75;

/// Returns BM25's factor for a term that a record of some length has `count` times.
#[inline]
pub(super) fn saturation(count: u32, length: u32) -> u32 {
    let count = count as f32;
    (MAX_SATURATION as f32 * count / (count + K1 * (1.0 - B) + K1 * B / USUAL_LENGTH * length as f32)) as u32
}

impl Snapshot {
    /// Returns each stem of a document with its [`saturation`].
    pub fn stems_of(&self, doc: Doc) -> Result<Vec<(String, u32)>> {
        let (segment, doc) = self.locate(doc);
        let stored: TantivyDocument = segment.reader.get_store_reader(0)?.get(doc)?;
        let line = stored.get_first(TextField::Stems.field()).and_then(|value| value.as_str()).unwrap_or_default();
        let mut counts = FxHashMap::<&str, u32>::default();
        for stem in line.split_ascii_whitespace() {
            *counts.entry(stem).or_default() += 1;
        }
        let length = segment.length(TextField::Stems, doc);
        Ok(counts.into_iter().map(|(stem, count)| (stem.to_owned(), saturation(count, length))).collect())
    }
}
