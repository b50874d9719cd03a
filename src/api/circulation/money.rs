//! Charges, the ledger, and taking payment.

use async_graphql::{ID, InputObject};
use chrono::{DateTime, Utc};

use super::slips::Slip;
use super::{Branch, Loan, Patron};
use crate::records::{GraphqlValue, ParseId, StaffMember, actions, at_desk, enums, object};
use crate::scalars::Money;
use stemma_circulation::ledger::Settlement;
use stemma_circulation::slips;
use stemma_circulation::tables::{self, EntryKind};
use stemma_db::listing::Listing;

object! {
    /// Something that a patron owes or owed.
    Charge(tables::Charge) |charge, request| {
        /// Null once they have been erased.
        patron: Option<Patron> = request.record(charge.patron_id).await?;
        /// The loan that it is for. Null if there is none, or it has been forgotten.
        loan: Option<Loan> = request.record(charge.loan_id).await?;
        /// The branch that charged it.
        branch: Branch = request.referred(charge.branch_id).await?;
        /// What it is for.
        reason: ChargeReason;
        /// What staff wrote of it.
        note: Option<String>;
        /// What has been charged. A fine grows until its copy is back.
        amount: Money;
        /// What has been paid on it, less refunds.
        paid: Money;
        /// What has been waived of it.
        waived: Money;
        /// What is left.
        owed: Money = Money(charge.0.owed());
        /// Whether nothing is left.
        is_settled: bool = charge.settled_at.is_some();
        /// When the last of it was paid or waived.
        settled_at: Option<DateTime<Utc>>;
        /// When it was first charged.
        created_at: DateTime<Utc>;
        /// Its entries in the ledger, the oldest first.
        entries: list LedgerEntry = Listing::under("charge_id", charge.id);
        /// The bill to print.
        bill: Slip = Slip(slips::Slip::of_charge(request.sql(), charge).await?);
    }
}

object! {
    /// One change of a debt. Entries are only ever added.
    LedgerEntry(tables::Entry) |entry, request| {
        /// What happened.
        kind: LedgerEntryKind;
        /// What it adds to the debt. A payment's is negative.
        amount: Money;
        /// The charge that it belongs to.
        charge: Charge = request.referred(entry.charge_id).await?;
        /// The payment, waiver or refund that it is part of.
        receipt: Option<Receipt> = request.record(entry.receipt_id).await?;
        /// When it was entered.
        entered_at: DateTime<Utc>;
        /// Who entered it. Null if the server did.
        for Clerk entered_by: StaffMember = request.staff_member(entry.entered_by).await?;
    }
}

object! {
    /// One payment, waiver or refund, which may be spread over several charges.
    Receipt(tables::Receipt) |receipt, request| {
        /// `PAYMENT`, `WAIVER` or `REFUND`.
        kind: LedgerEntryKind;
        /// How much.
        amount: Money;
        /// What the patron still owed after it.
        balance: Money;
        /// What staff wrote of it.
        note: Option<String>;
        /// Null once they have been erased.
        patron: Option<Patron> = request.record(receipt.patron_id).await?;
        /// When it was made.
        issued_at: DateTime<Utc>;
        /// The receipt to print.
        slip: Slip = Slip(slips::Slip::of_receipt(request.sql(), receipt).await?);
        /// Who made it.
        for Clerk issued_by: StaffMember = request.staff_member(receipt.issued_by).await?;
    }
}

enums! {
    /// What a charge is for.
    ChargeReason(tables::ChargeReason) {
        /** A late return. */ Overdue,
        /** A lost copy. */ Lost,
        /** Damage. */ Damage,
        /** Printing that free credit did not cover. */ Printing,
        /** Something else, which its note names. */ Other,
    }
    /// What an entry of the ledger records.
    LedgerEntryKind(EntryKind) {
        /** A new charge, or a fine that grew. */ Charge,
        /** A charge that was too high, as when a lost copy is found. */ Correction,
        /** Money taken. */ Payment,
        /** A debt forgiven. */ Waiver,
        /** Money handed back. */ Refund,
    }
}

#[derive(InputObject)]
struct SettlementFields {
    /// The patron.
    patron_id: ID,
    /// How much. The default is all that is owed.
    amount: Option<Money>,
    /// The charges to settle, in this order. By default all, the oldest first.
    charge_ids: Option<Vec<ID>>,
    /// One line for the receipt, such as how it was paid.
    note: Option<String>,
}

impl From<SettlementFields> for Settlement {
    fn from(SettlementFields { patron_id, amount, charge_ids, note }: SettlementFields) -> Self {
        Self {
            patron: patron_id.parse_id(),
            amount: crate::scalars::GraphqlValue::from_graphql(amount),
            charges: charge_ids.parse_id(),
            note,
        }
    }
}

actions! {
    MoneyMutation |request, input| {
        /// Charges a patron for damage or anything else. Fines and losses are charged by themselves.
        for Clerk ChargeCreate {
            /// The patron.
            patron_id: ID,
            /// How much.
            amount: Money,
            /// `DAMAGE`, or the default, `OTHER`.
            reason: Option<ChargeReason>,
            /// The patron's loan that it is for.
            loan_id: Option<ID>,
            /// What it is for, in words.
            note: Option<String>,
        } => { /** The new charge. */ charge: Charge, } = at_desk!(request, |tx| {
            let wanted = tables::Charge {
                patron_id: Some(input.patron_id.parse_id()),
                loan_id: input.loan_id.parse_id(),
                reason: input.reason.map(GraphqlValue::from_graphql).unwrap_or_default(),
                amount: input.amount.0,
                note: input.note,
                ..Default::default()
            };
            stemma_circulation::ledger::create_charge(&mut tx, wanted).await?.into()
        });

        /// Takes a payment, in whole or in part.
        for Clerk PaymentCreate {
            #[graphql(flatten)]
            fields: SettlementFields,
        } => { /** The receipt. */ receipt: Receipt, } =
            at_desk!(request, |tx| stemma_circulation::ledger::settle(&mut tx, EntryKind::Payment, input.fields.into()).await?.into());

        /// Forgives a debt, in whole or in part.
        for Librarian WaiverCreate {
            #[graphql(flatten)]
            fields: SettlementFields,
        } => { /** The receipt. */ receipt: Receipt, } =
            at_desk!(request, |tx| stemma_circulation::ledger::settle(&mut tx, EntryKind::Waiver, input.fields.into()).await?.into());

        /// Hands back what was paid on a charge. As much is waived, so that it is not owed again.
        for Librarian RefundCreate {
            /// The charge.
            charge_id: ID,
            /// How much. The default is all that was paid on it.
            amount: Option<Money>,
            /// One line for the receipt.
            note: Option<String>,
        } => { /** The receipt. */ receipt: Receipt, } =
            at_desk!(request, |tx| stemma_circulation::ledger::refund(&mut tx, input.charge_id.parse_id(), crate::scalars::GraphqlValue::from_graphql(input.amount), input.note).await?.into());
    }
}
