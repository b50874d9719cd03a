//! What an edition is matched by: clues that join it to others, and discriminators that keep it apart.

mod clues;
mod creator;
mod discriminators;
mod placement;
pub(crate) mod title_proper;
pub(crate) mod words;

use stemma_model::codes::Term;
use stemma_model::description::Description;
use stemma_model::entity::{Clue, RecordLabel};
use stemma_model::id::Id;

use crate::keys::Key;
use crate::normalize::{agent_name, title_words};
pub use discriminators::Discriminators;
pub use placement::{ExternalGroup, PlacementKeys};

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
    /// The keys that join it to the editions that share them.
    pub clues: Vec<(Clue, Key)>,
    /// The keys by which links and users find it, but which join nothing.
    pub lookup_keys: Vec<Key>,
    /// The keys of the editions that it links to as the same creation.
    pub link_targets: Vec<Key>,
    /// The keys of the titles that a bibliography may give it.
    pub cited_titles: Vec<Key>,
    /// Its title proper and part, folded.
    pub title: String,
    pub discriminators: Discriminators,
    pub language: Option<String>,
    /// The code of its main RDA content type.
    pub content_type: String,
    pub is_translation: bool,
    /// The names of a text's translators, or of a recording's performers.
    pub translators_or_performers: Vec<String>,
}

impl Profile {
    pub fn of(labels: &[RecordLabel], description: &Description, pins: Pins) -> Self {
        let Description { work, edition, .. } = description;
        let source = labels.first().map_or("", |label| &label.source);
        let proper = edition.titles.first().map(title_proper::extract).unwrap_or_default();
        let creator = work.contributions.iter().find(|it| it.primary).map(|it| &it.agent);
        let placement = description.placement.as_ref().map(|placement| PlacementKeys::of(source, placement));
        let content_type = match work.content_types.first() {
            Some(Term::Coded(code)) => code.clone(),
            _ => "txt".into(),
        };

        let pinned_ids = [pins.work, pins.family].into_iter().flatten();
        let mut clues: Vec<(Clue, Key)> = pinned_ids.map(|id| (Clue::Decision, Key::pinned_to(id))).collect();
        clues.extend(placement.iter().flat_map(PlacementKeys::keys).map(|key| (Clue::AuthorityUri, key)));
        clues.extend(clues::of(description, &proper, creator));

        let discriminators = Discriminators {
            pinned_family: pins.family,
            external_families: placement.iter().filter_map(PlacementKeys::external_family).collect(),
            ..Discriminators::of(description, &proper, creator)
        };
        let titles = edition.titles.iter().take(1).chain([&proper]);
        let cited_titles = titles.flat_map(|it| [it.display(), it.full()]).map(|it| Key::cited_title(&it)).collect();
        Self {
            pins,
            placement,
            clues,
            lookup_keys: clues::lookup_keys(labels, description),
            link_targets: clues::link_targets(source, description),
            cited_titles,
            title: title_proper::with_part(title_words(&proper.main), &proper),
            discriminators,
            language: work.languages.first().filter(|code| *code != "und").cloned(),
            is_translation: description.is_translation,
            translators_or_performers: translators_or_performers(description, &content_type),
            content_type,
        }
    }

    /// Returns the keys by which another edition can find it.
    pub fn own_keys(&self) -> impl Iterator<Item = Key> {
        self.clues.iter().map(|(_, key)| *key).chain(self.lookup_keys.iter().copied())
    }

    /// Returns its broad class of content, in which a text and its reading aloud are the same.
    pub fn content_class(&self) -> &str {
        match self.content_type.as_str() {
            "txt" | "spw" | "tct" => "words",
            "ntm" | "prm" | "tcm" => "music",
            other => other,
        }
    }

    pub fn is_moving_image(&self) -> bool {
        self.content_type == "tdi"
    }
}

fn translators_or_performers(description: &Description, content_type: &str) -> Vec<String> {
    let relators: &[&str] = match content_type {
        "spw" | "prm" => &["nrt", "prf", "spk", "vac", "cnd", "sng", "itr"],
        _ => &["trl"],
    };
    let is_wanted = |role: &Term| matches!(role, Term::Coded(code) if relators.contains(&code.as_str()));
    let contributions = description.work.contributions.iter().filter(|it| it.roles.iter().any(is_wanted));
    contributions.map(|it| agent_name(&it.agent)).collect()
}
