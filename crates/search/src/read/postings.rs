//! Reads the postings of terms, phrases and keys, and scores them.

use tantivy::postings::{Postings, SegmentPostings};
use tantivy::schema::IndexRecordOption::{self, Basic, WithFreqs, WithFreqsAndPositions};
use tantivy::{DocId, DocSet, InvertedIndexReader, TERMINATED};

use super::score_docs::{coalesce, split_before};
use super::segment::Segment;
use super::{ScoreDoc, Snapshot};
use crate::Result;
use crate::schema::{Key, TextField};

/// Returns a field's weight, which is the score of a term that is alone in it.
fn weight(field: TextField) -> u32 {
    match field {
        TextField::Title | TextField::Heading => 1000,
        TextField::Agent => 800,
        TextField::Subject => 700,
        TextField::Titles => 600,
        TextField::Genre | TextField::Series => 350,
        TextField::Responsibility => 300,
        TextField::Publisher | TextField::Label | TextField::Contents => 200,
        TextField::Description => 100,
        TextField::Stems | TextField::Labels => 0,
    }
}

/// Scores a term in a field of `length` words. A very long field halves the score.
fn score(field: TextField, length: u32, repeats: u32, boost_percent: u32) -> u32 {
    let share = 50 + 200 / length.max(1).saturating_add(3) + 8 * repeats.min(3);
    weight(field) * share / 100 * boost_percent / 100
}

/// Combines the scores of two fields. The better counts in full, and the other for a quarter.
fn across_fields(one: u32, other: u32) -> u32 {
    one.max(other) + one.min(other) / 4
}

impl Snapshot {
    pub(super) fn term_matches(
        &self,
        word: &str,
        fields: &[TextField],
        boost_percent: u32,
        candidates: Option<&[ScoreDoc]>,
    ) -> Result<Vec<ScoreDoc>> {
        let mut found = Vec::new();
        let mut lists = Vec::with_capacity(fields.len());
        for (segment, candidates) in self.by_segment(candidates) {
            lists.clear();
            for &field in fields {
                if let Some(postings) = open_postings(segment.words(field), word.as_bytes(), WithFreqs)? {
                    lists.push((field, postings));
                }
            }
            let score_in = |field: TextField, postings: &SegmentPostings| {
                // Repeats count only in subjects, where a cataloger chose each one.
                let repeats = if field == TextField::Subject { postings.term_freq() - 1 } else { 0 };
                score(field, segment.length(field, postings.doc()), repeats, boost_percent)
            };
            if candidates.is_none() {
                collect_union(segment, &mut lists, score_in, &mut found);
                continue;
            }
            for (field, postings) in &mut lists {
                for_each_match(segment, postings, candidates, |doc, postings| {
                    found.push(ScoreDoc { doc: segment.base + doc, score: score_in(*field, postings) });
                });
            }
        }
        Ok(if candidates.is_none() { found } else { coalesce(found, across_fields) })
    }

    pub(super) fn phrase_matches(
        &self,
        words: &[String],
        fields: &[TextField],
        boost_percent: u32,
        candidates: Option<&[ScoreDoc]>,
    ) -> Result<Vec<ScoreDoc>> {
        let mut found = Vec::new();
        let mut starts = Vec::new();
        let mut others = Vec::new();
        for (segment, candidates) in self.by_segment(candidates) {
            for &field in fields {
                let lists = words
                    .iter()
                    .map(|word| open_postings(segment.words(field), word.as_bytes(), WithFreqsAndPositions));
                let Some(lists) = lists.map(Result::transpose).collect::<Option<Result<Vec<_>>>>() else { continue };
                // Each term's positions are offset to where the phrase would end, so that a match has equal positions.
                let mut lists: Vec<_> = lists?.into_iter().rev().zip(0..).collect();
                lists.sort_by_key(|(postings, _)| postings.doc_freq());
                let Some(((rarest, offset), rest)) = lists.split_first_mut() else { continue };
                for_each_match(segment, rarest, candidates, |doc, rarest| {
                    starts.clear();
                    let has_phrase = rest.iter_mut().all(|(postings, their_offset)| {
                        if !advance_to(postings, doc) {
                            return false;
                        }
                        if starts.is_empty() {
                            rarest.positions_with_offset(*offset, &mut starts);
                        }
                        postings.positions_with_offset(*their_offset, &mut others);
                        starts.retain(|start| others.binary_search(start).is_ok());
                        !starts.is_empty()
                    });
                    if has_phrase {
                        let length = segment.length(field, doc) / words.len() as u32;
                        found.push(ScoreDoc { doc: segment.base + doc, score: score(field, length, 0, boost_percent) });
                    }
                });
            }
        }
        Ok(coalesce(found, across_fields))
    }

