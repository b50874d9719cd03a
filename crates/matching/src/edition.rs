//! The input of grouping: an edition's description, prepared for matching.

use std::collections::BTreeMap;
use std::sync::Arc;

use stemma_model::description::Description;
use stemma_model::entity::{Clue, RecordLabel};
use stemma_model::id::Id;

use crate::keys::Key;
pub use crate::profile::Pins;
use crate::profile::{Profile, contents};

pub type Editions = BTreeMap<Id, Arc<Edition>>;

/// What records and catalogers say about one edition.
///
/// A work that was entered by hand, or imported with no edition, is grouped as an `Edition` too, under its own id.
#[derive(Debug)]
pub struct Edition {
    /// Its own record, and then the records of duplicates that were merged into it. Empty if it was entered by hand.
    pub labels: Vec<RecordLabel>,
    /// A digest of its content, which orders the editions of one year.
    pub digest: i64,
    pub description: Description,
    pub(crate) profile: Profile,
}

impl Edition {
    pub fn new(labels: Vec<RecordLabel>, digest: i64, mut description: Description, pins: Pins) -> Self {
        if let Some(label) = labels.first() {
            description.qualify_authority_numbers(&label.source);
        }
        contents::link_as_parts(&mut description);
        let profile = Profile::of(&labels, &description, pins);
        Self { labels, digest, description, profile }
    }

    /// Returns the source whose record numbers its links use.
    pub fn source(&self) -> &str {
        self.labels.first().map_or("", |label| &label.source)
    }

    pub fn pins(&self) -> Pins {
        self.profile.pins
    }

    /// Returns the keys to store for it, by which other editions and links find it.
    pub fn stored_keys(&self) -> impl Iterator<Item = Key> {
        let backlinks = self.profile.references().map(|(_, key)| key.backlink());
        let neighborhood = self.profile.neighborhood.iter().flat_map(|it| it.stored_keys());
        self.linkable_keys().chain(backlinks).chain(neighborhood)
    }

    /// Returns the keys to look up, whose owners are all the editions that it may be joined with directly.
    pub fn candidate_keys(&self) -> impl Iterator<Item = Key> {
        let clues = self.profile.owned_clues().chain(self.profile.references()).map(|(_, key)| key);
        let backlinks = self.profile.own_keys().map(Key::backlink);
        clues.chain(backlinks)
    }

    /// Returns the keys by which a relation or a reference may name it.
    pub fn linkable_keys(&self) -> impl Iterator<Item = Key> {
        self.profile.own_keys().chain(self.profile.citable_keys.iter().copied())
    }

    /// Returns the key that it shares with the editions from which only its numbers, imprint and pins tell it apart.
    pub fn signature(&self) -> Key {
        self.profile.signature
    }

    /// Returns the strongest clue that joins it to every edition with the same signature, if one does.
    pub fn main_clue(&self) -> Option<(Clue, Key)> {
        let clues = self.profile.creation_clues.owned.iter().copied();
        clues.filter(|(clue, _)| (Clue::UniformTitle..=Clue::TitleProper).contains(clue)).min()
    }

    /// Returns those of its candidate keys that an edition with the same signature need not have.
    pub fn particular_keys(&self) -> impl Iterator<Item = Key> {
        let clues = &self.profile.edition_clues;
        let own = clues.owned.iter().map(|(_, key)| *key);
        let backlinks = own.clone().chain(self.profile.lookup_keys.iter().copied()).map(Key::backlink);
        own.chain(clues.references.iter().map(|(_, key)| *key)).chain(backlinks)
    }
}
