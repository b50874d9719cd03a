//! The steps of an interlibrary loan.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_exchange::partners::interloans::{Arrival, NewRequest, RequestTarget};
use stemma_exchange::partners::tables::Wanted;
use stemma_model::refusal::{Code, Refusal};

use super::interloans::Interloan;
use crate::access::{Access, access};
use crate::circulation::DeskFields;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Date, Money, ParseId};

#[derive(Default)]
pub struct InterloanMutation;

#[Object]
impl InterloanMutation {
    /// Asks another library for a title: for yourself or your child, or at the desk for anyone. That library learns the
    /// title, and nothing about the patron.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn interloan_request(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The title to request, and the patron who wants it.")] input: InterloanRequestInput,
    ) -> Result<InterloanRequestPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let overrides = input.desk.staff_overrides();
        let outcome = match input.into_request() {
            Ok(new_request) => request.partners.request_interloan(&caller, new_request, &overrides).await,
            Err(refusal) => Err(refusal.into()),
        };
        let (interloan, errors) = split_refusals(outcome)?;
        Ok(InterloanRequestPayload { interloan: interloan.map(Interloan), errors })
    }

    /// Records a request that a partner has made by mail or telephone.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn interloan_enter(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The partner that asks, and the title that it wants.")] input: InterloanEnterInput,
    ) -> Result<InterloanEnterPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let wanted = input.wanted.with_title(input.title);
        let outcome = request.partners.enter_interloan(&caller, input.partner_id.parse_id(), wanted).await;
        let (interloan, errors) = split_refusals(outcome)?;
        Ok(InterloanEnterPayload { interloan: interloan.map(Interloan), errors })
    }

    /// Records that the copy is on its way to the borrower. At the lender, it also lends the copy to the partner's
    /// card.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn interloan_ship(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The interlibrary loan to ship, and the lender's copy.")] input: InterloanShipInput,
    ) -> Result<InterloanShipPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.interloan_id.parse_id();
        let overrides = input.desk.staff_overrides();
        let outcome = request.partners.ship_interloan(&caller, id, input.barcode.as_deref(), &overrides).await;
        let (interloan, errors) = split_refusals(outcome)?;
        Ok(InterloanShipPayload { interloan: interloan.map(Interloan), errors })
    }

    /// Records that the copy has reached the borrower. At the borrower, it also creates a temporary copy and holds it
    /// for the patron, who is told once it is at their branch.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn interloan_receive(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The interlibrary loan whose copy has arrived, and where.")] input: InterloanReceiveInput,
    ) -> Result<InterloanReceivePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.interloan_id.parse_id();
        let arrival = Arrival {
            barcode: input.barcode,
            branch: input.branch_id.parse_id(),
            due_on: input.due_on.map(|date| date.0),
        };
        let outcome = request.partners.receive_interloan(&caller, id, arrival).await;
        let (interloan, errors) = split_refusals(outcome)?;
        Ok(InterloanReceivePayload { interloan: interloan.map(Interloan), errors })
    }

    /// Lends a copy that has arrived to the patron who asked for it. `loanCheckOut` does the same.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn interloan_lend(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The interlibrary loan whose copy the patron collects.")] input: InterloanLendInput,
    ) -> Result<InterloanLendPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.interloan_id.parse_id();
        let overrides = input.desk.staff_overrides();
        let outcome = request.partners.lend_interloan(&caller, id, input.branch_id.parse_id(), &overrides).await;
        let (interloan, errors) = split_refusals(outcome)?;
        Ok(InterloanLendPayload { interloan: interloan.map(Interloan), errors })
    }

    /// Records that the copy is on its way back to the lender. At the borrower, it also deletes the temporary copy,
    /// which must have been checked in.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn interloan_send_back(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The interlibrary loan to send back.")] input: InterloanSendBackInput,
    ) -> Result<InterloanSendBackPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.partners.send_back_interloan(&caller, input.interloan_id.parse_id()).await;
        let (interloan, errors) = split_refusals(outcome)?;
        Ok(InterloanSendBackPayload { interloan: interloan.map(Interloan), errors })
    }

    /// Records that the lender has its copy again. At the lender, it also checks the copy in, and `loanCheckIn` does
    /// the same.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn interloan_complete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The interlibrary loan to complete.")] input: InterloanCompleteInput,
    ) -> Result<InterloanCompletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.interloan_id.parse_id();
        let outcome = request.partners.complete_interloan(&caller, id, input.branch_id.parse_id()).await;
        let (interloan, errors) = split_refusals(outcome)?;
        Ok(InterloanCompletePayload { interloan: interloan.map(Interloan), errors })
    }

    /// Withdraws a request that has not been shipped. Its patron may do this, as well as the desk.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn interloan_cancel(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The request to withdraw.")] input: InterloanCancelInput,
    ) -> Result<InterloanCancelPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.partners.cancel_interloan(&caller, input.interloan_id.parse_id()).await;
        let (interloan, errors) = split_refusals(outcome)?;
        Ok(InterloanCancelPayload { interloan: interloan.map(Interloan), errors })
    }

    /// Records that the lender cannot supply the title. The borrower's patron gets a notice.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn interloan_decline(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The request to decline, and the reason.")] input: InterloanDeclineInput,
    ) -> Result<InterloanDeclinePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.partners.decline_interloan(&caller, input.interloan_id.parse_id(), input.reason).await;
        let (interloan, errors) = split_refusals(outcome)?;
        Ok(InterloanDeclinePayload { interloan: interloan.map(Interloan), errors })
    }

    /// Records that the copy is lost, and charges the card that has it on loan.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn interloan_lose(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The interlibrary loan whose copy is lost, and the charge.")] input: InterloanLoseInput,
    ) -> Result<InterloanLosePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let charge = input.charge.map(|amount| amount.0);
        let outcome = request.partners.lose_interloan(&caller, input.interloan_id.parse_id(), charge).await;
        let (interloan, errors) = split_refusals(outcome)?;
        Ok(InterloanLosePayload { interloan: interloan.map(Interloan), errors })
    }

    /// Records at the borrower a new day by which the lender wants its copy back. The patron can then renew up to that
    /// day.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn interloan_extend(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The interlibrary loan, and its new due date.")] input: InterloanExtendInput,
    ) -> Result<InterloanExtendPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.interloan_id.parse_id();
        let outcome = request.partners.set_interloan_due_date(&caller, id, input.due_on.0).await;
        let (interloan, errors) = split_refusals(outcome)?;
        Ok(InterloanExtendPayload { interloan: interloan.map(Interloan), errors })
    }
}

