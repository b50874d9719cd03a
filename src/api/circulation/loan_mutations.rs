//! Checking out, renewing and checking in.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::StaffOverrides;
use stemma_circulation::scan::Fine;

use super::loan_changes::split_change;
use super::{Hold, Item, Loan, Receipt};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, UserErrorCode, split_refusals};
use crate::scalars::ParseId;

/// The input fields with which staff backdate an action or override refusals.
#[derive(InputObject)]
pub struct DeskFields {
    /// For staff: when the action really happened, as at a desk that was offline. It may be before the copy or the
    /// patron was entered.
    at: Option<DateTime<Utc>>,
    /// For staff: the refusals to override. Each one that applies is recorded with their name. `CARD_EXPIRED` also lets
    /// a loan run past the card's expiry.
    #[graphql(name = "override")]
    overrides: Option<Vec<UserErrorCode>>,
    /// For staff: the reason for overriding.
    override_reason: Option<String>,
}

impl DeskFields {
    pub fn staff_overrides(&self) -> StaffOverrides {
        StaffOverrides {
            at: self.at.map(Into::into),
            due_at: None,
            overrides: self.overrides.iter().flatten().map(|code| (*code).into()).collect(),
            reason: self.override_reason.clone(),
        }
    }
}

#[derive(Default)]
pub struct LoanMutation;

#[Object]
impl LoanMutation {
    /// Lends a copy: at the desk to anyone, or online to yourself or your child. It ends the patron's hold on the
    /// title.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn loan_check_out(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The copy to lend, and its borrower.")] input: LoanCheckOutInput,
    ) -> Result<LoanCheckOutPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let card = input.card_number.as_deref();
        let branch = input.branch_id.parse_id();
        let overrides = StaffOverrides { due_at: input.due_at.map(Into::into), ..input.desk.staff_overrides() };
        let outcome = request.circulation.check_out(&caller, &input.barcode, card, branch, &overrides).await;
        let (loan, errors) = split_refusals(outcome)?;
        Ok(LoanCheckOutPayload { loan: loan.map(Loan), errors })
    }

    /// Renews a loan. The new period runs from the old due date, or from `at` if that is later. A patron cannot
    /// renew again before that period has begun.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn loan_renew(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The loan to renew.")] input: LoanRenewInput,
    ) -> Result<LoanRenewPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let overrides = StaffOverrides { due_at: input.due_at.map(Into::into), ..input.desk.staff_overrides() };
        let outcome = request.circulation.renew(&caller, input.loan_id.parse_id(), &overrides).await;
        let (loan, refund, errors) = split_change(outcome)?;
        Ok(LoanRenewPayload { loan, refund, errors })
    }

    /// Checks a copy in. This is also the scan that fetches a copy for a hold, receives one in transit, or finds a lost
    /// one. The copy's `status` and `destination` say where it goes now.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn loan_check_in(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The copy to check in.")] input: LoanCheckInInput,
    ) -> Result<LoanCheckInPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let branch = input.branch_id.parse_id();
        let fine = if input.waive_fine == Some(true) { Fine::Waive } else { Fine::Charge };
        let outcome =
            request.circulation.check_in(&caller, &input.barcode, branch, input.at.map(Into::into), fine).await;
        let (scan, errors) = split_refusals(outcome)?;
        let Some(scan) = scan else {
            return Ok(LoanCheckInPayload {
                item: None,
                loan: None,
                hold: None,
                refund: None,
                was_lost: false,
                errors,
            });
        };
        Ok(LoanCheckInPayload {
            item: Some(Item(scan.item)),
            loan: scan.loan.map(Loan),
            hold: scan.hold.map(Hold),
            refund: scan.refund.map(Receipt),
            was_lost: scan.was_lost,
            errors,
        })
    }
}

/// The copy to lend, and its borrower.
#[derive(InputObject)]
pub struct LoanCheckOutInput {
    /// The copy's barcode.
    barcode: String,
    /// The patron's card number. Patrons who borrow for themselves leave it out.
    card_number: Option<String>,
    /// For staff: the lending branch. The default is their own, or else the one where the copy is.
    branch_id: Option<ID>,
    /// For staff: when the loan is due, in place of what the rules say. It is then not renewed automatically.
    due_at: Option<DateTime<Utc>>,
    #[graphql(flatten)]
    desk: DeskFields,
}

/// The result of `loanCheckOut`.
#[derive(SimpleObject)]
pub struct LoanCheckOutPayload {
    /// The new loan.
    loan: Option<Loan>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The loan to renew.
#[derive(InputObject)]
pub struct LoanRenewInput {
    /// The loan's id.
    loan_id: ID,
    /// For staff: the new due time, in place of what the rules say. The loan is then not renewed automatically.
    due_at: Option<DateTime<Utc>>,
    #[graphql(flatten)]
    desk: DeskFields,
}

/// The result of `loanRenew`.
#[derive(SimpleObject)]
pub struct LoanRenewPayload {
    /// The loan, with its new due date.
    loan: Option<Loan>,
    /// The money to hand back, if an earlier `at` has lowered a fine that was paid.
    refund: Option<Receipt>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The copy to check in.
#[derive(InputObject)]
pub struct LoanCheckInInput {
    /// The copy's barcode.
    barcode: String,
    /// The branch where the copy is scanned. The default is your own, or else the one where it was expected.
    branch_id: Option<ID>,
    /// When the copy really came back, as from a book drop.
    at: Option<DateTime<Utc>>,
    /// For a librarian: whether to waive what is owed of this loan's fine.
    waive_fine: Option<bool>,
}

/// The result of `loanCheckIn`.
#[derive(SimpleObject)]
pub struct LoanCheckInPayload {
    /// The copy that was scanned.
    item: Option<Item>,
    /// The loan that has ended, if the copy was on loan.
    loan: Option<Loan>,
    /// The hold that the copy now serves.
    hold: Option<Hold>,
    /// The money to hand back, as for a lost copy that was paid for.
    refund: Option<Receipt>,
    /// Whether the copy was marked as lost until now. Any charge for the loss has then been taken back.
    was_lost: bool,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
