//! Reads the postings of phrases, prefixes and keys, and scores them.

use std::cell::LazyCell;

use tantivy::postings::{Postings, SegmentPostings};
use tantivy::schema::IndexRecordOption::{self, Basic, WithFreqsAndPositions};
use tantivy::{DocId, DocSet, InvertedIndexReader, TERMINATED};

use super::score_docs::{coalesce, split_before};
use super::segment::Segment;
use super::{Doc, ScoreDoc, Snapshot};
use crate::Result;
use crate::schema::{HeadingUse, Key, TextField};
use stemma_model::id::Id;

/// Returns a field's weight, which is the score of a term that is alone in it.
#[inline]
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
#[inline]
pub(super) fn score(field: TextField, length: u32, repeats: u32, boost_percent: u32) -> u32 {
    /// What a short field adds, by its length. This runs for every posting, and a table is quicker than a division.
    const SHORTNESS: [u8; 200] = {
        let mut table = [50; 200];
        let mut length = 1;
        while length < table.len() {
            table[length] = (200 / (length + 3)) as u8;
            length += 1;
        }
        table
    };
    let share = 50 + u32::from(SHORTNESS[length.min(199) as usize]) + 8 * repeats.min(3);
    weight(field) * share / 100 * boost_percent / 100
}

/// Combines the scores of two fields. The better counts in full, and the other for a quarter.
#[inline]
pub(super) fn across_fields(one: u32, other: u32) -> u32 {
    one.max(other) + one.min(other) / 4
}

impl Snapshot {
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
        Ok(if keys.len() == 1 { found } else { coalesce(found, u32::max) })
    }

    /// Returns the documents that have other words for a heading than those of `current`.
    pub fn outdated_users(&self, heading: Id, current: impl Fn() -> HeadingUse) -> Result<Vec<Doc>> {
        let current = LazyCell::new(current);
        let [first, last] = [0, -1].map(|digest| HeadingUse::new(heading, digest).0);
        let mut users = Vec::new();
        for segment in &self.segments {
            let mut terms = segment.uses.terms().range().ge(first).le(last).into_stream()?;
            while let Some((term, info)) = terms.next() {
                if *term != current.0 {
                    let mut postings = segment.uses.read_postings_from_terminfo(info, Basic)?;
                    for_each_match(segment, &mut postings, None, |doc, _| users.push(segment.base + doc));
                }
            }
        }
        Ok(users)
    }

    /// Returns whether any of the fields has a term.
    pub fn has_term(&self, word: &str, fields: &[TextField]) -> Result<bool> {
        for (field, segment) in fields.iter().flat_map(|field| self.segments.iter().map(move |it| (*field, it))) {
            if segment.words(field).terms().term_ord(word)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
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

fn open_postings(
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
