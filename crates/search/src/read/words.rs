//! Scores a word: all of its forms in all fields, and its stems, in one pass over their postings.

use tantivy::fieldnorm::FieldNormReader;
use tantivy::postings::{BlockSegmentPostings, Postings, TermInfo};
use tantivy::schema::IndexRecordOption::{self, Basic, WithFreqs};
use tantivy::{DocId, TERMINATED};

use super::postings::{across_fields, for_each_match, score};
use super::score_docs::split_before;
use super::segment::Segment;
use super::stems::saturation;
use super::{ScoreDoc, Snapshot};
use crate::Result;
use crate::schema::TextField;

/// How many documents are scored at a time. Their scores fit in the processor's nearest cache.
const WINDOW: usize = 1024;
/// For a list of at least this many postings, a table of points costs less than it saves.
const MIN_POSTINGS_FOR_TABLE: u32 = 1000;
/// The counts in a table, and its codes of lengths, which reach to some thousands of words.
const TABLE_COUNTS: u32 = 8;
const TABLE_LENGTHS: usize = 96;

/// A word that is sought in several ways. Its score is that of its best form, plus that of its best stem.
#[derive(Clone, Debug, Default)]
pub struct Word {
    /// Each folded form, with the percentage of the best field's score that it gets.
    pub forms: Vec<(String, u32)>,
    pub fields: &'static [TextField],
    pub stems: Vec<String>,
    /// The percentage of BM25's term frequency factor that a stem gets.
    pub stem_percent: u32,
}

/// A document's score so far. The lists of one form must be added one after another.
#[derive(Clone, Copy, Default)]
struct Score {
    form: u32,
    of_form: u32,
    of_earlier_forms: u32,
    of_stems: u32,
}

impl Score {
    #[inline]
    fn add_form(&mut self, form: u32, points: u32) {
        // A form's score only rises, so the best of all the scores so far is that of the best form.
        self.of_earlier_forms = self.of_earlier_forms.max(self.of_form);
        self.of_form = across_fields(if self.form == form { self.of_form } else { 0 }, points);
        self.form = form;
    }

    #[inline]
    fn add_stem(&mut self, points: u32) {
        self.of_stems = self.of_stems.max(points);
    }

    #[inline]
    fn total(self) -> u32 {
        self.of_form.max(self.of_earlier_forms) + self.of_stems
    }
}

/// Scores the postings of one term in one field.
struct Scorer<'a> {
    field: TextField,
    /// The form's place in the word. A stem has none.
    form: u32,
    percent: u32,
    lengths: &'a FieldNormReader,
}

impl Scorer<'_> {
    /// Repeats count for a stem, and in subjects, where a cataloger chose each one.
    fn detail(&self) -> IndexRecordOption {
        if matches!(self.field, TextField::Subject | TextField::Stems) { WithFreqs } else { Basic }
    }

    /// Adds a posting to its document's score. `count` is 1 if [`Self::detail`] leaves it out.
    fn add(&self, sum: &mut Score, doc: DocId, count: u32) {
        let points = self.points(self.lengths.fieldnorm_id(doc), count);
        if self.field == TextField::Stems { sum.add_stem(points) } else { sum.add_form(self.form, points) }
    }

    fn points(&self, length_code: u8, count: u32) -> u32 {
        let length = FieldNormReader::id_to_fieldnorm(length_code);
        match self.field {
            TextField::Stems => saturation(count, length) * self.percent / 100,
            field => score(field, length, count - 1, self.percent),
        }
    }

    /// Returns the points of the commonest postings, by their count from 1 and by their length's code.
    fn table(&self) -> Vec<[u16; TABLE_LENGTHS]> {
        let counts = if self.detail() == Basic { 1 } else { TABLE_COUNTS };
        (1..=counts).map(|count| std::array::from_fn(|code| self.points(code as u8, count) as u16)).collect()
    }
}

impl Snapshot {
    pub(super) fn word_matches(&self, word: &Word, candidates: Option<&[ScoreDoc]>) -> Result<Vec<ScoreDoc>> {
        let mut found = Vec::new();
        for (segment, candidates) in self.by_segment(candidates) {
            let terms = terms_in(segment, word)?;
            match candidates {
                _ if terms.is_empty() => {}
                Some(candidates) => score_candidates(segment, &terms, candidates, &mut found)?,
                None => score_all(segment, &terms, &mut found)?,
            }
        }
        Ok(found)
    }
}

