//! Decides which editions of a family are only volumes or parts of its creation.

use rustc_hash::FxHashSet;

use crate::profile::Profile;
use crate::profile::parsed_title::Part;

pub struct Parts<'a> {
    /// The titles of the editions that are no part.
    whole_titles: FxHashSet<&'a str>,
    /// Whether all the editions have the same part, which then is the family's whole creation.
    is_uniform: bool,
}

impl<'a> Parts<'a> {
    pub fn of(family: impl Iterator<Item = &'a Profile>) -> Self {
        let mut parts = FxHashSet::default();
        let mut whole_titles = FxHashSet::default();
        for profile in family {
            parts.insert(&profile.part);
            if profile.part.is_whole() {
                whole_titles.extend([&*profile.title, &*profile.full_title]);
            }
        }
        Self { whole_titles, is_uniform: parts.len() == 1 }
    }

    /// Returns an edition's part. A part of a set is none where the family is that of the part by its own name.
    pub fn of_edition(&self, profile: &'a Profile) -> Option<&'a Part> {
        let is_whole = self.is_uniform
            || profile.part.is_whole()
            || (!profile.part.name.is_empty()
                && [&profile.part.name, &profile.full_title].iter().any(|it| self.whole_titles.contains(it.as_str())));
        (!is_whole).then_some(&profile.part)
    }
}
