//! What an edition is matched by: the clues that lead to other editions, and the facts that are weighed against theirs.

pub(crate) mod clues;
pub(crate) mod contents;
pub(crate) mod creator;
pub(crate) mod facts;
pub(crate) mod parsed_title;
mod placement;
pub(crate) mod reading;
mod series_numbers;
pub(crate) mod title_proper;
mod translators;
mod volumes;
pub(crate) mod words;

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use stemma_model::description::Description;
use stemma_model::entity::{Clue, RecordLabel};
use stemma_model::id::Id;

use crate::keys::Key;
use crate::neighbors::Neighborhood;
use clues::Clues;
pub use facts::Facts;
use parsed_title::Part;
pub use placement::{ExternalGroup, PlacementKeys};
use reading::Reading;

/// The work and the family that a cataloger has put an edition in. Matching never overrides them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pins {
    pub work: Option<Id>,
    /// A family has the id that its hub has, or would have.
    pub family: Option<Id>,
}

#[derive(Debug)]
pub struct Profile {
    pub pins: Pins,
    pub placement: Option<PlacementKeys>,
    pub creation_clues: Clues,
    pub edition_clues: Clues,
    /// The numbers by which links and users find it, but which join nothing.
    pub lookup_keys: Vec<Key>,
    /// The keys of the names and titles that a relation or a bibliography may give it.
    pub citable_keys: Vec<Key>,
    pub neighborhood: Option<Neighborhood>,
    /// Its main title, folded.
    pub title: String,
    /// Its title with the subtitle and the name of the part.
    pub full_title: String,
    pub part: Part,
    pub facts: Facts,
    pub language: Option<String>,
    /// The code of its main RDA content type.
    pub content_type: String,
    pub is_translation: bool,
    /// The last names of a text's translators, or of a recording's performers.
    pub translators_or_performers: Vec<String>,
    /// Editions with the same signature are grouped alike, but for their pins and their `edition_clues`.
    pub signature: Key,
}

impl Profile {
    pub fn of(labels: &[RecordLabel], description: &Description, pins: Pins) -> Self {
        let source = labels.first().map_or("", |label| &label.source);
        let reading = Reading::of(description);
        let placement = description.placement.as_ref().map(|placement| PlacementKeys::of(source, placement));

        let mut creation_clues = Clues::of_creation(&reading);
        creation_clues
            .owned
            .extend(placement.iter().flat_map(PlacementKeys::keys).map(|key| (Clue::AuthorityUri, key)));
        let mut facts = reading.facts();
        facts.external_families.extend(placement.iter().filter_map(PlacementKeys::external_family));
        let part = reading.part.clone();
        let translators_or_performers = translators::of(description, reading.content_type);
        let expression =
            (reading.language, reading.content_type, description.is_translation, &translators_or_performers);
        let signature = Key::signature(FxBuildHasher.hash_one((&creation_clues, &facts, &part, expression)));

        facts.pinned_family = pins.family;
        let pinned_ids = [pins.work, pins.family].into_iter().flatten();
        creation_clues.owned.extend(pinned_ids.map(|id| (Clue::Decision, Key::pinned_to(id))));
        Self {
            pins,
            placement,
            creation_clues,
            edition_clues: Clues::of_edition(source, &reading),
            lookup_keys: clues::lookup_keys(labels, description),
            citable_keys: clues::citable_keys(&reading),
            neighborhood: Neighborhood::of(&reading),
            title: reading.proper.main.clone(),
            full_title: parsed_title::join(&reading.proper.with_subtitle(), &reading.proper.part.name),
            part,
            facts,
            language: reading.language.cloned(),
            content_type: reading.content_type.into(),
            is_translation: description.is_translation,
            translators_or_performers,
            signature,
        }
    }

    pub fn owned_clues(&self) -> impl Iterator<Item = (Clue, Key)> {
        self.creation_clues.owned.iter().chain(&self.edition_clues.owned).copied()
    }

    pub fn references(&self) -> impl Iterator<Item = (Clue, Key)> {
        self.creation_clues.references.iter().chain(&self.edition_clues.references).copied()
    }

    /// Returns the keys by which another edition can find it.
    pub fn own_keys(&self) -> impl Iterator<Item = Key> {
        self.owned_clues().map(|(_, key)| key).chain(self.lookup_keys.iter().copied())
    }

    pub fn content_class(&self) -> &str {
        reading::content_class(&self.content_type)
    }

    pub fn is_moving_image(&self) -> bool {
        self.content_type == "tdi"
    }
}
