//! Entering, editing, deleting and restoring copies.

mod cache;
mod item;
mod marking;
mod saving;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_cataloging::lineage::Lineage;
use stemma_db::{LoadModels, Record};
use stemma_model::id::Id;
use stemma_model::refusal::{Code, Refusal};

use crate::accounts::Caller;
use crate::stock::Stock;
use crate::tables::{Branch, Item, ItemCondition, ItemKind, Whereabouts, charge, loan, subquery};
use crate::versions::{EditTarget, check_version};
use crate::{Circulation, Result, Transaction, counted, refuse, refuse_any};

pub(crate) use cache::CopyCache;
pub(crate) use marking::reverse_loss;
pub use marking::{MarkedItem, mark_item};
pub(crate) use saving::{blank_item, call_number_key, normalize_url, prepare_copy};
pub use saving::{new_item, save_copy};

/// What must be known of a copy before its other fields are filled in.
pub struct NewItem {
    pub edition: Id,
    pub branch: Id,
    /// By default the kind follows the edition's format, and is digital if the copy has an address.
    pub kind: Option<ItemKind>,
}

impl Circulation {
    pub async fn create_item(
        &self,
        caller: &Caller,
        new: NewItem,
        fill: impl FnOnce(&mut Item) + Send,
    ) -> Result<Item> {
        let mut tx = self.begin(Some(caller)).await?;
        let mut item = new_item(&mut tx, new.branch).await?;
        item.entered_under = Some(new.edition);
        fill(&mut item);
        let edition = Lineage::of(tx.db(), new.edition, tx.actor.viewer()).await?.and_then(|it| it.edition);
        let formats = edition.map(|it| it.formats).unwrap_or_default();
        item.kind = new.kind.unwrap_or_else(|| ItemKind::usual(&formats, item.url.is_some()));
        save_copy(&mut tx, &mut item, None).await?;
        tx.commit().await?;
        Ok(item)
    }

    /// Changes a copy. If `branch` is not its present one, the copy moves there and is unshelved before `change` runs.
    pub async fn update_item(
        &self,
        caller: &Caller,
        target: impl Into<EditTarget> + Send,
        branch: Option<Id>,
        change: impl FnOnce(&mut Item) + Send,
    ) -> Result<Item> {
        let EditTarget { id, version } = target.into();
        let mut tx = self.begin(Some(caller)).await?;
        let before: Item = tx.find(id, "itemId").await?;
        check_version(version.as_deref(), &before.version())?;
        let mut item = before.clone();
        if let Some(branch) = branch {
            item.assign_to_branch(branch);
        }
        change(&mut item);
        save_copy(&mut tx, &mut item, Some(&before)).await?;
        tx.commit().await?;
        Ok(item)
    }

    pub async fn delete_item(&self, caller: &Caller, id: Id) -> Result<Item> {
        let mut tx = self.begin(Some(caller)).await?;
        let mut item: Item = tx.find(id, "itemId").await?;
        refuse_if_in_use(&tx, &item).await?;
        if item.last_lent_on.is_some() && item.mark != ItemCondition::DisposedOf && !tx.actor.is_librarian() {
            let message = "The copy has been lent, so a librarian must first mark it as disposed of.";
            return refuse(Code::NotDisposedOf, "itemId", message);
        }
        item.deleted_at = Some(tx.now);
        tx.save_description(&mut item, None).await?;
        tx.commit().await?;
        Ok(item)
    }

    pub async fn restore_item(&self, caller: &Caller, id: Id) -> Result<Item> {
        let mut tx = self.begin(Some(caller)).await?;
        let before: Item = tx.find_deleted(id, "itemId").await?;
        if Branch::load_live(tx.db(), before.branch_id).await?.is_none() {
            return refuse(Code::Conflict, "itemId", "Its branch has been deleted. Restore that first.");
        }
        let mut item = Item { deleted_at: None, ..before.clone() };
        item.reset_whereabouts();
        save_copy(&mut tx, &mut item, Some(&before)).await?;
        tx.commit().await?;
        Ok(item)
    }
}

/// Finds the copy with a barcode, or refuses.
pub async fn scanned(tx: &Transaction<'_>, barcode: &str) -> Result<Item> {
    match Item::by_barcode(tx.db(), barcode).await?.filter(|item| item.is_seen_by(tx.actor.viewer())) {
        Some(item) => Ok(item),
        None => refuse(Code::NotFound, "barcode", "No copy has this barcode."),
    }
}

pub(crate) async fn refuse_if_in_use(tx: &Transaction<'_>, item: &Item) -> Result<()> {
    let holds = Stock::of(tx.db(), item.family_id, tx.now).await?.count_holds_depending_on(item.id);
    let debts = charge::Entity::find()
        .filter(charge::Column::SettledAt.is_null())
        .filter(charge::Column::LoanId.in_subquery(subquery(loan::Column::Id, loan::Column::ItemId.eq(item.id))))
        .load_count(tx.db())
        .await?;

    let mut reasons = Vec::new();
    if item.whereabouts == Whereabouts::OnLoan {
        reasons.push("is on loan".into());
    }
    if holds > 0 {
        reasons.push(format!("has {}", counted(holds, "open hold", "open holds")));
    }
    if debts > 0 {
        reasons.push(format!("has {}", counted(debts, "unpaid charge", "unpaid charges")));
    }
    let refusal = |reason: String| Refusal::of_field("itemId", Code::InUse, format!("{} {reason}.", item.called()));
    refuse_any(reasons.into_iter().map(refusal).collect())
}
