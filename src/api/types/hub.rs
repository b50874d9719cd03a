//! Hubs, and the editions of a family of works.

use async_graphql::{Context, Enum, InputObject, Object};
use rustc_hash::FxHashSet;

use super::node::Identity;
use super::{Agent, Instance, Work, entity_type};
use crate::cataloging::Tracked;
use crate::circulation::{HubStock, PlaceFilter};
use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use stemma_model::entity::{self, EditionSummary};
use stemma_model::id::{Id, Kind};
use stemma_model::shelving::{EditionChoice, SpotChoice};

entity_type! {
    /// A FRBR work: joins a creation's original, its translations and its recordings. Never a series.
    Hub: Kind::Hub => Identity, HubFields, Tracked, HubStock
}

pub struct HubFields(Loaded<entity::Hub>);

#[Object]
impl HubFields {
    /// The catalogers' uniform title, or else the original's title.
    async fn title(&self) -> String {
        self.0.title.display()
    }

    /// Who is chiefly responsible for it.
    async fn creator(&self, context: &Context<'_>) -> Result<Option<Agent>> {
        RequestContext::of(context).one(self.0.creator).await
    }

    /// The URIs that other catalogs and authority files give it.
    async fn authority_uris(&self) -> &[String] {
        &self.0.authorities
    }

    /// Its texts and recordings: those in the original language first, then by their first edition.
    async fn works(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Work>> {
        let (request, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        let mut works = request.peek::<entity::Work>(&request.walk(|graph| graph.works_of_hub(self.0.id))?).await?;
        works.sort_by_key(|work| {
            (work.is_translation, work.editions.first().and_then(|it| it.year).unwrap_or(i32::MAX))
        });
        paging.of(&works.iter().map(|work| work.id).collect::<Vec<Id>>())
    }

    /// Every edition of every one of its works.
    async fn editions(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Only the editions that pass it.")] filter: Option<EditionFilter>,
        #[graphql(desc = "The default is `OLDEST`.")] sort: Option<EditionSort>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Instance>> {
        let (request, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        paging.of(&editions(request, &request.walk(|graph| graph.works_of_hub(self.0.id))?, filter, sort).await?)
    }
}

/// Fields combine with AND, and the values of one field with OR.
#[derive(Default, InputObject)]
pub struct EditionFilter {
    /// MARC language codes, such as `fre`.
    languages: Option<Vec<String>>,
    /// Codes from `Instance.formats`, such as `audiobook`.
    formats: Option<Vec<String>>,
    /// Published in this year or later.
    year_from: Option<i32>,
    /// Published in this year or earlier.
    year_to: Option<i32>,
    #[graphql(flatten)]
    places: PlaceFilter,
}

impl EditionFilter {
    pub fn choices(self) -> (EditionChoice, SpotChoice) {
        let Self { languages, formats, year_from, year_to, places } = self;
        let (languages, formats) = (languages.unwrap_or_default(), formats.unwrap_or_default());
        (EditionChoice { languages, formats, year_from, year_to }, places.into())
    }

    async fn test(self, request: &RequestContext) -> Result<impl Fn(&EditionSummary) -> bool + use<>> {
        let (editions, spots) = self.choices();
        let shelving = request.shelving_for(&spots).await?;
        Ok(move |edition: &EditionSummary| editions.admits(edition) && spots.finds(&shelving, edition.id))
    }
}

/// Those of some works that have an edition that passes.
pub async fn works_passing(request: &RequestContext, works: Vec<Id>, filter: Option<EditionFilter>) -> Result<Vec<Id>> {
    let Some(filter) = filter else { return Ok(works) };
    let (passes, works) = (filter.test(request).await?, request.peek::<entity::Work>(&works).await?);
    Ok(works.iter().filter(|work| work.editions.iter().any(&passes)).map(|work| work.id).collect())
}

/// The order of a list of editions. Those with no date come last.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub enum EditionSort {
    /// By year of publication, the earliest first.
    Oldest,
    /// By year of publication, the latest first.
    Newest,
}

/// The graph says which editions there are, and their works' documents how they sort.
pub async fn editions(
    request: &RequestContext,
    works: &[Id],
    filter: Option<EditionFilter>,
    sort: Option<EditionSort>,
) -> Result<Vec<Id>> {
    let mut walked = FxHashSet::default();
    for work in works {
        walked.extend(request.walk(|graph| graph.instances_of(*work))?);
    }
    let (works, passes) = (request.peek::<entity::Work>(works).await?, filter.unwrap_or_default().test(request).await?);
    let summaries = works.iter().flat_map(|work| &work.editions);
    let mut editions: Vec<&EditionSummary> = summaries.filter(|it| walked.remove(&it.id) && passes(it)).collect();
    let direction = if sort == Some(EditionSort::Newest) { -1 } else { 1 };
    editions.sort_by_key(|edition| (edition.year.map_or(i64::MAX, |year| i64::from(year) * direction), edition.id));
    Ok(editions.iter().map(|edition| edition.id).collect())
}
