//! The lists of records that staff and readers page through.
//!
//! A list that belongs to one record uses `Listing::owned_by`, so that the lists of many records load together.

use chrono::Months;
use rustc_hash::FxHashMap;
use sea_orm::sea_query::{BinOper, Expr, ExprTrait, Func};
use sea_orm::{ColumnTrait, Condition};
use stemma_db::listing::Listing;
use stemma_db::{Reader, Result};
use stemma_model::id::Id;
use stemma_model::text::fold;
use stemma_model::time::Timestamp;

use crate::policy::Policy;
use crate::stock::Stock;
use crate::tables::{
    Branch, Category, Charge, ChargeReason, Collection, Enrollment, Entry, Exception, Floor, Hold, HoldStatus, Item,
    ItemCondition, ItemType, Loan, Notice, Patron, Receipt, Region, Restorable, Room, School, Shelf, Vendor,
    Whereabouts, branch, category, charge, collection, enrollment, entry, exception, floor, hold, item, item_type,
    load_by_ids, load_map, loan, membership, notice, patron, receipt, region, room, school, shelf, subquery, vendor,
};
use crate::{checking, holds, loans, patrons};

const MAX_SEARCH_WORDS: usize = 10;

// Places, by name unless stated otherwise.

pub fn regions() -> Listing<Region> {
    Listing::all().alphabetical(region::Column::NameKey)
}

pub fn branches() -> Listing<Branch> {
    Listing::all().alphabetical(branch::Column::NameKey)
}

pub fn branches_of_region(region: Id) -> Listing<Branch> {
    Listing::owned_by(branch::Column::RegionId, region).alphabetical(branch::Column::NameKey)
}

/// Lists a branch's floors, from the lowest up.
pub fn floors_of_branch(branch: Id) -> Listing<Floor> {
    Listing::owned_by(floor::Column::BranchId, branch).ascending(floor::Column::Level)
}

pub fn rooms_of_branch(branch: Id) -> Listing<Room> {
    Listing::owned_by(room::Column::BranchId, branch).alphabetical(room::Column::NameKey)
}

pub fn rooms_of_floor(floor: Id) -> Listing<Room> {
    Listing::owned_by(room::Column::FloorId, floor).alphabetical(room::Column::NameKey)
}

pub fn shelves_of_branch(branch: Id) -> Listing<Shelf> {
    Listing::owned_by(shelf::Column::BranchId, branch).alphabetical(shelf::Column::NameKey)
}

pub fn shelves_of_floor(floor: Id) -> Listing<Shelf> {
    Listing::owned_by(shelf::Column::FloorId, floor).alphabetical(shelf::Column::NameKey)
}

pub fn shelves_of_room(room: Id) -> Listing<Shelf> {
    Listing::owned_by(shelf::Column::RoomId, room).alphabetical(shelf::Column::NameKey)
}

pub fn vendors() -> Listing<Vendor> {
    Listing::all().alphabetical(vendor::Column::NameKey)
}

pub fn item_types() -> Listing<ItemType> {
    Listing::all().alphabetical(item_type::Column::NameKey)
}

pub fn collections() -> Listing<Collection> {
    Listing::all().alphabetical(collection::Column::NameKey)
}

pub fn schools() -> Listing<School> {
    Listing::all().alphabetical(school::Column::NameKey)
}

pub fn schools_of_branch(branch: Id) -> Listing<School> {
    Listing::owned_by(school::Column::BranchId, branch).alphabetical(school::Column::NameKey)
}

pub fn schools_of_region(region: Id) -> Listing<School> {
    Listing::owned_by(school::Column::RegionId, region).alphabetical(school::Column::NameKey)
}

/// Lists the patrons, copies or branches that can still be restored, the last deleted first.
pub fn restorable<T: Restorable>(now: Timestamp) -> Listing<T> {
    Listing::new(T::find_restorable(now)).descending(T::DELETED_AT)
}

// Copies, by call number unless stated otherwise.

/// The conditions on a list of copies. A field that is `None` or false sets no condition.
pub struct ItemFilter {
    pub branch: Option<Id>,
    pub mark: Option<ItemCondition>,
    pub destination: Option<Id>,
    pub accession_number: Option<String>,
    pub is_uncataloged: bool,
}

/// Lists copies, the last entered first.
pub fn items(filter: ItemFilter) -> Listing<Item> {
    Listing::all()
        .filter_if(filter.branch, |id| item::Column::BranchId.eq(id))
        .filter_if(filter.mark, |mark| item::Column::Mark.eq(mark))
        .filter_if(filter.destination, |id| item::Column::DestinationId.eq(id))
        .filter_if(filter.accession_number, |number| item::Column::AccessionNumber.eq(number))
        .filter_if(filter.is_uncataloged.then_some(()), |()| item::Column::InstanceId.is_null())
        .newest_first()
}

pub fn items_of_branch(branch: Id) -> Listing<Item> {
    in_shelf_order(Listing::owned_by(item::Column::BranchId, branch), None)
}

