//! The ways into circulation.

use async_graphql::ID;

use super::copies::ItemMark;
use super::holds::{CopyToFetch, HoldStatus};
use super::patrons::Enrollment;
use super::places::{School, Vendor};
use super::reports::Reports;
use super::rules::{LibrarySettings, LoanRule};
use super::{Branch, Floor, Hold, Item, Loan, Patron, PatronCategory, Region, Room, Shelf};
use crate::api::connection::Paging;
use crate::api::fault::{Fault, Result};
use crate::api::listed::Listed;
use crate::api::records::{Date, Named, object};
use crate::api::types::Node;
use crate::api::visit::Visit;
use crate::circulation::actor::Sight;
use crate::circulation::policy::Policy;
use crate::circulation::rules::{self, Rules};
use crate::circulation::{lists, tables};
use crate::db::listing::{Listing, Order};
use crate::db::query::sql;
use crate::model::id::{Id, Kind};

#[derive(Default)]
pub struct PlaceQuery;

object! {
    impl PlaceQuery |_root, visit| {
        /// What the library says of itself.
        library: LibrarySettings = LibrarySettings(Policy::load(visit.sql()).await?);
        /// By name.
        branches: list Branch = Listing::all().by_name();
        /// One branch. Give `id` or `code`.
        for Anyone branch(#[doc = "The branch's id."] id: Option<ID>, #[doc = "Its code, in any case."] code: Option<String>): Branch =
            match (id, code) {
                (Some(id), None) => visit.live(id.named()).await?,
                (None, Some(code)) => tables::Branch::by_code(visit.sql(), &code).await?.map(Branch),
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
                (Some(id), None) => visit.live(id.named()).await?,
                (None, Some(barcode)) => tables::Item::by_barcode(visit.sql(), &barcode).await?.map(Item),
                _ => return Err(either("barcode")),
            };
        /// Which terms a loan would have, and why. Null if an id names nothing.
        for Anyone loan_rule(
            #[doc = "The patron's category."] category_id: ID,
            #[doc = "The branch that lends. By default that of the copy, if one is named."] branch_id: Option<ID>,
            #[doc = "The copy, whose edition gives the format."] item_id: Option<ID>,
            #[doc = "A code from `Instance.formats`, in place of a copy."] format: Option<String>
        ): LoanRule = loan_rule(visit, category_id.named(), branch_id.named(), item_id.named(), format).await?;
    }
}

fn either(other: &str) -> Fault {
    Fault::BadInput(format!("Give either `id` or `{other}`."))
}

async fn loan_rule(
    visit: &Visit,
    category: Id,
    branch: Option<Id>,
    item: Option<Id>,
    format: Option<String>,
) -> Result<Option<LoanRule>> {
    let copy = visit.sql().live::<tables::Item>(item).await?;
    let named = branch.or(copy.as_ref().map(|it| it.seen_at_id));
    let branch = visit.sql().live::<tables::Branch>(named).await?;
    let is_known = visit.sql().live::<tables::Category>(category).await?.is_some();
    if !is_known || copy.is_some() != item.is_some() || branch.is_some() != named.is_some() {
        return Ok(None);
    }
    let formats = match format {
        Some(format) => vec![rules::format(&format)?],
        None => copy.map(|it| it.formats().to_vec()).unwrap_or_default(),
    };
    let rules = Rules::load(visit.sql(), category).await?;
    let terms = rules.terms(named, &formats);
    let due_on = branch.as_ref().map(|it| Date(it.due_day(it.day_of(visit.now()), terms.loan_period.value)));
    Ok(Some(LoanRule::new(&rules.category, terms, branch.as_ref(), due_on)))
}

#[derive(Default)]
pub struct DeskQuery;

object! {
    impl DeskQuery |_root, visit| {
        /// One patron, for the desk, the patron and a child's guardian. With no argument, your own card.
        for SignedIn patron(
            #[doc = "The patron's id."] id: Option<ID>,
            #[doc = "Their card number, in any case."] card_number: Option<String>
        ): Patron = {
            let found = match (id, card_number) {
                (None, None) => return Ok(visit.actor()?.own_card(visit.sql()).await?.map(Patron)),
                (Some(id), None) => visit.sql().live(id.named()).await?,
                (None, Some(card)) => tables::Patron::by_card(visit.sql(), &card).await?,
                _ => return Err(either("cardNumber")),
            };
            visit.oversee(found.as_ref().map(|it| it.id), Sight::Desk).await?;
            found.map(Patron)
        };
        /// Finds patrons, by family name.
        for Librarian patrons(
            #[doc = "The starts of words in the name, or a whole card, phone or student number or email address."]
            query: Option<String>,
            #[doc = "Only those in this category."] category_id: Option<ID>,
            #[doc = "Only those who belong to this branch."] branch_id: Option<ID>
        ): list Patron = query.filter(|it| !it.trim().is_empty()).map_or_else(Listing::all, |it| lists::patrons_matching(&it))
            .and_given("category_id = ?", category_id.named())
            .and_given("branch_id = ? OR id IN (SELECT patron_id FROM membership WHERE branch_id = ?)", branch_id.named())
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
            .and_given("branch_id = ?", branch_id.named())
            .and_given("mark = ?", mark.map(tables::Mark::from))
            .and_given("destination_id = ?", destination_id.named())
            .and_given("accession_number = ?", accession_number)
            .and(sql!(if uncataloged == Some(true) { "instance_id IS NULL" } else { "TRUE" }))
            .newest_first();
        /// The open loans, the first due first.
        for Librarian loans(
            #[doc = "Only those that this branch lent."] branch_id: Option<ID>,
            #[doc = "If true, only those past their due day."] overdue: Option<bool>
        ): list Loan = Listing::where_only(sql!("returned_at IS NULL"))
            .and_given("branch_id = ?", branch_id.named())
            .and_given("due_at < ?", (overdue == Some(true)).then(|| visit.now()))
            .by(Order::Rising("due_at"));
        /// The open holds, the oldest first.
        for Clerk holds(
            #[doc = "Only those to be collected at this branch."] pickup_branch_id: Option<ID>,
            #[doc = "Only those with this status. `READY` lists the hold shelf."] status: Option<HoldStatus>
        ): list Hold = Listing::where_only(sql!("closed_at IS NULL"))
            .and_given("pickup_branch_id = ?", pickup_branch_id.named())
            .and_given("status = ?", status.map(tables::HoldStatus::from))
            .by(Order::Rising("placed_at"));
        /// The copies that waiting holds need, by branch and call number.
        for Clerk copies_to_fetch(
            #[doc = "Only those that are at this branch."] branch_id: Option<ID>,
            #[doc = "The size of the page: 20 by default, 100 at most."] first: Option<i32>,
            #[doc = "The cursor that the page starts after."] after: Option<String>
        ): Listed<CopyToFetch> = Some(to_fetch(visit, branch_id.named(), Paging::new(first, after)?).await?);
        /// The copies on a hold shelf whose holds have ended. A scan sends each on its way.
        for Clerk copies_to_clear(#[doc = "Only those at this branch."] branch_id: Option<ID>): list Item =
            lists::to_clear().and_given("seen_at_id = ?", branch_id.named());
        /// The copies that have been neither lent nor acquired for some years, by call number. Ask for `lastLentOn`.
        for Librarian copies_to_weed(
            #[doc = "Only those of this branch."] branch_id: Option<ID>,
            #[doc = "How many years. The default is `library.weedingYears`."] years: Option<u8>
        ): list Item = {
            let years = years.map_or(Policy::load(visit.sql()).await?.weeding_years.unsigned_abs(), u32::from);
            lists::to_weed(visit.now().utc().date_naive(), years).and_given("branch_id = ?", branch_id.named())
        };
        /// The copies that can still be restored, the latest first.
        for Clerk deleted_items: list Item = lists::restorable(visit.now());
        /// The patrons who can still be restored, the latest first.
        for Librarian deleted_patrons: list Patron = lists::restorable(visit.now());
        /// The branches that can still be restored, the latest first.
        for Librarian deleted_branches: list Branch = lists::restorable(visit.now());
        /// Reports on loans, fines and holds.
        for Librarian reports: Reports = Some(Reports);
    }
}

async fn to_fetch(visit: &Visit, branch: Option<Id>, paging: Paging) -> Result<Listed<CopyToFetch>> {
    let pairs = lists::to_fetch(visit.sql(), branch, visit.now()).await?;
    let holds: Vec<Id> = pairs.iter().map(|(hold, _)| *hold).collect();
    let holds: Vec<tables::Hold> = visit.sql().under("id", &holds, "TRUE").await?;
    let entry = |(hold, item): (Id, tables::Item)| {
        let hold = holds[holds.binary_search_by_key(&hold, |it| it.id).ok()?].clone().into();
        Some((item.id, CopyToFetch { item: item.into(), hold }))
    };
    Listed::page(visit, &paging, pairs.into_iter().filter_map(entry), Id::parse)
}

/// What `node` finds of circulation. What the caller may not see is not there.
pub async fn node(visit: &Visit, id: Id) -> Result<Option<Node>> {
    let sees = async |patron: Option<Id>, is_open: bool| {
        let needed = if is_open { Sight::Desk } else { Sight::Whole };
        Result::<bool>::Ok(visit.caller().is_ok() && visit.sight(patron).await? >= needed)
    };
    Ok(match id.kind() {
        Kind::Item => visit.live(id).await?.map(Node::Item),
        Kind::Region => visit.live(id).await?.map(Node::Region),
        Kind::Branch => visit.live(id).await?.map(Node::Branch),
        Kind::Floor => visit.live::<Floor>(id).await?.map(Node::Floor),
        Kind::Room => visit.live::<Room>(id).await?.map(Node::Room),
        Kind::Shelf => visit.live::<Shelf>(id).await?.map(Node::Shelf),
        Kind::School => visit.live(id).await?.map(Node::School),
        Kind::Category => visit.live(id).await?.map(Node::PatronCategory),
        Kind::Patron if sees(Some(id), true).await? => visit.live(id).await?.map(Node::Patron),
        Kind::Loan => match visit.live::<Loan>(id).await? {
            Some(loan) if sees(loan.patron_id, loan.returned_at.is_none()).await? => Some(Node::Loan(loan)),
            _ => None,
        },
        Kind::Hold => match visit.live::<Hold>(id).await? {
            Some(hold) if sees(Some(hold.patron_id), hold.closed_at.is_none()).await? => Some(Node::Hold(hold)),
            _ => None,
        },
        _ => None,
    })
}
