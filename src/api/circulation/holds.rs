//! Holds.

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::slips;
use stemma_circulation::tables;

use super::loans::Override;
use super::{Branch, Item, Patron, Slip};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::{FromRow, StaffMember};
use crate::scalars::{Date, GraphqlValue};
use crate::types::Node;

#[derive(Clone)]
pub struct Hold(pub tables::Hold);

impl From<tables::Hold> for Hold {
    fn from(row: tables::Hold) -> Self {
        Self(row)
    }
}

impl FromRow for Hold {
    type Row = tables::Hold;
}

/// A patron's place in the queue for a title. The patron, their guardians and the desk may see it.
#[Object]
impl Hold {
    /// The hold's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The stage that the hold has reached.
    async fn status(&self) -> HoldStatus {
        self.0.status.into()
    }

    /// The hold's position, from 1, among the waiting holds for the same copies. It is null unless the hold is waiting.
    async fn position(&self, ctx: &Context<'_>) -> Result<Option<i32>> {
        let request = RequestContext::of(ctx);
        let stock = request.stock(self.0.family_id).await?;
        Ok(stock.position(self.0.id).and_then(|position| position.try_into().ok()))
    }

    /// The copy that is set aside for the hold, or that filled it.
    async fn item(&self, ctx: &Context<'_>) -> Result<Option<Item>> {
        Item::of_patron(RequestContext::of(ctx), self.0.item_id).await
    }

    /// The patron who is waiting.
    async fn patron(&self, ctx: &Context<'_>) -> Result<Patron> {
        RequestContext::of(ctx).referred(self.0.patron_id).await
    }

    /// The hub, work, edition or copy that the hold is on.
    async fn target(&self, ctx: &Context<'_>) -> Result<Option<Node>> {
        let request = RequestContext::of(ctx);
        Node::find(request, &self.0.target_id.to_string()).await
    }

    /// The title of the hold's target.
    async fn title(&self) -> &str {
        &self.0.title
    }

    /// The languages that an edition must be in. An empty list accepts any.
    async fn languages(&self) -> &[String] {
        &self.0.editions.languages
    }

    /// The formats that an edition must be in. An empty list accepts any.
    async fn formats(&self) -> &[String] {
        &self.0.editions.formats
    }

    /// The earliest year that an edition may be from.
    async fn year_from(&self) -> Option<i32> {
        self.0.editions.year_from
    }

    /// The latest year that an edition may be from.
    async fn year_to(&self) -> Option<i32> {
        self.0.editions.year_to
    }

    /// The one volume that can fill the hold.
    async fn volume(&self) -> Option<&str> {
        self.0.volume.as_deref()
    }

    /// The branch where the copy will be collected.
    async fn pickup_branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.pickup_branch_id).await
    }

    /// When the hold was placed, which decides its place in the queue.
    async fn placed_at(&self) -> DateTime<Utc> {
        self.0.placed_at.to_graphql()
    }

    /// The first day when a copy is wanted. The hold is passed over until then.
    async fn wanted_from(&self) -> Option<Date> {
        self.0.wanted_from.to_graphql()
    }

    /// The last day when a copy is wanted. The hold expires if none has come by then.
    async fn wanted_until(&self) -> Option<Date> {
        self.0.wanted_until.to_graphql()
    }

    /// Whether the hold is paused. A paused hold keeps its place, but is passed over.
    async fn is_paused(&self) -> bool {
        self.0.is_paused
    }

    /// The day when a paused hold resumes by itself.
    async fn paused_until(&self) -> Option<Date> {
        self.0.paused_until.to_graphql()
    }

    /// The last moment to collect a hold that is ready, or the end of `wantedUntil` for one that is waiting.
    async fn expires_at(&self) -> Option<DateTime<Utc>> {
        self.0.expires_at.to_graphql()
    }

    /// When the hold was filled, was cancelled or expired.
    async fn closed_at(&self) -> Option<DateTime<Utc>> {
        self.0.closed_at.to_graphql()
    }

    /// The slip for the hold shelf, once the hold is ready.
    async fn slip(&self, ctx: &Context<'_>) -> Result<Option<Slip>> {
        let request = RequestContext::of(ctx);
        Ok(slips::Slip::of_hold(request.db(), &self.0).await?.map(Slip))
    }

    /// The member of staff who placed the hold. It is null if the patron did.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn placed_by(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Clerk.guard(request, request.staff_member(self.0.placed_by)).await
    }

    /// The refusals that staff overrode to place the hold.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn overrides(&self, ctx: &Context<'_>) -> Option<Result<Vec<Override>>> {
        let request = RequestContext::of(ctx);
        Some(Override::list(request, &self.0.overrides))
    }
}

/// The stage that a hold has reached.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "tables::HoldStatus")]
pub enum HoldStatus {
    /// No copy has been scanned for the hold yet.
    Waiting,
    /// The copy is on its way to the pickup branch.
    InTransit,
    /// The copy is on the hold shelf.
    Ready,
    /// The patron has borrowed the title.
    Fulfilled,
    /// The hold was cancelled.
    Cancelled,
    /// The copy was not collected, or none came in time.
    Expired,
}

/// A copy to take from its shelf and scan with `loanCheckIn`.
#[derive(Clone, SimpleObject)]
pub struct CopyToFetch {
    /// The copy to fetch.
    pub item: Item,
    /// The hold that the copy would serve.
    pub hold: Hold,
}
