//! Holds.

use async_graphql::{ID, MaybeUndefined, SimpleObject};
use chrono::{DateTime, Utc};

use super::loans::{DeskFields, Override};
use super::slips::Slip;
use super::{Branch, Item, Patron};
use crate::records::{Date, GraphqlValue, ParseId, StaffMember, actions, at_desk, enums, object};
use crate::types::{EditionFilter, Node};
use stemma_circulation::holds::Request;
use stemma_circulation::stock::Stock;
use stemma_circulation::{refuse, slips, tables};
use stemma_model::refusal::Code;

object! {
    /// A patron's place in the queue for a title. It is for them, their guardians and the desk.
    Hold(tables::Hold) |hold, request_context| {
        /// How far it has come.
        status: HoldStatus;
        /// From 1, among the waiting holds that could take the same copies. Null unless it is waiting.
        position: Option<i32> = Stock::of(request_context.sql(), hold.family_id, request_context.now()).await?
            .position(hold.id)
            .and_then(|place| place.try_into().ok());
        /// The copy that is set aside for it, or that filled it.
        item: Option<Item> = request_context.record(hold.item_id).await?;
        /// Who waits.
        patron: Patron = request_context.referred(hold.patron_id).await?;
        /// The hub, work, edition or copy that it is on.
        target: Option<Node> = Node::find(request_context, hold.target_id).await?;
        /// The target's title.
        title: String;
        /// Only editions in one of these languages will do. Empty for any.
        languages: Vec<String> = hold.editions.languages.clone();
        /// Only editions in one of these formats will do. Empty for any.
        formats: Vec<String> = hold.editions.formats.clone();
        /// Only editions from this year on will do.
        year_from: Option<i32> = hold.editions.year_from;
        /// Only editions up to this year will do.
        year_to: Option<i32> = hold.editions.year_to;
        /// The one volume that will do.
        volume: Option<String>;
        /// Where it is collected.
        pickup_branch: Branch = request_context.referred(hold.pickup_branch_id).await?;
        /// Its place in the queue goes by this.
        placed_at: DateTime<Utc>;
        /// It is passed over before this day.
        wanted_from: Option<Date>;
        /// It expires if no copy has come by this day.
        wanted_until: Option<Date>;
        /// A paused hold keeps its place, and is passed over.
        is_paused: bool;
        /// The day when it resumes by itself.
        paused_until: Option<Date>;
        /// The last moment to collect it, or while it waits the end of `wantedUntil`.
        expires_at: Option<DateTime<Utc>>;
        /// When it was filled, cancelled or expired.
        closed_at: Option<DateTime<Utc>>;
        /// The slip for the hold shelf, once it is ready.
        slip: Option<Slip> = slips::Slip::of_hold(request_context.sql(), hold).await?.map(Slip);
        /// Who placed it. Null if the patron did.
        for Clerk placed_by: StaffMember = request_context.staff_member(hold.placed_by).await?;
        /// The refusals that staff set aside to place it.
        for Clerk overrides: Vec<Override> = Some(hold.overrides.iter().cloned().map(Override).collect());
    }
}

enums! {
    /// How far a hold has come.
    HoldStatus(tables::HoldStatus) {
        /** No copy has been scanned for it. */ Waiting,
        /** Its copy is on the way to the pickup branch. */ InTransit,
        /** Its copy is on the hold shelf. */ Ready,
        /** The patron has borrowed the title. */ Fulfilled,
        /** It was called off. */ Cancelled,
        /** It was not collected, or no copy came in time. */ Expired,
    }
}

/// A copy to take from its shelf and scan with `loanCheckIn`.
#[derive(Clone, SimpleObject)]
pub struct CopyToFetch {
    /// The copy.
    pub item: Item,
    /// The hold that it would serve.
    pub hold: Hold,
}

