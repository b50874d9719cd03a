//! Counts hits by facet value.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Results;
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
            Self::Year | Self::Place(_) | Self::AvailableNow => return None,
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
            Self::Year => Some(FacetValue::Year((!counted as u32).cast_signed())),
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
        let other_filters = self.filter.without(facet);
        let spots = &other_filters.as_ref().unwrap_or(&self.filter).spots;
        let wider = self.hits_ignoring(facet)?;
        let mut counts = FxHashMap::<u64, Tally>::default();
        for (editions, hit) in wider.as_ref().unwrap_or(&self.filtered).hits().zip(1..) {
            let mut count = |value: u64| {
                let tally = counts.entry(value).or_default();
                tally.count += u32::from(tally.last_hit != hit);
                tally.last_hit = hit;
            };
            for found in editions {
                let spots = || spots.spots(shelving, self.snapshot.values(found.doc).edition.unwrap_or_default());
                match (facet, facet.kind()) {
                    (Facet::Place(level), _) => {
                        for place in spots().filter_map(|spot| spot.places[level as usize]) {
                            count(place.number().cast_unsigned());
                        }
                    }
                    (Facet::AvailableNow, _) => {
                        if spots().any(|spot| spot.is_available) {
                            count(0);
                        }
                    }
                    (_, Some(kind)) => {
                        for key in self.snapshot.facets(found.doc).iter().filter(|key| key.is(kind)) {
                            count(key.0);
                        }
                    }
                    (_, None) => {
                        // The bits are inverted, so that of two years with the same count the later is first.
                        let values = self.snapshot.values(found.doc);
                        if let Some(year) = values.year.filter(|_| values.later_years == 0) {
                            count((!year.cast_unsigned()).into());
                        }
                    }
                }
            }
        }
        // Topics and places are counted together and told apart here, so it is not known how many must be taken.
        let mut counts: BinaryHeap<_> =
            counts.into_iter().map(|(value, tally)| (tally.count, Reverse(value))).collect();
        let mut values = Vec::new();
        while values.len() < first
            && let Some((count, Reverse(value))) = counts.pop()
        {
            values.extend(facet.value(value, &self.snapshot)?.map(|value| (value, count as usize)));
        }
        Ok(values)
    }
}
