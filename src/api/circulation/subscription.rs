//! The subscriptions.
//!
//! A subscription is run again, as a request of its own, whenever something that it watches changes. So each
//! resolver here yields only what there is to say now, and every answer has fresh data, rights and limits.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use async_graphql::{Context, ID};
use futures_util::{Stream, stream};
use rustc_hash::FxHashSet;
use stemma_circulation::events::{self, Changed};
use stemma_model::entity;
use stemma_model::id::{Id, Kind};

use super::Availability;
use super::notices::Notice;
use crate::access::{Access, access};
use crate::context::{Loaded, RequestContext};
use crate::error::{ApiError, Result};
use crate::scalars::ParseId;

/// What one subscription remembers from one run to the next.
#[derive(Default)]
pub struct Watch(Mutex<WatchState>);

#[derive(Default)]
struct WatchState {
    /// The families and patrons whose changes make the subscription run again.
    subjects: FxHashSet<Id>,
    last_notice: Option<Id>,
}

impl Watch {
    pub fn is_touched_by(&self, changed: &Changed) -> bool {
        self.state().subjects.iter().any(|subject| changed.contains(subject))
    }

    /// Whether the subscription reports a state and not events. If so, an answer that equals the last need not be sent.
    pub fn reports_state(&self) -> bool {
        self.state().last_notice.is_none()
    }

    fn of<'a>(ctx: &Context<'a>) -> &'a Self {
        ctx.data_unchecked::<Arc<Self>>()
    }

    fn state(&self) -> MutexGuard<'_, WatchState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Subscription;

/// Changes as they happen, over a WebSocket to `/graphql`. Put `Authorization` in the payload of `connection_init`.
#[async_graphql::Subscription]
impl Subscription {
    /// A title's availability now, and again whenever the fields that you selected change.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn availability_changed(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of a hub, a work or an edition.")] id: ID,
    ) -> Result<impl Stream<Item = Availability> + use<>> {
        let request = RequestContext::of(ctx);
        let Some((family, target)) = find_family_and_target(request, id.parse_id()).await? else {
            return Err(ApiError::BadInput("`id` names no hub, work or edition.".into()));
        };
        Watch::of(ctx).state().subjects.insert(family);
        let availability = Availability::of_title(request, family, target).await?;
        Watch::of(ctx).state().subjects.extend(availability.families_of_bound_copies());
        Ok(stream::iter([availability]))
    }

    /// Each new notice to your own card, or to a child's. You must be signed in.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn notice_created(&self, ctx: &Context<'_>) -> Result<impl Stream<Item = Notice> + use<>> {
        let request = RequestContext::of(ctx);
        let watch = Watch::of(ctx);
        let cards = request.actor()?.cards(request.db(), request.now()).await?;
        if cards.is_empty() {
            return Err(ApiError::Forbidden("Your account has no card.".into()));
        }
        let patrons: Vec<Id> = cards.iter().map(|card| card.id).collect();
        let newest = events::last_notice(request.db()).await?;
        let last_seen = watch.state().last_notice.replace(newest).unwrap_or(newest);
        watch.state().subjects.extend(&patrons);
        let notices = events::notices_between(request.db(), &patrons, last_seen, newest).await?;
        Ok(stream::iter(request.records(notices)?))
    }
}

/// Returns the family of a hub, work or edition, and its own id after any merges.
async fn find_family_and_target(request: &RequestContext, id: Id) -> Result<Option<(Id, Id)>> {
    if id.kind() == Kind::Hub {
        return Ok(request.one::<Loaded<entity::Hub>>(Some(id)).await?.map(|hub| (hub.id, hub.id)));
    }
    let edition = request.one::<Loaded<entity::Instance>>(Some(id)).await?;
    let work = edition.as_ref().map_or(id, |edition| edition.work);
    let Some(work) = request.one::<Loaded<entity::Work>>(Some(work)).await? else { return Ok(None) };
    Ok(Some((work.family(work.id), edition.map_or(work.id, |edition| edition.id))))
}
