//! Patrons.

use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::ledger;
use stemma_circulation::{lists, tables};
use stemma_db::listing::Listing;
use stemma_services::patron_lists;
use stemma_services::printing::credit_left;

use super::blocks::{PatronBlock, PatronNote};
use super::enrollments::Enrollment;
use super::money::{Charge, LedgerEntry, Receipt};
use super::notices::Notice;
use super::{Branch, Hold, Loan, PatronCategory, Region};
use crate::access::{Access, access};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::UserError;
use crate::records::{FromRow, StaffMember};
use crate::scalars::{Date, GraphqlValue, Money};
use crate::services::{Booking, FormAnswer, PrintJob, PurchaseRequest, Registration, Upload};
use crate::views::View;

#[derive(Clone)]
pub struct Patron(pub tables::Patron);

impl From<tables::Patron> for Patron {
    fn from(row: tables::Patron) -> Self {
        Self(row)
    }
}

impl FromRow for Patron {
    type Row = tables::Patron;
}

/// Someone who has a library card. The nullable fields that need a sign-in are private: the patron, their guardians and
/// librarians may see them, but the desk may not.
#[Object]
impl Patron {
    /// The patron's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The card number, which is also the patron's username.
    async fn card_number(&self) -> &str {
        &self.0.card_number
    }

    /// The patron's display name.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The patron's picture, as a `data:` URL.
    async fn picture(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        let request = RequestContext::of(ctx);
        Ok(self.0.picture(request.db()).await?)
    }

    /// The category whose rules the patron borrows under.
    async fn category(&self, ctx: &Context<'_>) -> Result<PatronCategory> {
        RequestContext::of(ctx).referred(self.0.category_id).await
    }

