//! Looks up terms in the term dictionaries, by prefix or by edit distance.

use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;
use tantivy::Term;
use tantivy::query::FuzzyTermQuery;

use super::Snapshot;
use super::segment::Segment;
use crate::Result;
use crate::schema::TextField;

/// The fields in which a word that many records share would be found.
const PROMINENT_FIELDS: [TextField; 3] = [TextField::Titles, TextField::Agent, TextField::Subject];

impl Snapshot {
    /// Returns the terms within `max_edits` of a word, with their document frequencies. A transposition is one edit.
    ///
    /// Only terms that start with one of the `initials` are read, which is what the cost depends on.
    pub fn fuzzy_terms(
        &self,
        word: &str,
        max_edits: u8,
        initials: RangeInclusive<char>,
        fields: &[TextField],
    ) -> Result<FxHashMap<String, u32>> {
        let start = initials.start().to_string();
        let end = [initials.end().to_string().as_bytes(), &[u8::MAX]].concat();
        let near =
            FuzzyTermQuery::new(Term::from_field_text(TextField::Title.field(), word), max_edits, true).automaton()?;
        let mut words = FxHashMap::default();
        for (segment, text) in self.segments.iter().flat_map(|it| fields.iter().map(move |text| (it, *text))) {
            let mut stream = segment.words(text).terms().search(&near).ge(&start).lt(&end).into_stream()?;
            while let Some((word, info)) = stream.next() {
                add_term(&mut words, &String::from_utf8_lossy(word), segment.doc_freq(segment.words(text), info)?);
            }
        }
        Ok(words)
    }

    /// Returns the terms with a prefix, with their document frequencies. At most `limit` are read from each segment.
    pub fn terms_with_prefix(&self, prefix: &str, text: TextField, limit: usize) -> Result<FxHashMap<String, u32>> {
        let mut words = FxHashMap::default();
        for segment in &self.segments {
            let mut stream = segment.words(text).terms().range().ge(prefix).into_stream()?;
            for _ in 0..limit {
                let Some((word, info)) = stream.next().filter(|(term, _)| term.starts_with(prefix.as_bytes())) else {
                    break;
                };
                add_term(&mut words, &String::from_utf8_lossy(word), segment.doc_freq(segment.words(text), info)?);
            }
        }
        Ok(words)
    }

    /// Returns the terms of titles, names and subjects that have a word's first letter and are at most one edit from
    /// it.
    ///
    /// Every search for a rare word calls this, so it scans a list in memory and not the term dictionaries.
    pub fn prominent_fuzzy_terms(&self, word: &str) -> Result<FxHashMap<String, u32>> {
        let mut words = FxHashMap::default();
        let Some(initial) = word.chars().next() else { return Ok(words) };
        for segment in &self.segments {
            for (near, entry) in segment.terms_by_initial().list(segment, initial)?.near(word) {
                // The list outlasts deletions, so its counts hold only for a segment that has had none.
                if !segment.reader.has_deletes() {
                    add_term(&mut words, near, entry.doc_freq);
                } else if let Some(info) = segment.words(entry.text).terms().get(near)? {
                    add_term(&mut words, near, segment.doc_freq(segment.words(entry.text), &info)?);
                }
            }
        }
        Ok(words)
    }
}

fn add_term(words: &mut FxHashMap<String, u32>, word: &str, doc_freq: u32) {
    if doc_freq > 0 {
        *words.entry(word.to_owned()).or_default() += doc_freq;
    }
}

/// A segment's prominent terms by their first letter. Each letter's list is loaded on first use.
#[derive(Default)]
pub struct TermsByInitial(RwLock<FxHashMap<char, Arc<TermList>>>);

impl TermsByInitial {
    fn list(&self, segment: &Segment, initial: char) -> Result<Arc<TermList>> {
        if let Some(list) = self.0.read().unwrap_or_else(PoisonError::into_inner).get(&initial) {
            return Ok(list.clone());
        }
        let list = Arc::new(TermList::load(segment, initial)?);
        // A reader can type any character, so empty lists are not cached.
        if !list.entries.is_empty() {
            self.0.write().unwrap_or_else(PoisonError::into_inner).insert(initial, list.clone());
        }
        Ok(list)
    }
}

#[derive(Default)]
struct TermList {
    /// All the terms, concatenated.
    text: String,
    /// The terms, shortest first. A term has one entry for each field that it is in.
    entries: Vec<Entry>,
}

struct Entry {
    signature: Signature,
    bytes: Range<u32>,
    text: TextField,
    doc_freq: u32,
}

/// A summary of a word, which shows cheaply that most other words are more than one edit away.
#[derive(Clone, Copy)]
struct Signature {
    length: u32,
    /// A bit for each letter in the word. One edit changes two bits at most.
    letters: u32,
}

impl Signature {
    fn of(word: &str) -> Self {
        let letters = word.chars().fold(0, |bits, letter| bits | 1 << (u32::from(letter) % u32::BITS));
        Self { length: word.chars().count() as u32, letters }
    }
}

impl TermList {
    fn load(segment: &Segment, initial: char) -> Result<Self> {
        let start = initial.to_string();
        let mut list = Self::default();
        let end = [start.as_bytes(), &[u8::MAX]].concat();
        for text in PROMINENT_FIELDS {
            let mut stream = segment.words(text).terms().range().ge(&start).lt(&end).into_stream()?;
            while let Some((word, info)) = stream.next() {
                let word = String::from_utf8_lossy(word);
                let from = list.text.len() as u32;
                list.text.push_str(&word);
                let bytes = from..list.text.len() as u32;
                list.entries.push(Entry { signature: Signature::of(&word), bytes, text, doc_freq: info.doc_freq });
            }
        }
        list.entries.sort_by_key(|entry| entry.signature.length);
        Ok(list)
    }

    fn near(&self, word: &str) -> impl Iterator<Item = (&str, &Entry)> {
        let Signature { length, letters } = Signature::of(word);
        self.entries[self.entries.partition_point(|entry| entry.signature.length + 1 < length)..]
            .iter()
            .take_while(move |entry| entry.signature.length <= length + 1)
            .filter(move |entry| (entry.signature.letters ^ letters).count_ones() <= 2)
            .map(|entry| (&self.text[entry.bytes.start as usize..entry.bytes.end as usize], entry))
            .filter(move |(other, _)| strsim::osa_distance(word, other) <= 1)
    }
}
