//! Loans.

use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use stemma_circulation::slips;
use stemma_circulation::{lists, tables};
use stemma_db::Record;

use super::{Branch, Charge, Item, Patron, Slip};
use crate::access::{Access, access};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::UserErrorCode;
use crate::records::{FromRow, StaffMember};
use crate::scalars::{Date, GraphqlValue, Money};

#[derive(Clone)]
pub struct Loan(pub tables::Loan);

impl From<tables::Loan> for Loan {
    fn from(row: tables::Loan) -> Self {
        Self(row)
    }
}

impl FromRow for Loan {
    type Row = tables::Loan;
}

/// One copy lent to one patron. The patron, their guardians and the desk may see it.
#[Object]
impl Loan {
    /// The loan's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The copy that was lent.
    async fn item(&self, ctx: &Context<'_>) -> Result<Option<Item>> {
        Item::of_patron(RequestContext::of(ctx), self.0.item_id).await
    }

    /// The borrower. It is null once the loan has been anonymized.
    async fn patron(&self, ctx: &Context<'_>) -> Result<Option<Patron>> {
        RequestContext::of(ctx).record(self.0.patron_id).await
    }

    /// The lending branch, whose calendar and rules apply.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch_id).await
    }

    /// When the loan began.
    async fn lent_at(&self) -> DateTime<Utc> {
        self.0.lent_at.to_graphql()
    }

    /// When the copy is due: the last second of the due day at the branch, unless the loan is one of hours or staff
    /// gave it a time.
    async fn due_at(&self) -> DateTime<Utc> {
        self.0.due_at.to_graphql()
    }

    /// The day when the copy is due.
    async fn due_on(&self) -> Date {
        self.0.due_on.to_graphql()
    }

    /// Whether the loan is due at a time of day, and not at the end of `dueOn`.
    async fn has_due_time(&self, ctx: &Context<'_>) -> Result<bool> {
        let branch = tables::Branch::load_required(RequestContext::of(ctx).db(), self.0.branch_id).await?;
        Ok(self.0.due_at != branch.end_of(self.0.due_on))
    }

    /// When the loan will be renewed automatically, if the rules then allow and nobody is waiting.
    async fn renews_at(&self) -> Option<DateTime<Utc>> {
        self.0.renews_at.to_graphql()
    }

    /// When the patron claims to have returned the copy. The fine and the notices stop there.
    async fn claimed_returned_at(&self) -> Option<DateTime<Utc>> {
        self.0.claimed_at.to_graphql()
    }

    /// Whether `loanRenewalUndo` has a renewal to take back.
    async fn can_undo_renewal(&self) -> bool {
        self.0.returned_at.is_none() && !self.0.renewal_history.is_empty()
    }

    /// When the copy came back, or was marked as lost.
    async fn returned_at(&self) -> Option<DateTime<Utc>> {
        self.0.returned_at.to_graphql()
    }

    /// Whether the loan ended with the copy lost.
    async fn is_lost(&self) -> bool {
        self.0.is_lost
    }

    /// Whether the loan is open, past its due time, and not claimed as returned.
    async fn is_overdue(&self, ctx: &Context<'_>) -> bool {
        let request = RequestContext::of(ctx);
        self.0.is_overdue(request.now())
    }

    /// The number of times that the loan has been renewed.
    async fn renewals(&self) -> i32 {
        self.0.renewals
    }

    /// How many more renewals the rules allow. Null if they set no limit, or the loan has ended. A renewal can still be
    /// refused for another reason, such as a hold.
    async fn renewals_left(&self, ctx: &Context<'_>) -> Result<Option<i32>> {
        Ok(self.0.renewals_left(RequestContext::of(ctx).db()).await?)
    }

    /// The total number of days late, including those that were fined before each renewal.
    async fn days_late(&self, ctx: &Context<'_>) -> Result<i64> {
        let request = RequestContext::of(ctx);
        let branch = tables::Branch::load_required(request.db(), self.0.branch_id).await?;
        Ok(self.0.days_late(&branch, request.now()))
    }

    /// The total number of begun hours late, for a loan that is fined by the hour. For any other it is 0.
    async fn hours_late(&self, ctx: &Context<'_>) -> i64 {
        self.0.hours_late(RequestContext::of(ctx).now())
    }

    /// The days or hours late times their rate, up to the cap, before any payment or waiver.
    async fn fine(&self, ctx: &Context<'_>) -> Result<Money> {
        let request = RequestContext::of(ctx);
        let branch = tables::Branch::load_required(request.db(), self.0.branch_id).await?;
        Ok(Money(self.0.fine(&branch, request.now())))
    }

    /// The charges for the loan, the oldest first.
    async fn charges(&self, ctx: &Context<'_>) -> Result<Connection<Charge>> {
        Connection::from_rows(ctx, lists::charges_of_loan(self.0.id))
    }

    /// The loan slip to print.
    async fn slip(&self, ctx: &Context<'_>) -> Result<Slip> {
        let request = RequestContext::of(ctx);
        Ok(Slip(slips::Slip::of_loan(request.db(), &self.0).await?))
    }

    /// The member of staff who lent the copy. It is null if the patron borrowed it online.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn lent_by(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Clerk.guard(request, request.staff_member(self.0.lent_by)).await
    }

    /// The member of staff who checked the copy in.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn returned_by(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Clerk.guard(request, request.staff_member(self.0.returned_by)).await
    }

    /// The refusals that staff overrode to lend or renew the copy.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn overrides(&self, ctx: &Context<'_>) -> Option<Result<Vec<Override>>> {
        let request = RequestContext::of(ctx);
        Some(Override::list(request, &self.0.overrides))
    }
}

pub struct Override(tables::Override);

impl Override {
    /// Wraps the overrides of a loan or a hold, which only the desk may see.
    pub(super) fn list(request: &RequestContext, overrides: &[tables::Override]) -> Result<Vec<Self>> {
        Access::Clerk.admit(request)?;
        Ok(overrides.iter().cloned().map(Self).collect())
    }
}

/// A refusal that a member of staff overrode.
#[Object]
impl Override {
    /// The kind of refusal.
    async fn code(&self) -> UserErrorCode {
        self.0.code.into()
    }

    /// The member of staff who overrode the refusal.
    async fn by(&self, ctx: &Context<'_>) -> Result<Option<StaffMember>> {
        RequestContext::of(ctx).staff_member(self.0.by).await
    }

    /// When the refusal was overridden.
    async fn at(&self) -> DateTime<Utc> {
        self.0.at.to_graphql()
    }

    /// The reason that the member of staff gave.
    async fn reason(&self) -> Option<&str> {
        self.0.reason.as_deref()
    }
}