    /// The patron's home branch.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch_id).await
    }

    /// Every branch that the patron belongs to, the home branch first.
    async fn branches(&self, ctx: &Context<'_>) -> Result<Vec<Branch>> {
        let request = RequestContext::of(ctx);
        request.records(self.0.branches(request.db()).await?)
    }

    /// The last day that the card works.
    async fn expiry_date(&self) -> Option<Date> {
        self.0.expiry_date.to_graphql()
    }

    /// Whether the patron is a child: by age if that is known, and otherwise by category.
    async fn is_child(&self, ctx: &Context<'_>) -> Result<bool> {
        let request = RequestContext::of(ctx);
        Ok(self.0.is_child(request.db(), request.now()).await?)
    }

    /// The adults who may act for the patron, while the patron is a child.
    async fn guardians(&self, ctx: &Context<'_>) -> Result<Vec<Guardian>> {
        let request = RequestContext::of(ctx);
        let guardians = self.0.guardians(request.db(), request.now()).await?;
        Ok(guardians.into_iter().map(Guardian).collect())
    }

    /// The children whom the patron may act for.
    async fn children(&self, ctx: &Context<'_>) -> Result<Vec<Patron>> {
        let request = RequestContext::of(ctx);
        request.records(self.0.children(request.db(), request.now()).await?)
    }

    /// The patron's open loans, the first due first.
    async fn loans(&self, ctx: &Context<'_>) -> Result<Connection<Loan>> {
        Connection::from_rows(ctx, lists::open_loans_of_patron(self.0.id))
    }

    /// The patron's open holds, the oldest first.
    async fn holds(&self, ctx: &Context<'_>) -> Result<Connection<Hold>> {
        Connection::from_rows(ctx, lists::open_holds_of_patron(self.0.id))
    }

    /// The total that the patron owes. It is negative if they are in credit.
    async fn balance(&self, ctx: &Context<'_>) -> Result<Money> {
        let request = RequestContext::of(ctx);
        Ok(Money(ledger::balance(request.db(), self.0.id).await?))
    }

    /// The charges that are not yet settled, the oldest first.
    async fn unpaid_charges(&self, ctx: &Context<'_>) -> Result<Connection<Charge>> {
        Connection::from_rows(ctx, lists::unpaid_charges_of_patron(self.0.id))
    }

    /// The receipts of the last 24 hours, the latest first, so that the desk can print one again.
    async fn recent_receipts(&self, ctx: &Context<'_>) -> Result<Connection<Receipt>> {
        Connection::from_rows(ctx, lists::recent_receipts_of_patron(self.0.id, RequestContext::of(ctx).now()))
    }

    /// The refusals that any loan would get now: for a blocked or expired card, or too large a debt.
    async fn blocks(&self, ctx: &Context<'_>) -> Result<Vec<UserError>> {
        let request = RequestContext::of(ctx);
        let blocks = self.0.blocks(request.db(), request.now()).await?;
        Ok(blocks.into_iter().map(UserError::from).collect())
    }

    /// The blocks on the card, with their reasons. Those that have ended are listed too.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn card_blocks(&self, ctx: &Context<'_>) -> Option<Result<Vec<PatronBlock>>> {
        let request = RequestContext::of(ctx);
        let blocks = async { Ok(Some(self.0.card_blocks(request.db()).await?.into_iter().map(Into::into).collect())) };
        Access::Clerk.guard(request, blocks).await
    }

    /// The notes on the card. Only the desk is given those that are for staff.
    async fn notes(&self, ctx: &Context<'_>) -> Result<Vec<PatronNote>> {
        let request = RequestContext::of(ctx);
        let is_desk = Access::Clerk.admit(request).is_ok();
        let mut notes = self.0.notes(request.db()).await?;
        notes.retain(|note| is_desk || note.audience == tables::NoteAudience::Patron);
        Ok(notes.into_iter().map(Into::into).collect())
    }

    /// The name of a guardian who has no card.
    async fn guardian_name(&self) -> Option<&str> {
        self.0.guardian_name.as_deref()
    }

    /// The patron's bookings that have not ended or been cancelled, the soonest first.
    async fn bookings(&self, ctx: &Context<'_>) -> Result<Connection<Booking>> {
        let request = RequestContext::of(ctx);
        Connection::from_rows(ctx, patron_lists::upcoming_bookings(self.0.id, request.now()))
    }

    /// The patron's open registrations for events that are not over, the soonest first.
    async fn registrations(&self, ctx: &Context<'_>) -> Result<Connection<Registration>> {
        let request = RequestContext::of(ctx);
        Connection::from_rows(ctx, patron_lists::upcoming_registrations(self.0.id, request.now()))
    }

    /// The patron's files that are waiting to be printed, the oldest first.
    async fn uploads(&self, ctx: &Context<'_>) -> Result<Connection<Upload>> {
        Connection::from_rows(ctx, patron_lists::uploads(self.0.id))
    }

    /// The patron's open print jobs, the oldest first.
    async fn print_jobs(&self, ctx: &Context<'_>) -> Result<Connection<PrintJob>> {
        Connection::from_rows(ctx, patron_lists::open_print_jobs(self.0.id))
    }

    /// The value of what the patron can still print for free this month.
    async fn print_credit_left(&self, ctx: &Context<'_>) -> Result<Money> {
        let request = RequestContext::of(ctx);
        Ok(Money(credit_left(request.db(), &self.0, request.now()).await?))
    }

    /// When the patron was removed. They can be restored for 30 days, and are then erased.
    async fn deleted_at(&self) -> Option<DateTime<Utc>> {
        self.0.deleted_at.to_graphql()
    }

    /// The patron's given name.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn given_name(&self, ctx: &Context<'_>) -> Option<Result<&str>> {
        self.private(ctx, self.0.given_name.as_deref()).await
    }

    /// The patron's middle name.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn middle_name(&self, ctx: &Context<'_>) -> Option<Result<&str>> {
        self.private(ctx, self.0.middle_name.as_deref()).await
    }

    /// The patron's family name, which lists are sorted by.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn family_name(&self, ctx: &Context<'_>) -> Option<Result<&str>> {
        self.private(ctx, self.0.family_name.as_deref()).await
    }

    /// The patron's postal address.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn address(&self, ctx: &Context<'_>) -> Option<Result<&str>> {
        self.private(ctx, self.0.address.as_deref()).await
    }

    /// The region where the patron lives.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn region(&self, ctx: &Context<'_>) -> Option<Result<Region>> {
        let request = RequestContext::of(ctx);
        let region = async {
            self.check_full_access(ctx).await?;
            request.live(self.0.region_id).await
        };
        region.await.transpose()
    }

    /// The patron's telephone number.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn phone(&self, ctx: &Context<'_>) -> Option<Result<&str>> {
        self.private(ctx, self.0.phone.as_deref()).await
    }

    /// The email address that notices go to. A child with none is reached through their guardians.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn email(&self, ctx: &Context<'_>) -> Option<Result<&str>> {
        self.private(ctx, self.0.email.as_deref()).await
    }

    /// The patron's date of birth.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn birth_date(&self, ctx: &Context<'_>) -> Option<Result<Date>> {
        self.private(ctx, self.0.birth_date.map(Date)).await
    }

    /// Whether the patron keeps a history. If not, a loan is anonymized once it is returned and paid for.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn keeps_history(&self, ctx: &Context<'_>) -> Option<Result<bool>> {
        self.private(ctx, Some(self.0.keeps_history)).await
    }

    /// When the patron got their card.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn registered_at(&self, ctx: &Context<'_>) -> Option<Result<DateTime<Utc>>> {
        self.private(ctx, Some(self.0.registered_at.utc())).await
    }

    /// The member of staff who registered the patron. It is null if they were imported.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn registered_by(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Librarian.guard(request, request.staff_member(self.0.registered_by)).await
    }

    /// The same person's staff account.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn staff_account(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Librarian.guard(request, request.staff_member(self.0.staff_account_id)).await
    }

    /// The patron's enrollments at schools, the latest first.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn enrollments(&self, ctx: &Context<'_>) -> Option<Result<Connection<Enrollment>>> {
        self.private_list(ctx, lists::enrollments_of_patron(self.0.id)).await
    }

    /// The patron's loans that have ended, the latest first.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn history(&self, ctx: &Context<'_>) -> Option<Result<Connection<Loan>>> {
        self.private_list(ctx, lists::ended_loans_of_patron(self.0.id)).await
    }

    /// The patron's holds that have ended, the latest first.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn past_holds(&self, ctx: &Context<'_>) -> Option<Result<Connection<Hold>>> {
        self.private_list(ctx, lists::closed_holds_of_patron(self.0.id)).await
    }

    /// All of the patron's charges, the latest first.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn charges(&self, ctx: &Context<'_>) -> Option<Result<Connection<Charge>>> {
        self.private_list(ctx, lists::charges_of_patron(self.0.id)).await
    }

    /// Every change of what the patron owes, the latest first. The entries add up to `balance`.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn ledger(&self, ctx: &Context<'_>) -> Option<Result<Connection<LedgerEntry>>> {
        self.private_list(ctx, lists::entries_of_patron(self.0.id)).await
    }

    /// The patron's payments, waivers and refunds, the latest first.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn receipts(&self, ctx: &Context<'_>) -> Option<Result<Connection<Receipt>>> {
        self.private_list(ctx, lists::receipts_of_patron(self.0.id)).await
    }

    /// All of the patron's bookings, the last made first.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn all_bookings(&self, ctx: &Context<'_>) -> Option<Result<Connection<Booking>>> {
        self.private_list(ctx, patron_lists::all_bookings(self.0.id)).await
    }

    /// All of the patron's registrations for events, the last made first.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn all_registrations(&self, ctx: &Context<'_>) -> Option<Result<Connection<Registration>>> {
        self.private_list(ctx, patron_lists::all_registrations(self.0.id)).await
    }

    /// All of the patron's print jobs, the latest first.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn all_print_jobs(&self, ctx: &Context<'_>) -> Option<Result<Connection<PrintJob>>> {
        self.private_list(ctx, patron_lists::all_print_jobs(self.0.id)).await
    }

    /// The forms that the patron has sent, the latest first.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn form_answers(&self, ctx: &Context<'_>) -> Option<Result<Connection<FormAnswer>>> {
        self.private_list(ctx, patron_lists::form_answers(self.0.id)).await
    }

    /// The titles that the patron has asked the library to buy, the latest first.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn purchase_requests(&self, ctx: &Context<'_>) -> Option<Result<Connection<PurchaseRequest>>> {
        self.private_list(ctx, patron_lists::purchase_requests(self.0.id)).await
    }

    /// The notices to the patron, the latest first.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn notices(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "If true, only the notices that have not been marked as read.")] unread_only: Option<bool>,
    ) -> Option<Result<Connection<Notice>>> {
        let notices = match unread_only {
            Some(true) => lists::unread_notices_of_patron(self.0.id),
            _ => lists::notices_of_patron(self.0.id),
        };
        self.private_list(ctx, notices).await
    }

    /// All that is stored about the patron, as the text of a JSON file.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn data_export(&self, ctx: &Context<'_>) -> Option<Result<String>> {
        let request = RequestContext::of(ctx);
        let export = async {
            self.check_full_access(ctx).await?;
            let json = request.circulation.export(request.db(), &self.0).await?;
            Ok(format!("{json:#}"))
        };
        Some(export.await)
    }

    /// Changes with each edit. `patronUpdate` takes it, to detect that a colleague has saved first.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn version(&self, ctx: &Context<'_>) -> Option<Result<String>> {
        let request = RequestContext::of(ctx);
        let version = async { Ok(Some(self.0.version(request.db(), request.now()).await?)) };
        Access::Librarian.guard(request, version).await
    }
}

