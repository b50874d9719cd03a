//! The inputs that choose many copies or patrons.

use async_graphql::{ID, InputObject};
use stemma_circulation::selection::{CopyFilter, PatronFilter, Selection};

use super::items::ItemMark;
use crate::scalars::{Date, ParseId};

/// Some copies. Every field that is given must hold, and at least one is needed.
#[derive(InputObject)]
pub struct ItemSelection {
    /// Only the copies with these barcodes, in this order.
    barcodes: Option<Vec<String>>,
    /// Only the copies of this branch.
    branch_id: Option<ID>,
    /// Only the copies of this shelf.
    shelf_id: Option<ID>,
    /// Only the copies of this item type.
    item_type_id: Option<ID>,
    /// Only the copies in this collection.
    collection_id: Option<ID>,
    /// Only the copies with this mark.
    mark: Option<ItemMark>,
    /// Only the copies from this call number on.
    call_number_from: Option<String>,
    /// Only the copies up to this call number, and those that continue it.
    call_number_to: Option<String>,
    /// Only the copies that were accessioned on this day or later.
    accessioned_since: Option<Date>,
    /// Only the copies that should be on their shelves, and were last seen before this day.
    not_seen_since: Option<Date>,
}

impl From<ItemSelection> for Selection<CopyFilter> {
    fn from(given: ItemSelection) -> Self {
        let filter = CopyFilter {
            branch: given.branch_id.parse_id(),
            shelf: given.shelf_id.parse_id(),
            item_type: given.item_type_id.parse_id(),
            collection: given.collection_id.parse_id(),
            mark: given.mark.map(Into::into),
            first_call_number: given.call_number_from,
            last_call_number: given.call_number_to,
            accessioned_since: given.accessioned_since.map(|day| day.0),
            not_seen_since: given.not_seen_since.map(|day| day.0),
        };
        Self { codes: given.barcodes, filter }
    }
}

/// Some patrons. Every field that is given must hold, and at least one is needed.
#[derive(InputObject)]
pub struct PatronSelection {
    /// Only the patrons with these card numbers, in this order.
    card_numbers: Option<Vec<String>>,
    /// Only the patrons whose home branch this is.
    branch_id: Option<ID>,
    /// Only the patrons of this category.
    category_id: Option<ID>,
    /// Only the patrons whose card's last day is this one or earlier.
    expires_by: Option<Date>,
}

impl From<PatronSelection> for Selection<PatronFilter> {
    fn from(given: PatronSelection) -> Self {
        let filter = PatronFilter {
            branch: given.branch_id.parse_id(),
            category: given.category_id.parse_id(),
            expires_by: given.expires_by.map(|day| day.0),
        };
        Self { codes: given.card_numbers, filter }
    }
}
