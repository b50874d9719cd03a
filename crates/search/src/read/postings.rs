//! The documents that have a word, a phrase or a key.

use tantivy::postings::{Postings, SegmentPostings};
use tantivy::schema::IndexRecordOption::{self, Basic, WithFreqs, WithFreqsAndPositions};
use tantivy::{DocId, DocSet, InvertedIndexReader, TERMINATED};

use super::scored::{split_before, unite};
use super::segment::Segment;
use super::{Scored, Snapshot};
use crate::Result;
use crate::schema::{Key, Text};

/// What a word is worth in a field that holds nothing else.
fn weight(text: Text) -> u32 {
    match text {
        Text::Title | Text::Heading => 1000,
        Text::Agent => 800,
        Text::Subject => 700,
        Text::Titles => 600,
        Text::Genre | Text::Series => 350,
        Text::Responsibility => 300,
        Text::Publisher | Text::Label | Text::Contents => 200,
        Text::Description => 100,
    }
}

/// A long field halves the worth of a word.
fn score(text: Text, length: u32, repeats: u32, percent: u32) -> u32 {
    let share = 50 + 200 / length.max(1).saturating_add(3) + 8 * repeats.min(3);
    weight(text) * share / 100 * percent / 100
}

/// The best field counts in full, and each other one a little.
fn across_fields(one: u32, other: u32) -> u32 {
    one.max(other) + one.min(other) / 4
}

impl Snapshot {
    pub(super) fn with_word(
        &self,
        word: &str,
        fields: &[Text],
        percent: u32,
        among: Option<&[Scored]>,
    ) -> Result<Vec<Scored>> {
        let (mut found, mut lists) = (Vec::new(), Vec::with_capacity(fields.len()));
        for (segment, among) in self.split(among) {
            lists.clear();
            for &text in fields {
                if let Some(postings) = open(segment.words(text), word.as_bytes(), WithFreqs)? {
                    lists.push((text, postings));
                }
            }
            let worth = |text: Text, postings: &SegmentPostings| {
                // Only among subjects did a cataloger choose each one.
                let repeats = if text == Text::Subject { postings.term_freq() - 1 } else { 0 };
                score(text, segment.length(text, postings.doc()), repeats, percent)
            };
            if among.is_none() {
                sweep(segment, &mut lists, worth, &mut found);
                continue;
            }
            for (text, postings) in &mut lists {
                visit(segment, postings, among, |doc, postings| {
                    found.push(Scored { doc: segment.base + doc, score: worth(*text, postings) });
                });
            }
        }
        Ok(if among.is_none() { found } else { unite(found, across_fields) })
    }

    pub(super) fn with_phrase(
        &self,
        words: &[String],
        fields: &[Text],
        percent: u32,
        among: Option<&[Scored]>,
    ) -> Result<Vec<Scored>> {
        let (mut found, mut starts, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for (segment, among) in self.split(among) {
            for &text in fields {
                let lists = words.iter().map(|word| open(segment.words(text), word.as_bytes(), WithFreqsAndPositions));
                let Some(lists) = lists.map(Result::transpose).collect::<Option<Result<Vec<_>>>>() else { continue };
                // Each word's positions are moved forward to where the phrase would end.
                let mut lists: Vec<_> = lists?.into_iter().rev().zip(0..).collect();
                lists.sort_by_key(|(postings, _)| postings.doc_freq());
                let Some(((rarest, offset), rest)) = lists.split_first_mut() else { continue };
                visit(segment, rarest, among, |doc, rarest| {
                    starts.clear();
                    let is_whole = rest.iter_mut().all(|(postings, their_offset)| {
                        if !reaches(postings, doc) {
                            return false;
                        }
                        if starts.is_empty() {
                            rarest.positions_with_offset(*offset, &mut starts);
                        }
                        postings.positions_with_offset(*their_offset, &mut others);
                        starts.retain(|start| others.binary_search(start).is_ok());
                        !starts.is_empty()
                    });
                    if is_whole {
                        let length = segment.length(text, doc) / words.len() as u32;
                        found.push(Scored { doc: segment.base + doc, score: score(text, length, 0, percent) });
                    }
                });
            }
        }
        Ok(unite(found, across_fields))
    }

    pub(super) fn with_keys(&self, keys: &[Key], among: Option<&[Scored]>) -> Result<Vec<Scored>> {
        let mut found = Vec::new();
        for (segment, among) in self.split(among) {
            for key in keys {
                let Some(mut postings) = open(&segment.keys, &key.0.to_be_bytes(), Basic)? else { continue };
                visit(segment, &mut postings, among, |doc, _| found.push(Scored { doc: segment.base + doc, score: 0 }));
            }
        }
        Ok(unite(found, u32::max))
    }

    /// Like every count of uses, it includes deleted documents that have not been merged away yet.
    pub fn uses_of_word(&self, word: &str, fields: &[Text]) -> Result<u32> {
        let lists = self.segments.iter().flat_map(|segment| fields.iter().map(|text| segment.words(*text)));
        uses(lists, word.as_bytes())
    }

    pub fn uses_of_key(&self, key: Key) -> Result<u32> {
        uses(self.segments.iter().map(|segment| &*segment.keys), &key.0.to_be_bytes())
    }
}

fn uses<'a>(mut lists: impl Iterator<Item = &'a InvertedIndexReader>, term: &[u8]) -> Result<u32> {
    lists.try_fold(0, |sum, list| Ok(list.terms().get(term)?.map_or(0, |info| info.doc_freq).saturating_add(sum)))
}

