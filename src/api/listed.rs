//! Relay connections over entries that are not entities themselves.

use std::borrow::Cow;
use std::fmt::Display;

use async_graphql::{Object, OutputType, TypeName};

use crate::connection::{Edge, PageInfo, Paging};
use crate::context::RequestContext;
use crate::error::Result;
use stemma_search::Window;

pub struct Listed<T> {
    pub window: Window<T>,
    has_previous: bool,
}

impl<T: Clone> Listed<T> {
    pub fn new(window: Window<T>, paging: &Paging) -> Self {
        Self { window, has_previous: paging.after.is_some() }
    }

    /// A page of a list that is all at hand, each entry with its id.
    pub fn page<K: Display + PartialEq>(
        request: &RequestContext,
        paging: &Paging,
        entries: impl Iterator<Item = (K, T)>,
        parse: fn(&str) -> Option<K>,
    ) -> Result<Self> {
        let (ids, mut items): (Vec<K>, Vec<T>) = entries.unzip();
        let (span, cursors) = paging.span(&ids, parse)?;
        request.spend(span.len())?;
        let (total, has_more) = (ids.len(), span.end < ids.len());
        Ok(Self::new(Window { items: items.drain(span).collect(), cursors, total, has_more }, paging))
    }

    pub fn to_edges(&self) -> Vec<Edge<T>> {
        let entries = self.window.items.iter().zip(&self.window.cursors);
        entries.map(|(node, cursor)| Edge { node: node.clone(), cursor: cursor.clone() }).collect()
    }

    pub fn to_page_info(&self) -> PageInfo {
        PageInfo::new(&self.window.cursors, self.has_previous, self.window.has_more)
    }
}

impl<T: OutputType> TypeName for Listed<T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Connection", T::type_name()).into()
    }
}

/// One page of a list.
#[Object(name_type)]
impl<T: OutputType + Clone> Listed<T> {
    /// How many entries the whole list has.
    async fn total_count(&self) -> usize {
        self.window.total
    }

    /// The page's entries.
    async fn nodes(&self) -> &[T] {
        &self.window.items
    }

    /// The page's entries, each with its cursor.
    async fn edges(&self) -> Vec<Edge<T>> {
        self.to_edges()
    }

    /// Where the page stands in the list.
    async fn page_info(&self) -> PageInfo {
        self.to_page_info()
    }
}
