//! The keys that lead from an entry to the editions whose titles it may give inexactly.
//!
//! Each key pairs a person's last name with the start of one of the title's first words. So one wrong word leaves a key
//! that is right, and few editions share any key.

use stemma_formats::bibliography::Reading;
use stemma_model::distinct;

use super::authors::last_name;
use crate::keys::Key;

/// Shorter words, such as `the`, are passed over.
const MIN_WORD_BYTES: usize = 4;
const STEM_LETTERS: usize = 5;
const WORDS_OF_EDITION: usize = 2;
/// An entry tries one word more, in case it adds one.
const WORDS_OF_ENTRY: usize = 3;
const MAX_NAMES: usize = 3;
const MAX_POSSIBLE_TITLES: usize = 4;

/// Returns the keys of an edition, given its folded title and the folded name of its first person in direct order.
pub fn of_edition(person: &str, title: &str) -> Vec<Key> {
    let Some(name) = last_name(person) else { return Vec::new() };
    stems(title).take(WORDS_OF_EDITION).map(|stem| Key::cited_word(name, stem)).collect()
}

pub fn of_entry(entry: &Reading) -> Vec<Key> {
    let words = entry.segments.iter().flat_map(|segment| segment.split(' '));
    let may_be_name = |word: &&str| word.len() > 1 && *word != "and" && !word.contains(char::is_numeric);
    let names: Vec<&str> = words.filter(may_be_name).take(MAX_NAMES).collect();
    // Most names have fewer than three words between two punctuation marks.
    let may_be_title = |segment: &&String| segment.split(' ').count() > 2 || segment.len() > 16;
    let titles = entry.segments.iter().skip(1).filter(may_be_title).take(MAX_POSSIBLE_TITLES);
    let stems = titles.flat_map(|title| stems(title).take(WORDS_OF_ENTRY));
    distinct(stems.flat_map(|stem| names.iter().map(move |name| Key::cited_word(name, stem))))
}

fn stems(title: &str) -> impl Iterator<Item = &str> {
    let words = title.split(' ').filter(|word| word.len() >= MIN_WORD_BYTES);
    words.map(|word| word.char_indices().nth(STEM_LETTERS).map_or(word, |(end, _)| &word[..end]))
}