/// What a request says about a title, beside the title itself.
#[derive(InputObject)]
pub struct WantedFields {
    /// The author's name.
    author: Option<String>,
    /// The year of the edition.
    year: Option<i32>,
    /// The edition's ISBN, in any usual spelling.
    isbn: Option<String>,
    /// The part of a set that is wanted, such as `v. 2`.
    volume: Option<String>,
}

impl WantedFields {
    fn with_title(self, title: String) -> Wanted {
        let Self { author, year, isbn, volume } = self;
        Wanted { title, author, year, isbn, volume, control_number: None }
    }
}

/// The title to request, and the patron who wants it.
#[derive(InputObject)]
pub struct InterloanRequestInput {
    /// The `key` of a record that a search of the partners found. Of the title's fields, only `volume` adds to it.
    record_key: Option<String>,
    /// The library to ask, if no `recordKey` is given.
    partner_id: Option<ID>,
    /// The title to ask for, if no `recordKey` is given.
    title: Option<String>,
    #[graphql(flatten)]
    wanted: WantedFields,
    /// The patron's card number. Patrons who ask for themselves leave it out.
    card_number: Option<String>,
    /// The branch where the patron collects the copy. The default is their home branch.
    pickup_branch_id: Option<ID>,
    #[graphql(flatten)]
    desk: DeskFields,
}

impl InterloanRequestInput {
    fn into_request(self) -> Result<NewRequest, Refusal> {
        let target = match (self.record_key, self.partner_id, self.title) {
            (Some(key), None, None) => RequestTarget::Record { key, volume: self.wanted.volume },
            (None, Some(partner), Some(title)) => {
                RequestTarget::Title { partner: partner.parse_id(), wanted: self.wanted.with_title(title) }
            }
            _ => {
                let message = "Give either `recordKey`, or `partnerId` and `title`.";
                return Err(Refusal::of_field("recordKey", Code::Invalid, message));
            }
        };
        Ok(NewRequest { target, card: self.card_number, pickup: self.pickup_branch_id.parse_id() })
    }
}