    pub(super) fn prefix_matches(
        &self,
        prefix: &str,
        fields: &[TextField],
        candidates: Option<&[ScoreDoc]>,
    ) -> Result<Vec<ScoreDoc>> {
        let mut found = Vec::new();
        let end = [prefix.as_bytes(), &[u8::MAX]].concat();
        for (segment, candidates) in self.by_segment(candidates) {
            for &field in fields {
                let mut in_field = Vec::new();
                let mut terms = segment.words(field).terms().range().ge(prefix).lt(&end).into_stream()?;
                while let Some((_, info)) = terms.next() {
                    let mut postings = segment.words(field).read_postings_from_terminfo(info, Basic)?;
                    for_each_match(segment, &mut postings, candidates, |doc, _| {
                        let score = score(field, segment.length(field, doc), 0, 100);
                        in_field.push(ScoreDoc { doc: segment.base + doc, score });
                    });
                }
                found.extend(coalesce(in_field, u32::max));
            }
        }
        Ok(coalesce(found, across_fields))
    }

    pub(super) fn key_matches(&self, keys: &[Key], candidates: Option<&[ScoreDoc]>) -> Result<Vec<ScoreDoc>> {
        let mut found = Vec::new();
        for (segment, candidates) in self.by_segment(candidates) {
            for key in keys {
                let Some(mut postings) = open_postings(&segment.keys, &key.0.to_be_bytes(), Basic)? else { continue };
                for_each_match(segment, &mut postings, candidates, |doc, _| {
                    found.push(ScoreDoc { doc: segment.base + doc, score: 0 })
                });
            }
        }
        Ok(coalesce(found, u32::max))
    }

    /// Returns a term's document frequency, summed over the fields. A large one includes deleted documents that are not
    /// yet merged away.
    pub fn term_doc_freq(&self, word: &str, fields: &[TextField]) -> Result<u32> {
        let lists = self.segments.iter().flat_map(|it| fields.iter().map(move |field| (it, it.words(*field))));
        sum_doc_freq(lists, word.as_bytes())
    }

    /// Returns a key's document frequency, counted in the same way.
    pub fn key_doc_freq(&self, key: Key) -> Result<u32> {
        sum_doc_freq(self.segments.iter().map(|segment| (segment, &*segment.keys)), &key.0.to_be_bytes())
    }
}

fn sum_doc_freq<'a>(lists: impl Iterator<Item = (&'a Segment, &'a InvertedIndexReader)>, term: &[u8]) -> Result<u32> {
    let mut sum = 0_u32;
    for (segment, list) in lists {
        if let Some(info) = list.terms().get(term)? {
            sum = sum.saturating_add(segment.doc_freq(list, &info)?);
        }
    }
    Ok(sum)
}

pub(super) fn open_postings(
    list: &InvertedIndexReader,
    term: &[u8],
    detail: IndexRecordOption,
) -> Result<Option<SegmentPostings>> {
    Ok(list.terms().get(term)?.map(|info| list.read_postings_from_terminfo(&info, detail)).transpose()?)
}

/// Advances the postings to a document, and returns whether they contain it.
fn advance_to(postings: &mut SegmentPostings, doc: DocId) -> bool {
    postings.doc() == doc || postings.doc() < doc && postings.seek(doc) == doc
}

/// Calls `found` for each live document in the postings or, if there are candidates, for each of those in them.
pub(super) fn for_each_match(
    segment: &Segment,
    postings: &mut SegmentPostings,
    candidates: Option<&[ScoreDoc]>,
    mut found: impl FnMut(DocId, &mut SegmentPostings),
) {
    let Some(mut candidates) = candidates else {
        while postings.doc() != TERMINATED {
            if segment.is_live(postings.doc()) {
                found(postings.doc(), postings);
            }
            postings.advance();
        }
        return;
    };
    while let Some((next, rest)) = candidates.split_first() {
        candidates = rest;
        if advance_to(postings, next.doc - segment.base) {
            found(postings.doc(), postings);
        } else {
            // The postings are often far sparser than the candidates, so skip ahead in those too.
            (_, candidates) = split_before(candidates, segment.base + postings.doc());
        }
    }
}

/// Appends the live documents of several fields' postings, in order and each once.
///
/// Scores are gathered for a window of documents at a time, so that the matches of a common term need no sorting.
fn collect_union(
    segment: &Segment,
    lists: &mut [(TextField, SegmentPostings)],
    score_in: impl Fn(TextField, &SegmentPostings) -> u32,
    found: &mut Vec<ScoreDoc>,
) {
    const WINDOW: usize = 1024;
    let Some(longest) = lists.iter().map(|(_, postings)| postings.doc_freq()).max() else { return };
    found.reserve(longest as usize);
    let mut scores = [0; WINDOW];
    // One bit for each document of the window.
    let mut matched = [0_u64; WINDOW / 64];
    while let Some(start) = lists.iter().map(|(_, postings)| postings.doc()).min().filter(|doc| *doc != TERMINATED) {
        for (field, postings) in &mut *lists {
            while let at @ ..WINDOW = (postings.doc() - start) as usize {
                scores[at] = across_fields(scores[at], score_in(*field, postings));
                matched[at / 64] |= 1 << (at % 64);
                postings.advance();
            }
        }
        for (block, bits) in matched.iter_mut().enumerate() {
            while *bits != 0 {
                let at = block * 64 + bits.trailing_zeros() as usize;
                *bits &= *bits - 1;
                let doc = start + at as DocId;
                let score = std::mem::take(&mut scores[at]);
                if segment.is_live(doc) {
                    found.push(ScoreDoc { doc: segment.base + doc, score });
                }
            }
        }
    }
}
