//! The root queries of circulation.

use async_graphql::{Context, ID, Object};
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::lists::ItemFilter;
use stemma_circulation::policy::Policy;
use stemma_circulation::rules::HypotheticalLoan;
use stemma_circulation::{lists, tables};
use stemma_db::Record;
use stemma_model::id::Id;

use super::enrollments::Enrollment;
use super::holds::{CopyToFetch, HoldStatus};
use super::item_types::{Collection, ItemType};
use super::items::ItemMark;
use super::library::LibrarySettings;
use super::reports::Reports;
use super::rules::LoanRule;
use super::{Branch, Hold, Item, Loan, Patron, PatronCategory, Region, School, Vendor};
use crate::access::{Access, access};
use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::scalars::ParseId;

#[derive(Default)]
pub struct LibraryQuery;

#[Object]
impl LibraryQuery {
    /// The library's name, currency and other settings.
    async fn library(&self, ctx: &Context<'_>) -> Result<LibrarySettings> {
        let request = RequestContext::of(ctx);
        Ok(LibrarySettings(Policy::load(request.db()).await?))
    }

    /// The library's branches, by name.
    async fn branches(&self, ctx: &Context<'_>) -> Result<Connection<Branch>> {
        Connection::from_rows(ctx, lists::branches())
    }

    /// One branch. Give either `id` or `code`.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn branch(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The branch's id.")] id: Option<ID>,
        #[graphql(desc = "The branch's code, in upper or lower case.")] code: Option<String>,
    ) -> Option<Result<Branch>> {
        let request = RequestContext::of(ctx);
        find_branch(request, id, code).await.transpose()
    }

    /// All regions, by name.
    async fn regions(&self, ctx: &Context<'_>) -> Result<Connection<Region>> {
        Connection::from_rows(ctx, lists::regions())
    }

    /// All schools, by name.
    async fn schools(&self, ctx: &Context<'_>) -> Result<Connection<School>> {
        Connection::from_rows(ctx, lists::schools())
    }

    /// All patron categories, by name.
    async fn patron_categories(&self, ctx: &Context<'_>) -> Result<Connection<PatronCategory>> {
        Connection::from_rows(ctx, lists::categories())
    }

    /// All item types, by name.
    async fn item_types(&self, ctx: &Context<'_>) -> Result<Connection<ItemType>> {
        Connection::from_rows(ctx, lists::item_types())
    }

    /// All collections, by name.
    async fn collections(&self, ctx: &Context<'_>) -> Result<Connection<Collection>> {
        Connection::from_rows(ctx, lists::collections())
    }

    /// All vendors, by name.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn vendors(&self, ctx: &Context<'_>) -> Option<Result<Connection<Vendor>>> {
        let request = RequestContext::of(ctx);
        Some(Access::Staff.admit(request).and_then(|()| Connection::from_rows(ctx, lists::vendors())))
    }

    /// One copy. Give either `id` or `barcode`.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn item(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The copy's id.")] id: Option<ID>,
        #[graphql(desc = "The copy's barcode, in upper or lower case.")] barcode: Option<String>,
    ) -> Option<Result<Item>> {
        let request = RequestContext::of(ctx);
        find_item(request, id, barcode).await.transpose()
    }

    /// The terms that a loan would have, and where each comes from. It is null if an id names nothing.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn loan_rule(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The borrower's category.")] category_id: ID,
        #[graphql(desc = "The lending branch. The default is that of the copy, if one is named.")] branch_id: Option<
            ID,
        >,
        #[graphql(desc = "The copy, whose edition gives the format.")] item_id: Option<ID>,
        #[graphql(desc = "A code from `Instance.formats`, in place of a copy.")] format: Option<String>,
        #[graphql(desc = "The item type. The default is that of the copy, if one is named.")] item_type_id: Option<ID>,
    ) -> Option<Result<LoanRule>> {
        let request = RequestContext::of(ctx);
        let loan = HypotheticalLoan {
            category: category_id.parse_id(),
            branch: branch_id.parse_id(),
            item: item_id.parse_id(),
            format,
            item_type: item_type_id.parse_id(),
        };
        let explanation = loan.explain(request.db(), request.viewer(), request.now()).await.transpose()?;
        Some(explanation.map(LoanRule::from).map_err(ApiError::from))
    }
}

#[derive(Default)]
pub struct DeskQuery;

