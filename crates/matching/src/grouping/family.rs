//! The result of grouping.

use stemma_model::id::Id;

use super::parts::Parts;
use crate::edition::Edition;

/// An edition with its id.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub id: Id,
    pub edition: &'a Edition,
}

impl<'a> Member<'a> {
    /// Returns the sort key among members: by year, and then by content, so that the order of import decides nothing.
    pub fn order(self) -> (i32, i64, &'a str) {
        let edition = self.edition;
        (edition.description.edition.sort_year().unwrap_or(i32::MAX), edition.digest, edition.source())
    }
}

/// The works of one creation.
pub struct Family<'a> {
    /// The members of each work, the earliest edition first.
    pub works: Vec<Vec<Member<'a>>>,
}

impl<'a> Family<'a> {
    pub fn members(&self) -> impl Iterator<Item = Member<'a>> {
        self.works.iter().flatten().copied()
    }

    /// Returns, for each work, whether it is only a volume or part of the family's creation.
    pub fn parts(&self) -> Vec<bool> {
        let parts = Parts::of(self.members().map(|member| &member.edition.profile));
        // A cataloger may have put all the volumes of a set into one work.
        let is_part = |work: &Vec<Member<'_>>| {
            let mut of_editions = work.iter().map(|member| parts.of_edition(&member.edition.profile));
            let first = of_editions.next().flatten();
            self.works.len() > 1 && first.is_some() && of_editions.all(|other| other == first)
        };
        self.works.iter().map(is_part).collect()
    }

    /// Returns the id that a cataloger's decision gives the family.
    pub fn pin(&self) -> Option<Id> {
        self.members().find_map(|member| member.edition.pins().family)
    }

    /// Whether the family has a hub. A single work has one only if a cataloger entered it, or linked data states it.
    pub fn has_hub(&self, is_entered_hub: impl Fn(Id) -> bool) -> bool {
        if self.works.len() > 1 {
            return true;
        }
        if let Some(pin) = self.pin() {
            return is_entered_hub(pin);
        }
        let mut placements = self.members().filter_map(|member| member.edition.description.placement.as_ref());
        placements.any(|placement| placement.hub.is_some())
    }
}
