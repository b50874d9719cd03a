//! Searching and browsing.

mod agent;
mod browse;
mod citations;
mod cited;
mod facets;
mod inputs;
mod issues;
mod main_classes;
mod named;
mod origin;
mod reading_list;
mod results;
mod studies;
mod suggestion;
mod work;

use async_graphql::{Context, Object};
use stemma_search::{Mode, Request, Scope, Side, Sort};

pub use self::agent::AgentDiscovery;
use self::browse::{BrowseDirection, BrowseEntry, BrowseList, ShelfEntry};
pub use self::cited::WorkCited;
pub use self::inputs::{SearchCondition, SearchFilter};
use self::inputs::{SearchMode, SearchSort};
pub use self::named::named_by;
pub use self::origin::find_hit;
pub use self::reading_list::ReadingListQuery;
use self::results::SearchConnection;
pub use self::results::SearchHit;
use self::suggestion::Suggestion;
pub use self::work::WorkDiscovery;
use crate::connection::{Connection, Paging, page_size};
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
pub use studies::{AgentStudies, WorkStudies};

const DEFAULT_SUGGESTIONS: i32 = 10;

/// Reads the arguments of `search` that select hits. `origin::find_hit` must pass each of them too.
async fn search_request(
    request: &RequestContext,
    query: Option<String>,
    advanced: Option<SearchCondition>,
    filter: Option<SearchFilter>,
    mode: Option<SearchMode>,
) -> Result<(Request, Option<Scope>)> {
    let scope = filter.as_ref().and_then(SearchFilter::scope);
    let filter = filter.unwrap_or_default().resolve(request).await?;
    let query = query.unwrap_or_default();
    let mode = mode.map_or(Mode::MostWords, Into::into);
    let named = if mode == Mode::Literal { Vec::new() } else { named_by(request, &query).await? };
    Ok((Request { query, condition: advanced.map(Into::into), filter, mode, named, cursor: None }, scope))
}

#[derive(Default)]
pub struct DiscoveryQuery;

#[Object]
impl DiscoveryQuery {
    /// Finds works, with one hit for each hub or for each work that has none. Without `query`, the other arguments
    /// alone select the hits.
    #[expect(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn search(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "Words, a question or a citation. It may have phrases in quotes, `OR`, `NOT`, `-word` and `word*`."
        )]
        query: Option<String>,
        #[graphql(desc = "Texts to find in named fields. A hit must match these as well as `query`.")] advanced: Option<
            SearchCondition,
        >,
        #[graphql(desc = "Only the editions that match this filter.")] filter: Option<SearchFilter>,
        #[graphql(desc = "The order of the hits.", default_with = "Some(SearchSort::Relevance)")] sort: Option<
            SearchSort,
        >,
        #[graphql(desc = "How `query` is read.", default_with = "Some(SearchMode::MostWords)")] mode: Option<
            SearchMode,
        >,
        #[graphql(
            desc = "How many hits to skip, to jump to a page. With `last`, they are skipped from the end.",
            default_with = "Some(0)"
        )]
        offset: Option<i32>,
    ) -> Result<SearchConnection> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let span = paging.span();
        let offset = usize::try_from(offset.unwrap_or(0))
            .map_err(|_| ApiError::BadInput("`offset` must not be negative.".into()))?;
        let (mut search, scope) = search_request(request, query.clone(), advanced, filter, mode).await?;
        search.cursor = span.after.or(span.before).map(Into::into);
        let sort = sort.map_or(Sort::Relevance, Into::into);
        let mut connection =
            request.search(search, scope, sort, |results| SearchConnection::new(results, sort, span, offset))?;
        connection.query = query;
        Ok(connection.with_origin(origin::of_search(ctx)?))
    }

    /// Completes titles, agents and subjects as a reader types. What starts with the prefix comes first.
    async fn suggest(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What has been typed so far.")] prefix: String,
        #[graphql(desc = "How many suggestions: 10 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "For staff: whether to also give the agents and subjects that no work uses yet.")]
        include_unused: Option<bool>,
    ) -> Result<Vec<Suggestion>> {
        let request = RequestContext::of(ctx);
        let count = page_size(first, DEFAULT_SUGGESTIONS)?;
        let limits = request.limits.search;
        let found = if include_unused == Some(true) && request.is_staff() {
            request.ask_index(|index| index.suggest_with_unused(&prefix, count, limits))?
        } else {
            request.ask_index(|index| index.suggest(&prefix, count, limits))?
        };
        Suggestion::load(request, found).await
    }

    /// Lists agents, subjects, series or titles in filing order, each with its number of works.
    async fn browse(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The list to browse.")] list: BrowseList,
        #[graphql(desc = "Any text. The list opens where the text would file, and by default at its start.")]
        from: Option<String>,
        #[graphql(desc = "Which way to go from the starting point.", default_with = "Some(BrowseDirection::Forward)")]
        direction: Option<BrowseDirection>,
    ) -> Result<Connection<BrowseEntry>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let start = (list.into(), from.as_deref().unwrap_or_default(), direction.map_or(Side::After, Into::into));
        let window = request.ask_index(|index| index.browse(start, paging.span(), request.limits.search))?;
        Ok(Connection::from_window(window.map(BrowseEntry), &paging))
    }

    /// Lists the works that are shelved after a class number, or before it. Ask twice, under aliases, to see both
    /// sides.
    async fn shelf(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A Dewey or Library of Congress number, or the start of one: `823.7`, `PR4034 .P7`, `QA`.")]
        call_number: String,
        #[graphql(desc = "Which way to go from the starting point.", default_with = "Some(BrowseDirection::Forward)")]
        direction: Option<BrowseDirection>,
    ) -> Result<Connection<ShelfEntry>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let start = (call_number.as_str(), direction.map_or(Side::After, Into::into));
        let window = request.ask_index(|index| index.shelf(start, paging.span(), request.limits.search))?;
        Ok(Connection::from_window(window.map(ShelfEntry), &paging))
    }
}
