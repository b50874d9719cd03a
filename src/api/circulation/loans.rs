//! Loans: lending, renewing and taking back.

use async_graphql::{ID, InputObject};
use chrono::{DateTime, Utc};

use super::money::{Charge, Receipt};
use super::slips::Slip;
use super::{Branch, Hold, Item, Patron};
use crate::mutation::UserErrorCode;
use crate::records::{Date, GraphqlValue, ParseId, StaffMember, actions, at_desk, object};
use crate::scalars::Money;
use stemma_circulation::loans::StaffOverrides;
use stemma_circulation::scan::Scan;
use stemma_circulation::{slips, tables};
use stemma_db::listing::Listing;

object! {
    /// One copy lent to one patron. It is for them, their guardians and the desk.
    Loan(tables::Loan) |loan, request| {
        /// The copy.
        item: Option<Item> = request.record(loan.item_id).await?;
        /// Null once it has been forgotten.
        patron: Option<Patron> = request.record(loan.patron_id).await?;
        /// The branch that lent it, whose days and rules it runs by.
        branch: Branch = request.referred(loan.branch_id).await?;
        /// When it began.
        lent_at: DateTime<Utc>;
        /// The last second of the due day in the branch's time zone.
        due_at: DateTime<Utc>;
        /// The due day.
        due_on: Date;
        /// When it came back, or was marked as lost.
        returned_at: Option<DateTime<Utc>>;
        /// Whether it ended with the copy lost.
        is_lost: bool;
        /// Whether it is open and past its due day.
        is_overdue: bool = loan.returned_at.is_none() && loan.due_at < request.now();
        /// How often it has been renewed.
        renewals: i32;
        /// In all, with what it was late at its renewals.
        days_late: i64 = loan.0.days_late(&request.sql().referred(loan.branch_id).await?, request.now());
        /// The days late times the rate, up to the cap. It is before any payment or waiver.
        fine: Money = Money(loan.0.fine(&request.sql().referred(loan.branch_id).await?, request.now()));
        /// What has been charged for it.
        charges: list Charge = Listing::under("loan_id", loan.id);
        /// The slip to print.
        slip: Slip = Slip(slips::Slip::of_loan(request.sql(), loan).await?);
        /// Who lent it. Null if the patron borrowed it online.
        for Clerk lent_by: StaffMember = request.staff_member(loan.lent_by).await?;
        /// Who took it back.
        for Clerk returned_by: StaffMember = request.staff_member(loan.returned_by).await?;
        /// The refusals that staff set aside to lend or renew it.
        for Clerk overrides: Vec<Override> = Some(loan.overrides.iter().cloned().map(Override).collect());
    }
}

pub struct Override(pub tables::Override);

object! {
    /// A refusal that staff set aside.
    impl Override |it, request| {
        /// The refusal.
        code: UserErrorCode = it.0.code.into();
        /// Who set it aside.
        by: Option<StaffMember> = request.staff_member(it.0.by).await?;
        /// When.
        at: DateTime<Utc>;
        /// Why.
        reason: Option<String>;
    }
}

#[derive(InputObject)]
pub struct DeskFields {
    /// For staff: when it really happened, as at a desk that was offline. It may lie before the copy or the patron
    /// was entered.
    at: Option<DateTime<Utc>>,
    /// For staff: the refusals to set aside. Each one that applies is recorded with their name.
    #[graphql(name = "override")]
    overrides: Option<Vec<UserErrorCode>>,
    /// For staff: why.
    override_reason: Option<String>,
}

impl DeskFields {
    pub fn staff_overrides(&self) -> StaffOverrides {
        let overrides = self.overrides.iter().flatten().map(|code| (*code).into()).collect();
        StaffOverrides { at: GraphqlValue::from_graphql(self.at), overrides, reason: self.override_reason.clone() }
    }
}

actions! {
    LoanMutation |request, input| {
        /// Lends a copy: at the desk to anyone, or online to yourself or your child. It ends the patron's hold on the
        /// title.
        for SignedIn LoanCheckOut {
            /// The copy's barcode.
            barcode: String,
            /// The patron's card. A patron who borrows for themselves leaves it out.
            card_number: Option<String>,
            /// For staff: the branch that lends. By default their own, or else where the copy is.
            branch_id: Option<ID>,
            #[graphql(flatten)]
            desk: DeskFields,
        } => { /** The new loan. */ loan: Loan, } = at_desk!(request, |tx| {
            let (card, staff_overrides) = (input.card_number.as_deref(), input.desk.staff_overrides());
            stemma_circulation::loans::check_out(&mut tx, &input.barcode, card, input.branch_id.parse_id(), &staff_overrides).await?.into()
        });

        /// Renews a loan. The new period runs from the old due date, or from `at` if that is later.
        for SignedIn LoanRenew {
            /// The loan.
            loan_id: ID,
            #[graphql(flatten)]
            desk: DeskFields,
        } => {
            /** The loan with its new due date. */ loan: Loan,;
            /** Money to hand back, if an earlier `at` has lowered a fine that was paid. */ refund: Receipt,
        } = at_desk!(request, |tx| {
            let (loan, refund) = stemma_circulation::loans::renew(&mut tx, input.loan_id.parse_id(), &input.desk.staff_overrides()).await?;
            (loan.into(), refund.map(Into::into))
        });

        /// Takes a copy back. It is also the scan that fetches a copy for a hold, receives one in transit, or finds a
        /// lost one. The copy's `status` and `destination` say where it goes now.
        for Clerk LoanCheckIn {
            /// The copy's barcode.
            barcode: String,
            /// Where it is scanned. By default your own branch, or else where the copy was expected.
            branch_id: Option<ID>,
            /// When it really came back, as from a book drop.
            at: Option<DateTime<Utc>>,
            /// For a librarian: whether to waive what is owed of this loan's fine.
            waive_fine: Option<bool>,
        } => {
            /** The copy. */ item: Item,;
            /** The loan that has ended, if it was on loan. */ loan: Loan,
            /** The hold that the copy now serves. */ hold: Hold,
            /** Money to hand back, as for a lost copy that was paid for. */ refund: Receipt,
        } = at_desk!(request, |tx| {
            let (at, waives) = (GraphqlValue::from_graphql(input.at), input.waive_fine == Some(true));
            let Scan { item, loan, hold, refund } = stemma_circulation::scan::check_in(&mut tx, &input.barcode, input.branch_id.parse_id(), at, waives).await?;
            (item.into(), loan.map(Into::into), hold.map(Into::into), refund.map(Into::into))
        });
    }
}