actions! {
    HoldMutation |request_context, input| {
        /// Queues a patron for the first fitting copy from any branch.
        for SignedIn HoldPlace {
            /// A hub's, a work's, an instance's or an item's id.
            target_id: ID,
            /// Where it will be collected.
            pickup_branch_id: ID,
            /// The patron's card. A patron who acts for themselves leaves it out.
            card_number: Option<String>,
            /// Only editions in these languages, formats and years will do.
            editions: Option<EditionFilter>,
            /// Which volume, if the title has several.
            volume: Option<String>,
            /// It is passed over before this day.
            wanted_from: Option<Date>,
            /// It expires if no copy has come by this day.
            wanted_until: Option<Date>,
            #[graphql(flatten)]
            desk: DeskFields,
        } => { /** The new hold. */ hold: Hold, } = at_desk!(request_context, |tx| {
            let (editions, spots) = input.editions.unwrap_or_default().choices();
            if !spots.is_open() {
                refuse::<()>(Code::Invalid, "editions", "A hold takes a copy from any branch, so it names no places.")?;
            }
            let request = Request {
                target: input.target_id.parse_id(),
                pickup: input.pickup_branch_id.parse_id(),
                card: input.card_number,
                editions,
                volume: input.volume,
                wanted_from: GraphqlValue::from_graphql(input.wanted_from),
                wanted_until: GraphqlValue::from_graphql(input.wanted_until),
            };
            stemma_circulation::holds::place_hold(&mut tx, request, &input.desk.staff_overrides()).await?.into()
        });

        /// Changes a hold's pickup branch or dates. It keeps its place in the queue.
        for SignedIn HoldUpdate {
            /// The hold.
            hold_id: ID,
            /// Where it will be collected. A hold that was ready waits again, until its copy is scanned.
            pickup_branch_id: Option<ID>,
            /// It is passed over before this day.
            wanted_from: MaybeUndefined<Date>,
            /// It expires if no copy has come by this day.
            wanted_until: MaybeUndefined<Date>,
        } => { /** The hold as it now is. */ hold: Hold, } = at_desk!(request_context, |tx| {
            let before = stemma_circulation::holds::open_hold(&mut tx, input.hold_id.parse_id()).await?;
            let mut hold = before.clone();
            hold.pickup_branch_id = input.pickup_branch_id.parse_id().unwrap_or(before.pickup_branch_id);
            input.wanted_from.map_value(|day| day.0).update_to(&mut hold.wanted_from);
            input.wanted_until.map_value(|day| day.0).update_to(&mut hold.wanted_until);
            stemma_circulation::holds::change_hold(&mut tx, hold, &before).await?.into()
        });

        /// Lets a waiting hold be passed over. It keeps its place in the queue.
        for SignedIn HoldPause {
            /// The hold.
            hold_id: ID,
            /// The day when it resumes by itself. By default it waits for `holdResume`.
            until: Option<Date>,
        } => { /** The paused hold. */ hold: Hold, } = at_desk!(request_context, |tx| {
            let before = stemma_circulation::holds::open_hold(&mut tx, input.hold_id.parse_id()).await?;
            let hold = tables::Hold { is_paused: true, paused_until: GraphqlValue::from_graphql(input.until), ..before.clone() };
            stemma_circulation::holds::change_hold(&mut tx, hold, &before).await?.into()
        });

        /// Ends a hold's pause.
        for SignedIn HoldResume {
            /// The hold.
            hold_id: ID,
        } => { /** The hold. */ hold: Hold, } = at_desk!(request_context, |tx| {
            let before = stemma_circulation::holds::open_hold(&mut tx, input.hold_id.parse_id()).await?;
            let hold = tables::Hold { is_paused: false, paused_until: None, ..before.clone() };
            stemma_circulation::holds::change_hold(&mut tx, hold, &before).await?.into()
        });

        /// Calls off a hold. Its copy stays where it is, and passes to the next in line.
        for SignedIn HoldCancel {
            /// The hold.
            hold_id: ID,
        } => { /** The cancelled hold. */ hold: Hold, } =
            at_desk!(request_context, |tx| stemma_circulation::holds::cancel_hold(&mut tx, input.hold_id.parse_id()).await?.into());
    }
}
