//! Hubs, and the editions of a family of works.

use async_graphql::{Context, Enum, ID, InputObject, MergedObject, Object};
use rustc_hash::FxHashSet;
use stemma_model::entity::{self, EditionSummary};
use stemma_model::id::{Id, Kind};
use stemma_model::shelving::{EditionChoice, LocationFilter};

use super::node::Identity;
use super::{Agent, Instance, Work};
use crate::cataloging::Tracked;
use crate::circulation::{HubStock, PlaceFilter};
use crate::connection::{Connection, Paging};
use crate::context::{FromEntity, Loaded, RequestContext};
use crate::error::Result;
use crate::loaders::Found;

/// A FRBR work, which joins a creation's original, its translations and its recordings. It is never a series.
#[derive(MergedObject)]
pub struct Hub(Identity, HubFields, Tracked, HubStock);

impl FromEntity for Hub {
    fn from_entity(found: Found) -> Option<Self> {
        let hub = Loaded::<entity::Hub>::of_kind(Kind::Hub, &found)?;
        Some(Self(Identity(found.clone()), HubFields(hub.clone()), Tracked(found), HubStock(hub)))
    }
}

impl Hub {
    /// The `Node` interface needs this, and a merged object does not inherit it.
    pub async fn id(&self, ctx: &Context<'_>) -> async_graphql::Result<ID> {
        self.0.id(ctx).await
    }
}

pub struct HubFields(Loaded<entity::Hub>);

#[Object]
impl HubFields {
    /// The catalogers' uniform title, or else the original's title.
    async fn title(&self) -> String {
        self.0.title.display()
    }

    /// The agent who is chiefly responsible for the creation.
    async fn creator(&self, ctx: &Context<'_>) -> Result<Option<Agent>> {
        RequestContext::of(ctx).one(self.0.creator).await
    }

    /// The URIs that other catalogs and authority files give the hub.
    async fn authority_uris(&self) -> &[String] {
        &self.0.authorities
    }

    /// The hub's texts and recordings: those in the original language first, then by their first edition.
    async fn works(&self, ctx: &Context<'_>) -> Result<Connection<Work>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let ids = request.works_of_hub(&self.0)?;
        let mut works = request.peek::<entity::Work>(&ids).await?;
        works.sort_by_key(|work| {
            let first_year = work.editions.first().and_then(EditionSummary::sort_year);
            (work.is_translation, first_year.unwrap_or(i32::MAX))
        });
        let ids: Vec<Id> = works.iter().map(|work| work.id).collect();
        Connection::from_ids(&ids, &paging)
    }

    /// Every edition of every work in the hub.
    async fn editions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the editions that match this filter.")] filter: Option<EditionFilter>,
        #[graphql(desc = "The order of the editions.", default_with = "Some(EditionSort::Oldest)")] sort: Option<
            EditionSort,
        >,
    ) -> Result<Connection<Instance>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let works = request.works_of_hub(&self.0)?;
        Connection::from_ids(&editions(request, &works, filter, sort).await?, &paging)
    }
}

/// A filter on editions. Fields combine with AND, and the values of one field with OR.
#[derive(Default, InputObject)]
pub struct EditionFilter {
    /// MARC language codes, such as `fre`.
    languages: Option<Vec<String>>,
    /// Codes from `Instance.formats`, such as `audiobook`.
    formats: Option<Vec<String>>,
    /// Only editions published in this year or later.
    year_from: Option<i32>,
    /// Only editions published in this year or earlier.
    year_to: Option<i32>,
    #[graphql(flatten)]
    places: PlaceFilter,
}

impl EditionFilter {
    pub fn choices(self) -> (EditionChoice, LocationFilter) {
        let editions = EditionChoice {
            languages: self.languages.unwrap_or_default(),
            formats: self.formats.unwrap_or_default(),
            year_from: self.year_from,
            year_to: self.year_to,
        };
        (editions, self.places.into())
    }

    async fn into_predicate(self, request: &RequestContext) -> Result<impl Fn(&EditionSummary) -> bool + use<>> {
        let (editions, spots) = self.choices();
        let shelving = request.shelving_for(&spots).await?;
        Ok(move |edition: &EditionSummary| editions.admits(edition) && spots.finds(&shelving, edition.id))
    }
}

/// Returns those of the works that have an edition that matches the filter.
pub async fn filter_works(request: &RequestContext, works: Vec<Id>, filter: Option<EditionFilter>) -> Result<Vec<Id>> {
    let Some(filter) = filter else { return Ok(works) };
    let matches = filter.into_predicate(request).await?;
    let works = request.peek::<entity::Work>(&works).await?;
    Ok(works.iter().filter(|work| work.editions.iter().any(&matches)).map(|work| work.id).collect())
}

/// The order of a list of editions. Those with no date come last.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub enum EditionSort {
    /// By year of publication, the earliest first.
    Oldest,
    /// By year of publication, the latest first.
    Newest,
}

/// Returns the editions of some works, filtered and sorted. The graph lists them, and the works' documents have what
/// they are sorted by.
pub async fn editions(
    request: &RequestContext,
    works: &[Id],
    filter: Option<EditionFilter>,
    sort: Option<EditionSort>,
) -> Result<Vec<Id>> {
    let works = request.peek::<entity::Work>(works).await?;
    let mut in_graph = FxHashSet::default();
    for work in &works {
        in_graph.extend(request.instances_of(work)?);
    }
    let matches = filter.unwrap_or_default().into_predicate(request).await?;
    let summaries = works.iter().flat_map(|work| &work.editions);
    let mut editions: Vec<&EditionSummary> = summaries.filter(|it| in_graph.remove(&it.id) && matches(it)).collect();
    let direction = if sort == Some(EditionSort::Newest) { -1 } else { 1 };
    editions
        .sort_by_key(|edition| (edition.sort_year().map_or(i64::MAX, |year| i64::from(year) * direction), edition.id));
    Ok(editions.iter().map(|edition| edition.id).collect())
}
