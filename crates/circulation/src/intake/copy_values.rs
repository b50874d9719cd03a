//! The fields of a copy that imports can set.

use std::sync::LazyLock;

use chrono::NaiveDate;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use stemma_db::LoadModels;
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

use super::merge::Fields;
use crate::copies::{self, CopyCache};
use crate::tables::{Item, ItemCondition, Placement, Whereabouts, charge, loan};
use crate::{Result, Transaction, courses};

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CopyValues {
    pub edition: Option<Id>,
    pub barcode: Option<String>,
    pub url: Option<String>,
    pub needs_sign_in: bool,
    pub branch: Option<Id>,
    /// The branch where the copy is, if that is not its own.
    pub holding_branch: Option<Id>,
    pub shelf: Option<Id>,
    pub call_number: Option<String>,
    pub volume: Option<String>,
    pub copy_number: Option<String>,
    pub copy_title: Option<String>,
    pub materials: Option<String>,
    pub item_type: Option<Id>,
    pub collection: Option<Id>,
    pub accession_number: String,
    pub accession_date: Option<NaiveDate>,
    pub price: Option<Money>,
    pub replacement_price: Option<Money>,
    pub vendor: Option<Id>,
    /// The mark, and the text of a status that was not understood.
    pub status: (ItemCondition, Option<String>),
    /// Whether another system has lent the copy, and until when.
    pub loan: (bool, Option<Timestamp>),
    pub hidden: bool,
    pub staff_note: Option<String>,
    pub public_note: Option<String>,
    pub earlier_loans: i32,
    pub last_lent: Option<NaiveDate>,
    pub last_seen: Option<NaiveDate>,
}

impl Fields for CopyValues {
    const OF_FIRST_RELEASE: &'static [&'static str] = &[
        "edition",
        "barcode",
        "url",
        "branch",
        "shelf",
        "call_number",
        "volume",
        "copy_title",
        "accession_number",
        "accession_date",
        "price",
        "vendor",
        "status",
    ];

    fn blank() -> &'static Map<String, Value> {
        static BLANK: LazyLock<Map<String, Value>> = LazyLock::new(|| CopyValues::default().to_map());
        &BLANK
    }
}

impl CopyValues {
    pub fn of(item: &Item) -> Self {
        let is_out = item.whereabouts == Whereabouts::OnLoanElsewhere;
        Self {
            edition: item.entered_under,
            barcode: item.barcode.clone(),
            url: item.url.clone(),
            needs_sign_in: item.needs_sign_in,
            branch: Some(item.branch_id),
            holding_branch: Some(item.seen_at_id).filter(|branch| *branch != item.branch_id),
            shelf: item.shelf_id,
            call_number: item.call_number.clone(),
            volume: item.volume.clone(),
            copy_number: item.copy_number.clone(),
            copy_title: item.own_title.clone(),
            materials: item.materials.clone(),
            item_type: item.item_type_id,
            collection: item.collection_id,
            accession_number: item.accession_number.clone(),
            accession_date: item.known_accession_date(),
            price: item.price,
            replacement_price: item.replacement_price,
            vendor: item.vendor_id,
            status: (item.mark, item.imported_status.clone()),
            loan: (is_out, item.due_at.filter(|_| is_out)),
            hidden: item.is_hidden,
            staff_note: item.note.clone(),
            public_note: item.public_note.clone(),
            earlier_loans: item.earlier_loans,
            last_lent: item.last_lent_on,
            last_seen: item.last_seen_on,
        }
    }

    /// Takes the type, branch and shelf as the copy's own, and returns the values that it has while it is on reserve.
    pub(super) async fn with_reserve(mut self, tx: &Transaction<'_>, item: &mut Item) -> Result<Self> {
        let Some(branch) = self.branch.filter(|_| item.reserve.is_some()) else { return Ok(self) };
        let usual = Placement { item_type: self.item_type, branch, shelf: self.shelf };
        let present = courses::set_usual_placement(tx, item, usual).await?;
        self.holding_branch.get_or_insert(branch);
        self.item_type = present.item_type;
        self.branch = Some(present.branch);
        self.shelf = present.shelf;
        Ok(self)
    }

