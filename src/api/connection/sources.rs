//! Where a connection gets its entries and its count.

use std::borrow::Cow;
use std::future::ready;

use futures_util::future::BoxFuture;
use stemma_db::Record;
use stemma_db::listing::{Bounds, Listing, Position};
use stemma_model::id::Id;
use stemma_model::visibility::Viewer;
use stemma_search::{Page, Window};

use super::paging::{decode_cursor, encode_cursor, foreign_cursor};
use super::{Edge, PageInfo, Paging};
use crate::context::{FromEntity, RequestContext};
use crate::error::Result;
use crate::records::FromRow;

/// What a connection can say about its page without building the nodes.
pub trait Extent: Send + Sync {
    fn total_count<'a>(&'a self, request: &'a RequestContext) -> BoxFuture<'a, Result<usize>>;

    fn page_info<'a>(&'a self, request: &'a RequestContext, paging: &'a Paging) -> BoxFuture<'a, Result<PageInfo>>;
}

pub trait Source<T>: Extent {
    fn entries<'a>(&'a self, request: &'a RequestContext) -> BoxFuture<'a, Result<Entries<'a, T>>>;
}

/// A page's nodes and their cursors. A node is `None` if it has gone since it was listed.
pub struct Entries<'a, T> {
    nodes: Vec<Option<T>>,
    cursors: Cow<'a, [String]>,
}

impl<T> Entries<'_, T> {
    pub fn into_nodes(self) -> Vec<T> {
        let mut nodes = Vec::with_capacity(self.nodes.len());
        nodes.extend(self.nodes.into_iter().flatten());
        nodes
    }

    pub fn into_edges(self) -> Vec<Edge<T>> {
        let mut edges = Vec::with_capacity(self.nodes.len());
        for (node, cursor) in self.nodes.into_iter().zip(self.cursors.into_owned()) {
            if let Some(node) = node {
                edges.push(Edge { node, cursor });
            }
        }
        edges
    }
}

fn known<T: Send + 'static>(value: T) -> BoxFuture<'static, Result<T>> {
    Box::pin(ready(Ok(value)))
}

/// The ids of a page of entities.
pub struct EntitySource(pub Page);

impl Extent for EntitySource {
    fn total_count<'a>(&'a self, _: &'a RequestContext) -> BoxFuture<'a, Result<usize>> {
        known(self.0.total)
    }

    fn page_info<'a>(&'a self, _: &'a RequestContext, paging: &'a Paging) -> BoxFuture<'a, Result<PageInfo>> {
        known(paging.page_info(&self.0.cursors, self.0.has_more))
    }
}

impl<T: FromEntity + Send + 'static> Source<T> for EntitySource {
    fn entries<'a>(&'a self, request: &'a RequestContext) -> BoxFuture<'a, Result<Entries<'a, T>>> {
        Box::pin(async move {
            let nodes = request.each(&self.0.ids).await?;
            Ok(Entries { nodes, cursors: Cow::Borrowed(&self.0.cursors) })
        })
    }
}

/// A page of values. Whoever built it has charged for its nodes.
pub struct ValueSource<T>(pub Window<T>);

impl<T: Send + Sync> Extent for ValueSource<T> {
    fn total_count<'a>(&'a self, _: &'a RequestContext) -> BoxFuture<'a, Result<usize>> {
        known(self.0.total)
    }

    fn page_info<'a>(&'a self, _: &'a RequestContext, paging: &'a Paging) -> BoxFuture<'a, Result<PageInfo>> {
        known(paging.page_info(&self.0.cursors, self.0.has_more))
    }
}

impl<T: Clone + Send + Sync + 'static> Source<T> for ValueSource<T> {
    fn entries<'a>(&'a self, _: &'a RequestContext) -> BoxFuture<'a, Result<Entries<'a, T>>> {
        let nodes = self.0.items.iter().cloned().map(Some).collect();
        Box::pin(ready(Ok(Entries { nodes, cursors: Cow::Borrowed(&self.0.cursors) })))
    }
}

/// A query for a page of rows. The dataloader runs it once, however many fields read the page.
pub struct RowSource<R> {
    listing: Listing<R>,
    /// Narrows the listing to what the public sees.
    public_rows: fn(Listing<R>) -> Listing<R>,
    size: usize,
    bounds: Bounds,
}

struct RowPage<R> {
    rows: Vec<R>,
    cursors: Vec<String>,
    has_more: bool,
}

impl<R: Record> RowSource<R> {
    pub fn new(listing: Listing<R>, public_rows: fn(Listing<R>) -> Listing<R>, paging: &Paging) -> Result<Self> {
        let span = paging.span();
        let after = span.after.map(decode_position).transpose()?;
        let before = span.before.map(decode_position).transpose()?;
        if after.iter().chain(&before).any(|position| !listing.accepts(position)) {
            return Err(foreign_cursor());
        }
        Ok(Self { listing, public_rows, size: span.size, bounds: Bounds { after, before, from_end: span.from_end } })
    }

    fn listing(&self, request: &RequestContext) -> Listing<R> {
        let listing = self.listing.clone();
        if request.viewer() == Viewer::Staff { listing } else { (self.public_rows)(listing) }
    }

    async fn load(&self, request: &RequestContext) -> Result<RowPage<R>> {
        // One extra row shows whether more follow.
        let mut found = self.listing(request).read(request.db(), self.size + 1, &self.bounds).await?;
        let mut page = RowPage { rows: Vec::new(), cursors: Vec::new(), has_more: found.len() > self.size };
        found.truncate(self.size);
        if self.bounds.from_end {
            found.reverse();
        }
        request.spend(found.len())?;
        for (row, position) in found {
            page.rows.push(row);
            page.cursors.push(encode_cursor(&position.id, &position.key));
        }
        Ok(page)
    }
}

fn decode_position(cursor: &str) -> Result<Position> {
    let (id, key) = decode_cursor(cursor).ok_or_else(foreign_cursor)?;
    Ok(Position { key, id: Id::parse(&id).ok_or_else(foreign_cursor)? })
}

impl<R: Record> Extent for RowSource<R> {
    fn total_count<'a>(&'a self, request: &'a RequestContext) -> BoxFuture<'a, Result<usize>> {
        Box::pin(async move { Ok(self.listing(request).count(request.db()).await? as usize) })
    }

    fn page_info<'a>(&'a self, request: &'a RequestContext, paging: &'a Paging) -> BoxFuture<'a, Result<PageInfo>> {
        Box::pin(async move {
            let page = self.load(request).await?;
            Ok(paging.page_info(&page.cursors, page.has_more))
        })
    }
}

impl<T: FromRow> Source<T> for RowSource<T::Row> {
    fn entries<'a>(&'a self, request: &'a RequestContext) -> BoxFuture<'a, Result<Entries<'a, T>>> {
        Box::pin(async move {
            let page = self.load(request).await?;
            let nodes = page.rows.into_iter().map(|row| Some(T::from(row))).collect();
            Ok(Entries { nodes, cursors: Cow::Owned(page.cursors) })
        })
    }
}
