//! Patrons.

use async_graphql::ID;
use chrono::{DateTime, Utc};

use super::money::{Charge, LedgerEntry, Receipt};
use super::notices::Notice;
use super::places::{Region, School};
use super::{Branch, Hold, Loan, PatronCategory};
use crate::api::fault::Result;
use crate::api::mutation::UserError;
use crate::api::records::{Date, Exposed, StaffMember, object};
use crate::api::visit::Visit;
use crate::circulation::actor::Sight;
use crate::circulation::rules::Standing;
use crate::circulation::{ledger, privacy, tables};
use crate::db::listing::{Listing, Order};
use crate::db::query::{Record, sql};
use crate::model::money::Money;

impl Patron {
    /// Fails for a clerk, who sees only what the desk needs.
    pub async fn whole(&self, visit: &Visit) -> Result<&tables::Patron> {
        visit.oversee(self.id, Sight::Whole).await.map(|()| &self.0)
    }

    /// The patron's own rows of a table, the latest first.
    pub async fn own<T: Record>(&self, visit: &Visit) -> Result<Listing<T>> {
        Ok(Listing::under("patron_id", self.whole(visit).await?.id).newest_first())
    }
}

object! {
    /// Someone with a card. A field that can fail is for the patron, their guardians and librarians, and not the desk.
    Patron(tables::Patron) |patron, visit| {
        /// It is also their username.
        card_number: String;
        /// The name to show.
        name: String;
        /// A `data:` URL.
        picture: Option<String> = patron.0.picture(visit.sql()).await?;
        /// The rules that they borrow under.
        category: PatronCategory = visit.referred(patron.category_id).await?;
        /// Their home branch.
        branch: Branch = visit.referred(patron.branch_id).await?;
        /// Every branch that they belong to, the home branch first.
        branches: Vec<Branch> = {
            let ids = patron.0.branches(visit.sql()).await?;
            let mut branches: Vec<Branch> = visit.records(visit.sql().under("id", &ids, "deleted_at IS NULL").await?)?;
            branches.sort_by_key(|branch| branch.id != patron.branch_id);
            branches
        };
        /// The last day that the card works.
        expiry_date: Option<Date>;
        /// By their age, or by their category if that is not known.
        is_child: bool = patron.0.is_child(visit.sql(), visit.now()).await?;
        /// Those who may act for them, while they are a child.
        guardians: Vec<Guardian> = patron.0.guardians(visit.sql(), visit.now()).await?.into_iter().map(Guardian).collect();
        /// The children whom they may act for.
        children: Vec<Patron> = visit.records(patron.0.children(visit.sql(), visit.now()).await?)?;
        /// The open ones, the first due first.
        loans: list Loan = Listing::under("patron_id", patron.id).and(sql!("returned_at IS NULL")).by(Order::Rising("due_at"));
        /// The open ones, the oldest first.
        holds: list Hold = Listing::under("patron_id", patron.id).and(sql!("closed_at IS NULL"));
        /// What the patron owes.
        balance: Money = ledger::balance(visit.sql(), patron.id).await?;
        /// What is still owed on, the oldest first.
        unpaid_charges: list Charge = Listing::under("patron_id", patron.id).and(sql!("settled_at IS NULL"));
        /// What would refuse any loan now: an expired card, or too large a debt.
        blocks: Vec<UserError> = {
            let (standing, branch) = (Standing::load(visit.sql(), patron.0.clone()).await?, patron.branch_id);
            standing.blocks(&visit.sql().referred(branch).await?, visit.now()).into_iter().map(Into::into).collect()
        };
        /// When they were removed. They can be restored for 30 days, and are then erased.
        deleted_at: Option<DateTime<Utc>>;
        /// The first part of their name.
        for SignedIn given_name: String = patron.whole(visit).await?.given_name.clone();
        /// The middle of their name.
        for SignedIn middle_name: String = patron.whole(visit).await?.middle_name.clone();
        /// The part of their name that they file under.
        for SignedIn family_name: String = patron.whole(visit).await?.family_name.clone();
        /// Their postal address.
        for SignedIn address: String = patron.whole(visit).await?.address.clone();
        /// Where they live.
        for SignedIn region: Region = visit.live(patron.whole(visit).await?.region_id).await?;
        /// Their telephone number.
        for SignedIn phone: String = patron.whole(visit).await?.phone.clone();
        /// Where notices go. A child with none is reached through their guardians.
        for SignedIn email: String = patron.whole(visit).await?.email.clone();
        /// When they were born.
        for SignedIn birth_date: Date = patron.whole(visit).await?.birth_date.show();
        /// If not, a loan is forgotten once it is returned and paid for.
        for SignedIn keeps_history: bool = Some(patron.whole(visit).await?.keeps_history);
        /// When they got their card.
        for SignedIn registered_at: DateTime<Utc> = Some(patron.whole(visit).await?.registered_at.utc());
        /// Who registered them. Null if they were imported.
        for Librarian registered_by: StaffMember = visit.staff_member(patron.registered_by).await?;
        /// The staff account of the same person.
        for Librarian staff_account: StaffMember = visit.staff_member(patron.staff_account_id).await?;
        /// The schools that they study at.
        for SignedIn enrollments: list Enrollment = patron.own(visit).await?;
        /// The loans that have ended, the latest first.
        for SignedIn history: list Loan =
            patron.own(visit).await?.and(sql!("returned_at IS NOT NULL")).by(Order::Falling("returned_at"));
        /// The holds that have ended, the latest first.
        for SignedIn past_holds: list Hold = patron.own(visit).await?.and(sql!("closed_at IS NOT NULL"));
        /// All that they have been charged, the latest first.
        for SignedIn charges: list Charge = patron.own(visit).await?;
        /// Every change of what they owe, the latest first. It adds up to `balance`.
        for SignedIn ledger: list LedgerEntry = patron.own(visit).await?;
        /// Their payments, waivers and refunds, the latest first.
        for SignedIn receipts: list Receipt = patron.own(visit).await?;
        /// What they have been told, the latest first.
        for SignedIn notices(#[doc = "Only those that have not been marked as read."] unread_only: Option<bool>): list Notice =
            patron.own(visit).await?.and(sql!(if unread_only == Some(true) { "read_at IS NULL" } else { "TRUE" }));
        /// All that is stored about them, as the text of a JSON file.
        for SignedIn data_export: String =
            Some(format!("{:#}", privacy::export(visit.sql(), patron.whole(visit).await?, visit.now()).await?));
    }
}

pub struct Guardian(tables::Patron);

object! {
    /// An adult who may act for a child. The child sees no more of them than their name.
    impl Guardian |guardian, visit| {
        /// The id of their own card.
        id: ID;
        /// The name to show.
        name: String;
        /// Their own card, for whoever may see it.
        for SignedIn patron: Patron = {
            visit.oversee(guardian.0.id, Sight::Desk).await?;
            Some(guardian.0.clone().into())
        };
    }
}

object! {
    /// A patron's place at a school.
    Enrollment(tables::Enrollment) |enrollment, visit| {
        /// The student.
        patron: Patron = visit.referred(enrollment.patron_id).await?;
        /// The school.
        school: School = visit.referred(enrollment.school_id).await?;
        /// Their number there.
        student_number: String;
        /// Whether a librarian has checked it.
        is_confirmed: bool;
    }
}