pub fn items_of_shelf(shelf: Id) -> Listing<Item> {
    in_shelf_order(Listing::owned_by(item::Column::ShelfId, shelf), None)
}

/// Lists the copies that came from a vendor, the last entered first.
pub fn items_of_vendor(vendor: Id) -> Listing<Item> {
    Listing::owned_by(item::Column::VendorId, vendor).newest_first()
}

/// Lists the shelved copies that have been neither lent nor acquired for some years, by default the library's setting.
pub async fn items_to_weed(
    db: &dyn Reader,
    branch: Option<Id>,
    years: Option<u32>,
    now: Timestamp,
) -> Result<Listing<Item>> {
    let years = match years {
        Some(years) => years,
        None => Policy::load(db).await?.weeding_years.unsigned_abs(),
    };
    let since = now.utc().date_naive().checked_sub_months(Months::new(years * 12)).unwrap_or_default();
    let last_used = Func::coalesce([item::Column::LastLentOn.into_expr(), item::Column::AccessionDate.into_expr()]);
    let idle = Listing::all()
        .filter(Expr::from(last_used).lte(since))
        .filter(item::Column::Whereabouts.eq(Whereabouts::Shelved))
        .filter(item::Column::Barcode.is_not_null())
        .filter(item::Column::HasReferenceType.eq(false))
        .filter(item::Column::Mark.is_not_in([
            ItemCondition::DisposedOf,
            ItemCondition::ReferenceOnly,
            ItemCondition::Restricted,
            ItemCondition::OnOrder,
        ]));
    Ok(in_shelf_order(idle, branch))
}

/// Lists the copies on a hold shelf whose holds have ended.
pub fn items_to_clear(branch: Option<Id>) -> Listing<Item> {
    Listing::all()
        .filter(item::Column::Whereabouts.eq(Whereabouts::OnHoldShelf))
        .filter(item::Column::HoldId.is_null())
        .filter_if(branch, |id| item::Column::SeenAtId.eq(id))
        .alphabetical(item::Column::ShelfKey)
}

/// Loads each spare copy that a waiting hold needs, with that hold, by branch and call number.
pub async fn items_to_fetch(db: &dyn Reader, branch: Option<Id>, now: Timestamp) -> Result<Vec<(Item, Hold)>> {
    let stocks = Stock::with_waiting_holds(db, now).await?;
    let hold_of_item: FxHashMap<Id, Id> =
        stocks.values().flat_map(Stock::to_fetch).map(|(hold, copy)| (copy.id, hold.id)).collect();
    let mut items: Vec<Item> = load_by_ids(db, &Vec::from_iter(hold_of_item.keys().copied())).await?;
    items.retain(|item| branch.is_none_or(|branch| item.seen_at_id == branch));
    items.sort_by_cached_key(|item| (item.seen_at_id, item.shelf_key.clone(), item.id));
    let mut holds = load_map::<Hold>(db, items.iter().map(|item| hold_of_item[&item.id]).collect()).await?;
    let with_hold = |item: Item| holds.remove(&hold_of_item[&item.id]).map(|hold| (item, hold));
    Ok(items.into_iter().filter_map(with_hold).collect())
}

pub(crate) fn in_shelf_order(items: Listing<Item>, branch: Option<Id>) -> Listing<Item> {
    items.filter_if(branch, |id| item::Column::BranchId.eq(id)).alphabetical(item::Column::ShelfKey)
}

// Patrons and their rules.

pub fn categories() -> Listing<Category> {
    Listing::all().alphabetical(category::Column::NameKey)
}

pub fn exceptions_of_category(category: Id) -> Listing<Exception> {
    Listing::owned_by(exception::Column::PatronCategoryId, category)
}

/// Lists patrons by family name. `query` is the starts of words in the name, or a whole number or email address.
pub fn patrons(query: Option<&str>, category: Option<Id>, branch: Option<Id>) -> Listing<Patron> {
    let belongs_to = |branch: Id| {
        let members = subquery(membership::Column::PatronId, membership::Column::BranchId.eq(branch));
        Condition::any().add(patron::Column::BranchId.eq(branch)).add(patron::Column::Id.in_subquery(members))
    };
    Listing::all()
        .filter_if(query.map(str::trim).filter(|text| !text.is_empty()), patron_matches)
        .filter_if(category, |id| patron::Column::CategoryId.eq(id))
        .filter_if(branch, belongs_to)
        .alphabetical(patron::Column::NameKey)
}

fn patron_matches(text: &str) -> Condition {
    let students = subquery(enrollment::Column::PatronId, enrollment::Column::StudentNumber.eq(text));
    Condition::any()
        .add(patron::Column::CardKey.eq(checking::code_key(text)))
        .add(patrons::has_email(text))
        .add(patron::Column::Phone.eq(text))
        .add(patron::Column::Id.in_subquery(students))
        .add_option(has_words(patron::Column::NameKey, text))
}

