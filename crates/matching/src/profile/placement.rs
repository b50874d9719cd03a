//! The work and hub that linked data puts an edition in. Matching may add to them, but never splits them.

use stemma_model::description::Placement;

use crate::keys::Key;

#[derive(Clone, Copy, Debug)]
pub struct PlacementKeys {
    pub work: Key,
    hub: Option<Key>,
    /// The catalog that the data comes from, if that has done its own grouping.
    catalog: Option<Key>,
}

/// A work or family as another catalog has grouped it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExternalGroup {
    catalog: Key,
    group: Key,
}

impl PlacementKeys {
    pub fn of(source: &str, placement: &Placement) -> Self {
        let key = |iri: &String| Key::iri(source, iri);
        Self {
            work: key(&placement.work),
            hub: placement.hub.as_ref().map(key),
            catalog: placement.settled_by.as_ref().map(key),
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = Key> + use<> {
        std::iter::once(self.work).chain(self.hub)
    }

    pub fn external_work(&self) -> Option<ExternalGroup> {
        Some(ExternalGroup { catalog: self.catalog?, group: self.work })
    }

    pub fn external_family(&self) -> Option<ExternalGroup> {
        Some(ExternalGroup { catalog: self.catalog?, group: self.hub.unwrap_or(self.work) })
    }
}

impl ExternalGroup {
    /// Whether some catalog has the two sides in different groups.
    pub fn any_conflict(ones: &[Self], others: &[Self]) -> bool {
        ones.iter().any(|one| others.iter().any(|other| one.catalog == other.catalog && one.group != other.group))
    }
}
