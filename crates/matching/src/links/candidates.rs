//! The editions and works that a link may lead to.

use stemma_model::entity::{End, Instance};
use stemma_model::id::Id;

use crate::keys::Key;
use crate::loaded::{Entities, Owners};

/// The owners of a link's keys. `entities` must hold each owner and its work.
#[derive(Clone, Copy)]
pub struct Candidates<'a> {
    pub owners: &'a Owners,
    pub entities: &'a Entities,
}

impl<'a> Candidates<'a> {
    /// Returns the end that the first unambiguous key leads to. Editions from the link's own source take precedence.
    pub fn find_by_number(self, keys: &[Key], source: &str) -> Option<End> {
        self.find_by_number_except(keys, source, None)
    }

    pub(super) fn find_by_number_except(self, keys: &[Key], source: &str, excluded: Option<Id>) -> Option<End> {
        let is_from_source = |end: &End| {
            self.instance(*end).is_some_and(|instance| instance.records.iter().any(|record| record.source == source))
        };
        keys.iter().find_map(|key| {
            let mut ends: Vec<End> =
                self.ends(*key).filter(|end| excluded.is_none() || end.instance != excluded).collect();
            if ends.iter().any(is_from_source) {
                ends.retain(is_from_source);
            }
            single_work(&ends)
        })
    }

    /// Returns the live editions and works that own a key.
    pub(super) fn ends(self, key: Key) -> impl Iterator<Item = End> {
        self.owners.of(key).iter().filter(move |id| self.entities.exists(**id)).map(move |id| self.entities.end(*id))
    }

    pub(super) fn instance(self, end: End) -> Option<&'a Instance> {
        self.entities.get(end.instance?)
    }
}

/// Returns the work that all the ends share, if they do. The result names an edition only if there is just one end.
pub(super) fn single_work(ends: &[End]) -> Option<End> {
    match ends {
        [] => None,
        [only] => Some(*only),
        [first, rest @ ..] => {
            rest.iter().all(|end| end.work == first.work).then_some(End { work: first.work, instance: None })
        }
    }
}
