//! Searching and browsing.

mod agent;
mod browse;
mod citations;
mod facets;
mod inputs;
mod issues;
mod results;
mod suggestion;
mod work;

use async_graphql::{Context, Object};

pub use self::agent::AgentDiscovery;
use self::browse::{BrowseDirection, BrowseEntry, BrowseList, ShelfEntry};
use self::inputs::{SearchCondition, SearchFilter, SearchSort};
use self::results::SearchConnection;
use self::suggestion::Suggestion;
pub use self::work::WorkDiscovery;
use super::connection::Paging;
use super::context::RequestContext;
use super::error::Result;
use super::listed::Listed;
use stemma_search::{Request, Side, Sort};

const DEFAULT_SUGGESTIONS: i32 = 10;

#[derive(Default)]
pub struct DiscoveryQuery;

#[Object]
impl DiscoveryQuery {
    /// Finds works, with one hit for each hub or for each work that has none. With no query, the rest alone selects.
    #[expect(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn search(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Plain text as a reader types it. Words in balanced quotes are a phrase.")] query: Option<
            String,
        >,
        #[graphql(desc = "Texts in named fields, which must hold as well as `query`.")] advanced: Option<
            SearchCondition,
        >,
        #[graphql(desc = "Only the editions that pass it.")] filter: Option<SearchFilter>,
        #[graphql(desc = "The default is `RELEVANCE`.")] sort: Option<SearchSort>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<SearchConnection> {
        let (request_context, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        let filter = filter.unwrap_or_default().resolve(request_context).await?;
        let request = Request { query: query.clone().unwrap_or_default(), condition: advanced.map(Into::into), filter };
        let sort = sort.map_or(Sort::Relevance, Into::into);
        let mut found =
            request_context.search(request, sort, |results| SearchConnection::new(results, sort, &paging))?;
        found.typed = query;
        Ok(found)
    }

    /// Completes titles, agents and subjects as a reader types. What starts with the prefix comes first.
    async fn suggest(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What has been typed so far.")] prefix: String,
        #[graphql(desc = "How many: 10 by default, 100 at most.")] first: Option<i32>,
    ) -> Result<Vec<Suggestion>> {
        let (request_context, paging) =
            (RequestContext::of(context), Paging::new(first.or(Some(DEFAULT_SUGGESTIONS)), None)?);
        Suggestion::load(
            request_context,
            request_context.ask_index(|index| index.suggest(&prefix, paging.first, request_context.limits.search))?,
        )
        .await
    }

    /// Agents, subjects, series or titles in filing order, each with its number of works.
    async fn browse(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Which list.")] list: BrowseList,
        #[graphql(desc = "Any text: the list opens where it would file. By default, at the start.")] from: Option<
            String,
        >,
        #[graphql(desc = "Which side of that place. The default is `FORWARD`.")] direction: Option<BrowseDirection>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Listed<BrowseEntry>> {
        let (request_context, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        let place = (list.into(), from.as_deref().unwrap_or_default(), direction.map_or(Side::After, Into::into));
        let window = request_context
            .ask_index(|it| it.browse(place, paging.first, paging.after.as_deref(), request_context.limits.search))?;
        Ok(Listed::new(window.map(BrowseEntry), &paging))
    }

    /// The works that stand after a class number, or before it. Ask twice, under aliases, to see both sides.
    async fn shelf(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "A Dewey or Library of Congress number, or the start of one: `823.7`, `PR4034 .P7`, `QA`.")]
        call_number: String,
        #[graphql(desc = "Which side of that place. The default is `FORWARD`.")] direction: Option<BrowseDirection>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Listed<ShelfEntry>> {
        let (request_context, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        let place = (call_number.as_str(), direction.map_or(Side::After, Into::into));
        let window = request_context
            .ask_index(|it| it.shelf(place, paging.first, paging.after.as_deref(), request_context.limits.search))?;
        Ok(Listed::new(window.map(ShelfEntry), &paging))
    }
}
