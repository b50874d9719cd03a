//! The words that the index knows, with their uses.

use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;
use tantivy::Term;
use tantivy::query::FuzzyTermQuery;

use super::Snapshot;
use super::segment::Segment;
use crate::Result;
use crate::schema::Text;

/// Where a word that many records share would be.
const PROMINENT: [Text; 3] = [Text::Titles, Text::Agent, Text::Subject];

impl Snapshot {
    /// The words that are within some slips of this one, with their uses. A swap is one slip.
    pub fn words_near(&self, word: &str, slips: u8, fields: &[Text]) -> Result<FxHashMap<String, u32>> {
        let near = FuzzyTermQuery::new(Term::from_field_text(Text::Title.field(), word), slips, true).automaton()?;
        let mut words = FxHashMap::default();
        for (segment, text) in self.segments.iter().flat_map(|it| fields.iter().map(move |text| (it, *text))) {
            let mut stream = segment.words(text).terms().search(&near).into_stream()?;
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

    /// The words of titles, names and subjects that have this one's first letter and are at most one slip from it.
    ///
    /// Every search for a rare word asks this, so it scans a list in memory and not the segments' dictionaries.
    pub fn prominent_words_near(&self, word: &str) -> Result<FxHashMap<String, u32>> {
        let mut words = FxHashMap::default();
        let Some(initial) = word.chars().next() else { return Ok(words) };
        for segment in &self.segments {
            for (near, uses) in segment.initials().list(segment, initial)?.near(word) {
                *words.entry(near.to_owned()).or_default() += uses;
            }
        }
        Ok(words)
    }
}

/// A segment's prominent words by their first letter. Each letter is read on first use.
#[derive(Default)]
pub struct Initials(RwLock<FxHashMap<char, Arc<WordList>>>);

impl Initials {
    fn list(&self, segment: &Segment, initial: char) -> Result<Arc<WordList>> {
        if let Some(list) = self.0.read().unwrap_or_else(PoisonError::into_inner).get(&initial) {
            return Ok(list.clone());
        }
        let list = Arc::new(WordList::load(segment, initial)?);
        // A reader can type any letter, and only the segment's own are worth room.
        if !list.entries.is_empty() {
            self.0.write().unwrap_or_else(PoisonError::into_inner).insert(initial, list.clone());
        }
        Ok(list)
    }
}

#[derive(Default)]
struct WordList {
    text: String,
    /// The shortest first. A word has one for each field that it is in.
    entries: Vec<Entry>,
}

struct Entry {
    outline: Outline,
    bytes: Range<u32>,
    uses: u32,
}

/// Enough of a word to tell that most others are more than a slip away.
#[derive(Clone, Copy)]
struct Outline {
    length: u32,
    /// A bit for each letter that it has. One slip changes two at most.
    letters: u32,
}

impl Outline {
    fn of(word: &str) -> Self {
        let letters = word.chars().fold(0, |bits, letter| bits | 1 << (u32::from(letter) % u32::BITS));
        Self { length: word.chars().count() as u32, letters }
    }
}

impl WordList {
    fn load(segment: &Segment, initial: char) -> Result<Self> {
        let (start, mut list) = (initial.to_string(), Self::default());
        let end = [start.as_bytes(), &[u8::MAX]].concat();
        for text in PROMINENT {
            let mut stream = segment.words(text).terms().range().ge(&start).lt(&end).into_stream()?;
            while let Some((word, info)) = stream.next() {
                let (word, from) = (String::from_utf8_lossy(word), list.text.len() as u32);
                list.text.push_str(&word);
                let bytes = from..list.text.len() as u32;
                list.entries.push(Entry { outline: Outline::of(&word), bytes, uses: info.doc_freq });
            }
        }
        list.entries.sort_by_key(|entry| entry.outline.length);
        Ok(list)
    }

    fn near(&self, word: &str) -> impl Iterator<Item = (&str, u32)> {
        let Outline { length, letters } = Outline::of(word);
        self.entries[self.entries.partition_point(|entry| entry.outline.length + 1 < length)..]
            .iter()
            .take_while(move |entry| entry.outline.length <= length + 1)
            .filter(move |entry| (entry.outline.letters ^ letters).count_ones() <= 2)
            .map(|entry| (&self.text[entry.bytes.start as usize..entry.bytes.end as usize], entry.uses))
            .filter(move |(other, _)| strsim::osa_distance(word, other) <= 1)
    }
}