#[Object]
impl DeskQuery {
    /// One patron, for the desk, the patron and a child's guardian. With no argument it is your own card.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn patron(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The patron's id.")] id: Option<ID>,
        #[graphql(desc = "The patron's card number, in upper or lower case.")] card_number: Option<String>,
    ) -> Option<Result<Patron>> {
        let request = RequestContext::of(ctx);
        Access::SignedIn.guard(request, find_patron(request, id, card_number)).await
    }

    /// Finds patrons, and lists them by family name.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn patrons(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "The starts of words in the name, or a whole card, phone or student number or email address."
        )]
        query: Option<String>,
        #[graphql(desc = "Only the patrons in this category.")] category_id: Option<ID>,
        #[graphql(desc = "Only the patrons who belong to this branch.")] branch_id: Option<ID>,
    ) -> Option<Result<Connection<Patron>>> {
        let request = RequestContext::of(ctx);
        let patrons = lists::patrons(query.as_deref(), category_id.parse_id(), branch_id.parse_id());
        Some(Access::Librarian.admit(request).and_then(|()| Connection::from_rows(ctx, patrons)))
    }

    /// The enrollments that are waiting to be confirmed, the oldest first.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn unconfirmed_enrollments(&self, ctx: &Context<'_>) -> Option<Result<Connection<Enrollment>>> {
        let request = RequestContext::of(ctx);
        Some(
            Access::Librarian
                .admit(request)
                .and_then(|()| Connection::from_rows(ctx, lists::unconfirmed_enrollments())),
        )
    }

    /// The library's copies, the last entered first.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn items(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the copies of this branch.")] branch_id: Option<ID>,
        #[graphql(desc = "Only the copies with this mark.")] mark: Option<ItemMark>,
        #[graphql(desc = "Only the copies on their way to this branch.")] destination_id: Option<ID>,
        #[graphql(desc = "Only the copy with this accession number.")] accession_number: Option<String>,
        #[graphql(desc = "If true, only the copies whose edition has been deleted.")] uncataloged: Option<bool>,
    ) -> Option<Result<Connection<Item>>> {
        let request = RequestContext::of(ctx);
        let filter = ItemFilter {
            branch: branch_id.parse_id(),
            mark: mark.map(Into::into),
            destination: destination_id.parse_id(),
            accession_number,
            is_uncataloged: uncataloged == Some(true),
        };
        Some(Access::Staff.admit(request).and_then(|()| Connection::from_rows(ctx, lists::items(filter))))
    }

    /// The loans whose copies are claimed as returned, and are to be searched for. The oldest claim comes first.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn claimed_loans(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the loans that this branch made.")] branch_id: Option<ID>,
    ) -> Option<Result<Connection<Loan>>> {
        Some(Connection::from_rows(ctx, lists::claimed_loans(branch_id.parse_id())))
    }

    /// The open loans, the first due first.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn loans(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the loans that this branch made.")] branch_id: Option<ID>,
        #[graphql(desc = "If true, only the loans that are past their due day.")] overdue: Option<bool>,
    ) -> Option<Result<Connection<Loan>>> {
        let request = RequestContext::of(ctx);
        let loans = match overdue {
            Some(true) => lists::overdue_loans(branch_id.parse_id(), request.now()),
            _ => lists::open_loans(branch_id.parse_id()),
        };
        Some(Access::Librarian.admit(request).and_then(|()| Connection::from_rows(ctx, loans)))
    }

    /// The open holds, the oldest first.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn holds(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the holds to be collected at this branch.")] pickup_branch_id: Option<ID>,
        #[graphql(desc = "Only the holds with this status. `READY` lists the hold shelf.")] status: Option<HoldStatus>,
    ) -> Option<Result<Connection<Hold>>> {
        let request = RequestContext::of(ctx);
        let holds = lists::open_holds(pickup_branch_id.parse_id(), status.map(Into::into));
        Some(Access::Clerk.admit(request).and_then(|()| Connection::from_rows(ctx, holds)))
    }

    /// The copies that waiting holds need, by branch and call number.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn copies_to_fetch(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the copies that are at this branch.")] branch_id: Option<ID>,
    ) -> Option<Result<Connection<CopyToFetch>>> {
        let request = RequestContext::of(ctx);
        let page = async {
            let paging = Paging::of(ctx)?;
            let copies = lists::items_to_fetch(request.db(), branch_id.parse_id(), request.now()).await?;
            let entries =
                copies.into_iter().map(|(item, hold)| (item.id, CopyToFetch { item: Item(item), hold: Hold(hold) }));
            Connection::from_values(request, &paging, entries, Id::parse).map(Some)
        };
        Access::Clerk.guard(request, page).await
    }

    /// The copies on a hold shelf whose holds have ended. Scanning each one sends it on its way.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn copies_to_clear(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the copies that are at this branch.")] branch_id: Option<ID>,
    ) -> Option<Result<Connection<Item>>> {
        let request = RequestContext::of(ctx);
        Some(
            Access::Clerk
                .admit(request)
                .and_then(|()| Connection::from_rows(ctx, lists::items_to_clear(branch_id.parse_id()))),
        )
    }

    /// The copies that have been neither lent nor acquired for some years, by call number. See their `lastLentOn`.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn copies_to_weed(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the copies of this branch.")] branch_id: Option<ID>,
        #[graphql(desc = "The number of idle years. The default is `library.weedingYears`.")] years: Option<u8>,
    ) -> Option<Result<Connection<Item>>> {
        let request = RequestContext::of(ctx);
        let page = async {
            let copies =
                lists::items_to_weed(request.db(), branch_id.parse_id(), years.map(u32::from), request.now()).await?;
            Connection::from_rows(ctx, copies).map(Some)
        };
        Access::Librarian.guard(request, page).await
    }

    /// The deleted copies that can still be restored, the latest first.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn deleted_items(&self, ctx: &Context<'_>) -> Option<Result<Connection<Item>>> {
        let request = RequestContext::of(ctx);
        Some(Access::Clerk.admit(request).and_then(|()| Connection::from_rows(ctx, lists::restorable(request.now()))))
    }

    /// The removed patrons who can still be restored, the latest first.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn deleted_patrons(&self, ctx: &Context<'_>) -> Option<Result<Connection<Patron>>> {
        let request = RequestContext::of(ctx);
        Some(
            Access::Librarian
                .admit(request)
                .and_then(|()| Connection::from_rows(ctx, lists::restorable(request.now()))),
        )
    }

    /// The deleted branches that can still be restored, the latest first.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn deleted_branches(&self, ctx: &Context<'_>) -> Option<Result<Connection<Branch>>> {
        let request = RequestContext::of(ctx);
        Some(
            Access::Librarian
                .admit(request)
                .and_then(|()| Connection::from_rows(ctx, lists::restorable(request.now()))),
        )
    }

    /// The reports on loans, fines and holds.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn reports(&self, ctx: &Context<'_>) -> Option<Result<Reports>> {
        let request = RequestContext::of(ctx);
        Some(Access::Librarian.admit(request).map(|()| Reports))
    }
}

