//! The change log, for a frontend that keeps an index of its own.

use std::collections::HashMap;
use std::sync::Arc;

use async_graphql::{Context, Enum, ID, Object};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::{DateTime, Utc};
use dataloader::BatchFn;

use crate::connection::Paging;
use crate::context::{FromEntity, RequestContext};
use crate::error::{ApiError, Result};
use crate::listed::Listed;
use crate::loaders::Found;
use crate::types::Node;
use stemma_cataloging::store;
use stemma_db::Database;
use stemma_db::log::{self, Change, Entry, LogPosition};
use stemma_search::Window;

/// So many entries after a mark.
pub type FeedSpan = (LogPosition, usize);

pub struct Stretch {
    entries: Vec<Entry>,
    head: LogPosition,
}

pub struct FeedPages(pub Database);

impl FeedPages {
    /// `None` if the mark is not in this log.
    async fn read(&self, (after, count): FeedSpan) -> stemma_db::Result<Option<Arc<Stretch>>> {
        let sql = self.0.reader();
        if !log::contains(sql, after).await? {
            return Ok(None);
        }
        let entries = log::after(sql, after.position, count as u64).await?;
        Ok(Some(Arc::new(Stretch { entries, head: log::head(sql).await? })))
    }
}

impl BatchFn<FeedSpan, Result<Option<Arc<Stretch>>>> for FeedPages {
    async fn load(&mut self, spans: &[FeedSpan]) -> HashMap<FeedSpan, Result<Option<Arc<Stretch>>>> {
        let mut answers = HashMap::new();
        for span in spans {
            answers.insert(*span, self.read(*span).await.map_err(ApiError::from));
        }
        answers
    }
}

fn cursor(mark: LogPosition) -> String {
    URL_SAFE_NO_PAD.encode(format!("{}:{}", mark.position, mark.at))
}

fn mark(cursor: &str) -> Option<LogPosition> {
    let text = String::from_utf8(URL_SAFE_NO_PAD.decode(cursor).ok()?).ok()?;
    let (position, at) = text.split_once(':')?;
    Some(LogPosition { position: position.parse().ok()?, at: at.parse().ok()? })
}

fn foreign_cursor() -> ApiError {
    ApiError::BadInput("`after` is not a cursor of this catalog's feed. Start again without it.".into())
}

#[derive(Default)]
pub struct FeedQuery;

#[Object]
impl FeedQuery {
    /// Every change to the public catalog, in the order of commit. Keep the last cursor that you were given, and ask
    /// again from there. `totalCount` is the number of entries after the cursor.
    async fn feed(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after. It never expires.")] after: Option<String>,
    ) -> Result<Listed<FeedEntry>> {
        let (request, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        let after = paging.after.as_deref().map_or(Some(LogPosition::default()), mark).ok_or_else(foreign_cursor)?;
        request.spend(paging.first)?;
        let stretch = request.loaders.feed.load_one((after, paging.first)).await?.ok_or_else(foreign_cursor)?;
        let total = usize::try_from(stretch.head.position - after.position).unwrap_or_default();
        let window = Window {
            items: stretch.entries.iter().copied().map(FeedEntry).collect(),
            cursors: stretch.entries.iter().map(|entry| cursor(entry.mark)).collect(),
            has_more: total > stretch.entries.len(),
            total,
        };
        Ok(Listed::new(window, &paging))
    }

    /// The cursor at the end of `feed`. Take it before you read the whole catalog, and follow the feed from it.
    async fn feed_cursor(&self, context: &Context<'_>) -> Result<String> {
        let stretch = RequestContext::of(context).loaders.feed.load_one((LogPosition::default(), 0)).await?;
        Ok(cursor(stretch.ok_or(ApiError::Internal)?.head))
    }
}

/// What happened to something in the catalog.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "Change")]
enum FeedEvent {
    /// It is new, or has come back.
    Created,
    /// Its description changed. For a work, this may also be one of its editions or links.
    Updated,
    /// It was deleted, or merged into another. `retirement` tells which.
    Retired,
}

#[derive(Clone)]
pub struct FeedEntry(Entry);

/// One change to one thing in the catalog.
#[Object]
impl FeedEntry {
    /// The id of what changed.
    async fn node_id(&self) -> ID {
        self.0.id.into()
    }

    /// What kind of thing it is: `hub`, `work`, `edition`, `copy`, `agent`, `subject`, `series`, `genre`, `relation` or
    /// `reference`.
    async fn kind(&self) -> &'static str {
        self.0.id.kind().noun()
    }

    /// What happened to it.
    async fn event(&self) -> FeedEvent {
        self.0.change.into()
    }

    /// When.
    async fn at(&self) -> DateTime<Utc> {
        store::time(self.0.mark.at)
    }

    /// The thing as it is now, which may be after later changes. Null for a copy, and for what has since been retired.
    async fn node(&self, context: &Context<'_>) -> Result<Option<Node>> {
        let found: Option<Found> = RequestContext::of(context).one(Some(self.0.id)).await?;
        Ok(found.filter(|(id, _)| *id == self.0.id).and_then(Node::from_entity))
    }
}