    /// Gives a copy these values and saves it. `before` is `None` for a new copy.
    pub async fn save(self, tx: &mut Transaction<'_>, item: &mut Item, before: Option<&Item>) -> Result<()> {
        self.fill(tx, &mut CopyCache::default(), item, before).await?;
        copies::save_copy(tx, item, before).await
    }

    /// Gives a copy these values, and saves nothing.
    pub(super) async fn fill(
        self,
        tx: &Transaction<'_>,
        cache: &mut CopyCache,
        item: &mut Item,
        before: Option<&Item>,
    ) -> Result<()> {
        let is_free = item.is_untouched_by_desk();
        item.entered_under = self.edition;
        item.barcode = self.barcode;
        item.url = self.url;
        item.needs_sign_in = self.needs_sign_in;
        item.branch_id = self.branch.unwrap_or(item.branch_id);
        item.shelf_id = self.shelf;
        item.call_number = self.call_number;
        item.volume = self.volume;
        item.copy_number = self.copy_number;
        item.own_title = self.copy_title;
        item.materials = self.materials;
        item.item_type_id = self.item_type;
        item.collection_id = self.collection;
        item.accession_number = self.accession_number;
        item.lacks_accession_date = self.accession_date.is_none();
        item.accession_date = self.accession_date.unwrap_or(item.accession_date);
        item.price = self.price;
        item.replacement_price = self.replacement_price;
        item.vendor_id = self.vendor;
        item.is_hidden = self.hidden;
        item.note = self.staff_note;
        item.public_note = self.public_note;
        item.earlier_loans = self.earlier_loans;
        item.last_lent_on = self.last_lent;
        item.last_seen_on = self.last_seen;
        if is_free {
            let (is_out, due_at) = self.loan;
            (item.mark, item.imported_status) = self.status;
            item.seen_at_id = self.holding_branch.unwrap_or(item.branch_id);
            item.whereabouts = if is_out { Whereabouts::OnLoanElsewhere } else { Whereabouts::Shelved };
            item.due_at = due_at;
        }
        // An undo may bring back a shelf or a vendor that has since been deleted, or that no longer suits the branch.
        if let Some(before) = before {
            if (before.shelf_id, before.branch_id) != (item.shelf_id, item.branch_id) {
                let shelf = cache.shelves.get(tx, item.shelf_id).await?;
                item.shelf_id = shelf.filter(|shelf| shelf.branch_id == item.branch_id).map(|shelf| shelf.id);
            }
            if before.vendor_id != item.vendor_id {
                item.vendor_id = cache.vendors.get(tx, item.vendor_id).await?.map(|vendor| vendor.id);
            }
        }
        Ok(())
    }
}

impl Item {
    /// Returns whether the copy is neither lent, in transit nor on the hold shelf here.
    pub(super) fn is_untouched_by_desk(&self) -> bool {
        matches!(self.whereabouts, Whereabouts::Shelved | Whereabouts::OnLoanElsewhere)
    }

    /// Returns whether an import may set the status. A loss that was charged for must end at the desk, with its refund.
    pub(crate) async fn takes_imported_status(&self, tx: &Transaction<'_>) -> Result<bool> {
        if !self.is_untouched_by_desk() || self.mark != ItemCondition::Lost {
            return Ok(self.is_untouched_by_desk());
        }
        let losses =
            loan::Entity::find().filter(loan::Column::ItemId.eq(self.id)).filter(loan::Column::IsLost.eq(true));
        let debts = charge::Entity::find().filter(charge::Column::LostItemId.eq(self.id));
        Ok(losses.load_count(tx.db()).await? == 0 && debts.load_count(tx.db()).await? == 0)
    }
}
