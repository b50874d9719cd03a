//! Patrons.

use async_graphql::ID;
use chrono::{DateTime, Utc};

use super::money::{Charge, LedgerEntry, Receipt};
use super::notices::Notice;
use super::places::{Region, School};
use super::{Branch, Hold, Loan, PatronCategory};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::UserError;
use crate::records::{Date, GraphqlValue, StaffMember, object};
use crate::scalars::Money;
use crate::services::{
    Booking, FormAnswer, PrintJob, PurchaseRequest, Registration, Upload, coming_bookings, coming_registrations,
};
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::rules::Standing;
use stemma_circulation::{ledger, tables};
use stemma_db::listing::{Listing, Order};
use stemma_db::query::{Record, sql};
use stemma_services::printing::credit_left;

impl Patron {
    /// Fails for a clerk, who sees only what the desk needs.
    pub async fn whole(&self, request: &RequestContext) -> Result<&tables::Patron> {
        request.oversee(self.id, PatronAccess::Whole).await.map(|()| &self.0)
    }

    /// The patron's own rows of a table, the latest first.
    pub async fn own<T: Record>(&self, request: &RequestContext) -> Result<Listing<T>> {
        Ok(Listing::under("patron_id", self.whole(request).await?.id).newest_first())
    }
}

object! {
    /// Someone with a card. A field that can fail is for the patron, their guardians and librarians, and not the desk.
    Patron(tables::Patron) |patron, request| {
        /// It is also their username.
        card_number: String;
        /// The name to show.
        name: String;
        /// A `data:` URL.
        picture: Option<String> = patron.0.picture(request.sql()).await?;
        /// The rules that they borrow under.
        category: PatronCategory = request.referred(patron.category_id).await?;
        /// Their home branch.
        branch: Branch = request.referred(patron.branch_id).await?;
        /// Every branch that they belong to, the home branch first.
        branches: Vec<Branch> = {
            let ids = patron.0.branches(request.sql()).await?;
            let mut branches: Vec<Branch> = request.records(request.sql().under("id", &ids, "deleted_at IS NULL").await?)?;
            branches.sort_by_key(|branch| branch.id != patron.branch_id);
            branches
        };
        /// The last day that the card works.
        expiry_date: Option<Date>;
        /// By their age, or by their category if that is not known.
        is_child: bool = patron.0.is_child(request.sql(), request.now()).await?;
        /// Those who may act for them, while they are a child.
        guardians: Vec<Guardian> = patron.0.guardians(request.sql(), request.now()).await?.into_iter().map(Guardian).collect();
        /// The children whom they may act for.
        children: Vec<Patron> = request.records(patron.0.children(request.sql(), request.now()).await?)?;
        /// The open ones, the first due first.
        loans: list Loan = Listing::under("patron_id", patron.id).and(sql!("returned_at IS NULL")).by(Order::Rising("due_at"));
        /// The open ones, the oldest first.
        holds: list Hold = Listing::under("patron_id", patron.id).and(sql!("closed_at IS NULL"));
        /// What the patron owes.
        balance: Money = Money(ledger::balance(request.sql(), patron.id).await?);
        /// What is still owed on, the oldest first.
        unpaid_charges: list Charge = Listing::under("patron_id", patron.id).and(sql!("settled_at IS NULL"));
        /// What would refuse any loan now: an expired card, or too large a debt.
        blocks: Vec<UserError> = {
            let (standing, branch) = (Standing::load(request.sql(), patron.0.clone()).await?, patron.branch_id);
            standing.blocks(&request.sql().referred(branch).await?, request.now()).into_iter().map(Into::into).collect()
        };
        /// Those that have not ended or been cancelled, the soonest first.
        bookings: list Booking = coming_bookings(Listing::under("patron_id", patron.id), request.now());
        /// The open ones for events that are not over, the soonest first.
        registrations: list Registration = coming_registrations(Listing::under("patron_id", patron.id), request.now());
        /// The files that wait to be printed, the oldest first.
        uploads: list Upload = Listing::under("patron_id", patron.id);
        /// The open ones, the oldest first.
        print_jobs: list PrintJob = Listing::under("patron_id", patron.id).and(sql!("closed_at IS NULL"));
        /// What they can still print for free this month.
        print_credit_left: Money = Money(credit_left(request.sql(), patron, request.now()).await?);
        /// When they were removed. They can be restored for 30 days, and are then erased.
        deleted_at: Option<DateTime<Utc>>;
        /// The first part of their name.
        for SignedIn given_name: String = patron.whole(request).await?.given_name.clone();
        /// The middle of their name.
        for SignedIn middle_name: String = patron.whole(request).await?.middle_name.clone();
        /// The part of their name that they file under.
        for SignedIn family_name: String = patron.whole(request).await?.family_name.clone();
        /// Their postal address.
        for SignedIn address: String = patron.whole(request).await?.address.clone();
        /// Where they live.
        for SignedIn region: Region = request.live(patron.whole(request).await?.region_id).await?;
        /// Their telephone number.
        for SignedIn phone: String = patron.whole(request).await?.phone.clone();
        /// Where notices go. A child with none is reached through their guardians.
        for SignedIn email: String = patron.whole(request).await?.email.clone();
        /// When they were born.
        for SignedIn birth_date: Date = patron.whole(request).await?.birth_date.to_graphql();
        /// If not, a loan is forgotten once it is returned and paid for.
        for SignedIn keeps_history: bool = Some(patron.whole(request).await?.keeps_history);
        /// When they got their card.
        for SignedIn registered_at: DateTime<Utc> = Some(patron.whole(request).await?.registered_at.utc());
        /// Who registered them. Null if they were imported.
        for Librarian registered_by: StaffMember = request.staff_member(patron.registered_by).await?;
        /// The staff account of the same person.
        for Librarian staff_account: StaffMember = request.staff_member(patron.staff_account_id).await?;
        /// The schools that they study at.
        for SignedIn enrollments: list Enrollment = patron.own(request).await?;
        /// The loans that have ended, the latest first.
        for SignedIn history: list Loan =
            patron.own(request).await?.and(sql!("returned_at IS NOT NULL")).by(Order::Falling("returned_at"));
        /// The holds that have ended, the latest first.
        for SignedIn past_holds: list Hold = patron.own(request).await?.and(sql!("closed_at IS NOT NULL"));
        /// All that they have been charged, the latest first.
        for SignedIn charges: list Charge = patron.own(request).await?;
        /// Every change of what they owe, the latest first. It adds up to `balance`.
        for SignedIn ledger: list LedgerEntry = patron.own(request).await?;
        /// Their payments, waivers and refunds, the latest first.
        for SignedIn receipts: list Receipt = patron.own(request).await?;
        /// All their bookings, the last made first.
        for SignedIn all_bookings: list Booking = patron.own(request).await?;
        /// All their registrations for events, the last made first.
        for SignedIn all_registrations: list Registration = patron.own(request).await?;
        /// All their print jobs, the latest first.
        for SignedIn all_print_jobs: list PrintJob = patron.own(request).await?;
        /// What they have sent with forms, the latest first.
        for SignedIn form_answers: list FormAnswer = patron.own(request).await?;
        /// What they have asked the library to buy, the latest first.
        for SignedIn purchase_requests: list PurchaseRequest = patron.own(request).await?;
        /// What they have been told, the latest first.
        for SignedIn notices(#[doc = "Only those that have not been marked as read."] unread_only: Option<bool>): list Notice =
            patron.own(request).await?.and(sql!(if unread_only == Some(true) { "read_at IS NULL" } else { "TRUE" }));
        /// All that is stored about them, as the text of a JSON file.
        for SignedIn data_export: String =
            Some(format!("{:#}", request.circulation.export(request.sql(), patron.whole(request).await?).await?));
    }
}

pub struct Guardian(tables::Patron);

object! {
    /// An adult who may act for a child. The child sees no more of them than their name.
    impl Guardian |guardian, request| {
        /// The id of their own card.
        id: ID;
        /// The name to show.
        name: String;
        /// Their own card, for whoever may see it.
        for SignedIn patron: Patron = {
            request.oversee(guardian.0.id, PatronAccess::Transaction).await?;
            Some(guardian.0.clone().into())
        };
    }
}

object! {
    /// A patron's place at a school.
    Enrollment(tables::Enrollment) |enrollment, request| {
        /// The student.
        patron: Patron = request.referred(enrollment.patron_id).await?;
        /// The school.
        school: School = request.referred(enrollment.school_id).await?;
        /// Their number there.
        student_number: String;
        /// Whether a librarian has checked it.
        is_confirmed: bool;
    }
}