/// The result of `interloanRequest`.
#[derive(SimpleObject)]
pub struct InterloanRequestPayload {
    /// The new interlibrary loan.
    interloan: Option<Interloan>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The partner that asks, and the title that it wants.
#[derive(InputObject)]
pub struct InterloanEnterInput {
    /// The library that asks.
    partner_id: ID,
    /// The title that the partner asks for.
    title: String,
    #[graphql(flatten)]
    wanted: WantedFields,
}

/// The result of `interloanEnter`.
#[derive(SimpleObject)]
pub struct InterloanEnterPayload {
    /// The new interlibrary loan.
    interloan: Option<Interloan>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The interlibrary loan to ship, and the lender's copy.
#[derive(InputObject)]
pub struct InterloanShipInput {
    /// The interlibrary loan whose copy is shipped.
    interloan_id: ID,
    /// The barcode of the lender's copy. A copy of another title is refused with `NO_FITTING_COPY`, which staff can
    /// override.
    barcode: Option<String>,
    #[graphql(flatten)]
    desk: DeskFields,
}

/// The result of `interloanShip`.
#[derive(SimpleObject)]
pub struct InterloanShipPayload {
    /// The interlibrary loan, now shipped.
    interloan: Option<Interloan>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The interlibrary loan whose copy has arrived, and where.
#[derive(InputObject)]
pub struct InterloanReceiveInput {
    /// The interlibrary loan whose copy has arrived.
    interloan_id: ID,
    /// The barcode to lend the copy by, which may be the lender's. By default one is generated.
    barcode: Option<String>,
    /// The branch where the copy has arrived. The default is your own branch, or else the pickup branch.
    branch_id: Option<ID>,
    /// The day by which the lender wants the copy back, if its server has not said.
    due_on: Option<Date>,
}

/// The result of `interloanReceive`.
#[derive(SimpleObject)]
pub struct InterloanReceivePayload {
    /// The interlibrary loan, now received.
    interloan: Option<Interloan>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The interlibrary loan whose copy the patron collects.
#[derive(InputObject)]
pub struct InterloanLendInput {
    /// The interlibrary loan whose copy is lent.
    interloan_id: ID,
    /// The branch that lends. The default is your own, or else the one where the copy is.
    branch_id: Option<ID>,
    #[graphql(flatten)]
    desk: DeskFields,
}

/// The result of `interloanLend`.
#[derive(SimpleObject)]
pub struct InterloanLendPayload {
    /// The interlibrary loan, now lent to its patron.
    interloan: Option<Interloan>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The interlibrary loan to send back.
#[derive(InputObject)]
pub struct InterloanSendBackInput {
    /// The interlibrary loan whose copy is sent back.
    interloan_id: ID,
}

/// The result of `interloanSendBack`.
#[derive(SimpleObject)]
pub struct InterloanSendBackPayload {
    /// The interlibrary loan, now sent back.
    interloan: Option<Interloan>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The interlibrary loan to complete.
#[derive(InputObject)]
pub struct InterloanCompleteInput {
    /// The interlibrary loan whose copy has come back.
    interloan_id: ID,
    /// The branch where the copy has arrived. The default is your own, or else the one that it left from.
    branch_id: Option<ID>,
}

/// The result of `interloanComplete`.
#[derive(SimpleObject)]
pub struct InterloanCompletePayload {
    /// The interlibrary loan, now completed.
    interloan: Option<Interloan>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The request to withdraw.
#[derive(InputObject)]
pub struct InterloanCancelInput {
    /// The interlibrary loan that is no longer wanted.
    interloan_id: ID,
}

/// The result of `interloanCancel`.
#[derive(SimpleObject)]
pub struct InterloanCancelPayload {
    /// The interlibrary loan, now cancelled.
    interloan: Option<Interloan>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The request to decline, and the reason.
#[derive(InputObject)]
pub struct InterloanDeclineInput {
    /// The interlibrary loan that cannot be supplied.
    interloan_id: ID,
    /// The reason, which the other library and its patron can read.
    reason: Option<String>,
}

/// The result of `interloanDecline`.
#[derive(SimpleObject)]
pub struct InterloanDeclinePayload {
    /// The interlibrary loan, now declined.
    interloan: Option<Interloan>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The interlibrary loan whose copy is lost, and the charge.
#[derive(InputObject)]
pub struct InterloanLoseInput {
    /// The interlibrary loan whose copy is lost.
    interloan_id: ID,
    /// The amount to charge. The default is the copy's price, or else the fee of the card's category.
    charge: Option<Money>,
}

/// The result of `interloanLose`.
#[derive(SimpleObject)]
pub struct InterloanLosePayload {
    /// The interlibrary loan, now lost.
    interloan: Option<Interloan>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The interlibrary loan, and its new due date.
#[derive(InputObject)]
pub struct InterloanExtendInput {
    /// The interlibrary loan whose due date has changed.
    interloan_id: ID,
    /// The day by which the lender wants its copy back. An earlier day shortens the patron's loan.
    due_on: Date,
}

/// The result of `interloanExtend`.
#[derive(SimpleObject)]
pub struct InterloanExtendPayload {
    /// The interlibrary loan, with its new due date.
    interloan: Option<Interloan>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
