//! Counts hits by facet value.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Results;
use super::results::HitGroups;
use crate::Result;
use crate::read::Snapshot;
use crate::schema::{Key, KeyKind};
use stemma_model::codes::Format;
use stemma_model::id::Id;
use stemma_model::shelving::{Level, Shelving};

/// What hits can be counted by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Facet {
    Language,
    Format,
    Agent,
    Subject,
    Genre,
    Publisher,
    Series,
    /// The parts of subject headings.
    Topic,
    SubjectPlace,
    Period,
    Audience,
    /// The main classes of Dewey and of the Library of Congress.
    Class,
    Online,
    Year,
    Place(Level),
    AvailableNow,
}

/// One value of a facet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FacetValue {
    Language(String),
    Format(Format),
    Heading(Id),
    /// A part of a subject heading, or an audience.
    Label(String),
    /// The first digit or letter of a class number.
    Class(char),
    Online,
    Year(i32),
    Place(Id),
    AvailableNow,
}

impl Facet {
    fn kind(self) -> Option<KeyKind> {
        Some(match self {
            Self::Language => KeyKind::Language,
            Self::Format => KeyKind::Format,
            Self::Agent => KeyKind::Agent,
            Self::Subject => KeyKind::Subject,
            Self::Genre => KeyKind::Genre,
            Self::Publisher => KeyKind::Publisher,
            Self::Series => KeyKind::Series,
            Self::Topic | Self::SubjectPlace => KeyKind::SubjectPart,
            Self::Period => KeyKind::Period,
            Self::Audience => KeyKind::Audience,
            Self::Class => KeyKind::MainClass,
            Self::Online => KeyKind::Online,
            Self::Year => KeyKind::Year,
            Self::Place(_) | Self::AvailableNow => return None,
        })
    }

    /// Decodes a value from the number that it was counted under. Returns `None` for a value of another facet.
    fn value(self, counted: u64, snapshot: &Snapshot) -> Result<Option<FacetValue>> {
        Ok(match self {
            Self::Topic | Self::SubjectPlace | Self::Period | Self::Audience => {
                let label = snapshot.label(Key(counted))?.filter(|it| it.is_place == (self == Self::SubjectPlace));
                label.map(|label| FacetValue::Label(label.text))
            }
            Self::Class => Key(counted).to_main_class().map(FacetValue::Class),
            Self::Online => Some(FacetValue::Online),
            Self::Language => Some(FacetValue::Language(Key(counted).to_language())),
            Self::Format => Key(counted).to_format().map(FacetValue::Format),
            Self::Year => Some(FacetValue::Year(Key(!counted).to_year())),
            Self::Place(_) => Id::try_from(counted.cast_signed()).ok().map(FacetValue::Place),
            Self::AvailableNow => Some(FacetValue::AvailableNow),
            _ => Key(counted).to_id().map(FacetValue::Heading),
        })
    }
}

/// The number of hits that have one value.
#[derive(Default)]
struct Tally {
    count: u32,
    /// The last hit that was counted, so that a second edition of it adds nothing.
    last_hit: u32,
}

impl Results {
    /// Returns a facet's most common values. Each count is the total that this search would have if the facet's own
    /// part of the filter were that value.
    pub fn facet(&self, facet: Facet, first: usize, shelving: &Shelving) -> Result<Vec<(FacetValue, usize)>> {
        let hits = self.hits_ignoring(facet)?;
        let Some(kind) = facet.kind() else {
            return self.most_common(facet, first, self.count_copies(facet, &hits, shelving));
        };
        let count = || {
            let counts = self.snapshot.count_keys(kind, hits.editions().iter().map(|found| (found.hit, found.doc)));
            // A year's bits are inverted, so that of two years with the same count the later is first.
            let value = |key: Key| if facet == Facet::Year { !key.0 } else { key.0 };
            self.most_common(facet, first, counts.into_iter().map(|(key, count)| (value(key), count)))
        };
        let whole_catalog = &self.snapshot.whole_catalog;
        if whole_catalog.is(&hits) { whole_catalog.facet(facet, first, count) } else { count() }
    }

    /// Counts hits by where their copies are, or by whether one is available. That is not in the index.
    fn count_copies(&self, facet: Facet, hits: &HitGroups, shelving: &Shelving) -> Vec<(u64, u32)> {
        if shelving.is_empty() {
            return Vec::new();
        }
        let other_filters = self.filter.without(facet);
        let spots = &other_filters.as_ref().unwrap_or(&self.filter).spots;
        let mut counts = FxHashMap::<u64, Tally>::default();
        for (editions, hit) in hits.hits().zip(1..) {
            let ids = editions.iter().filter_map(|found| self.snapshot.values(found.doc).edition);
            for spot in ids.flat_map(|edition| spots.spots(shelving, edition)) {
                let value = match facet {
                    Facet::Place(level) => spot.places[level as usize].map(|place| place.number().cast_unsigned()),
                    _ => spot.is_available.then_some(0),
                };
                if let Some(value) = value {
                    let tally = counts.entry(value).or_default();
                    tally.count += u32::from(tally.last_hit != hit);
                    tally.last_hit = hit;
                }
            }
        }
        counts.into_iter().map(|(value, tally)| (value, tally.count)).collect()
    }

    fn most_common(
        &self,
        facet: Facet,
        first: usize,
        counts: impl IntoIterator<Item = (u64, u32)>,
    ) -> Result<Vec<(FacetValue, usize)>> {
        // Topics and places are counted together and told apart here, so it is not known how many must be taken.
        let mut counts: BinaryHeap<_> = counts.into_iter().map(|(value, count)| (count, Reverse(value))).collect();
        let mut values = Vec::new();
        while values.len() < first
            && let Some((count, Reverse(value))) = counts.pop()
        {
            values.extend(facet.value(value, &self.snapshot)?.map(|value| (value, count as usize)));
        }
        Ok(values)
    }
}
