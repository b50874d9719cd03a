//! The documents that have a word, a phrase or a key, and the words that the index knows.

use rustc_hash::FxHashMap;
use tantivy::postings::{Postings, SegmentPostings};
use tantivy::query::FuzzyTermQuery;
use tantivy::schema::IndexRecordOption::{self, Basic, WithFreqs, WithFreqsAndPositions};
use tantivy::{DocId, DocSet, InvertedIndexReader, TERMINATED, Term};

use super::plan::unite;
use super::segment::Segment;
use super::{Scored, Snapshot};
use crate::search::Result;
use crate::search::schema::{Key, Text};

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

/// A long field halves the worth of a word. Repeats count only among subjects, where a cataloger chose each one.
fn score(text: Text, length: u32, repeats: u32, percent: u32) -> u32 {
    let share = 50 + 200 / length.max(1).saturating_add(3) + if text == Text::Subject { 8 * repeats.min(3) } else { 0 };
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
        let mut found = Vec::new();
        for (segment, among) in self.split(among) {
            for &text in fields {
                let Some(mut postings) = open(segment.words(text), word.as_bytes(), WithFreqs)? else { continue };
                visit(segment, &mut postings, among, |doc, postings| {
                    let score = score(text, segment.length(text, doc), postings.term_freq() - 1, percent);
                    found.push(Scored { doc: segment.base + doc, score });
                });
            }
        }
        Ok(unite(found, across_fields))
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

    /// The words that have `start` and are within some slips of this one, with their uses. A swap is one slip.
    pub fn words_near(&self, word: &str, slips: u8, start: &str, fields: &[Text]) -> Result<FxHashMap<String, u32>> {
        let end = [start.as_bytes(), &[u8::MAX]].concat();
        let near = FuzzyTermQuery::new(Term::from_field_text(Text::Title.field(), word), slips, true).automaton()?;
        let mut words = FxHashMap::default();
        for (segment, text) in self.segments.iter().flat_map(|it| fields.iter().map(move |text| (it, *text))) {
            let mut stream = segment.words(text).terms().search(&near).ge(start).lt(&end).into_stream()?;
            while let Some((word, info)) = stream.next() {
                *words.entry(String::from_utf8_lossy(word).into_owned()).or_default() += info.doc_freq;
            }
        }
        Ok(words)
    }

    /// The words that start so, with their uses. Only the first `most` of each segment are looked at.
    pub fn words_starting(&self, prefix: &str, text: Text, most: usize) -> Result<FxHashMap<String, u32>> {
        let mut words = FxHashMap::default();
        for segment in &self.segments {
            let mut stream = segment.words(text).terms().range().ge(prefix).into_stream()?;
            for _ in 0..most {
                let Some((word, info)) = stream.next().filter(|it| it.0.starts_with(prefix.as_bytes())) else { break };
                *words.entry(String::from_utf8_lossy(word).into_owned()).or_default() += info.doc_freq;
            }
        }
        Ok(words)
    }

    /// Each segment with its share of the documents, leaving out those that have no share.
    fn split<'a>(&self, among: Option<&'a [Scored]>) -> impl Iterator<Item = (&Segment, Option<&'a [Scored]>)> {
        let share = move |segment: &Segment| {
            let start = |doc| among.map_or(0, |all| all.partition_point(|it| it.doc < doc));
            among.map(|all| &all[start(segment.base)..start(segment.end())])
        };
        self.segments.iter().map(move |it| (it, share(it))).filter(|(_, share)| !share.is_some_and(<[_]>::is_empty))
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
            if !segment.reader.is_deleted(postings.doc()) {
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
            // Gallops, since the postings are often far sparser than the documents asked about.
            let is_passed = |it: &Scored| it.doc - segment.base < postings.doc();
            let mut reach = 1;
            while among.get(reach).is_some_and(is_passed) {
                reach *= 2;
            }
            among = &among[among[..reach.min(among.len())].partition_point(is_passed)..];
        }
    }
}
