//! The change log, for a frontend that keeps an index of its own.

use std::collections::HashMap;
use std::sync::Arc;

use async_graphql::{Context, Enum, ID, Object};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::{DateTime, Utc};
use dataloader::BatchFn;
use stemma_cataloging::store;
use stemma_db::Database;
use stemma_db::log::{self, Change, Entry, LogPosition};
use stemma_search::Window;

use crate::connection::{Connection, Paging};
use crate::context::{FromEntity, RequestContext};
use crate::error::{ApiError, Result};
use crate::loaders::Found;
use crate::types::Node;

/// A position in the log, and how many entries to read after it.
pub type FeedSpan = (LogPosition, usize);

/// Some entries of the log, and its last position.
pub struct FeedPage {
    entries: Vec<Entry>,
    head: LogPosition,
    /// The number of entries from the first of these to the last of the log.
    total: u64,
}

/// The dataloader of the feed.
pub struct FeedLoader(pub Database);

impl FeedLoader {
    /// Returns `None` if the position is not in this log.
    async fn read(&self, (after, count): FeedSpan) -> stemma_db::Result<Option<Arc<FeedPage>>> {
        let db = self.0.reader();
        if !log::contains(db, after).await? {
            return Ok(None);
        }
        let entries = log::after(db, after.position, count as u64).await?;
        let head = log::head(db).await?;
        Ok(Some(Arc::new(FeedPage { entries, head, total: log::count_between(db, after, head).await? })))
    }
}

impl BatchFn<FeedSpan, Result<Option<Arc<FeedPage>>>> for FeedLoader {
    async fn load(&mut self, spans: &[FeedSpan]) -> HashMap<FeedSpan, Result<Option<Arc<FeedPage>>>> {
        let mut answers = HashMap::new();
        for span in spans {
            answers.insert(*span, self.read(*span).await.map_err(ApiError::from));
        }
        answers
    }
}

fn encode_cursor(position: LogPosition) -> String {
    URL_SAFE_NO_PAD.encode(format!("{}:{}", position.position, position.at))
}

fn decode_cursor(cursor: &str) -> Option<LogPosition> {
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
        ctx: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after. It never expires.")] after: Option<String>,
    ) -> Result<Connection<FeedEntry>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::new(first, after)?;
        let after =
            paging.after.as_deref().map_or(Some(LogPosition::default()), decode_cursor).ok_or_else(foreign_cursor)?;
        request.spend(paging.first)?;
        let page = request.loaders.feed.load_one((after, paging.first)).await?.ok_or_else(foreign_cursor)?;
        let total = usize::try_from(page.total).unwrap_or_default();
        let window = Window {
            items: page.entries.iter().copied().map(FeedEntry).collect(),
            cursors: page.entries.iter().map(|entry| encode_cursor(entry.mark)).collect(),
            has_more: total > page.entries.len(),
            total,
        };
        Ok(Connection::from_window(window, &paging))
    }

    /// The cursor at the end of `feed`. Take it before you read the whole catalog, and follow the feed from it.
    async fn feed_cursor(&self, ctx: &Context<'_>) -> Result<String> {
        let page = RequestContext::of(ctx).loaders.feed.load_one((LogPosition::default(), 0)).await?;
        Ok(encode_cursor(page.ok_or(ApiError::Internal)?.head))
    }
}

/// What happened to an entity of the catalog.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "Change")]
enum FeedEvent {
    /// The entity is new, or has been restored or shown to the public again.
    Created,
    /// The entity's description changed. For a work, the change may also be to one of its editions or links.
    Updated,
    /// The entity was deleted, merged into another or hidden from the public. `retirement` tells of the first two.
    Retired,
}

#[derive(Clone)]
pub struct FeedEntry(Entry);

/// One change to one entity of the catalog.
#[Object]
impl FeedEntry {
    /// The id of the entity that changed.
    async fn node_id(&self) -> ID {
        self.0.id.into()
    }

    /// The kind of entity: `hub`, `work`, `edition`, `copy`, `agent`, `subject`, `series`, `genre`, `relation` or
    /// `reference`.
    async fn kind(&self) -> &'static str {
        self.0.id.kind().noun()
    }

    /// What happened to the entity.
    async fn event(&self) -> FeedEvent {
        self.0.change.into()
    }

    /// When the change was made.
    async fn at(&self) -> DateTime<Utc> {
        store::time(self.0.mark.at)
    }

    /// The entity as it is now, with any later changes. It is null for a copy, and for an entity that has been retired.
    async fn node(&self, ctx: &Context<'_>) -> Result<Option<Node>> {
        let found: Option<Found> = RequestContext::of(ctx).one(Some(self.0.id)).await?;
        Ok(found.filter(|(id, _)| *id == self.0.id).and_then(Node::from_entity))
    }
}
