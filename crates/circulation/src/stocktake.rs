//! Checking a shelf against the records. A scan notes the day on which a copy was seen, and changes nothing else.

use stemma_db::listing::Listing;
use stemma_model::id::Id;
use stemma_model::refusal::Code;

use crate::accounts::Caller;
use crate::selection::CopyFilter;
use crate::tables::{Branch, Item, ItemCondition, Shelf, Whereabouts};
use crate::{Circulation, Result, lists, refuse};

/// The desk waits while these are recorded.
const MAX_SCANS: usize = 200;

/// Barcodes in the order in which their copies stand.
pub struct ShelfScan {
    pub branch: Id,
    pub shelf: Option<Id>,
    /// The copy that stands before the first.
    pub previous: Option<String>,
    pub barcodes: Vec<String>,
}

pub struct ScannedCopy {
    pub barcode: String,
    pub item: Option<Item>,
    pub problems: Vec<Problem>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    UnknownBarcode,
    WrongBranch,
    WrongShelf,
    OutOfOrder,
    OnLoan,
    InTransit,
    OnHoldShelf,
    MarkedLost,
    MarkedWithdrawn,
    MarkedUnavailable,
}

impl Circulation {
    pub async fn scan_shelf(&self, caller: &Caller, scan: ShelfScan) -> Result<Vec<ScannedCopy>> {
        if scan.barcodes.len() > MAX_SCANS {
            return refuse(Code::LimitReached, "barcodes", format!("Give at most {MAX_SCANS} barcodes at a time."));
        }
        let tx = self.begin(Some(caller)).await?;
        let branch: Branch = tx.find(scan.branch, "branchId").await?;
        if tx.find_some::<Shelf>(scan.shelf, "shelfId").await?.is_some_and(|shelf| shelf.branch_id != branch.id) {
            return refuse(Code::Invalid, "shelfId", "The shelf is at another branch.");
        }
        let today = branch.day_of(tx.now);
        let mut previous = match &scan.previous {
            Some(barcode) => Item::by_barcode(tx.db(), barcode).await?.filter(|item| scan.has_place_for(item)),
            None => None,
        };
        let mut scanned = Vec::new();
        for barcode in &scan.barcodes {
            let Some(mut item) = Item::by_barcode(tx.db(), barcode).await? else {
                scanned.push(ScannedCopy {
                    barcode: barcode.clone(),
                    item: None,
                    problems: vec![Problem::UnknownBarcode],
                });
                continue;
            };
            if item.last_seen_on < Some(today) {
                item.last_seen_on = Some(today);
                tx.save(&item).await?;
            }
            let problems = scan.misplacement(&item, previous.as_ref()).into_iter().chain(wrong_status(&item)).collect();
            if scan.has_place_for(&item) {
                previous = Some(item.clone());
            }
            scanned.push(ScannedCopy { barcode: barcode.clone(), item: Some(item), problems });
        }
        tx.commit().await?;
        Ok(scanned)
    }
}

impl ShelfScan {
    /// Returns whether a copy belongs here, and has a call number to be ordered by.
    fn has_place_for(&self, item: &Item) -> bool {
        item.call_number.is_some() && self.misplacement(item, None).is_none()
    }

    fn misplacement(&self, item: &Item, previous: Option<&Item>) -> Option<Problem> {
        if item.branch_id != self.branch {
            return Some(Problem::WrongBranch);
        }
        if self.shelf.is_some() && item.shelf_id != self.shelf {
            return Some(Problem::WrongShelf);
        }
        let sorts_earlier = previous.is_some_and(|it| it.shelf_id == item.shelf_id && item.shelf_key < it.shelf_key);
        (sorts_earlier && item.call_number.is_some()).then_some(Problem::OutOfOrder)
    }
}

/// Returns what the record says that cannot be true of a copy on a shelf.
fn wrong_status(item: &Item) -> Option<Problem> {
    match (item.whereabouts, item.mark) {
        (Whereabouts::OnLoan | Whereabouts::OnLoanElsewhere, _) => Some(Problem::OnLoan),
        (Whereabouts::InTransit, _) => Some(Problem::InTransit),
        (Whereabouts::OnHoldShelf, _) => Some(Problem::OnHoldShelf),
        (_, ItemCondition::Lost) => Some(Problem::MarkedLost),
        (_, ItemCondition::Withdrawn | ItemCondition::DisposedOf) => Some(Problem::MarkedWithdrawn),
        (_, ItemCondition::OnOrder | ItemCondition::InProcess | ItemCondition::Unavailable) => {
            Some(Problem::MarkedUnavailable)
        }
        _ => None,
    }
}

/// Lists the copies that pass a filter, in shelf order.
pub fn items(filter: &CopyFilter) -> Listing<Item> {
    lists::in_shelf_order(Listing::all().filter(filter.condition()), None)
}
