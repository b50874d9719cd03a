//! The ways into circulation.

use async_graphql::ID;

use super::copies::ItemMark;
use super::holds::{CopyToFetch, HoldStatus};
use super::patrons::Enrollment;
use super::places::{School, Vendor};
use super::reports::Reports;
use super::rules::{LibrarySettings, LoanRule};
use super::{Branch, Floor, Hold, Item, Loan, Patron, PatronCategory, Region, Room, Shelf};
use crate::connection::Paging;
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::listed::Listed;
use crate::records::{Date, ParseId, object};
use crate::types::Node;
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::policy::Policy;
use stemma_circulation::rules::{self, Rules};
use stemma_circulation::{lists, tables};
use stemma_db::listing::{Listing, Order};
use stemma_db::query::sql;
use stemma_model::id::{Id, Kind};

#[derive(Default)]
pub struct PlaceQuery;

object! {
    impl PlaceQuery |_root, request| {
        /// What the library says of itself.
        library: LibrarySettings = LibrarySettings(Policy::load(request.sql()).await?);
        /// By name.
        branches: list Branch = Listing::all().by_name();
        /// One branch. Give `id` or `code`.
        for Anyone branch(#[doc = "The branch's id."] id: Option<ID>, #[doc = "Its code, in any case."] code: Option<String>): Branch =
            match (id, code) {
                (Some(id), None) => request.live(id.parse_id()).await?,
                (None, Some(code)) => tables::Branch::by_code(request.sql(), &code).await?.map(Branch),
                _ => return Err(either("code")),
            };
        /// By name.
        regions: list Region = Listing::all().by_name();
        /// By name.
        schools: list School = Listing::all().by_name();
        /// By name.
        patron_categories: list PatronCategory = Listing::all().by_name();
        /// By name.
        for Staff vendors: list Vendor = Listing::all().by_name();
        /// One copy. Give `id` or `barcode`.
        for Anyone item(#[doc = "The copy's id."] id: Option<ID>, #[doc = "Its barcode, in any case."] barcode: Option<String>): Item =
            match (id, barcode) {
                (Some(id), None) => request.live(id.parse_id()).await?,
                (None, Some(barcode)) => tables::Item::by_barcode(request.sql(), &barcode).await?.map(Item),
                _ => return Err(either("barcode")),
            };
        /// Which terms a loan would have, and why. Null if an id names nothing.
        for Anyone loan_rule(
            #[doc = "The patron's category."] category_id: ID,
            #[doc = "The branch that lends. By default that of the copy, if one is named."] branch_id: Option<ID>,
            #[doc = "The copy, whose edition gives the format."] item_id: Option<ID>,
            #[doc = "A code from `Instance.formats`, in place of a copy."] format: Option<String>
        ): LoanRule = loan_rule(request, category_id.parse_id(), branch_id.parse_id(), item_id.parse_id(), format).await?;
    }
}

fn either(other: &str) -> ApiError {
    ApiError::BadInput(format!("Give either `id` or `{other}`."))
}

async fn loan_rule(
    request: &RequestContext,
    category: Id,
    branch: Option<Id>,
    item: Option<Id>,
    format: Option<String>,
) -> Result<Option<LoanRule>> {
    let copy = request.sql().live::<tables::Item>(item).await?;
    let named = branch.or(copy.as_ref().map(|it| it.seen_at_id));
    let branch = request.sql().live::<tables::Branch>(named).await?;
    let is_known = request.sql().live::<tables::Category>(category).await?.is_some();
    if !is_known || copy.is_some() != item.is_some() || branch.is_some() != named.is_some() {
        return Ok(None);
    }
    let formats = match format {
        Some(format) => vec![rules::format(&format)?],
        None => copy.map(|it| it.formats().to_vec()).unwrap_or_default(),
    };
    let rules = Rules::load(request.sql(), category).await?;
    let terms = rules.terms(named, &formats);
    let due_on = branch.as_ref().map(|it| Date(it.due_day(it.day_of(request.now()), terms.loan_period.value)));
    Ok(Some(LoanRule::new(&rules.category, terms, branch.as_ref(), due_on)))
}

#[derive(Default)]
pub struct DeskQuery;

object! {
    impl DeskQuery |_root, request| {
        /// One patron, for the desk, the patron and a child's guardian. With no argument, your own card.
        for SignedIn patron(
            #[doc = "The patron's id."] id: Option<ID>,
            #[doc = "Their card number, in any case."] card_number: Option<String>
        ): Patron = {
            let found = match (id, card_number) {
                (None, None) => return Ok(request.actor()?.own_card(request.sql()).await?.map(Patron)),
                (Some(id), None) => request.sql().live(id.parse_id()).await?,
                (None, Some(card)) => tables::Patron::by_card(request.sql(), &card).await?,
                _ => return Err(either("cardNumber")),
            };
            request.oversee(found.as_ref().map(|it| it.id), PatronAccess::Transaction).await?;
            found.map(Patron)
        };
        /// Finds patrons, by family name.
        for Librarian patrons(
            #[doc = "The starts of words in the name, or a whole card, phone or student number or email address."]
            query: Option<String>,
            #[doc = "Only those in this category."] category_id: Option<ID>,
            #[doc = "Only those who belong to this branch."] branch_id: Option<ID>
        ): list Patron = query.filter(|it| !it.trim().is_empty()).map_or_else(Listing::all, |it| lists::patrons_matching(&it))
            .and_given("category_id = ?", category_id.parse_id())
            .and_given("branch_id = ? OR id IN (SELECT patron_id FROM membership WHERE branch_id = ?)", branch_id.parse_id())
            .by_name();
        /// The enrollments that wait to be confirmed, the oldest first.
        for Librarian unconfirmed_enrollments: list Enrollment = Listing::all().and(sql!("NOT is_confirmed"));
        /// Copies, the latest entered first.
        for Staff items(
            #[doc = "Only those of this branch."] branch_id: Option<ID>,
            #[doc = "Only those with this mark."] mark: Option<ItemMark>,
            #[doc = "Only those on their way to this branch."] destination_id: Option<ID>,
            #[doc = "Only the one with this accession number."] accession_number: Option<String>,
            #[doc = "If true, only those whose edition has been deleted."] uncataloged: Option<bool>
        ): list Item = Listing::all()
            .and_given("branch_id = ?", branch_id.parse_id())
            .and_given("mark = ?", mark.map(tables::ItemCondition::from))
            .and_given("destination_id = ?", destination_id.parse_id())
            .and_given("accession_number = ?", accession_number)
            .and(sql!(if uncataloged == Some(true) { "instance_id IS NULL" } else { "TRUE" }))
            .newest_first();
        /// The open loans, the first due first.
        for Librarian loans(
            #[doc = "Only those that this branch lent."] branch_id: Option<ID>,
            #[doc = "If true, only those past their due day."] overdue: Option<bool>
        ): list Loan = Listing::where_only(sql!("returned_at IS NULL"))
            .and_given("branch_id = ?", branch_id.parse_id())
            .and_given("due_at < ?", (overdue == Some(true)).then(|| request.now()))
            .by(Order::Rising("due_at"));
        /// The open holds, the oldest first.
        for Clerk holds(
            #[doc = "Only those to be collected at this branch."] pickup_branch_id: Option<ID>,
            #[doc = "Only those with this status. `READY` lists the hold shelf."] status: Option<HoldStatus>
        ): list Hold = Listing::where_only(sql!("closed_at IS NULL"))
            .and_given("pickup_branch_id = ?", pickup_branch_id.parse_id())
            .and_given("status = ?", status.map(tables::HoldStatus::from))
            .by(Order::Rising("placed_at"));
        /// The copies that waiting holds need, by branch and call number.
        for Clerk copies_to_fetch(
            #[doc = "Only those that are at this branch."] branch_id: Option<ID>,
            #[doc = "The size of the page: 20 by default, 100 at most."] first: Option<i32>,
            #[doc = "The cursor that the page starts after."] after: Option<String>
        ): Listed<CopyToFetch> = Some(to_fetch(request, branch_id.parse_id(), Paging::new(first, after)?).await?);
        /// The copies on a hold shelf whose holds have ended. A scan sends each on its way.
        for Clerk copies_to_clear(#[doc = "Only those at this branch."] branch_id: Option<ID>): list Item =
            lists::to_clear().and_given("seen_at_id = ?", branch_id.parse_id());
        /// The copies that have been neither lent nor acquired for some years, by call number. Ask for `lastLentOn`.
        for Librarian copies_to_weed(
            #[doc = "Only those of this branch."] branch_id: Option<ID>,
            #[doc = "How many years. The default is `library.weedingYears`."] years: Option<u8>
        ): list Item = {
            let years = years.map_or(Policy::load(request.sql()).await?.weeding_years.unsigned_abs(), u32::from);
            lists::to_weed(request.now().utc().date_naive(), years).and_given("branch_id = ?", branch_id.parse_id())
        };
        /// The copies that can still be restored, the latest first.
        for Clerk deleted_items: list Item = lists::restorable(request.now());
        /// The patrons who can still be restored, the latest first.
        for Librarian deleted_patrons: list Patron = lists::restorable(request.now());
        /// The branches that can still be restored, the latest first.
        for Librarian deleted_branches: list Branch = lists::restorable(request.now());
        /// Reports on loans, fines and holds.
        for Librarian reports: Reports = Some(Reports);
    }
}

async fn to_fetch(request: &RequestContext, branch: Option<Id>, paging: Paging) -> Result<Listed<CopyToFetch>> {
    let pairs = lists::to_fetch(request.sql(), branch, request.now()).await?;
    let holds: Vec<Id> = pairs.iter().map(|(hold, _)| *hold).collect();
    let holds: Vec<tables::Hold> = request.sql().under("id", &holds, "TRUE").await?;
    let entry = |(hold, item): (Id, tables::Item)| {
        let hold = holds[holds.binary_search_by_key(&hold, |it| it.id).ok()?].clone().into();
        Some((item.id, CopyToFetch { item: item.into(), hold }))
    };
    Listed::page(request, &paging, pairs.into_iter().filter_map(entry), Id::parse)
}

/// What `node` finds of circulation. What the caller may not see is not there.
pub async fn node(request: &RequestContext, id: Id) -> Result<Option<Node>> {
    let sees = async |patron: Option<Id>, is_open: bool| {
        let needed = if is_open { PatronAccess::Transaction } else { PatronAccess::Whole };
        Result::<bool>::Ok(request.caller().is_ok() && request.sight(patron).await? >= needed)
    };
    Ok(match id.kind() {
        Kind::Item => request.live(id).await?.map(Node::Item),
        Kind::Region => request.live(id).await?.map(Node::Region),
        Kind::Branch => request.live(id).await?.map(Node::Branch),
        Kind::Floor => request.live::<Floor>(id).await?.map(Node::Floor),
        Kind::Room => request.live::<Room>(id).await?.map(Node::Room),
        Kind::Shelf => request.live::<Shelf>(id).await?.map(Node::Shelf),
        Kind::School => request.live(id).await?.map(Node::School),
        Kind::Category => request.live(id).await?.map(Node::PatronCategory),
        Kind::Patron if sees(Some(id), true).await? => request.live(id).await?.map(Node::Patron),
        Kind::Loan => match request.live::<Loan>(id).await? {
            Some(loan) if sees(loan.patron_id, loan.returned_at.is_none()).await? => Some(Node::Loan(loan)),
            _ => None,
        },
        Kind::Hold => match request.live::<Hold>(id).await? {
            Some(hold) if sees(Some(hold.patron_id), hold.closed_at.is_none()).await? => Some(Node::Hold(hold)),
            _ => None,
        },
        _ => None,
    })
}
