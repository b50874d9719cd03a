//! Keeping, deleting and restoring branches.

use chrono::Months;

use crate::calendar::check_hours;
use crate::places;
use crate::tables::{Branch, Item, Region, Shelf, Whereabouts};
use crate::{Result, Transaction, checking, counted, refuse, refuse_any};
use stemma_db::query::{Reader, sql};
use stemma_model::id::Id;
use stemma_model::refusal::{Code, Refusal};

const MAX_CLOSURES: usize = 1_000;

impl Branch {
    pub async fn by_code(sql: &dyn Reader, code: &str) -> stemma_db::Result<Option<Self>> {
        sql.first(sql!("code_key = ?", checking::code_key(code))).await
    }

    /// The code as its branch spells it, for a staff account.
    pub async fn spelling(sql: &dyn Reader, code: Option<String>) -> Result<Option<String>> {
        // The account refuses a blank one, beside its other faults.
        let Some(code) = code.clone().filter(|it| !it.trim().is_empty()) else { return Ok(code) };
        let missing = || refuse(Code::NotFound, "branchCode", "No branch has this code.");
        Self::by_code(sql, &code).await?.map_or_else(missing, |branch| Ok(Some(branch.code)))
    }

    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        checking::line("code", &mut self.code)?;
        (self.code_key, self.name_key) = (checking::code_key(&self.code), checking::name(&mut self.name)?);
        checking::paragraph("address", &mut self.address)?;
        self.check_calendar()?;
        tx.find_some::<Region>(self.region_id, "regionId").await?;
        tx.be_alone(self, sql!("code_key = ?", &*self.code_key), "code").await?;
        let before = tx.sql().live::<Self>(self.id).await?;
        let has_new_closures = before.as_ref().is_some_and(|before| before.closed_days.0 != self.closed_days.0);
        if let Some(before) = before
            && (&before.code, &before.name) != (&self.code, &self.name)
        {
            tx.write
                .run(sql!("UPDATE account SET branch_code = ? WHERE branch_code = ?", &*self.code, before.code))
                .await?;
            places::note_copies(tx, sql!("branch_id = ?", self.id)).await?;
        }
        tx.save(self).await?;
        if has_new_closures {
            tx.report_change(self.id).await?;
        }
        Ok(())
    }

    fn check_calendar(&mut self) -> Result<()> {
        if let Some(week) = &mut self.opening_hours {
            check_hours("openingHours", week)?;
        }
        if self.closed_days.len() > MAX_CLOSURES {
            return refuse(Code::Invalid, "closedDays", format!("Give at most {MAX_CLOSURES} closures."));
        }
        for closure in self.closed_days.iter_mut() {
            checking::optional_line("closedDays", &mut closure.reason)?;
            if closure.to < closure.from || closure.is_yearly && closure.to >= closure.from + Months::new(12) {
                let message = "A closure cannot end before it starts, and a yearly one must be shorter than a year.";
                return refuse(Code::Invalid, "closedDays", message);
            }
        }
        self.closed_days.sort_by_key(|closure| closure.from);
        Ok(())
    }
}

/// Its floors, rooms and shelves go with it. Its copies go to `heir`, unshelved.
pub async fn delete_branch(tx: &mut Transaction<'_>, id: Id, heir: Option<Id>) -> Result<Branch> {
    let mut branch: Branch = tx.find(id, "branchId").await?;
    refuse_open_business(tx, id).await?;
    let copies: Vec<Item> = tx.sql().select(sql!("branch_id = ?", id)).await?;
    let heir = tx.find_some::<Branch>(heir, "moveCopiesToId").await?.map(|it| it.id).filter(|heir| *heir != id);
    for before in copies {
        let Some(heir) = heir else {
            return refuse(Code::InUse, "moveCopiesToId", "The branch has copies. Name another branch to take them.");
        };
        branch.moved_copies.push((before.id, heir, before.shelf_id));
        rehome(tx, before, heir, None).await?;
    }
    tx.report_leaving(id).await?;
    branch.deleted_at = Some(tx.now);
    tx.save(&branch).await?;
    Ok(branch)
}

/// Takes back the copies that it gave away, unless they have since been shelved or moved on.
pub async fn restore_branch(tx: &mut Transaction<'_>, id: Id) -> Result<Branch> {
    let mut branch = Branch { deleted_at: None, ..tx.find_deleted(id, "branchId").await? };
    let moved = std::mem::take(&mut branch.moved_copies.0);
    branch.keep(tx).await?;
    for (item, heir, shelf) in moved {
        if let Some(item) = tx.sql().live::<Item>(item).await?
            && (item.branch_id, item.shelf_id) == (heir, None)
        {
            let shelf = tx.sql().live::<Shelf>(shelf).await?.map(|shelf| shelf.id);
            rehome(tx, item, id, shelf).await?;
        }
    }
    Ok(branch)
}

async fn rehome(tx: &mut Transaction<'_>, mut item: Item, branch: Id, shelf: Option<Id>) -> stemma_db::Result<()> {
    if item.whereabouts == Whereabouts::Shelved {
        item.seen_at_id = branch;
    }
    (item.branch_id, item.shelf_id) = (branch, shelf);
    tx.save_described(&mut item, None).await
}

async fn refuse_open_business(tx: &Transaction<'_>, id: Id) -> Result<()> {
    let of_its_copies = "item_id IN (SELECT id FROM item WHERE branch_id = ?)";
    let mut refusals = Vec::new();
    for (table, condition, one, many) in [
        (
            "loan",
            sql!(format!("returned_at IS NULL AND (branch_id = ? OR {of_its_copies})"), id, id),
            "open loan",
            "open loans",
        ),
        (
            "hold",
            sql!(format!("closed_at IS NULL AND (pickup_branch_id = ? OR {of_its_copies})"), id, id),
            "open hold",
            "open holds",
        ),
        ("charge", sql!("settled_at IS NULL AND branch_id = ?", id), "unpaid charge", "unpaid charges"),
        (
            "item",
            sql!(
                "deleted_at IS NULL AND (destination_id = ? OR whereabouts = 'on_hold_shelf' AND seen_at_id = ?)",
                id,
                id
            ),
            "copy on its way there or on its hold shelf",
            "copies on their way there or on its hold shelf",
        ),
    ] {
        let count = tx.sql().count(table, condition).await?;
        let message = format!("The branch has {}.", counted(count, one, many));
        refusals.extend((count > 0).then(|| Refusal::of_field("branchId", Code::InUse, message)));
    }
    refuse_any(refusals)
}
