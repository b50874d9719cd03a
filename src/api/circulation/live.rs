//! What can be subscribed to.
//!
//! A subscription is run again, as a request of its own, whenever something that it watches changes. So each
//! resolver here gives only what there is to say now, and every answer has fresh data, rights and limits.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use async_graphql::{Context, ID};
use futures_util::{Stream, stream};

use rustc_hash::FxHashSet;

use super::Availability;
use super::notices::Notice;
use crate::access::{Access, access};
use crate::context::{Loaded, RequestContext};
use crate::error::{ApiError, Result};
use crate::records::ParseId;
use stemma_circulation::events::{Changed, last_notice};
use stemma_db::query::sql;
use stemma_model::entity;
use stemma_model::id::{Id, Kind};

/// What one subscription remembers from one run to the next.
#[derive(Default)]
pub struct Watch(Mutex<Watched>);

#[derive(Default)]
struct Watched {
    subjects: FxHashSet<Id>,
    last_notice: Option<Id>,
}

impl Watch {
    pub fn is_touched_by(&self, changed: &Changed) -> bool {
        self.state().subjects.iter().any(|subject| changed.contains(subject))
    }

    /// Whether it tells of a state, and not of events. Then an answer that is like the last says nothing.
    pub fn tells_state(&self) -> bool {
        self.state().last_notice.is_none()
    }

    fn of<'a>(context: &Context<'a>) -> &'a Self {
        context.data_unchecked::<Arc<Self>>()
    }

    fn state(&self) -> MutexGuard<'_, Watched> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Subscription;

/// Changes as they happen, over a WebSocket to `/graphql`. Put `Authorization` in the payload of `connection_init`.
#[async_graphql::Subscription]
impl Subscription {
    /// A title's availability as it is now, and again whenever what you ask of it changes.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn availability_changed(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The id of a hub, a work or an edition.")] id: ID,
    ) -> Result<impl Stream<Item = Availability> + use<>> {
        let request = RequestContext::of(context);
        let unknown = || ApiError::BadInput("`id` names no hub, work or edition.".into());
        let (family, thing) = family_of(request, id.parse_id()).await?.ok_or_else(unknown)?;
        Watch::of(context).state().subjects.insert(family);
        Ok(stream::iter([Availability::load(request, family, vec![thing]).await?]))
    }

    /// Each new notice to your own card, or to a child's. It needs a token.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn notice_created(&self, context: &Context<'_>) -> Result<impl Stream<Item = Notice> + use<>> {
        let (request, watch) = (RequestContext::of(context), Watch::of(context));
        let cards: Vec<Id> =
            request.actor()?.cards(request.sql(), request.now()).await?.iter().map(|it| it.id).collect();
        if cards.is_empty() {
            return Err(ApiError::Forbidden("Your account has no card.".into()));
        }
        let last = last_notice(request.sql()).await?;
        let seen = watch.state().last_notice.replace(last).unwrap_or(last);
        let new = sql!("patron_id IN ? AND id > ? AND id <= ? ORDER BY id", cards.as_slice(), seen, last);
        watch.state().subjects.extend(cards);
        Ok(stream::iter(request.records(request.sql().select(new).await?)?))
    }
}

/// And the thing's own id, after any merges.
async fn family_of(request: &RequestContext, id: Id) -> Result<Option<(Id, Id)>> {
    if id.kind() == Kind::Hub {
        return Ok(request.one::<Loaded<entity::Hub>>(Some(id)).await?.map(|hub| (hub.id, hub.id)));
    }
    let edition = request.one::<Loaded<entity::Instance>>(Some(id)).await?;
    let work = request.one::<Loaded<entity::Work>>(Some(edition.as_ref().map_or(id, |it| it.work))).await?;
    Ok(work.map(|work| (work.hub.unwrap_or(work.id), edition.map_or(work.id, |it| it.id))))
}
