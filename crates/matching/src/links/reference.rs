//! Finds the ends of an imported reference by the numbers and IRIs that name them.
//!
//! A row of a table of citations names its ends in its two texts. In other formats the cited text is for readers, and
//! the ends are named separately. Those names are stored as JSON in the citing text.

use stemma_model::entity::{End, Reference};
use stemma_model::link::ReferenceEnds;
use stemma_model::text::fold;

use super::candidates::Candidates;
use crate::keys::Key;

/// Starts a citing text that holds both ends as JSON. No cell of a table has a control character.
const ENCODED_ENDS_PREFIX: char = '\u{1f}';

/// Returns the citing text that stores a reference's ends.
pub fn encode_ends(ends: &ReferenceEnds) -> String {
    format!("{ENCODED_ENDS_PREFIX}{}", serde_json::json!(ends))
}

/// Returns the ends that are stored in a reference's citing text, or `None` if it is a row of a table.
pub fn decode_ends(reference: &Reference) -> Option<ReferenceEnds> {
    serde_json::from_str(reference.citing_text.strip_prefix(ENCODED_ENDS_PREFIX)?).ok()
}

/// The keys of an imported reference. Neither end is without one.
pub struct ReferenceKeys {
    pub citing: Vec<Key>,
    pub cited: Vec<Key>,
}

impl ReferenceKeys {
    pub fn of(reference: &Reference) -> Self {
        let source = &reference.source;
        let Some(ends) = decode_ends(reference) else {
            return Self {
                citing: Key::of_citation_end(source, &reference.citing_text),
                cited: Key::of_citation_end(source, reference.original_text()),
            };
        };

        let mut citing = keys_of_names(source, &ends.citing);
        if let Some(id) = ends.citing_id {
            citing.push(Key::entity(id));
        } else if citing.is_empty() {
            citing.push(Key(0));
        }
        let mut cited = keys_of_names(source, &ends.cited);
        if cited.is_empty() {
            cited.push(Key::entry(&fold(reference.original_text())));
        }
        Self { citing, cited }
    }

    /// Returns the keys of both ends.
    pub fn ends(&self) -> impl Iterator<Item = Key> {
        self.citing.iter().chain(&self.cited).copied()
    }

    /// Returns the key that tells the reference from the others of its source.
    ///
    /// It is made from the last key of each end. That is the normalized identifier where there is one, so that two
    /// spellings of a DOI are one citation.
    pub fn identity(&self, source: &str) -> Key {
        let last = |keys: &[Key]| keys[keys.len() - 1];
        Key::citation(source, last(&self.citing), last(&self.cited))
    }

    /// Returns the keys to store for the reference: those of its ends, and its identity.
    pub fn stored(&self, source: &str) -> Vec<Key> {
        self.ends().chain([self.identity(source)]).collect()
    }
}

/// The most reliable name comes first in `names`, and last in the result.
fn keys_of_names(source: &str, names: &[String]) -> Vec<Key> {
    let mut keys = Vec::new();
    for name in names.iter().rev() {
        keys.push(Key::iri(source, name));
        keys.extend(Key::of_citation_end(source, name));
    }
    keys
}

/// Returns what the first unambiguous name of an end leads to, read as a work's IRI or else as an edition's number.
pub fn find_named_end(source: &str, names: &[String], candidates: Candidates<'_>) -> Option<End> {
    names.iter().find_map(|name| match candidates.find_by_number(&[Key::iri(source, name)], source) {
        Some(end) => Some(End { work: end.work, instance: None }),
        None => candidates.find_by_number(&Key::of_citation_end(source, name), source),
    })
}
