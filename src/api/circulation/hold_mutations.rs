//! Placing, changing and cancelling holds.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_circulation::holds::{self, HoldChange, Request};

use super::{DeskFields, Hold};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Date, ParseId};
use crate::types::EditionFilter;

#[derive(Default)]
pub struct HoldMutation;

#[Object]
impl HoldMutation {
    /// Queues a patron for the first fitting copy from any branch.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn hold_place(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hold to place.")] input: HoldPlaceInput,
    ) -> Result<HoldPlacePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let (editions, places) = input.editions.unwrap_or_default().choices();
        let hold = Request {
            target: input.target_id.parse_id(),
            pickup: input.pickup_branch_id.parse_id(),
            card: input.card_number,
            editions,
            volume: input.volume,
            wanted_from: input.wanted_from.map(|day| day.0),
            wanted_until: input.wanted_until.map(|day| day.0),
        };
        let outcome = async {
            holds::refuse_places(&places)?;
            request.circulation.place_hold(&caller, hold, &input.desk.staff_overrides()).await
        }
        .await;
        let (hold, errors) = split_refusals(outcome)?;
        Ok(HoldPlacePayload { hold: hold.map(Hold), errors })
    }

    /// Changes a hold's pickup branch or dates. The hold keeps its place in the queue.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn hold_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hold and its changes.")] input: HoldUpdateInput,
    ) -> Result<HoldUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let change = HoldChange {
            pickup: input.pickup_branch_id.parse_id(),
            wanted_from: input.wanted_from.map_value(|day| day.0).into(),
            wanted_until: input.wanted_until.map_value(|day| day.0).into(),
        };
        let outcome = request.circulation.update_hold(&caller, input.hold_id.parse_id(), change).await;
        let (hold, errors) = split_refusals(outcome)?;
        Ok(HoldUpdatePayload { hold: hold.map(Hold), errors })
    }

    /// Pauses a waiting hold, so that it is passed over. It keeps its place in the queue.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn hold_pause(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hold to pause.")] input: HoldPauseInput,
    ) -> Result<HoldPausePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome =
            request.circulation.pause_hold(&caller, input.hold_id.parse_id(), input.until.map(|day| day.0)).await;
        let (hold, errors) = split_refusals(outcome)?;
        Ok(HoldPausePayload { hold: hold.map(Hold), errors })
    }

    /// Ends a hold's pause.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn hold_resume(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hold to resume.")] input: HoldResumeInput,
    ) -> Result<HoldResumePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.resume_hold(&caller, input.hold_id.parse_id()).await;
        let (hold, errors) = split_refusals(outcome)?;
        Ok(HoldResumePayload { hold: hold.map(Hold), errors })
    }

    /// Cancels a hold. Its copy stays where it is, and passes to the next hold in line.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn hold_cancel(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hold to cancel.")] input: HoldCancelInput,
    ) -> Result<HoldCancelPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.cancel_hold(&caller, input.hold_id.parse_id()).await;
        let (hold, errors) = split_refusals(outcome)?;
        Ok(HoldCancelPayload { hold: hold.map(Hold), errors })
    }
}

/// The hold to place.
#[derive(InputObject)]
pub struct HoldPlaceInput {
    /// The id of the hub, work, edition or copy to wait for.
    target_id: ID,
    /// The branch where the copy will be collected.
    pickup_branch_id: ID,
    /// The patron's card number. Patrons who act for themselves leave it out.
    card_number: Option<String>,
    /// The languages, formats and years that an edition must have.
    editions: Option<EditionFilter>,
    /// The volume that is wanted, if the title has several.
    volume: Option<String>,
    /// The first day when a copy is wanted. The hold is passed over until then.
    wanted_from: Option<Date>,
    /// The last day when a copy is wanted. The hold expires if none has come by then.
    wanted_until: Option<Date>,
    #[graphql(flatten)]
    desk: DeskFields,
}

/// The result of `holdPlace`.
#[derive(SimpleObject)]
pub struct HoldPlacePayload {
    /// The new hold.
    hold: Option<Hold>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The hold and its changes.
#[derive(InputObject)]
pub struct HoldUpdateInput {
    /// The hold's id.
    hold_id: ID,
    /// The branch where the copy will be collected. A hold that was ready waits again until its copy is scanned.
    pickup_branch_id: Option<ID>,
    /// The first day when a copy is wanted, or null for at once.
    wanted_from: MaybeUndefined<Date>,
    /// The last day when a copy is wanted, or null for no limit.
    wanted_until: MaybeUndefined<Date>,
}

/// The result of `holdUpdate`.
#[derive(SimpleObject)]
pub struct HoldUpdatePayload {
    /// The changed hold.
    hold: Option<Hold>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The hold to pause.
#[derive(InputObject)]
pub struct HoldPauseInput {
    /// The hold's id.
    hold_id: ID,
    /// The day when the hold resumes by itself. By default it waits for `holdResume`.
    until: Option<Date>,
}

/// The result of `holdPause`.
#[derive(SimpleObject)]
pub struct HoldPausePayload {
    /// The paused hold.
    hold: Option<Hold>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The hold to resume.
#[derive(InputObject)]
pub struct HoldResumeInput {
    /// The hold's id.
    hold_id: ID,
}

/// The result of `holdResume`.
#[derive(SimpleObject)]
pub struct HoldResumePayload {
    /// The resumed hold.
    hold: Option<Hold>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The hold to cancel.
#[derive(InputObject)]
pub struct HoldCancelInput {
    /// The hold's id.
    hold_id: ID,
}

/// The result of `holdCancel`.
#[derive(SimpleObject)]
pub struct HoldCancelPayload {
    /// The cancelled hold.
    hold: Option<Hold>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
