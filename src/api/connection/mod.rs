//! The Relay connection, which every paged list but a search returns.
//!
//! It is instantiated for each type of node, so its generic part is kept thin: what differs from one list to another
//! is behind the boxed [`Source`].

mod paging;
mod sources;

use std::borrow::Cow;
use std::fmt::Display;

use async_graphql::{Context, Object, OutputType, SimpleObject, TypeName};
use stemma_db::listing::Listing;
use stemma_model::id::Id;
use stemma_search::{List, Page, Window};

pub use self::paging::{DEFAULT_PAGE_SIZE, Paging, declare_arguments, page_size};
use self::sources::{EntitySource, RowSource, Source, ValueSource};
use crate::context::{FromEntity, RequestContext};
use crate::error::Result;
use crate::records::FromRow;

pub struct Connection<T> {
    source: Box<dyn Source<T>>,
    paging: Paging,
}

impl<T: 'static> Connection<T> {
    fn with_source(source: impl Source<T> + 'static, paging: &Paging) -> Self {
        Self { source: Box::new(source), paging: paging.clone() }
    }
}

/// Lists of the catalog's entities. The entities are loaded only if the query asks for them.
impl<T: FromEntity + Send + 'static> Connection<T> {
    /// Pages a list whose ids are all known.
    pub fn from_ids(ids: &[Id], paging: &Paging) -> Result<Self> {
        Ok(Self::from_page(paging.page_of_ids(ids)?, paging))
    }

    /// Pages a list that the search index counts and sorts.
    pub fn from_index(request: &RequestContext, list: &List, paging: &Paging) -> Result<Self> {
        Ok(Self::from_page(paging.page_of_index(request, list)?, paging))
    }

    /// Wraps a page that has already been cut from its list.
    pub fn from_page(page: Page, paging: &Paging) -> Self {
        Self::with_source(EntitySource(page), paging)
    }
}

/// Lists of SQL rows. The page and the count are each read only if the query asks for them.
impl<T: FromRow> Connection<T> {
    pub fn from_rows(ctx: &Context<'_>, listing: Listing<T::Row>) -> Result<Self> {
        let paging = Paging::of(ctx)?;
        Ok(Self::with_source(RowSource::new(listing, T::public_rows, &paging)?, &paging))
    }
}

/// Lists of values that are already in memory.
impl<T: Clone + Send + Sync + 'static> Connection<T> {
    /// Pages a whole list. Each value has a key for its cursor, which `parse_key` reads back.
    pub fn from_values<K: Display + PartialEq>(
        request: &RequestContext,
        paging: &Paging,
        entries: impl Iterator<Item = (K, T)>,
        parse_key: fn(&str) -> Option<K>,
    ) -> Result<Self> {
        let (keys, mut values): (Vec<K>, Vec<T>) = entries.unzip();
        let (range, cursors, has_more) = paging.locate(&keys, parse_key)?;
        request.spend(range.len())?;
        let window = Window { items: values.drain(range).collect(), cursors, total: keys.len(), has_more };
        Ok(Self::from_window(window, paging))
    }

    /// Wraps a page that has already been cut from its list.
    pub fn from_window(window: Window<T>, paging: &Paging) -> Self {
        Self::with_source(ValueSource(window), paging)
    }
}

impl<T: OutputType> TypeName for Connection<T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Connection", T::type_name()).into()
    }
}

/// One page of a list.
#[Object(name_type)]
impl<T: OutputType> Connection<T> {
    /// How many entries the whole list has.
    async fn total_count(&self, ctx: &Context<'_>) -> Result<usize> {
        self.source.total_count(RequestContext::of(ctx)).await
    }

    /// The page's entries.
    async fn nodes(&self, ctx: &Context<'_>) -> Result<Vec<T>> {
        Ok(self.source.entries(RequestContext::of(ctx)).await?.into_nodes())
    }

    /// The page's entries, each with its cursor.
    async fn edges(&self, ctx: &Context<'_>) -> Result<Vec<Edge<T>>> {
        Ok(self.source.entries(RequestContext::of(ctx)).await?.into_edges())
    }

    /// Where the page is in the list.
    async fn page_info(&self, ctx: &Context<'_>) -> Result<PageInfo> {
        self.source.page_info(RequestContext::of(ctx), &self.paging).await
    }
}

/// Where a page is in its list.
#[derive(SimpleObject)]
pub struct PageInfo {
    /// Whether more entries follow the page.
    pub has_next_page: bool,
    /// Whether more entries precede the page.
    pub has_previous_page: bool,
    /// The cursor of the page's first entry. Pass it as `before` to get the previous page.
    pub start_cursor: Option<String>,
    /// The cursor of the page's last entry. Pass it as `after` to get the next page.
    pub end_cursor: Option<String>,
}

pub struct Edge<T> {
    pub node: T,
    pub cursor: String,
}

impl<T: OutputType> TypeName for Edge<T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Edge", T::type_name()).into()
    }
}

/// An entry of a list, with its cursor.
#[Object(name_type)]
impl<T: OutputType> Edge<T> {
    /// The entry's cursor. Pass it as `after` to get the entries that follow, or as `before` for those that precede it.
    async fn cursor(&self) -> &str {
        &self.cursor
    }

    /// The entry.
    async fn node(&self) -> &T {
        &self.node
    }
}
