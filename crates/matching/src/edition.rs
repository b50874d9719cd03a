//! The input of grouping: an edition's description, prepared for matching.

use std::collections::BTreeMap;
use std::sync::Arc;

use stemma_model::description::Description;
use stemma_model::entity::RecordLabel;
use stemma_model::id::Id;

use crate::keys::Key;
pub use crate::profile::Pins;
use crate::profile::Profile;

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
        let backlinks = self.profile.link_targets.iter().map(|key| key.backlink());
        self.linkable_keys().chain(backlinks)
    }

    /// Returns the keys to look up, whose owners are all the editions that it may be joined with directly.
    pub fn candidate_keys(&self) -> impl Iterator<Item = Key> {
        let clues = self.profile.clues.iter().map(|(_, key)| *key);
        let link_targets = self.profile.link_targets.iter().copied();
        let backlinks = self.profile.own_keys().map(Key::backlink);
        clues.chain(link_targets).chain(backlinks)
    }

    /// Returns the keys by which a relation or a reference may name it.
    pub fn linkable_keys(&self) -> impl Iterator<Item = Key> {
        self.profile.own_keys().chain(self.profile.cited_titles.iter().copied())
    }
}
