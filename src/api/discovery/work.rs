//! Browsing from a work.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use async_graphql::{Context, Object, SimpleObject};
use rustc_hash::FxHashMap;

use super::citations::{CitationDirection, CitationNeighborhood, RelatedWork};
use super::facets::FacetValue;
use super::issues::Issue;
use super::results::SearchConnection;
use crate::connection::Paging;
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::listed::Listed;
use crate::types::Series;
use stemma_model::{distinct, entity};
use stemma_search::{Likeness, Sort};

pub struct WorkDiscovery(pub Loaded<entity::Work>);

impl WorkDiscovery {
    fn alike(&self, request: &RequestContext, likeness: Likeness, paging: &Paging) -> Result<SearchConnection> {
        request.ask_index(|index| SearchConnection::new(index.alike(self.0.id, likeness)?, Sort::Relevance, paging))
    }
}

#[Object]
impl WorkDiscovery {
    /// How many of its `editions` there are in each year, language and format.
    async fn edition_counts(&self, context: &Context<'_>) -> Result<EditionCounts> {
        let request = RequestContext::of(context);
        let works = request.peek::<entity::Work>(&request.walk(|graph| graph.family_of(self.0.id))?).await?;
        let editions = || works.iter().flat_map(|work| &work.editions);
        let languages =
            tally(editions().flat_map(|it| it.languages.iter().cloned()), stemma_search::FacetValue::Language);
        let formats = tally(editions().flat_map(|it| it.formats.iter().copied()), stemma_search::FacetValue::Format);
        let years = tally(editions().filter_map(|it| it.year), stemma_search::FacetValue::Year);
        let commonest_first = |mut counts: Vec<(_, usize)>| {
            counts.sort_by_key(|(_, count)| Reverse(*count));
            counts
        };
        let [languages, formats, years] = [commonest_first(languages), commonest_first(formats), years]
            .map(|counts| FacetValue::all(counts, &FxHashMap::default()));
        Ok(EditionCounts { languages, formats, years })
    }

    /// The series that any of its own editions is in. Each lists its works in order.
    async fn series(&self, context: &Context<'_>) -> Result<Vec<Series>> {
        let (request, editions) = (RequestContext::of(context), self.0.editions.iter().map(|edition| edition.id));
        let editions = request.peek::<entity::Instance>(&editions.collect::<Vec<_>>()).await?;
        request.many(&distinct(editions.iter().flat_map(|edition| &edition.series).map(|place| place.series))).await
    }

    /// For a journal, the issues that the catalog has articles from, in order.
    async fn issues(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Listed<Issue>> {
        Issue::of_journal(RequestContext::of(context), self.0.id, &Paging::new(first, after)?).await
    }

    /// Other works by any of its contributors. Those that share more of them, and rarer ones, come first.
    async fn more_by_agents(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<SearchConnection> {
        self.alike(RequestContext::of(context), Likeness::Agents, &Paging::new(first, after)?)
    }

    /// Other works on any of its subjects. Those that share more of them, and rarer ones, come first.
    async fn more_on_subjects(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<SearchConnection> {
        self.alike(RequestContext::of(context), Likeness::Subjects, &Paging::new(first, after)?)
    }

    /// The works that are cited beside it, the most often first. Each count is of the works that cite both.
    async fn cited_with(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Listed<RelatedWork>> {
        let paging = Paging::new(first, after)?;
        RelatedWork::page(RequestContext::of(context).long_walk(|graph, by| graph.cited_with(self.0.id, by))?, &paging)
    }

    /// The works that cite what it cites, the most alike first. Each count is of the sources in common.
    async fn sharing_sources(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Listed<RelatedWork>> {
        let paging = Paging::new(first, after)?;
        RelatedWork::page(
            RequestContext::of(context).long_walk(|graph, by| graph.sharing_sources(self.0.id, by))?,
            &paging,
        )
    }

    /// The works within some citations of it, as nodes and edges to draw.
    async fn citation_neighborhood(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "How many citations away to go. The default is 1.")] depth: Option<i32>,
        #[graphql(desc = "Which way to follow them. The default is `BOTH`.")] direction: Option<CitationDirection>,
        #[graphql(desc = "The most works, with this one: 50 by default, 500 at most.")] max_nodes: Option<i32>,
    ) -> Result<CitationNeighborhood> {
        CitationNeighborhood::walk(RequestContext::of(context), self.0.id, depth, direction, max_nodes)
    }
}

/// A work's editions, counted. Each value is for the matching field of `EditionFilter`.
#[derive(SimpleObject)]
struct EditionCounts {
    /// The commonest first.
    languages: Vec<FacetValue>,
    /// The commonest first.
    formats: Vec<FacetValue>,
    /// The earliest first.
    years: Vec<FacetValue>,
}

fn tally<T: Ord>(
    values: impl Iterator<Item = T>,
    wrap: fn(T) -> stemma_search::FacetValue,
) -> Vec<(stemma_search::FacetValue, usize)> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts.into_iter().map(|(value, count)| (wrap(value), count)).collect()
}
