//! Facets, with the labels of their values.

use async_graphql::{Enum, SimpleObject};
use rustc_hash::FxHashMap;

use crate::circulation::place_names;
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use stemma_model::codes::CodeList;
use stemma_model::entity::Named;
use stemma_model::id::Id;
use stemma_model::shelving::Level;

/// What hits can be counted by.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Enum)]

pub enum FacetName {
    /// Its values are for `SearchFilter.languages`.
    Language,
    /// Its values are for `SearchFilter.formats`.
    Format,
    /// Contributors. Its values are for `SearchFilter.agentIds`.
    Agent,
    /// Its values are for `SearchFilter.subjectIds`.
    Subject,
    /// Its values are for `SearchFilter.genreIds`.
    Genre,
    /// Its values are for `SearchFilter.publisherIds`.
    Publisher,
    /// Its values are for `SearchFilter.seriesIds`.
    Series,
    /// Its values are for `SearchFilter.yearFrom` and `yearTo` together.
    Year,
    /// The branches that have a copy. Its values are for `SearchFilter.branchIds`.
    Branch,
    /// Its values are for `SearchFilter.floorIds`.
    Floor,
    /// Its values are for `SearchFilter.roomIds`.
    Room,
    /// Its values are for `SearchFilter.shelfIds`.
    Shelf,
    /// Its one value, `true`, is for `SearchFilter.availableNow`.
    AvailableNow,
}

impl From<FacetName> for stemma_search::Facet {
    fn from(name: FacetName) -> Self {
        match name {
            FacetName::Language => Self::Language,
            FacetName::Format => Self::Format,
            FacetName::Agent => Self::Agent,
            FacetName::Subject => Self::Subject,
            FacetName::Genre => Self::Genre,
            FacetName::Publisher => Self::Publisher,
            FacetName::Series => Self::Series,
            FacetName::Year => Self::Year,
            FacetName::AvailableNow => Self::AvailableNow,
            FacetName::Branch => Self::Place(Level::Branch),
            FacetName::Floor => Self::Place(Level::Floor),
            FacetName::Room => Self::Place(Level::Room),
            FacetName::Shelf => Self::Place(Level::Shelf),
        }
    }
}

/// One way to narrow a search.
#[derive(SimpleObject)]
pub struct Facet {
    /// What is counted.
    name: FacetName,
    /// The commonest first. A value that is already chosen does not hide the others.
    values: Vec<FacetValue>,
}

/// One choice in a facet.
#[derive(SimpleObject)]
pub struct FacetValue {
    /// What the matching field of the filter takes.
    value: String,
    /// What to show a reader.
    label: String,
    /// The `totalCount` of this list with that field set to this value.
    count: usize,
}

type Counts = Vec<(stemma_search::FacetValue, usize)>;

impl Facet {
    pub async fn label(request: &RequestContext, counted: Vec<(FacetName, Counts)>) -> Result<Vec<Self>> {
        let (mut ids, mut places) = (Vec::new(), Vec::new());
        for (value, _) in counted.iter().flat_map(|(_, counts)| counts) {
            match value {
                stemma_search::FacetValue::Heading(id) => ids.push(*id),
                stemma_search::FacetValue::Place(id) => places.push(*id),
                _ => {}
            }
        }
        let (headings, mut labels) =
            futures_util::try_join!(request.each::<Loaded<Named>>(&ids), place_names(request, &places))?;
        labels.extend(ids.into_iter().zip(headings).filter_map(|(id, heading)| Some((id, heading?.label()))));
        Ok(counted.into_iter().map(|(name, counts)| Self { name, values: FacetValue::all(counts, &labels) }).collect())
    }
}

impl FacetValue {
    /// Leaves out a heading that has no label, because it went after it was counted.
    pub fn all(counts: Counts, labels: &FxHashMap<Id, String>) -> Vec<Self> {
        let labeled = |(value, count)| {
            let (label, value) = match value {
                stemma_search::FacetValue::Language(code) => {
                    (CodeList::Language.label(&code).unwrap_or(&code).into(), code)
                }
                stemma_search::FacetValue::Format(format) => (format.label().into(), format.code().into()),
                stemma_search::FacetValue::AvailableNow => ("Available now".into(), "true".into()),
                stemma_search::FacetValue::Heading(id) | stemma_search::FacetValue::Place(id) => {
                    (labels.get(&id)?.clone(), id.to_string())
                }
                stemma_search::FacetValue::Year(year) => (year.to_string(), year.to_string()),
            };
            Some(Self { value, label, count })
        };
        counts.into_iter().filter_map(labeled).collect()
    }
}