/// Returns the terms of a word that a segment has.
fn terms_in<'a>(segment: &'a Segment, word: &Word) -> Result<Vec<(Scorer<'a>, TermInfo)>> {
    let mut terms = Vec::new();
    let mut look_up = |term: &str, field: TextField, form: u32, percent: u32| -> Result<()> {
        let scorer = Scorer { field, form, percent, lengths: segment.lengths(field) };
        terms.extend(segment.words(field).terms().get(term)?.map(|info| (scorer, info)));
        Ok(())
    };
    for ((term, percent), form) in word.forms.iter().zip(0..) {
        for &field in word.fields {
            look_up(term, field, form, *percent)?;
        }
    }
    for stem in &word.stems {
        look_up(stem, TextField::Stems, 0, word.stem_percent)?;
    }
    Ok(terms)
}

fn score_candidates(
    segment: &Segment,
    terms: &[(Scorer, TermInfo)],
    candidates: &[ScoreDoc],
    found: &mut Vec<ScoreDoc>,
) -> Result<()> {
    let mut scores: Vec<Option<Score>> = vec![None; candidates.len()];
    for (scorer, info) in terms {
        let mut postings = segment.words(scorer.field).read_postings_from_terminfo(info, scorer.detail())?;
        let mut at = 0;
        for_each_match(segment, &mut postings, Some(candidates), |doc, postings| {
            at += split_before(&candidates[at..], segment.base + doc).0.len();
            scorer.add(scores[at].get_or_insert_default(), doc, postings.term_freq());
        });
    }
    let scored = candidates.iter().zip(scores);
    found.extend(scored.filter_map(|(it, score)| Some(ScoreDoc { doc: it.doc, score: score?.total() })));
    Ok(())
}

/// Postings that are read a block at a time.
struct Cursor<'a> {
    scorer: &'a Scorer<'a>,
    /// What [`Scorer::table`] gives, or nothing for a short list.
    table: Vec<[u16; TABLE_LENGTHS]>,
    blocks: BlockSegmentPostings,
    at: usize,
}

impl Cursor<'_> {
    /// Calls `each` with every document before `end` and its points, and returns the next document.
    #[inline(always)]
    fn read_until(&mut self, end: DocId, mut each: impl FnMut(DocId, u32)) -> DocId {
        let scorer = self.scorer;
        let table = &self.table[..];
        while !self.blocks.docs().is_empty() {
            for (at, &doc) in (self.at..).zip(&self.blocks.docs()[self.at..]) {
                if doc >= end {
                    self.at = at;
                    return doc;
                }
                let count = self.blocks.freq(at);
                let length_code = scorer.lengths.fieldnorm_id(doc);
                let known = table.get(count as usize - 1).and_then(|row| row.get(usize::from(length_code)));
                each(doc, known.map_or_else(|| scorer.points(length_code, count), |points| u32::from(*points)));
            }
            self.blocks.advance();
            self.at = 0;
        }
        TERMINATED
    }
}

/// Appends a segment's live matches in order. They are gathered in a window of documents, and so need no sorting.
fn score_all(segment: &Segment, terms: &[(Scorer, TermInfo)], found: &mut Vec<ScoreDoc>) -> Result<()> {
    let mut cursors = Vec::with_capacity(terms.len());
    for (scorer, info) in terms {
        let table = if info.doc_freq >= MIN_POSTINGS_FOR_TABLE { scorer.table() } else { Vec::new() };
        let blocks = segment.words(scorer.field).read_block_postings_from_terminfo(info, scorer.detail())?;
        cursors.push(Cursor { scorer, table, blocks, at: 0 });
    }
    let mut next_docs: Vec<DocId> = cursors.iter().map(|cursor| cursor.blocks.doc(0)).collect();
    let longest = terms.iter().map(|(_, info)| info.doc_freq as usize).max().unwrap_or(0);
    found.reserve(longest + longest / 4);
    let mut scores = [Score::default(); WINDOW];
    // One bit for each document of the window.
    let mut matched = [0_u64; WINDOW / 64];
    while let Some(start) = next_docs.iter().copied().min().filter(|doc| *doc != TERMINATED) {
        let end = start + WINDOW as DocId;
        for (next, cursor) in next_docs.iter_mut().zip(&mut cursors).filter(|(next, _)| **next < end) {
            let form = cursor.scorer.form;
            let mut mark = |doc: DocId| {
                let at = (doc - start) as usize % WINDOW;
                matched[at / 64] |= 1 << (at % 64);
                at
            };
            *next = if cursor.scorer.field == TextField::Stems {
                cursor.read_until(end, |doc, points| scores[mark(doc)].add_stem(points))
            } else {
                cursor.read_until(end, |doc, points| scores[mark(doc)].add_form(form, points))
            };
        }
        for (block, bits) in matched.iter_mut().enumerate() {
            let mut bits = std::mem::take(bits);
            while bits != 0 {
                let at = block * 64 + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let doc = start + at as DocId;
                let score = std::mem::take(&mut scores[at]).total();
                if segment.is_live(doc) {
                    found.push(ScoreDoc { doc: segment.base + doc, score });
                }
            }
        }
    }
    Ok(())
}
