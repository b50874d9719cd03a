//! Facets, with the labels of their values.

use async_graphql::{Enum, SimpleObject};
use rustc_hash::FxHashMap;
use stemma_model::codes::CodeList;
use stemma_model::entity::Named;
use stemma_model::id::Id;
use stemma_model::shelving::Level;

use super::main_classes;
use crate::circulation::place_names;
use crate::context::{Loaded, RequestContext};
use crate::error::Result;

/// What hits can be counted by.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Enum)]
pub enum FacetName {
    /// Languages. The values are for `SearchFilter.languages`.
    Language,
    /// Formats. The values are for `SearchFilter.formats`.
    Format,
    /// Contributors. The values are for `SearchFilter.agentIds`.
    Agent,
    /// Whole subject headings. The values are for `SearchFilter.subjectIds`.
    Subject,
    /// The topics in subject headings, each part by itself. The values are for `SearchFilter.topics`.
    Topic,
    /// The places in subject headings. The values are for `SearchFilter.places`.
    Place,
    /// The periods in subject headings. The values are for `SearchFilter.periods`.
    Period,
    /// Whom works are meant for. The values are for `SearchFilter.audiences`.
    Audience,
    /// The main Dewey and Library of Congress classes. The values are for `SearchFilter.classes`.
    Class,
    /// Whether there is a copy on the web. The one value, `true`, is for `SearchFilter.online`.
    Online,
    /// Genres. The values are for `SearchFilter.genreIds`.
    Genre,
    /// Publishers. The values are for `SearchFilter.publisherIds`.
    Publisher,
    /// Series. The values are for `SearchFilter.seriesIds`.
    Series,
    /// Years of publication. The values are for `SearchFilter.yearFrom` and `yearTo` together.
    Year,
    /// The branches that have a copy. The values are for `SearchFilter.branchIds`.
    Branch,
    /// The floors that have a copy. The values are for `SearchFilter.floorIds`.
    Floor,
    /// The rooms that have a copy. The values are for `SearchFilter.roomIds`.
    Room,
    /// The shelves that have a copy. The values are for `SearchFilter.shelfIds`.
    Shelf,
    /// Whether a copy is available now. The one value, `true`, is for `SearchFilter.availableNow`.
    AvailableNow,
}

impl From<FacetName> for stemma_search::Facet {
    fn from(name: FacetName) -> Self {
        match name {
            FacetName::Language => Self::Language,
            FacetName::Format => Self::Format,
            FacetName::Agent => Self::Agent,
            FacetName::Subject => Self::Subject,
            FacetName::Topic => Self::Topic,
            FacetName::Place => Self::SubjectPlace,
            FacetName::Period => Self::Period,
            FacetName::Audience => Self::Audience,
            FacetName::Class => Self::Class,
            FacetName::Online => Self::Online,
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
    /// The facet's values, the commonest first. A value that is already chosen does not hide the others.
    values: Vec<FacetValue>,
}

/// One choice in a facet.
#[derive(SimpleObject)]
pub struct FacetValue {
    /// The value to give to the matching field of the filter.
    value: String,
    /// The text to show to a reader.
    label: String,
    /// The `totalCount` that the list would have with the filter set to this value.
    count: usize,
}

/// The hits of a search by year of publication.
#[derive(SimpleObject)]
pub struct YearHistogram {
    /// How many years each bucket spans.
    width: i32,
    /// Every bucket that has hits, oldest first. A hit with several editions may be in several.
    buckets: Vec<YearBucket>,
    /// The hits that are in no bucket: undated, or dated less exactly than a bucket is wide.
    undated_count: usize,
}

/// A span of years, with its hits.
#[derive(SimpleObject)]
struct YearBucket {
    /// The first year, for `SearchFilter.yearFrom`.
    from: i32,
    /// The last year, for `SearchFilter.yearTo`.
    to: i32,
    /// The `totalCount` that the search would have with the filter set to these years.
    count: usize,
}

impl From<stemma_search::YearHistogram> for YearHistogram {
    fn from(histogram: stemma_search::YearHistogram) -> Self {
        let bucket = |stemma_search::YearBucket { from, to, count }| YearBucket { from, to, count };
        let buckets = histogram.buckets.into_iter().map(bucket).collect();
        Self { width: histogram.width, buckets, undated_count: histogram.undated }
    }
}

type Counts = Vec<(stemma_search::FacetValue, usize)>;

impl Facet {
    /// Builds facets from their counts, and loads the labels of all their values in one batch.
    pub async fn with_labels(request: &RequestContext, counted: Vec<(FacetName, Counts)>) -> Result<Vec<Self>> {
        let mut heading_ids = Vec::new();
        let mut place_ids = Vec::new();
        for (value, _) in counted.iter().flat_map(|(_, counts)| counts) {
            match value {
                stemma_search::FacetValue::Heading(id) => heading_ids.push(*id),
                stemma_search::FacetValue::Place(id) => place_ids.push(*id),
                _ => {}
            }
        }
        let (headings, mut labels) =
            futures_util::try_join!(request.each::<Loaded<Named>>(&heading_ids), place_names(request, &place_ids))?;
        for (id, heading) in heading_ids.into_iter().zip(headings) {
            if let Some(heading) = heading {
                labels.insert(id, heading.label());
            }
        }
        Ok(counted.into_iter().map(|(name, counts)| Self { name, values: FacetValue::all(counts, &labels) }).collect())
    }
}

impl FacetValue {
    /// Labels counted values. A heading or a place that has no label was deleted after it was counted, and is left out.
    pub fn all(counts: Counts, labels: &FxHashMap<Id, String>) -> Vec<Self> {
        counts.into_iter().filter_map(|(value, count)| Self::new(value, count, labels)).collect()
    }

    fn new(value: stemma_search::FacetValue, count: usize, labels: &FxHashMap<Id, String>) -> Option<Self> {
        let (label, value) = match value {
            stemma_search::FacetValue::Language(code) => {
                (CodeList::Language.label(&code).unwrap_or(&code).into(), code)
            }
            stemma_search::FacetValue::Format(format) => (format.label().into(), format.code().into()),
            stemma_search::FacetValue::AvailableNow => ("Available now".into(), "true".into()),
            stemma_search::FacetValue::Heading(id) | stemma_search::FacetValue::Place(id) => {
                (labels.get(&id)?.clone(), id.to_string())
            }
            stemma_search::FacetValue::Online => ("Online".into(), "true".into()),
            stemma_search::FacetValue::Label(label) => (label.clone(), label),
            stemma_search::FacetValue::Class(initial) => (main_classes::label(initial), initial.into()),
            stemma_search::FacetValue::Year(year) => (year.to_string(), year.to_string()),
        };
        Some(Self { value, label, count })
    }
}
