//! The fields of a work that lead to other works.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use async_graphql::{Context, Object, SimpleObject};
use rustc_hash::FxHashMap;
use stemma_model::{distinct, entity};
use stemma_search::{FacetValue as Counted, SimilarBy, Sort};

use super::citations::{CitationDirection, CitationNeighborhood, RelatedWork};
use super::facets::FacetValue;
use super::issues::Issue;
use super::results::SearchConnection;
use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::types::Series;

pub struct WorkDiscovery(pub Loaded<entity::Work>);

impl WorkDiscovery {
    fn similar(&self, request: &RequestContext, likeness: SimilarBy, paging: &Paging) -> Result<SearchConnection> {
        let hits = request.ask_index(|index| {
            SearchConnection::new(index.alike(self.0.id, likeness)?, Sort::Relevance, paging.span(), 0)
        })?;
        Ok(hits.with_origin(super::origin::of_similar(self.0.id, likeness)))
    }
}

#[Object]
impl WorkDiscovery {
    /// How many of the work's `editions` there are in each year, language and format.
    async fn edition_counts(&self, ctx: &Context<'_>) -> Result<EditionCounts> {
        let request = RequestContext::of(ctx);
        let ids = request.family_of(&self.0).await?;
        let works = request.peek::<entity::Work>(&ids).await?;
        let editions = || works.iter().flat_map(|work| &work.editions);
        let mut languages = tally(editions().flat_map(|it| it.languages.iter().cloned()), Counted::Language);
        let mut formats = tally(editions().flat_map(|it| it.formats.iter().copied()), Counted::Format);
        let years = tally(editions().filter_map(|it| it.year), Counted::Year);
        languages.sort_by_key(|(_, count)| Reverse(*count));
        formats.sort_by_key(|(_, count)| Reverse(*count));

        // Only headings and places need their labels loaded.
        let labels = FxHashMap::default();
        Ok(EditionCounts {
            languages: FacetValue::all(languages, &labels),
            formats: FacetValue::all(formats, &labels),
            years: FacetValue::all(years, &labels),
        })
    }

    /// The series that any of the work's own editions is in. Each lists its works in order.
    async fn series(&self, ctx: &Context<'_>) -> Result<Vec<Series>> {
        let request = RequestContext::of(ctx);
        let ids: Vec<_> = self.0.editions.iter().map(|edition| edition.id).collect();
        let editions = request.peek::<entity::Instance>(&ids).await?;
        let series = distinct(editions.iter().flat_map(|edition| &edition.series).map(|place| place.series));
        request.many(&series).await
    }

    /// For a journal, the issues that the catalog has articles from, in order.
    async fn issues(&self, ctx: &Context<'_>) -> Result<Connection<Issue>> {
        Issue::of_journal(RequestContext::of(ctx), self.0.id, &Paging::of(ctx)?).await
    }

    /// Other works by any of this work's contributors. Those that share more of them, and rarer ones, come first.
    async fn more_by_agents(&self, ctx: &Context<'_>) -> Result<SearchConnection> {
        self.similar(RequestContext::of(ctx), SimilarBy::Agents, &Paging::of(ctx)?)
    }

    /// Other works on any of this work's subjects. Those that share more of them, and rarer ones, come first.
    async fn more_on_subjects(&self, ctx: &Context<'_>) -> Result<SearchConnection> {
        self.similar(RequestContext::of(ctx), SimilarBy::Subjects, &Paging::of(ctx)?)
    }

    /// The works that are cited together with this one, the most often first. Each count is of the works that cite
    /// both.
    async fn cited_with(&self, ctx: &Context<'_>) -> Result<Connection<RelatedWork>> {
        let paging = Paging::of(ctx)?;
        let counts = RequestContext::of(ctx).long_walk(|graph, deadline| graph.cited_with(self.0.id, deadline))?;
        RelatedWork::page(counts, &paging)
    }

    /// The works that cite what this one cites, the most alike first. Each count is of the sources in common.
    async fn sharing_sources(&self, ctx: &Context<'_>) -> Result<Connection<RelatedWork>> {
        let paging = Paging::of(ctx)?;
        let counts = RequestContext::of(ctx).long_walk(|graph, deadline| graph.sharing_sources(self.0.id, deadline))?;
        RelatedWork::page(counts, &paging)
    }

    /// The works within a few citations of this one, as nodes and edges to draw.
    async fn citation_neighborhood(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many citations away to go.", default_with = "Some(1)")] depth: Option<i32>,
        #[graphql(desc = "Which way to follow citations.", default_with = "Some(CitationDirection::Both)")]
        direction: Option<CitationDirection>,
        #[graphql(desc = "The most works to return, with this one: up to 500.", default_with = "Some(50)")]
        max_nodes: Option<i32>,
    ) -> Result<CitationNeighborhood> {
        CitationNeighborhood::walk(RequestContext::of(ctx), self.0.id, depth, direction, max_nodes)
    }
}

/// A work's editions, counted. Each value is for the matching field of `EditionFilter`.
#[derive(SimpleObject)]
struct EditionCounts {
    /// The count for each language, the commonest first.
    languages: Vec<FacetValue>,
    /// The count for each format, the commonest first.
    formats: Vec<FacetValue>,
    /// The count for each year, the earliest first.
    years: Vec<FacetValue>,
}

/// Counts each distinct value, in the values' order.
fn tally<T: Ord>(values: impl Iterator<Item = T>, wrap: fn(T) -> Counted) -> Vec<(Counted, usize)> {
    let mut counts = BTreeMap::new();
    for value in values {
        *counts.entry(value).or_default() += 1;
    }
    counts.into_iter().map(|(value, count)| (wrap(value), count)).collect()
}
