//! Filters editions by their own properties, and by the locations of their copies.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::codes::{CodeList, Format};
use crate::entity::EditionSummary;
use crate::id::Id;

/// A filter on editions. Every part must hold, any one value of a list is enough, and an empty list allows everything.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct EditionChoice {
    pub languages: Vec<String>,
    pub formats: Vec<String>,
    pub year_from: Option<i32>,
    pub year_to: Option<i32>,
}

impl EditionChoice {
    /// Returns whether an edition passes the filter.
    pub fn admits(&self, edition: &EditionSummary) -> bool {
        let has_language = |wanted: &String| {
            let code = CodeList::Language.code(wanted).unwrap_or(wanted);
            edition.languages.iter().any(|it| it.eq_ignore_ascii_case(code))
        };
        let has_format = |wanted: &String| Format::from_text(wanted).is_some_and(|it| edition.formats.contains(&it));
        (self.languages.is_empty() || self.languages.iter().any(has_language))
            && (self.formats.is_empty() || self.formats.iter().any(has_format))
            && self.year_from.is_none_or(|from| edition.years().is_some_and(|(first, _)| first >= from))
            && self.year_to.is_none_or(|to| edition.years().is_some_and(|(_, last)| last <= to))
    }
}

/// The location and availability of one copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CopyLocation {
    /// The copy's branch, floor, room and shelf, indexed by [`Level`].
    pub places: [Option<Id>; 4],
    pub is_available: bool,
}

/// A level of location, which is also an index into `places`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Branch,
    Floor,
    Room,
    Shelf,
}

/// The locations of each edition's copies.
pub type Shelving = FxHashMap<Id, Arc<[CopyLocation]>>;

/// A filter on copies. Every part must hold for the same copy.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LocationFilter {
    /// The allowed places at each [`Level`]. An empty list allows all.
    pub places: [Vec<Id>; 4],
    pub must_be_available: bool,
}

impl LocationFilter {
    /// Returns whether the filter allows everything.
    pub fn is_open(&self) -> bool {
        *self == Self::default()
    }

    /// Returns whether a copy passes the filter.
    pub fn admits(&self, spot: &CopyLocation) -> bool {
        let mut levels = self.places.iter().zip(spot.places);
        (spot.is_available || !self.must_be_available)
            && levels.all(|(wanted, place)| wanted.is_empty() || place.is_some_and(|it| wanted.contains(&it)))
    }

    /// Returns the copies of an edition that pass the filter.
    pub fn spots<'a>(&'a self, shelving: &'a Shelving, edition: Id) -> impl Iterator<Item = &'a CopyLocation> {
        shelving.get(&edition).into_iter().flat_map(|spots| spots.iter()).filter(|spot| self.admits(spot))
    }

    /// Returns whether an edition has a copy that passes. An empty filter also passes an edition with no copies.
    pub fn finds(&self, shelving: &Shelving, edition: Id) -> bool {
        self.is_open() || self.spots(shelving, edition).next().is_some()
    }
}