fn open(list: &InvertedIndexReader, term: &[u8], detail: IndexRecordOption) -> Result<Option<SegmentPostings>> {
    Ok(list.terms().get(term)?.map(|info| list.read_postings_from_terminfo(&info, detail)).transpose()?)
}

fn reaches(postings: &mut SegmentPostings, doc: DocId) -> bool {
    postings.doc() == doc || postings.doc() < doc && postings.seek(doc) == doc
}

/// Calls `found` for each live document in the postings, or for each that is also in `among`.
fn visit(
    segment: &Segment,
    postings: &mut SegmentPostings,
    among: Option<&[Scored]>,
    mut found: impl FnMut(DocId, &mut SegmentPostings),
) {
    let Some(mut among) = among else {
        while postings.doc() != TERMINATED {
            if segment.is_live(postings.doc()) {
                found(postings.doc(), postings);
            }
            postings.advance();
        }
        return;
    };
    while let Some((next, rest)) = among.split_first() {
        among = rest;
        if reaches(postings, next.doc - segment.base) {
            found(postings.doc(), postings);
        } else {
            // The postings are often far sparser than the documents asked about.
            among = split_before(among, segment.base + postings.doc()).1;
        }
    }
}

/// Appends the live documents of several fields' postings, in order and each once.
///
/// Scores are gathered for a window of documents at a time, which spares a common word the sorting of its matches.
fn sweep(
    segment: &Segment,
    lists: &mut [(Text, SegmentPostings)],
    worth: impl Fn(Text, &SegmentPostings) -> u32,
    found: &mut Vec<Scored>,
) {
    const WINDOW: usize = 1024;
    let Some(longest) = lists.iter().map(|(_, postings)| postings.doc_freq()).max() else { return };
    found.reserve(longest as usize);
    let (mut scores, mut is_met) = ([0; WINDOW], [0_u64; WINDOW / 64]);
    while let Some(start) = lists.iter().map(|(_, postings)| postings.doc()).min().filter(|doc| *doc != TERMINATED) {
        for (text, postings) in &mut *lists {
            while let at @ ..WINDOW = (postings.doc() - start) as usize {
                scores[at] = across_fields(scores[at], worth(*text, postings));
                is_met[at / 64] |= 1 << (at % 64);
                postings.advance();
            }
        }
        for (block, bits) in is_met.iter_mut().enumerate() {
            while *bits != 0 {
                let at = block * 64 + bits.trailing_zeros() as usize;
                *bits &= *bits - 1;
                let (doc, score) = (start + at as DocId, std::mem::take(&mut scores[at]));
                if segment.is_live(doc) {
                    found.push(Scored { doc: segment.base + doc, score });
                }
            }
        }
    }
}
