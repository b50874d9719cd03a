//! Reads the field that holds the stems of all of an edition's words.

use rustc_hash::FxHashMap;
use tantivy::postings::Postings;
use tantivy::schema::IndexRecordOption::WithFreqs;
use tantivy::schema::Value;
use tantivy::{DocSet, TantivyDocument};

use super::postings::{for_each_match, open_postings};
use super::score_docs::merge;
use super::{Doc, ScoreDoc, Snapshot};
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
fn saturation(count: u32, length: u32) -> u32 {
    let count = count as f32;
    (MAX_SATURATION as f32 * count / (count + K1 * (1.0 - B + B * length as f32 / USUAL_LENGTH))) as u32
}

impl Snapshot {
    pub(super) fn stem_matches(
        &self,
        stems: &[String],
        boost_percent: u32,
        candidates: Option<&[ScoreDoc]>,
    ) -> Result<Vec<ScoreDoc>> {
        let mut found = Vec::new();
        for (segment, candidates) in self.by_segment(candidates) {
            let mut lists = Vec::new();
            for stem in stems {
                lists.extend(open_postings(segment.words(TextField::Stems), stem.as_bytes(), WithFreqs)?);
            }
            // One language has nearly all the matches, and its list is then copied only once.
            lists.sort_by_key(|postings| postings.doc_freq());
            let mut in_segment = Vec::new();
            for mut postings in lists {
                let mut of_stem = Vec::new();
                for_each_match(segment, &mut postings, candidates, |doc, postings| {
                    let score = saturation(postings.term_freq(), segment.length(TextField::Stems, postings.doc()));
                    of_stem.push(ScoreDoc { doc: segment.base + doc, score: score * boost_percent / 100 });
                });
                in_segment = merge(in_segment, of_stem, u32::max);
            }
            found.append(&mut in_segment);
        }
        Ok(found)
    }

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
