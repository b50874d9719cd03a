//! Choosing editions by what they are, and by where their copies stand.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::codes::{CodeList, Format};
use crate::entity::EditionSummary;
use crate::id::Id;

/// All parts must hold, and any value of a list will do. An empty list asks for nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct EditionChoice {
    pub languages: Vec<String>,
    pub formats: Vec<String>,
    pub year_from: Option<i32>,
    pub year_to: Option<i32>,
}

impl EditionChoice {
    pub fn admits(&self, edition: &EditionSummary) -> bool {
        let has_language = |wanted: &String| {
            let code = CodeList::Language.code(wanted).unwrap_or(wanted);
            edition.languages.iter().any(|it| it.eq_ignore_ascii_case(code))
        };
        let has_format = |wanted: &String| Format::from_text(wanted).is_some_and(|it| edition.formats.contains(&it));
        (self.languages.is_empty() || self.languages.iter().any(has_language))
            && (self.formats.is_empty() || self.formats.iter().any(has_format))
            && self.year_from.is_none_or(|from| edition.year.is_some_and(|year| year >= from))
            && self.year_to.is_none_or(|to| edition.year.is_some_and(|year| year <= to))
    }
}

/// Where one copy belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    /// Its branch, floor, room and shelf.
    pub places: [Option<Id>; 4],
    pub is_available: bool,
}

/// An index into `places`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Branch,
    Floor,
    Room,
    Shelf,
}

/// The spots of each edition's copies.
pub type Shelving = FxHashMap<Id, Arc<[Spot]>>;

/// All parts must hold for the same copy.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SpotChoice {
    /// For each level, the places of which any will do.
    pub places: [Vec<Id>; 4],
    pub must_be_available: bool,
}

impl SpotChoice {
    pub fn is_open(&self) -> bool {
        *self == Self::default()
    }

    pub fn admits(&self, spot: &Spot) -> bool {
        let mut levels = self.places.iter().zip(spot.places);
        (spot.is_available || !self.must_be_available)
            && levels.all(|(wanted, place)| wanted.is_empty() || place.is_some_and(|it| wanted.contains(&it)))
    }

    pub fn spots<'a>(&'a self, shelving: &'a Shelving, edition: Id) -> impl Iterator<Item = &'a Spot> {
        shelving.get(&edition).into_iter().flat_map(|spots| spots.iter()).filter(|spot| self.admits(spot))
    }

    pub fn finds(&self, shelving: &Shelving, edition: Id) -> bool {
        self.is_open() || self.spots(shelving, edition).next().is_some()
    }
}