/// Returns the condition that each word of a text starts a word of a folded column, or `None` if it has no words.
pub(crate) fn has_words(column: impl ColumnTrait, text: &str) -> Option<Condition> {
    let folded = fold(text);
    if folded.is_empty() {
        return None;
    }
    let mut condition = Condition::all();
    for word in folded.split(' ').take(MAX_SEARCH_WORDS) {
        let word = word.replace(['%', '_', '\\'], "");
        // In a script that is written without spaces, a word may start anywhere.
        let pattern = if word.is_ascii() { format!("% {word}%") } else { format!("%{word}%") };
        let padded = Expr::val(" ").binary(BinOper::Custom("||"), column.into_expr());
        condition = condition.add(padded.like(pattern));
    }
    Some(condition)
}

pub fn unconfirmed_enrollments() -> Listing<Enrollment> {
    Listing::all().filter(enrollment::Column::IsConfirmed.eq(false))
}

pub fn enrollments_of_school(school: Id) -> Listing<Enrollment> {
    Listing::owned_by(enrollment::Column::SchoolId, school)
}

pub fn enrollments_of_patron(patron: Id) -> Listing<Enrollment> {
    Listing::owned_by(enrollment::Column::PatronId, patron).newest_first()
}

pub fn notices_of_patron(patron: Id) -> Listing<Notice> {
    Listing::owned_by(notice::Column::PatronId, patron).newest_first()
}

pub fn unread_notices_of_patron(patron: Id) -> Listing<Notice> {
    notices_of_patron(patron).filter(notice::Column::ReadAt.is_null())
}

// Loans and holds.

pub fn open_loans(branch: Option<Id>) -> Listing<Loan> {
    Listing::new(loans::find_open())
        .filter_if(branch, |id| loan::Column::BranchId.eq(id))
        .ascending(loan::Column::DueAt)
}

pub fn overdue_loans(branch: Option<Id>, now: Timestamp) -> Listing<Loan> {
    Listing::new(loans::find_overdue(branch, now)).ascending(loan::Column::DueAt)
}

/// Lists the open loans whose copies are claimed as returned, the oldest claim first.
pub fn claimed_loans(branch: Option<Id>) -> Listing<Loan> {
    open_loans(branch).filter(loan::Column::ClaimedAt.is_not_null()).ascending(loan::Column::ClaimedAt)
}

pub fn loans_of_item(item: Id) -> Listing<Loan> {
    Listing::owned_by(loan::Column::ItemId, item).descending(loan::Column::LentAt)
}

pub fn open_loans_of_patron(patron: Id) -> Listing<Loan> {
    let loans = Listing::owned_by(loan::Column::PatronId, patron);
    loans.filter(loan::Column::ReturnedAt.is_null()).ascending(loan::Column::DueAt)
}

pub fn ended_loans_of_patron(patron: Id) -> Listing<Loan> {
    let loans = Listing::owned_by(loan::Column::PatronId, patron);
    loans.filter(loan::Column::ReturnedAt.is_not_null()).descending(loan::Column::ReturnedAt)
}

pub fn open_holds(pickup: Option<Id>, status: Option<HoldStatus>) -> Listing<Hold> {
    Listing::new(holds::find_open())
        .filter_if(pickup, |id| hold::Column::PickupBranchId.eq(id))
        .filter_if(status, |status| hold::Column::Status.eq(status))
        .ascending(hold::Column::PlacedAt)
}

pub fn open_holds_of_patron(patron: Id) -> Listing<Hold> {
    Listing::owned_by(hold::Column::PatronId, patron).filter(hold::Column::ClosedAt.is_null())
}

pub fn closed_holds_of_patron(patron: Id) -> Listing<Hold> {
    Listing::owned_by(hold::Column::PatronId, patron).filter(hold::Column::ClosedAt.is_not_null()).newest_first()
}

// Money.

pub fn charges_of_loan(loan: Id) -> Listing<Charge> {
    Listing::owned_by(charge::Column::LoanId, loan)
}

pub fn charges_of_patron(patron: Id) -> Listing<Charge> {
    let charges = Listing::owned_by(charge::Column::PatronId, patron);
    charges.filter(charge::Column::Reason.ne(ChargeReason::Credit)).newest_first()
}

pub fn unpaid_charges_of_patron(patron: Id) -> Listing<Charge> {
    Listing::owned_by(charge::Column::PatronId, patron).filter(charge::Column::SettledAt.is_null())
}

pub fn entries_of_charge(charge: Id) -> Listing<Entry> {
    Listing::owned_by(entry::Column::ChargeId, charge)
}

pub fn entries_of_patron(patron: Id) -> Listing<Entry> {
    Listing::owned_by(entry::Column::PatronId, patron).newest_first()
}

pub fn receipts_of_patron(patron: Id) -> Listing<Receipt> {
    Listing::owned_by(receipt::Column::PatronId, patron).newest_first()
}

/// Lists the receipts that the desk may still open, the latest first.
pub fn recent_receipts_of_patron(patron: Id, now: Timestamp) -> Listing<Receipt> {
    receipts_of_patron(patron).filter(receipt::Column::IssuedAt.gt(Receipt::desk_access_starts(now)))
}
