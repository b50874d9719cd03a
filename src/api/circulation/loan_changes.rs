//! Changing open loans: their due dates, their renewals, and claims that they were returned.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::StaffOverrides;
use stemma_circulation::loans::{self, ChangedLoan, DueDateMove};

use super::{Loan, Receipt};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, UserErrorCode, split_refusals};
use crate::scalars::{Date, ParseId};

#[derive(Default)]
pub struct LoanChangeMutation;

#[Object]
impl LoanChangeMutation {
    /// Gives an open loan another due time, which does not count as a renewal. The fine follows the new time, and the
    /// loan is then not renewed automatically.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn loan_due_date_change(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The loan and its new due time.")] input: LoanDueDateChangeInput,
    ) -> Result<LoanDueDateChangePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let overrides = StaffOverrides {
            at: None,
            due_at: Some(input.due_at.into()),
            overrides: input.overrides.into_iter().flatten().map(Into::into).collect(),
            reason: input.override_reason,
        };
        let outcome = request.circulation.change_due_date(&caller, input.loan_id.parse_id(), &overrides).await;
        let (loan, refund, errors) = split_change(outcome)?;
        Ok(LoanDueDateChangePayload { loan, refund, errors })
    }

    /// Postpones all open loans that are due on some days, as for a closure. What was paid of a fine that this lowers
    /// becomes credit. If it is interrupted, running it again moves the rest.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn loans_postpone(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The loans to postpone.")] input: LoansPostponeInput,
    ) -> Result<LoansPostponePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let circulation = request.circulation.clone();
        let loans = DueDateMove {
            branch: input.branch_id.parse_id(),
            from: input.from.0,
            to: input.to.0,
            due_on: input.due_on.map(|day| day.0),
            is_dry_run: input.dry_run == Some(true),
        };
        let outcome = request.spawn(async move { circulation.move_due_dates(&caller, loans).await }).await;
        let (count, errors) = split_refusals(outcome)?;
        Ok(LoansPostponePayload { count, errors })
    }

    /// Takes back a loan's latest renewal. The due date, the count of renewals and the fine become what they would have
    /// been without it.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn loan_renewal_undo(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The loan whose renewal to take back.")] input: LoanRenewalUndoInput,
    ) -> Result<LoanRenewalUndoPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.undo_renewal(&caller, input.loan_id.parse_id()).await;
        let (loan, refund, errors) = split_change(outcome)?;
        Ok(LoanRenewalUndoPayload { loan, refund, errors })
    }

    /// Records that the patron claims to have returned a copy. The fine and the notices stop, the loan no longer counts
    /// towards the card's limit, and it is listed in `claimedLoans`.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn loan_claim_returned(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The loan that is claimed as returned.")] input: LoanClaimReturnedInput,
    ) -> Result<LoanClaimReturnedPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome =
            request.circulation.claim_return(&caller, input.loan_id.parse_id(), input.at.map(Into::into)).await;
        let (loan, refund, errors) = split_change(outcome)?;
        Ok(LoanClaimReturnedPayload { loan, refund, errors })
    }

    /// Ends a claim whose copy was not found. One that is found is checked in, and `itemMark` charges the patron for a
    /// loss.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn loan_claim_resolve(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The claim and its outcome.")] input: LoanClaimResolveInput,
    ) -> Result<LoanClaimResolvePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.resolve_claim(&caller, input.loan_id.parse_id(), input.outcome.into()).await;
        let (loan, refund, errors) = split_change(outcome)?;
        Ok(LoanClaimResolvePayload { loan, refund, errors })
    }
}

/// The loan and its new due time.
#[derive(InputObject)]
pub struct LoanDueDateChangeInput {
    /// The loan's id.
    loan_id: ID,
    /// When the loan is due.
    due_at: DateTime<Utc>,
    /// The refusals to override: a later time may meet `CARD_EXPIRED` or `HELD_FOR_ANOTHER`.
    #[graphql(name = "override")]
    overrides: Option<Vec<UserErrorCode>>,
    /// The reason for overriding.
    override_reason: Option<String>,
}

/// The result of `loanDueDateChange`.
#[derive(SimpleObject)]
pub struct LoanDueDateChangePayload {
    /// The changed loan.
    loan: Option<Loan>,
    /// The money to hand back, if a fine that was paid has been lowered.
    refund: Option<Receipt>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The loans to postpone.
#[derive(InputObject)]
pub struct LoansPostponeInput {
    /// Only the loans that this branch made.
    branch_id: Option<ID>,
    /// The first due day to move.
    from: Date,
    /// The last due day to move.
    to: Date,
    /// The new due day. The default is the first day after `to` on which the loan's branch is open.
    due_on: Option<Date>,
    /// Whether to only count the loans.
    dry_run: Option<bool>,
}

/// The result of `loansPostpone`.
#[derive(SimpleObject)]
pub struct LoansPostponePayload {
    /// The number of loans that were moved, or in a dry run that are due on those days.
    count: Option<usize>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The loan whose renewal to take back.
#[derive(InputObject)]
pub struct LoanRenewalUndoInput {
    /// The loan's id.
    loan_id: ID,
}

/// The result of `loanRenewalUndo`.
#[derive(SimpleObject)]
pub struct LoanRenewalUndoPayload {
    /// The changed loan.
    loan: Option<Loan>,
    /// The money to hand back, if a fine that was paid has been lowered.
    refund: Option<Receipt>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The loan that is claimed as returned.
#[derive(InputObject)]
pub struct LoanClaimReturnedInput {
    /// The loan's id.
    loan_id: ID,
    /// When the patron says that they returned the copy. The default is now.
    at: Option<DateTime<Utc>>,
}

/// The result of `loanClaimReturned`.
#[derive(SimpleObject)]
pub struct LoanClaimReturnedPayload {
    /// The changed loan.
    loan: Option<Loan>,
    /// The money to hand back, if a fine that was paid has been lowered.
    refund: Option<Receipt>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The claim and its outcome.
#[derive(InputObject)]
pub struct LoanClaimResolveInput {
    /// The loan's id.
    loan_id: ID,
    /// How the claim ends.
    outcome: ClaimOutcome,
}

/// The result of `loanClaimResolve`.
#[derive(SimpleObject)]
pub struct LoanClaimResolvePayload {
    /// The changed loan.
    loan: Option<Loan>,
    /// The money to hand back, if a fine that was paid has been lowered.
    refund: Option<Receipt>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// How a claim of a return ends.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "loans::ClaimOutcome")]
pub enum ClaimOutcome {
    /// The patron has the copy after all. The fine and the notices go on as if there had been no claim.
    StillWithPatron,
    /// A librarian takes the patron's word. The loan ends, and the copy is marked as lost at no charge.
    LostByLibrary,
}

/// Splits a rule's outcome into a payload's `loan`, `refund` and `errors`.
pub(super) fn split_change(
    outcome: stemma_circulation::Result<ChangedLoan>,
) -> Result<(Option<Loan>, Option<Receipt>, Vec<UserError>)> {
    let (changed, errors) = split_refusals(outcome)?;
    let (loan, refund) = changed.map(|it| (Loan(it.loan), it.refund.map(Receipt))).unzip();
    Ok((loan, refund.flatten(), errors))
}
