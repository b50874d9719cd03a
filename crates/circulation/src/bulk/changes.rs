//! What a bulk change can set, and how one record takes it or is taken back.

use chrono::NaiveDate;
use sea_orm::{ColumnTrait, QueryFilter};
use stemma_db::{LoadModels, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;

use crate::intake::copy_values::CopyValues;
use crate::intake::merge::{Fields, differences, revert};
use crate::intake::patron_values::PatronValues;
use crate::tables::bulk_edit::Differences;
use crate::tables::{Branch, Category, Collection, Item, ItemCondition, ItemType, Patron, Shelf, hold};
use crate::{Result, Transaction, holds, refuse};

/// New values for copies. A field that is `None` stays as it is.
#[derive(Clone, Default, PartialEq)]
pub struct CopyChange {
    pub branch: Option<Id>,
    pub shelf: Option<Option<Id>>,
    pub item_type: Option<Option<Id>>,
    pub collection: Option<Option<Id>>,
    pub mark: Option<ItemCondition>,
    pub is_hidden: Option<bool>,
    pub replacement_price: Option<Option<Money>>,
    pub note: Option<Option<String>>,
    pub public_note: Option<Option<String>>,
}

/// New values for patrons. A field that is `None` stays as it is.
#[derive(Clone, Default, PartialEq)]
pub struct PatronChange {
    pub branch: Option<Id>,
    pub category: Option<Id>,
    pub expiry_date: Option<Option<NaiveDate>>,
}

pub(super) enum Edit<'a> {
    Copies(&'a CopyChange),
    Patrons(&'a PatronChange),
    Undo(&'a Differences),
}

impl Edit<'_> {
    /// Refuses a change that no record could take.
    pub async fn check(&self, tx: &Transaction<'_>) -> Result<()> {
        let is_empty = match self {
            Self::Copies(change) => {
                tx.find_some::<Branch>(change.branch, "branchId").await?;
                tx.find_some::<Shelf>(change.shelf.flatten(), "shelfId").await?;
                tx.find_some::<ItemType>(change.item_type.flatten(), "itemTypeId").await?;
                tx.find_some::<Collection>(change.collection.flatten(), "collectionId").await?;
                **change == CopyChange::default()
            }
            Self::Patrons(change) => {
                tx.find_some::<Branch>(change.branch, "branchId").await?;
                tx.find_some::<Category>(change.category, "categoryId").await?;
                **change == PatronChange::default()
            }
            Self::Undo(_) => false,
        };
        if is_empty { refuse(Code::Invalid, "selection", "Say what to change.") } else { Ok(()) }
    }

    /// Changes one record, and returns what differs.
    pub async fn apply(&self, tx: &mut Transaction<'_>, id: Id) -> Result<Differences> {
        if id.kind() == Kind::Patron {
            let before: Patron = tx.find(id, "selection").await?;
            let here = PatronValues::load(tx, &before).await?;
            let values = match self {
                Self::Patrons(change) => change.applied_to(here.clone()),
                _ => self.reverted(&here)?,
            };
            if values == here {
                return Ok(Vec::new());
            }
            let mut patron = before.clone();
            values.save(tx, &mut patron, Some(&before), &here).await?;
            let saved = PatronValues::load(tx, &patron).await?;
            return Ok(differences(&here, &saved));
        }
        let before: Item = tx.find(id, "selection").await?;
        let here = CopyValues::of(&before);
        let values = match self {
            Self::Copies(change) => change.applied_to(here.clone()),
            _ => self.reverted(&here)?,
        };
        if values == here {
            return Ok(Vec::new());
        }
        check_copy(tx, &before, &values).await?;
        let mut item = before.clone();
        values.save(tx, &mut item, Some(&before)).await?;
        Ok(differences(&here, &CopyValues::of(&item)))
    }

    fn reverted<T: Fields + Clone>(&self, here: &T) -> Result<T> {
        let Self::Undo(made) = self else { return Ok(here.clone()) };
        let values = revert(here, made.as_slice())?;
        if differences(here, &values).is_empty() {
            return refuse(Code::Conflict, "number", "It has been changed again since.");
        }
        Ok(values)
    }
}

impl CopyChange {
    fn applied_to(&self, mut values: CopyValues) -> CopyValues {
        if self.branch.is_some() && self.branch != values.branch {
            values.branch = self.branch;
            values.holding_branch = None;
            values.shelf = None;
        }
        values.shelf = self.shelf.unwrap_or(values.shelf);
        values.item_type = self.item_type.unwrap_or(values.item_type);
        values.collection = self.collection.unwrap_or(values.collection);
        if let Some(mark) = self.mark.filter(|mark| *mark != values.status.0) {
            values.status = (mark, None);
        }
        values.hidden = self.is_hidden.unwrap_or(values.hidden);
        values.replacement_price = self.replacement_price.unwrap_or(values.replacement_price);
        values.staff_note = self.note.clone().unwrap_or(values.staff_note);
        values.public_note = self.public_note.clone().unwrap_or(values.public_note);
        values
    }
}

impl PatronChange {
    fn applied_to(&self, mut values: PatronValues) -> PatronValues {
        values.branch = self.branch.or(values.branch);
        values.category = self.category.or(values.category);
        values.expiry_date = self.expiry_date.unwrap_or(values.expiry_date);
        values
    }
}

/// Refuses a shelf of another branch, and a mark that would move money or end a hold, which no undo could take back.
async fn check_copy(tx: &Transaction<'_>, item: &Item, values: &CopyValues) -> Result<()> {
    if Shelf::load_live(tx.db(), values.shelf).await?.is_some_and(|shelf| Some(shelf.branch_id) != values.branch) {
        return refuse(Code::Invalid, "shelfId", "The shelf is at another branch.");
    }
    let mark = values.status.0;
    if mark == item.mark {
        return Ok(());
    }
    if !item.takes_imported_status(tx).await? {
        return refuse(Code::InUse, "mark", "It is out, set aside, or lost by a borrower, so mark it by itself.");
    }
    let on_copy =
        holds::find_open().filter(hold::Column::FamilyId.eq(item.family_id)).filter(hold::Column::TargetId.eq(item.id));
    if !mark.will_circulate() && on_copy.load_count(tx.db()).await? > 0 {
        return refuse(Code::InUse, "mark", "A hold waits for this very copy, so mark it by itself.");
    }
    Ok(())
}
