//! Counts of hits by value.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Results;
use super::results::Grouped;
use crate::Result;
use crate::schema::{Key, Tag};
use stemma_model::codes::Format;
use stemma_model::id::Id;
use stemma_model::shelving::{Level, Shelving};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Facet {
    Language,
    Format,
    Agent,
    Subject,
    Genre,
    Publisher,
    Series,
    Year,
    Place(Level),
    AvailableNow,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FacetValue {
    Language(String),
    Format(Format),
    Heading(Id),
    Year(i32),
    Place(Id),
    AvailableNow,
}

impl Facet {
    fn tag(self) -> Option<Tag> {
        Some(match self {
            Self::Language => Tag::Language,
            Self::Format => Tag::Format,
            Self::Agent => Tag::Agent,
            Self::Subject => Tag::Subject,
            Self::Genre => Tag::Genre,
            Self::Publisher => Tag::Publisher,
            Self::Series => Tag::Series,
            Self::Year | Self::Place(_) | Self::AvailableNow => return None,
        })
    }

    fn value(self, counted: u64) -> Option<FacetValue> {
        match self {
            Self::Language => Some(FacetValue::Language(Key(counted).to_language())),
            Self::Format => Key(counted).to_format().map(FacetValue::Format),
            Self::Year => Some(FacetValue::Year((!counted as u32).cast_signed())),
            Self::Place(_) => Id::try_from(counted.cast_signed()).ok().map(FacetValue::Place),
            Self::AvailableNow => Some(FacetValue::AvailableNow),
            _ => Key(counted).to_id().map(FacetValue::Heading),
        }
    }
}

impl Results {
    /// The commonest values, each with the total that this search has when its own part of the filter is that value.
    pub fn facet(&self, facet: Facet, first: usize, shelving: &Shelving) -> Result<Vec<(FacetValue, usize)>> {
        let rest = self.filter.without(facet);
        let spots = &rest.as_ref().unwrap_or(&self.filter).spots;
        let wider = rest.as_ref().map(|rest| rest.apply(&self.snapshot, self.matches.found.as_deref()));
        let wider = wider.transpose()?.map(|passed| Grouped::new(&self.snapshot, &passed));
        // Each count remembers its last hit, so a second edition of that hit adds nothing.
        let mut counts = FxHashMap::<u64, (u32, u32)>::default();
        for (editions, hit) in wider.as_ref().unwrap_or(&self.passed).hits().zip(1..) {
            let mut count = |value: u64| {
                let (count, last_hit) = counts.entry(value).or_default();
                *count += u32::from(std::mem::replace(last_hit, hit) != hit);
            };
            for found in editions {
                let spots = || spots.spots(shelving, self.snapshot.row(found.doc).edition.unwrap_or_default());
                match (facet, facet.tag()) {
                    (Facet::Place(level), _) => spots()
                        .filter_map(|it| it.places[level as usize])
                        .for_each(|it| count(it.number().cast_unsigned())),
                    (Facet::AvailableNow, _) => spots().filter(|it| it.is_available).for_each(|_| count(0)),
                    (_, Some(tag)) => {
                        self.snapshot.facets(found.doc).iter().filter(|it| it.is(tag)).for_each(|it| count(it.0))
                    }
                    // Inverted, so that of two years with one count the later is first.
                    (_, None) => {
                        self.snapshot.row(found.doc).year.iter().for_each(|it| count((!it.cast_unsigned()).into()))
                    }
                }
            }
        }
        let mut counts: Vec<_> = counts.into_iter().map(|(value, (count, _))| (Reverse(count), value)).collect();
        if first < counts.len() {
            counts.select_nth_unstable(first);
            counts.truncate(first);
        }
        counts.sort_unstable();
        Ok(counts.into_iter().filter_map(|(count, value)| Some((facet.value(value)?, count.0 as usize))).collect())
    }
}
