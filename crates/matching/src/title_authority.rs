//! Reads an authority record for a title, or for a name with a title, as a list of the titles that one creation has.

use stemma_model::description::Description;
use stemma_model::distinct;
use stemma_model::link::Target;

use crate::edition::Edition;
use crate::keys::Key;
use crate::profile::clues::identifying_main;
use crate::profile::creator::key_names_of_text;
use crate::profile::parsed_title::ParsedTitle;
use crate::profile::words;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TitleAuthority {
    /// The keys of the established title.
    pub(crate) established: Vec<Key>,
    pub(crate) see_from: Vec<Key>,
}

impl TitleAuthority {
    /// Returns `None` unless the record gives a single creation several titles.
    pub fn of(description: &Description) -> Option<Self> {
        let (established, see_from) = description.other_authority.as_ref()?.titles.split_first()?;
        let established = keys(established);
        let mut see_from = distinct(see_from.iter().flat_map(keys));
        see_from.retain(|key| !established.contains(key));
        (!established.is_empty() && !see_from.is_empty()).then_some(Self { established, see_from })
    }

    pub(crate) fn title_keys(&self) -> impl Iterator<Item = Key> {
        self.established.iter().chain(&self.see_from).copied()
    }

    /// Returns the keys to store for it, by which editions and other authority records find it.
    pub fn stored_keys(&self) -> impl Iterator<Item = Key> {
        self.title_keys().map(Key::in_authority).chain([Key::any_title_authority()])
    }

    /// Returns the keys to look up, whose owners are the editions and authority records that have one of its titles.
    pub fn candidate_keys(&self) -> impl Iterator<Item = Key> {
        self.title_keys().flat_map(|key| [key, key.backlink(), key.in_authority()])
    }

    /// Returns the keys of the authority records that give one of an edition's titles.
    pub fn keys_for(edition: &Edition) -> impl Iterator<Item = Key> {
        let clues = &edition.profile.creation_clues;
        clues.owned.iter().chain(&clues.references).map(|(_, key)| key.in_authority())
    }
}

fn keys(form: &Target) -> Vec<Key> {
    let Some(parsed) = form.title.as_deref().map(ParsedTitle::of_line) else { return Vec::new() };
    let title = parsed.with_named_part(&identifying_main(&parsed, form.author.is_some()));
    if words::is_generic(&title) {
        return Vec::new();
    }
    let names = form.author.as_deref().map(key_names_of_text).unwrap_or_default();
    distinct(names.iter().map(|name| Key::work_title(name, &title)))
}
