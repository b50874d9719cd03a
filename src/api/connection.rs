//! Relay connections over lists of entities.

use std::borrow::Cow;
use std::fmt::Display;
use std::marker::PhantomData;
use std::ops::Range;

use async_graphql::{Context, Object, OutputType, SimpleObject, TypeName};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::context::{FromEntity, RequestContext};
use crate::error::{ApiError, Result};
use stemma_model::id::Id;
use stemma_search::{List, Page};

const DEFAULT_PAGE: i32 = 20;
const LARGEST_PAGE: i32 = 100;

/// The arguments `first` and `after`, checked.
pub struct Paging {
    pub first: usize,
    pub after: Option<String>,
}

impl Paging {
    pub fn new(first: Option<i32>, after: Option<String>) -> Result<Self> {
        match first.unwrap_or(DEFAULT_PAGE) {
            first @ 0..=LARGEST_PAGE => Ok(Self { first: first as usize, after }),
            first => Err(ApiError::BadInput(format!("`first` must be from 0 to {LARGEST_PAGE}, and is {first}."))),
        }
    }

    /// A page of a list that is all at hand.
    pub fn of<T>(self, ids: &[Id]) -> Result<Connection<T>> {
        let (span, cursors) = self.span(ids, Id::parse)?;
        Ok(self.around(Page { has_more: span.end < ids.len(), ids: ids[span].to_vec(), cursors, total: ids.len() }))
    }

    /// The page's part of a list, and its cursors. If the cursor's entry has since gone, its place stands in for it.
    pub fn span<K: Display + PartialEq>(
        &self,
        ids: &[K],
        parse: fn(&str) -> Option<K>,
    ) -> Result<(Range<usize>, Vec<String>)> {
        let start = match self.after.as_deref().map(|cursor| read_cursor(cursor, parse)).transpose()? {
            Some((place, id)) => ids.iter().position(|it| *it == id).map_or(place, |found| found + 1).min(ids.len()),
            None => 0,
        };
        let span = start..ids.len().min(start + self.first);
        let cursors = span.clone().map(|place| URL_SAFE_NO_PAD.encode(format!("{place}:{}", ids[place]))).collect();
        Ok((span, cursors))
    }

    /// A page of a list that the index counts and sorts.
    pub fn of_list<T>(self, request: &RequestContext, list: &List) -> Result<Connection<T>> {
        let page = request.ask_index(|index| index.list(list, self.first, self.after.as_deref()))?;
        Ok(self.around(page))
    }

    pub fn around<T>(self, page: Page) -> Connection<T> {
        Connection { page, has_previous: self.after.is_some(), of: PhantomData }
    }
}

fn read_cursor<K>(cursor: &str, parse: fn(&str) -> Option<K>) -> Result<(usize, K)> {
    let read = || {
        let text = String::from_utf8(URL_SAFE_NO_PAD.decode(cursor).ok()?).ok()?;
        let (place, id) = text.split_once(':')?;
        Some((place.parse().ok()?, parse(id)?))
    };
    read().ok_or_else(|| ApiError::BadInput("`after` is not a cursor of this list.".into()))
}

/// Where a page stands in its list.
#[derive(SimpleObject)]
pub struct PageInfo {
    /// Whether more entries follow.
    pub has_next_page: bool,
    /// Whether the page began after a cursor.
    pub has_previous_page: bool,
    /// The cursor of the page's first entry.
    pub start_cursor: Option<String>,
    /// Pass this as `after` to get the next page.
    pub end_cursor: Option<String>,
}

impl PageInfo {
    pub fn new(cursors: &[String], has_previous_page: bool, has_next_page: bool) -> Self {
        Self {
            has_next_page,
            has_previous_page,
            start_cursor: cursors.first().cloned(),
            end_cursor: cursors.last().cloned(),
        }
    }
}

/// Its entities are loaded only if they are asked for.
pub struct Connection<T> {
    page: Page,
    has_previous: bool,
    of: PhantomData<T>,
}

impl<T: OutputType> TypeName for Connection<T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Connection", T::type_name()).into()
    }
}

/// One page of a list.
#[Object(name_type)]
impl<T: OutputType + FromEntity> Connection<T> {
    /// How many entries the whole list has.
    async fn total_count(&self) -> usize {
        self.page.total
    }

    /// The page's entries.
    async fn nodes(&self, context: &Context<'_>) -> Result<Vec<T>> {
        RequestContext::of(context).many(&self.page.ids).await
    }

    /// The page's entries, each with its cursor.
    async fn edges(&self, context: &Context<'_>) -> Result<Vec<Edge<T>>> {
        let nodes = RequestContext::of(context).each(&self.page.ids).await?.into_iter().zip(&self.page.cursors);
        Ok(nodes.filter_map(|(node, cursor)| Some(Edge { node: node?, cursor: cursor.clone() })).collect())
    }

    /// Where the page stands in the list.
    async fn page_info(&self) -> PageInfo {
        PageInfo::new(&self.page.cursors, self.has_previous, self.page.has_more)
    }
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
    /// Pass this as `after` to get the entries that follow.
    async fn cursor(&self) -> &str {
        &self.cursor
    }

    /// The entry.
    async fn node(&self) -> &T {
        &self.node
    }
}
