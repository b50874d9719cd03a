//! Relay connections over rows. A page and its count are each read only if they are asked for.

use std::borrow::Cow;

use async_graphql::{Context, Object, OutputType, TypeName};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use super::FromRow;
use crate::connection::{Edge, PageInfo, Paging};
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use stemma_db::listing::{Listing, Position};
use stemma_model::id::Id;

pub struct Paged<T: FromRow> {
    listing: Listing<T::Row>,
    size: usize,
    after: Option<Position>,
}

impl<T: FromRow> Paged<T> {
    pub fn new(listing: Listing<T::Row>, first: Option<i32>, after: Option<String>) -> Result<Self> {
        let paging = Paging::new(first, after)?;
        let read = |cursor: String| {
            let position = read_cursor(&cursor).filter(|position| listing.accepts(position));
            position.ok_or_else(|| ApiError::BadInput("`after` is not a cursor of this list.".into()))
        };
        Ok(Self { after: paging.after.map(read).transpose()?, size: paging.first, listing })
    }

    /// And whether more follow.
    async fn page(&self, request: &RequestContext) -> Result<(Vec<Edge<T>>, bool)> {
        let mut rows = self.listing.page(request.db(), self.size + 1, self.after.as_ref()).await?;
        let has_more = rows.len() > self.size;
        rows.truncate(self.size);
        request.spend(rows.len())?;
        let edge = |(row, Position { key, id }): (T::Row, Position)| Edge {
            node: row.into(),
            cursor: URL_SAFE_NO_PAD.encode(format!("{id}:{key}")),
        };
        Ok((rows.into_iter().map(edge).collect(), has_more))
    }
}

fn read_cursor(cursor: &str) -> Option<Position> {
    let text = String::from_utf8(URL_SAFE_NO_PAD.decode(cursor).ok()?).ok()?;
    let (id, key) = text.split_once(':')?;
    Some(Position { key: key.into(), id: Id::parse(id)? })
}

impl<T: OutputType + FromRow> TypeName for Paged<T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Connection", T::type_name()).into()
    }
}

/// One page of a list.
#[Object(name_type)]
impl<T: OutputType + FromRow> Paged<T> {
    /// How many entries the whole list has.
    async fn total_count(&self, context: &Context<'_>) -> Result<i64> {
        Ok(self.listing.count(RequestContext::of(context).db()).await?)
    }

    /// The page's entries.
    async fn nodes(&self, context: &Context<'_>) -> Result<Vec<T>> {
        Ok(self.page(RequestContext::of(context)).await?.0.into_iter().map(|edge| edge.node).collect())
    }

    /// The page's entries, each with its cursor.
    async fn edges(&self, context: &Context<'_>) -> Result<Vec<Edge<T>>> {
        Ok(self.page(RequestContext::of(context)).await?.0)
    }

    /// Where the page stands in the list.
    async fn page_info(&self, context: &Context<'_>) -> Result<PageInfo> {
        let (edges, has_more) = self.page(RequestContext::of(context)).await?;
        let cursors: Vec<String> = edges.into_iter().map(|edge| edge.cursor).collect();
        Ok(PageInfo::new(&cursors, self.after.is_some(), has_more))
    }
}
