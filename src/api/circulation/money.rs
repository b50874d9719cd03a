//! Charges, ledger entries and receipts.

use async_graphql::{Context, Enum, ID, Object};
use chrono::{DateTime, Utc};
use stemma_circulation::slips;
use stemma_circulation::{lists, tables};

use super::{Branch, Loan, Patron, Slip};
use crate::access::{Access, access};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::{FromRow, StaffMember};
use crate::scalars::{GraphqlValue, Money};

#[derive(Clone)]
pub struct Charge(pub tables::Charge);

impl From<tables::Charge> for Charge {
    fn from(row: tables::Charge) -> Self {
        Self(row)
    }
}

impl FromRow for Charge {
    type Row = tables::Charge;
}

/// Something that a patron owes or owed.
#[Object]
impl Charge {
    /// The charge's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The patron who was charged. It is null once they have been erased.
    async fn patron(&self, ctx: &Context<'_>) -> Result<Option<Patron>> {
        RequestContext::of(ctx).record(self.0.patron_id).await
    }

    /// The loan that the charge is for. It is null if there is none, or if the loan has been anonymized.
    async fn loan(&self, ctx: &Context<'_>) -> Result<Option<Loan>> {
        RequestContext::of(ctx).record(self.0.loan_id).await
    }

    /// The branch that made the charge.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch_id).await
    }

    /// What the charge is for.
    async fn reason(&self) -> ChargeReason {
        self.0.reason.into()
    }

    /// The staff's note on the charge.
    async fn note(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// The amount that has been charged. A fine grows until its copy is back.
    async fn amount(&self) -> Money {
        self.0.amount.to_graphql()
    }

    /// The amount that has been paid, less refunds.
    async fn paid(&self) -> Money {
        self.0.paid.to_graphql()
    }

    /// The amount that has been waived.
    async fn waived(&self) -> Money {
        self.0.waived.to_graphql()
    }

    /// The amount that is still owed.
    async fn owed(&self) -> Money {
        Money(self.0.owed())
    }

    /// Whether nothing more is owed on the charge.
    async fn is_settled(&self) -> bool {
        self.0.settled_at.is_some()
    }

    /// When the last of the charge was paid or waived.
    async fn settled_at(&self) -> Option<DateTime<Utc>> {
        self.0.settled_at.to_graphql()
    }

    /// When the charge was first made.
    async fn created_at(&self) -> DateTime<Utc> {
        self.0.created_at.to_graphql()
    }

    /// The charge's ledger entries, the oldest first.
    async fn entries(&self, ctx: &Context<'_>) -> Result<Connection<LedgerEntry>> {
        Connection::from_rows(ctx, lists::entries_of_charge(self.0.id))
    }

    /// The bill to print.
    async fn bill(&self, ctx: &Context<'_>) -> Result<Slip> {
        let request = RequestContext::of(ctx);
        Ok(Slip(slips::Slip::of_charge(request.db(), &self.0).await?))
    }
}

#[derive(Clone)]
pub struct LedgerEntry(pub tables::Entry);

impl From<tables::Entry> for LedgerEntry {
    fn from(row: tables::Entry) -> Self {
        Self(row)
    }
}

impl FromRow for LedgerEntry {
    type Row = tables::Entry;
}

/// One change of a debt. Entries are only ever added.
#[Object]
impl LedgerEntry {
    /// The entry's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The way in which the debt changed.
    async fn kind(&self) -> LedgerEntryKind {
        self.0.kind.into()
    }

    /// The amount that the entry adds to the debt. A payment's amount is negative.
    async fn amount(&self) -> Money {
        self.0.amount.to_graphql()
    }

    /// The charge that the entry belongs to.
    async fn charge(&self, ctx: &Context<'_>) -> Result<Charge> {
        RequestContext::of(ctx).referred(self.0.charge_id).await
    }

    /// The payment, waiver or refund that the entry is part of.
    async fn receipt(&self, ctx: &Context<'_>) -> Result<Option<Receipt>> {
        RequestContext::of(ctx).record(self.0.receipt_id).await
    }

    /// When the entry was made.
    async fn entered_at(&self) -> DateTime<Utc> {
        self.0.entered_at.to_graphql()
    }

    /// The member of staff who made the entry. It is null if the server did.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn entered_by(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Clerk.guard(request, request.staff_member(self.0.entered_by)).await
    }
}

#[derive(Clone)]
pub struct Receipt(pub tables::Receipt);

impl From<tables::Receipt> for Receipt {
    fn from(row: tables::Receipt) -> Self {
        Self(row)
    }
}

impl FromRow for Receipt {
    type Row = tables::Receipt;
}

/// One payment, waiver or refund, which may be spread over several charges.
#[Object]
impl Receipt {
    /// The receipt's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// Whether the receipt is for a `PAYMENT`, a `WAIVER` or a `REFUND`.
    async fn kind(&self) -> LedgerEntryKind {
        self.0.kind.into()
    }

    /// The amount that was paid, waived or refunded.
    async fn amount(&self) -> Money {
        self.0.amount.to_graphql()
    }

    /// The amount that the patron still owed afterwards. It is negative if they were in credit.
    async fn balance(&self) -> Money {
        self.0.balance.to_graphql()
    }

    /// The staff's note on the receipt.
    async fn note(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// The patron whom the receipt is for. It is null once they have been erased.
    async fn patron(&self, ctx: &Context<'_>) -> Result<Option<Patron>> {
        RequestContext::of(ctx).record(self.0.patron_id).await
    }

    /// When the receipt was issued.
    async fn issued_at(&self) -> DateTime<Utc> {
        self.0.issued_at.to_graphql()
    }

    /// The receipt to print.
    async fn slip(&self, ctx: &Context<'_>) -> Result<Slip> {
        let request = RequestContext::of(ctx);
        Ok(Slip(slips::Slip::of_receipt(request.db(), &self.0).await?))
    }

    /// The member of staff who issued the receipt.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn issued_by(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Clerk.guard(request, request.staff_member(self.0.issued_by)).await
    }
}

/// What a charge is for.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "tables::ChargeReason")]
pub enum ChargeReason {
    /// A late return.
    Overdue,
    /// A lost copy.
    Lost,
    /// Damage to a copy or other property.
    Damage,
    /// Printing that free credit did not cover.
    Printing,
    /// The fee of an item type for a check-out.
    LoanFee,
    /// No debt, but the patron's credit. Only a ledger entry leads to such a charge, whose own amounts are zero.
    Credit,
    /// Something else, which the charge's note names.
    Other,
}

/// The way in which a ledger entry changes a debt.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "tables::EntryKind")]
pub enum LedgerEntryKind {
    /// A new charge, or a fine that grew.
    Charge,
    /// The lowering of a charge that was too high, as when a lost copy is found.
    Correction,
    /// Money that the patron paid.
    Payment,
    /// A debt that was forgiven.
    Waiver,
    /// Money that was handed back.
    Refund,
    /// One half of a transfer between the patron's credit and a charge. The two halves add up to zero.
    Credit,
}
