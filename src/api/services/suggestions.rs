//! Suggestions for what to buy next.

use async_graphql::{Context, Object, SimpleObject};
use stemma_model::id::Id;
use stemma_services::acquisitions;

use crate::connection::{DEFAULT_PAGE_SIZE, page_size};
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::{Node, Work};

pub struct WhatToBuy;

/// Suggestions for what to buy next.
#[Object]
impl WhatToBuy {
    /// The titles that the library's own holdings cite most, and that it does not own.
    async fn most_cited(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The number of suggestions: 20 by default, 100 at most.")] first: Option<i32>,
    ) -> Result<Vec<CitedSuggestion>> {
        let request = RequestContext::of(ctx);
        let limit = page_size(first, DEFAULT_PAGE_SIZE)?;
        let database = request.circulation.database.clone();
        let titles = request.spawn(async move { acquisitions::most_cited(database.reader(), limit).await }).await?;
        let ids: Vec<Id> = titles.iter().map(|title| title.work.unwrap_or_default()).collect();
        let works: Vec<Option<Work>> = request.each(&ids).await?;
        let suggestions = titles.into_iter().zip(works).map(|(title, work)| CitedSuggestion {
            label: title.label,
            work,
            citations: title.citations,
        });
        Ok(suggestions.collect())
    }

    /// The titles with the most waiting holds, and among those the ones with the fewest copies.
    async fn longest_queues(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The number of suggestions: 20 by default, 100 at most.")] first: Option<i32>,
    ) -> Result<Vec<QueuedSuggestion>> {
        let request = RequestContext::of(ctx);
        let limit = page_size(first, DEFAULT_PAGE_SIZE)?;
        let queues = acquisitions::longest_queues(request.db(), limit).await?;
        let ids: Vec<Id> = queues.iter().map(|queue| queue.family_id).collect();
        let targets: Vec<Option<Node>> = request.each(&ids).await?;
        let suggestions = queues.into_iter().zip(targets).map(|(queue, target)| QueuedSuggestion {
            title: queue.title,
            target,
            waiting: queue.waiting,
            copies: queue.copies,
        });
        Ok(suggestions.collect())
    }
}

/// A title that the library's holdings cite, and that it owns in no language.
#[derive(SimpleObject)]
pub struct CitedSuggestion {
    /// The work's title, or else the text of the citation.
    label: String,
    /// The cited work. Null if the catalog does not describe it.
    work: Option<Work>,
    /// The number of the library's own works that cite the title.
    citations: i64,
}

/// A title for which holds are waiting.
#[derive(SimpleObject)]
pub struct QueuedSuggestion {
    /// The title that the holds are on.
    title: String,
    /// The title's hub, or its work if it has no hub.
    target: Option<Node>,
    /// The number of waiting holds.
    waiting: i64,
    /// The number of copies that circulate.
    copies: i64,
}
