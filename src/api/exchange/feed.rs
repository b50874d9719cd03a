//! The change log, for a frontend that keeps an index of its own.

use std::collections::HashMap;
use std::sync::Arc;

use async_graphql::{Context, Enum, ID, Object};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::{DateTime, Utc};
use dataloader::BatchFn;
use sea_orm::Order;
use stemma_cataloging::store;
use stemma_db::log::{self, Change, Entry, LogPosition};
use stemma_search::Window;

use crate::connection::{Connection, Paging};
use crate::context::{FromEntity, RequestContext};
use crate::error::{ApiError, Result};
use crate::loaders::{Found, Sources};
use crate::types::Node;

/// The entries to read: the first or the last few between two positions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FeedSpan {
    after: LogPosition,
    before: Option<LogPosition>,
    count: usize,
    from_end: bool,
}

/// Some entries of the log, and its last position.
pub struct FeedPage {
    entries: Vec<Entry>,
    head: LogPosition,
    /// The number of entries from `after` to the end of the log.
    total: u64,
    has_more: bool,
}

/// The dataloader of the feed.
pub struct FeedLoader(pub Arc<Sources>);

impl FeedLoader {
    /// Returns `None` if a position is not in this log.
    async fn read(&self, span: FeedSpan) -> stemma_db::Result<Option<Arc<FeedPage>>> {
        let db = self.0.database().reader();
        for position in [Some(span.after), span.before].into_iter().flatten() {
            if !log::contains(db, position).await? {
                return Ok(None);
            }
        }
        let before = span.before.map_or(i64::MAX, |before| before.position);
        let order = if span.from_end { Order::Desc } else { Order::Asc };
        // One extra entry shows whether there are more.
        let mut entries = log::between(db, span.after.position, before, span.count as u64 + 1, order).await?;
        let has_more = entries.len() > span.count;
        entries.truncate(span.count);
        entries.sort_by_key(|entry| entry.mark.position);
        let head = log::head(db).await?;
        let total = log::count_between(db, span.after, head).await?;
        Ok(Some(Arc::new(FeedPage { entries, head, total, has_more })))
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
    ApiError::BadInput("`after` or `before` is not a cursor of this catalog's feed. Start again without it.".into())
}

#[derive(Default)]
pub struct FeedQuery;

#[Object]
impl FeedQuery {
    /// Every change to the public catalog, in the order of commit. Keep the last cursor that you were given, and ask
    /// again from there. It never expires. `totalCount` is the number of entries after it.
    async fn feed(&self, ctx: &Context<'_>) -> Result<Connection<FeedEntry>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let span = paging.span();
        let decode = |cursor: Option<&str>| cursor.map(|it| decode_cursor(it).ok_or_else(foreign_cursor)).transpose();
        let after = decode(span.after)?.unwrap_or_default();
        let span = FeedSpan { after, before: decode(span.before)?, count: span.size, from_end: span.from_end };
        request.spend(span.count)?;
        let page = request.loaders.feed.load_one(span).await?.ok_or_else(foreign_cursor)?;
        let total = usize::try_from(page.total).unwrap_or_default();
        let window = Window {
            items: page.entries.iter().copied().map(FeedEntry).collect(),
            cursors: page.entries.iter().map(|entry| encode_cursor(entry.mark)).collect(),
            has_more: page.has_more,
            total,
        };
        Ok(Connection::from_window(window, &paging))
    }

    /// The cursor at the end of `feed`. Take it before you read the whole catalog, and follow the feed from it.
    async fn feed_cursor(&self, ctx: &Context<'_>) -> Result<String> {
        let page = RequestContext::of(ctx).loaders.feed.load_one(FeedSpan::default()).await?;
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
