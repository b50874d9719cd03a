//! Keeps short texts as terms, so that a search can read them back: the labels of facet values, and synonyms.
//!
//! A term counts only while a live document has it, so what is deleted or suppressed gives no label.

use std::cmp::Reverse;

use crate::Result;
use crate::read::Snapshot;
use crate::schema::{Key, TextField};
use crate::subject_parts::PartKind;

/// Stands for a space, at which the tokenizer would split.
const SPACE: &str = "\u{1f}";
/// The most terms that are read for one key.
const MAX_TERMS: usize = 12;

/// Appends the term that gives a facet value's label, and says what kind of part one heading takes it for.
pub fn push_label_term(line: &mut String, key: Key, kind: PartKind, label: &str) {
    line.push_str(&format!("{:016x}{}", key.0, kind as u8));
    for (at, word) in label.split_whitespace().enumerate() {
        line.extend([if at == 0 { "" } else { SPACE }, word]);
    }
    line.push(' ');
}

/// Returns the term that leads from some folded words to others that mean the same.
pub fn synonym_term(words: &str, synonym: &str) -> String {
    format!(">{words}>{synonym}").replace(' ', SPACE)
}

/// The label of a facet value.
pub struct Label {
    pub text: String,
    pub is_place: bool,
}

impl Snapshot {
    /// Returns the most usual spelling of a facet value.
    pub fn label(&self, key: Key) -> Result<Option<Label>> {
        let terms = self.terms_after(&format!("{:016x}", key.0))?;
        let uses = |kind: PartKind| -> u32 {
            let digit = char::from(b'0' + kind as u8);
            terms.iter().filter(|(term, _)| term.starts_with(digit)).map(|(_, count)| count).sum()
        };
        let topics = uses(PartKind::Topic);
        // It takes a majority, so that one faulty record does not turn a common subdivision into a place.
        let is_coded_place = 2 * uses(PartKind::CodedPlace) > uses(PartKind::Unknown) + topics;
        let is_place = is_coded_place || uses(PartKind::Place) > topics;
        Ok(terms.first().map(|(term, _)| Label { text: term[1..].to_owned(), is_place }))
    }

    /// Returns the folded labels that a subject authority gives for some folded words.
    pub fn synonyms(&self, words: &str) -> Result<Vec<String>> {
        Ok(self.terms_after(&synonym_term(words, ""))?.into_iter().map(|(synonym, _)| synonym).collect())
    }

    /// Returns the rest of each term that has a prefix, the most frequent first.
    fn terms_after(&self, prefix: &str) -> Result<Vec<(String, u32)>> {
        let terms = self.terms_with_prefix(prefix, TextField::Labels, 4 * MAX_TERMS)?.into_iter();
        let mut terms: Vec<_> = terms.map(|(term, count)| (term[prefix.len()..].replace(SPACE, " "), count)).collect();
        terms.sort_by_cached_key(|(term, count)| (Reverse(*count), term.clone()));
        terms.truncate(MAX_TERMS);
        Ok(terms)
    }
}
