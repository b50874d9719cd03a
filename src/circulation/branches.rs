//! Keeping, deleting and restoring branches.

use chrono::Months;

use super::calendar::check_hours;
use super::tables::{Branch, Item, Region, Shelf, Whereabouts};
use super::{Desk, Result, checking, counted, refuse, refuse_any};
use crate::db::query::{Read, sql};
use crate::db::{self};
use crate::model::id::Id;
use crate::model::refusal::{Code, Refusal};

const MOST_CLOSURES: usize = 1_000;

impl Branch {
    pub async fn by_code(sql: &dyn Read, code: &str) -> db::Result<Option<Self>> {
        sql.first(sql!("code_key = ?", checking::code_key(code))).await
    }

    /// The code as its branch spells it, for a staff account.
    pub async fn spelling(sql: &dyn Read, code: Option<String>) -> Result<Option<String>> {
        // The account refuses a blank one, beside its other faults.
        let Some(code) = code.clone().filter(|it| !it.trim().is_empty()) else { return Ok(code) };
        let missing = || refuse(Code::NotFound, "branchCode", "No branch has this code.");
        Self::by_code(sql, &code).await?.map_or_else(missing, |branch| Ok(Some(branch.code)))
    }

    pub async fn keep(&mut self, desk: &mut Desk<'_>) -> Result<()> {
        checking::line("code", &mut self.code)?;
        (self.code_key, self.name_key) = (checking::code_key(&self.code), checking::name(&mut self.name)?);
        checking::paragraph("address", &mut self.address)?;
        self.check_calendar()?;
        desk.find_some::<Region>(self.region_id, "regionId").await?;
        desk.be_alone(self, sql!("code_key = ?", &*self.code_key), "code").await?;
        let before = desk.sql().live::<Self>(self.id).await?;
        let has_new_closures = before.as_ref().is_some_and(|before| before.closed_days.0 != self.closed_days.0);
        if let Some(before) = before
            && (&before.code, &before.name) != (&self.code, &self.name)
        {
            desk.write
                .run(sql!("UPDATE account SET branch_code = ? WHERE branch_code = ?", &*self.code, before.code))
                .await?;
            desk.note_copies(sql!("branch_id = ?", self.id)).await?;
        }
        desk.save(self).await?;
        if has_new_closures {
            desk.report_change(self.id).await?;
        }
        Ok(())
    }

    fn check_calendar(&mut self) -> Result<()> {
        if let Some(week) = &mut self.opening_hours {
            check_hours("openingHours", week)?;
        }
        if self.closed_days.len() > MOST_CLOSURES {
            return refuse(Code::Invalid, "closedDays", format!("Give at most {MOST_CLOSURES} closures."));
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

impl Desk<'_> {
    /// Its floors, rooms and shelves go with it. Its copies go to `heir`, unshelved.
    pub async fn delete_branch(&mut self, id: Id, heir: Option<Id>) -> Result<Branch> {
        let mut branch: Branch = self.find(id, "branchId").await?;
        self.refuse_open_business(id).await?;
        let copies: Vec<Item> = self.sql().select(sql!("branch_id = ?", id)).await?;
        let heir = self.find_some::<Branch>(heir, "moveCopiesToId").await?.map(|it| it.id).filter(|heir| *heir != id);
        for before in copies {
            let Some(heir) = heir else {
                return refuse(
                    Code::InUse,
                    "moveCopiesToId",
                    "The branch has copies. Name another branch to take them.",
                );
            };
            branch.moved_copies.push((before.id, heir, before.shelf_id));
            self.rehome(before, heir, None).await?;
        }
        self.report_leaving(id).await?;
        branch.deleted_at = Some(self.now);
        self.save(&branch).await?;
        Ok(branch)
    }

    /// Takes back the copies that it gave away, unless they have since been shelved or moved on.
    pub async fn restore_branch(&mut self, id: Id) -> Result<Branch> {
        let mut branch = Branch { deleted_at: None, ..self.find_deleted(id, "branchId").await? };
        let moved = std::mem::take(&mut branch.moved_copies.0);
        branch.keep(self).await?;
        for (item, heir, shelf) in moved {
            if let Some(item) = self.sql().live::<Item>(item).await?
                && (item.branch_id, item.shelf_id) == (heir, None)
            {
                let shelf = self.sql().live::<Shelf>(shelf).await?.map(|shelf| shelf.id);
                self.rehome(item, id, shelf).await?;
            }
        }
        Ok(branch)
    }

    async fn rehome(&mut self, mut item: Item, branch: Id, shelf: Option<Id>) -> db::Result<()> {
        if item.whereabouts == Whereabouts::Shelved {
            item.seen_at_id = branch;
        }
        (item.branch_id, item.shelf_id) = (branch, shelf);
        self.save_described(&mut item, None).await
    }

    async fn refuse_open_business(&self, id: Id) -> Result<()> {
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
            let count = self.sql().count(table, condition).await?;
            let message = format!("The branch has {}.", counted(count, one, many));
            refusals.extend((count > 0).then(|| Refusal::of_field("branchId", Code::InUse, message)));
        }
        refuse_any(refusals)
    }
}
