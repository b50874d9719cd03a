//! The works that a work cites and those that cite it: sorted, counted by year, and shared with another work.

use std::collections::BTreeMap;

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use futures_util::future::try_join_all;
use rustc_hash::FxHashSet;
use stemma_model::entity;
use stemma_model::id::Id;

use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::query::work_of;
use crate::types::{EditionFilter, Work, filter_works};

/// This many works that are sorted or counted count as one node.
const WORKS_PER_NODE: usize = 10;

/// The order of a list of citing or cited works. A work's year is that of its earliest edition, and one with no year
/// comes last.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
enum CitationSort {
    /// In the order that the works entered the catalog.
    Added,
    /// By year, the earliest first.
    Oldest,
    /// By year, the latest first.
    Newest,
    /// By the number of works in the catalog that cite each, the highest first.
    MostCited,
}

/// How many works are of one year.
#[derive(SimpleObject)]
struct YearCount {
    /// The year of the works' earliest editions. It is null for the works that have no year.
    year: Option<i32>,
    /// The number of works.
    count: usize,
}

pub struct WorkCited(pub Id);

#[Object]
impl WorkCited {
    /// Distinct other works cited by this work or by any of its editions.
    async fn cites(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the works that have an edition that matches this filter.")] filter: Option<
            EditionFilter,
        >,
        #[graphql(desc = "The order of the works.", default_with = "Some(CitationSort::Added)")] sort: Option<
            CitationSort,
        >,
    ) -> Result<Connection<Work>> {
        let request = RequestContext::of(ctx);
        page(ctx, filter_works(request, request.cites(self.0).await?, filter).await?, sort).await
    }

    /// Distinct other works that cite this work or any of its editions.
    async fn cited_by(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the works that have an edition that matches this filter.")] filter: Option<
            EditionFilter,
        >,
        #[graphql(desc = "The order of the works.", default_with = "Some(CitationSort::Added)")] sort: Option<
            CitationSort,
        >,
    ) -> Result<Connection<Work>> {
        let request = RequestContext::of(ctx);
        page(ctx, filter_works(request, request.cited_by(self.0).await?, filter).await?, sort).await
    }

    /// The works of `cites`, counted by year, the earliest first.
    async fn cites_by_year(&self, ctx: &Context<'_>) -> Result<Vec<YearCount>> {
        let request = RequestContext::of(ctx);
        count_by_year(request, &request.cites(self.0).await?).await
    }

    /// The works of `citedBy`, counted by year, the earliest first.
    async fn cited_by_year(&self, ctx: &Context<'_>) -> Result<Vec<YearCount>> {
        let request = RequestContext::of(ctx);
        count_by_year(request, &request.cited_by(self.0).await?).await
    }

    /// The works that both this work and another cite.
    async fn shared_sources(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the other work, or of one of its editions.")] with: ID,
        #[graphql(desc = "The order of the works.", default_with = "Some(CitationSort::Added)")] sort: Option<
            CitationSort,
        >,
    ) -> Result<Connection<Work>> {
        let request = RequestContext::of(ctx);
        let mut shared = Vec::new();
        if let Some(other) = work_of(request, &with).await? {
            let theirs = FxHashSet::from_iter(request.cites(other).await?);
            shared = request.cites(self.0).await?;
            shared.retain(|work| theirs.contains(work));
        }
        page(ctx, shared, sort).await
    }
}

async fn page(ctx: &Context<'_>, works: Vec<Id>, sort: Option<CitationSort>) -> Result<Connection<Work>> {
    let request = RequestContext::of(ctx);
    let paging = Paging::of(ctx)?;
    let mut ranked: Vec<(i64, Id)> = match sort.unwrap_or(CitationSort::Added) {
        CitationSort::Added => return Connection::from_ids(&works, &paging),
        CitationSort::MostCited => {
            request.spend(works.len() / WORKS_PER_NODE)?;
            let citing = try_join_all(works.iter().map(|work| request.cited_by(*work))).await?;
            citing.iter().map(|citing| -(citing.len() as i64)).zip(works).collect()
        }
        sort => {
            let direction = if sort == CitationSort::Newest { -1 } else { 1 };
            let rank = |year: Option<i32>| year.map_or(i64::MAX, |year| i64::from(year) * direction);
            years(request, &works).await?.into_iter().map(|(year, work)| (rank(year), work)).collect()
        }
    };
    ranked.sort_unstable();
    Connection::from_ids(&Vec::from_iter(ranked.into_iter().map(|(_, work)| work)), &paging)
}

async fn years(request: &RequestContext, works: &[Id]) -> Result<Vec<(Option<i32>, Id)>> {
    request.spend(works.len() / WORKS_PER_NODE)?;
    let year = |work: &Loaded<entity::Work>| work.editions.iter().filter_map(|edition| edition.year).min();
    Ok(request.peek::<entity::Work>(works).await?.iter().map(|work| (year(work), work.id)).collect())
}

async fn count_by_year(request: &RequestContext, works: &[Id]) -> Result<Vec<YearCount>> {
    let mut counts = BTreeMap::new();
    for (year, _) in years(request, works).await? {
        *counts.entry((year.is_none(), year)).or_default() += 1;
    }
    Ok(counts.into_iter().map(|((_, year), count)| YearCount { year, count }).collect())
}
