//! Works that are related through citations.

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use rustc_hash::FxHashMap;
use stemma_graph::{Along, Neighborhood};
use stemma_model::id::Id;
use stemma_search::{Entry, Window};

use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::types::Work;

const DEFAULT_MAX_NODES: i32 = 50;
const MAX_NODES: i32 = 500;

#[derive(Clone)]
pub struct RelatedWork(Entry);

impl RelatedWork {
    pub fn page(counts: FxHashMap<Id, u32>, paging: &Paging) -> Result<Connection<Self>> {
        let entries = counts.into_iter().map(Entry::by_count).collect();
        let window = Window::of(entries, "related", paging.span())?;
        Ok(Connection::from_window(window.map(Self), paging))
    }
}

/// A work that has citations in common with another.
#[Object]
impl RelatedWork {
    /// The related work.
    async fn work(&self, ctx: &Context<'_>) -> Result<Work> {
        RequestContext::of(ctx).required(self.0.id).await
    }

    /// How many citations the two works have in common.
    async fn count(&self) -> u32 {
        self.0.count
    }
}

/// Which way citations are followed.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "Along")]
pub enum CitationDirection {
    /// From a work to the works that it cites.
    Cites,
    /// From a work to the works that cite it.
    CitedBy,
    /// Either way at each step.
    Both,
}

/// Some works and the citations between them.
#[derive(SimpleObject)]
pub struct CitationNeighborhood {
    /// The work itself, then the others, the nearest first.
    nodes: Vec<CitationNode>,
    /// Every citation between two of the nodes.
    edges: Vec<CitationEdge>,
    /// Whether `maxNodes` left out works that are within the depth. The best connected were kept.
    is_truncated: bool,
}

impl CitationNeighborhood {
    pub fn walk(
        request: &RequestContext,
        work: Id,
        depth: Option<i32>,
        direction: Option<CitationDirection>,
        max_nodes: Option<i32>,
    ) -> Result<Self> {
        let depth =
            depth.unwrap_or(1).try_into().map_err(|_| ApiError::BadInput("`depth` must not be negative.".into()))?;
        let max_nodes = match max_nodes.unwrap_or(DEFAULT_MAX_NODES) {
            count @ 1..=MAX_NODES => count as usize,
            count => {
                return Err(ApiError::BadInput(format!("`maxNodes` must be from 1 to {MAX_NODES}, and is {count}.")));
            }
        };
        let along = direction.map_or(Along::Both, Into::into);
        let Neighborhood { works, citations, is_cut } =
            request.long_walk(|graph, deadline| graph.neighborhood(work, along, depth, max_nodes, deadline))?;
        request.spend(works.len() + citations.len())?;
        let edge = |(citing, cited): (Id, Id)| CitationEdge { citing_id: citing.into(), cited_id: cited.into() };
        Ok(Self {
            nodes: works.into_iter().map(|(work, depth)| CitationNode { work, depth }).collect(),
            edges: citations.into_iter().map(edge).collect(),
            is_truncated: is_cut,
        })
    }
}

struct CitationNode {
    work: Id,
    depth: u32,
}

/// A work in a citation neighborhood.
#[Object]
impl CitationNode {
    /// The work. Edges name it by its id.
    async fn work(&self, ctx: &Context<'_>) -> Result<Work> {
        RequestContext::of(ctx).required(self.work).await
    }

    /// How many citations away this work is from the one that the neighborhood is of.
    async fn depth(&self) -> u32 {
        self.depth
    }
}

/// A citation of one work by another.
#[derive(SimpleObject)]
struct CitationEdge {
    /// The id of the work that cites.
    citing_id: ID,
    /// The id of the work that is cited.
    cited_id: ID,
}
