//! Saving, deleting and restoring branches.

use chrono::Months;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter};
use stemma_db::{LoadModels, Reader, Record};
use stemma_model::id::Id;
use stemma_model::refusal::{Code, Refusal};

use crate::accounts::Caller;
use crate::calendar::check_hours;
use crate::editing::Editable;
use crate::tables::{
    Branch, Item, Region, Shelf, Whereabouts, Zone, account, branch, charge, hold, item, load_first, loan, subquery,
};
use crate::{Circulation, Result, Transaction, checking, counted, places, refuse, refuse_any};

const MAX_CLOSURES: usize = 1_000;

impl Circulation {
    /// Deletes a branch with its floors, rooms and shelves. Its copies move to `successor`, unshelved.
    pub async fn delete_branch(&self, caller: &Caller, id: Id, successor: Option<Id>) -> Result<Branch> {
        let mut tx = self.begin(Some(caller)).await?;
        let mut branch: Branch = tx.find(id, "branchId").await?;
        refuse_if_in_use(&tx, id).await?;
        tx.find_some::<Branch>(successor, "moveCopiesToId").await?;
        for item in Item::find_live().filter(item::Column::BranchId.eq(id)).load(tx.db()).await? {
            let Some(successor) = successor.filter(|successor| *successor != id) else {
                let message = "The branch has copies. Name another branch to take them.";
                return refuse(Code::InUse, "moveCopiesToId", message);
            };
            branch.moved_copies.push((item.id, successor, item.shelf_id));
            move_item(&mut tx, item, successor, None).await?;
        }
        tx.report_leaving(id).await?;
        branch.deleted_at = Some(tx.now);
        tx.save(&branch).await?;
        tx.commit().await?;
        Ok(branch)
    }

    /// Restores a branch, and takes back the copies that its deletion moved, unless they were since shelved or moved.
    pub async fn restore_branch(&self, caller: &Caller, id: Id) -> Result<Branch> {
        let mut tx = self.begin(Some(caller)).await?;
        let mut branch: Branch = tx.find_deleted(id, "branchId").await?;
        branch.deleted_at = None;
        let moved = std::mem::take(&mut branch.moved_copies.0);
        branch.save(&mut tx).await?;
        for (item, successor, shelf) in moved {
            if let Some(item) = Item::load_live(tx.db(), item).await?
                && item.branch_id == successor
                && item.shelf_id.is_none()
            {
                let shelf = Shelf::load_live(tx.db(), shelf).await?;
                move_item(&mut tx, item, id, shelf.map(|it| it.id)).await?;
            }
        }
        tx.commit().await?;
        Ok(branch)
    }
}

/// Parses the IANA name in a `timeZone` field, or refuses.
pub fn parse_time_zone(name: &str) -> Result<Zone> {
    let message = "The time zone is not an IANA name, such as Europe/Lisbon.";
    name.trim().parse().or_else(|_| refuse(Code::Invalid, "timeZone", message))
}

impl Editable for Branch {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        checking::line("code", &mut self.code)?;
        self.code_key = checking::code_key(&self.code);
        self.name_key = checking::name(&mut self.name)?;
        checking::paragraph("address", &mut self.address)?;
        self.check_calendar()?;
        tx.find_some::<Region>(self.region_id, "regionId").await?;
        tx.ensure_unique(self, branch::Column::CodeKey.eq(&self.code_key), "code").await?;

        let before = Self::load_live(tx.db(), self.id).await?;
        if let Some(before) = &before
            && (before.code != self.code || before.name != self.name)
        {
            account::Entity::update_many()
                .col_expr(account::Column::BranchCode, Expr::value(&self.code))
                .filter(account::Column::BranchCode.eq(&before.code))
                .exec(tx.db())
                .await?;
            places::note_copies_changed(tx, item::Column::BranchId.eq(self.id)).await?;
        }
        tx.save(self).await?;
        if before.is_some_and(|before| before.closed_days != self.closed_days) {
            tx.report_change(self.id).await?;
        }
        Ok(())
    }
}

impl Branch {
    pub async fn by_code(db: &dyn Reader, code: &str) -> stemma_db::Result<Option<Self>> {
        load_first(db, branch::Column::CodeKey.eq(checking::code_key(code))).await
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
            if closure.to < closure.from || (closure.is_yearly && closure.to >= closure.from + Months::new(12)) {
                let message = "A closure cannot end before it starts, and a yearly one must be shorter than a year.";
                return refuse(Code::Invalid, "closedDays", message);
            }
        }
        self.closed_days.sort_by_key(|closure| closure.from);
        Ok(())
    }
}

async fn move_item(tx: &mut Transaction<'_>, mut item: Item, branch: Id, shelf: Option<Id>) -> stemma_db::Result<()> {
    if item.whereabouts == Whereabouts::Shelved {
        item.seen_at_id = branch;
    }
    item.branch_id = branch;
    item.shelf_id = shelf;
    tx.save_description(&mut item, None).await
}

pub(crate) async fn refuse_if_in_use(tx: &Transaction<'_>, id: Id) -> Result<()> {
    let own_copies = || subquery(item::Column::Id, item::Column::BranchId.eq(id));
    let loans = loan::Entity::find().filter(loan::Column::ReturnedAt.is_null()).filter(
        Condition::any().add(loan::Column::BranchId.eq(id)).add(loan::Column::ItemId.in_subquery(own_copies())),
    );
    let holds = hold::Entity::find().filter(hold::Column::ClosedAt.is_null()).filter(
        Condition::any().add(hold::Column::PickupBranchId.eq(id)).add(hold::Column::ItemId.in_subquery(own_copies())),
    );
    let charges =
        charge::Entity::find().filter(charge::Column::SettledAt.is_null()).filter(charge::Column::BranchId.eq(id));
    let is_on_hold_shelf =
        Condition::all().add(item::Column::Whereabouts.eq(Whereabouts::OnHoldShelf)).add(item::Column::SeenAtId.eq(id));
    let copies =
        Item::find_live().filter(Condition::any().add(item::Column::DestinationId.eq(id)).add(is_on_hold_shelf));

    let mut refusals = Vec::new();
    for (count, singular, plural) in [
        (loans.load_count(tx.db()).await?, "open loan", "open loans"),
        (holds.load_count(tx.db()).await?, "open hold", "open holds"),
        (charges.load_count(tx.db()).await?, "unpaid charge", "unpaid charges"),
        (
            copies.load_count(tx.db()).await?,
            "copy on its way there or on its hold shelf",
            "copies on their way there or on its hold shelf",
        ),
    ] {
        if count > 0 {
            let message = format!("The branch has {}.", counted(count, singular, plural));
            refusals.push(Refusal::of_field("branchId", Code::InUse, message));
        }
    }
    refuse_any(refusals)
}
