//! Loans: lending, renewing and taking back.

use async_graphql::{ID, InputObject};
use chrono::{DateTime, Utc};

use super::money::{Charge, Receipt};
use super::slips::Slip;
use super::{Branch, Hold, Item, Patron};
use crate::api::mutation::UserErrorCode;
use crate::api::records::{Date, Exposed, Named, StaffMember, actions, at_desk, object};
use crate::circulation::loans::Discretion;
use crate::circulation::scan::Scan;
use crate::circulation::{slips, tables};
use crate::db::listing::Listing;
use crate::model::money::Money;

object! {
    /// One copy lent to one patron. It is for them, their guardians and the desk.
    Loan(tables::Loan) |loan, visit| {
        /// The copy.
        item: Option<Item> = visit.record(loan.item_id).await?;
        /// Null once it has been forgotten.
        patron: Option<Patron> = visit.record(loan.patron_id).await?;
        /// The branch that lent it, whose days and rules it runs by.
        branch: Branch = visit.referred(loan.branch_id).await?;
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
        is_overdue: bool = loan.returned_at.is_none() && loan.due_at < visit.now();
        /// How often it has been renewed.
        renewals: i32;
        /// In all, with what it was late at its renewals.
        days_late: i64 = loan.0.days_late(&visit.sql().referred(loan.branch_id).await?, visit.now());
        /// The days late times the rate, up to the cap. It is before any payment or waiver.
        fine: Money = loan.0.fine(&visit.sql().referred(loan.branch_id).await?, visit.now());
        /// What has been charged for it.
        charges: list Charge = Listing::under("loan_id", loan.id);
        /// The slip to print.
        slip: Slip = Slip(slips::Slip::of_loan(visit.sql(), loan).await?);
        /// Who lent it. Null if the patron borrowed it online.
        for Clerk lent_by: StaffMember = visit.staff_member(loan.lent_by).await?;
        /// Who took it back.
        for Clerk returned_by: StaffMember = visit.staff_member(loan.returned_by).await?;
        /// The refusals that staff set aside to lend or renew it.
        for Clerk overrides: Vec<Override> = Some(loan.overrides.iter().cloned().map(Override).collect());
    }
}

pub struct Override(pub tables::Override);

object! {
    /// A refusal that staff set aside.
    impl Override |it, visit| {
        /// The refusal.
        code: UserErrorCode = it.0.code.into();
        /// Who set it aside.
        by: Option<StaffMember> = visit.staff_member(it.0.by).await?;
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
    pub fn discretion(&self) -> Discretion {
        let overrides = self.overrides.iter().flatten().map(|code| (*code).into()).collect();
        Discretion { at: Exposed::take(self.at), overrides, reason: self.override_reason.clone() }
    }
}

actions! {
    LoanMutation |visit, input| {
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
        } => { /** The new loan. */ loan: Loan, } = at_desk!(visit, |desk| {
            let (card, discretion) = (input.card_number.as_deref(), input.desk.discretion());
            desk.check_out(&input.barcode, card, input.branch_id.named(), &discretion).await?.into()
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
        } = at_desk!(visit, |desk| {
            let (loan, refund) = desk.renew(input.loan_id.named(), &input.desk.discretion()).await?;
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
        } = at_desk!(visit, |desk| {
            let (at, waives) = (Exposed::take(input.at), input.waive_fine == Some(true));
            let Scan { item, loan, hold, refund } = desk.check_in(&input.barcode, input.branch_id.named(), at, waives).await?;
            (item.into(), loan.map(Into::into), hold.map(Into::into), refund.map(Into::into))
        });
    }
}