async fn find_branch(request: &RequestContext, id: Option<ID>, code: Option<String>) -> Result<Option<Branch>> {
    match (id, code) {
        (Some(id), None) => request.live(id.parse_id()).await,
        (None, Some(code)) => Ok(tables::Branch::by_code(request.db(), &code).await?.map(Branch)),
        _ => Err(needs_id_or("code")),
    }
}

async fn find_item(request: &RequestContext, id: Option<ID>, barcode: Option<String>) -> Result<Option<Item>> {
    match (id, barcode) {
        (Some(id), None) => request.live(id.parse_id()).await,
        (None, Some(barcode)) => {
            Ok(tables::Item::by_barcode(request.db(), &barcode).await?.and_then(|row| request.seen(row)))
        }
        _ => Err(needs_id_or("barcode")),
    }
}

async fn find_patron(request: &RequestContext, id: Option<ID>, card: Option<String>) -> Result<Option<Patron>> {
    let patron = match (id, card) {
        (None, None) => return Ok(request.actor()?.own_card(request.db()).await?.map(Patron)),
        (Some(id), None) => tables::Patron::load_live(request.db(), id.parse_id()).await?,
        (None, Some(card)) => tables::Patron::by_card(request.db(), &card).await?,
        _ => return Err(needs_id_or("cardNumber")),
    };
    request.require_patron_access(patron.as_ref().map(|patron| patron.id), PatronAccess::Desk).await?;
    Ok(patron.map(Patron))
}

fn needs_id_or(argument: &str) -> ApiError {
    ApiError::BadInput(format!("Give either `id` or `{argument}`."))
}