impl Patron {
    /// Fails for anyone but the patron, their guardians and librarians.
    async fn check_full_access(&self, ctx: &Context<'_>) -> Result<()> {
        RequestContext::of(ctx).require_patron_access(self.0.id, PatronAccess::Full).await
    }

    async fn private<T>(&self, ctx: &Context<'_>, value: Option<T>) -> Option<Result<T>> {
        self.check_full_access(ctx).await.map(|()| value).transpose()
    }

    async fn private_list<T: FromRow>(
        &self,
        ctx: &Context<'_>,
        listing: Listing<T::Row>,
    ) -> Option<Result<Connection<T>>> {
        Some(self.check_full_access(ctx).await.and_then(|()| Connection::from_rows(ctx, listing)))
    }
}

pub struct Guardian(pub tables::Patron);

/// An adult who may act for a child. The child sees no more of them than their name.
#[Object]
impl Guardian {
    /// The guardian's id. Any input that takes a patron's id takes this too.
    pub async fn id(&self) -> ID {
        View::Guardian.id(&self.0.id)
    }

    /// The id of the guardian's own card.
    async fn patron_id(&self) -> ID {
        self.0.id.to_graphql()
    }

    /// The guardian's display name.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The guardian's own card, for those who may see it.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn patron(&self, ctx: &Context<'_>) -> Option<Result<Patron>> {
        let request = RequestContext::of(ctx);
        let allowed = request.require_patron_access(self.0.id, PatronAccess::Desk).await;
        Some(allowed.map(|()| Patron(self.0.clone())))
    }
}
