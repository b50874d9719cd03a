//! Saving and deleting regions, floors, rooms, shelves, vendors and schools.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, QueryFilter};
use stemma_cataloging::edit::{Edit, Patch};
use stemma_cataloging::visible;
use stemma_db::{LoadModels, Reader, Record};
use stemma_model::codes::CodeList;
use stemma_model::heading::{Heading, HeadingKind, SubjectKind};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::visibility::Viewer;

use crate::accounts::Account;
use crate::editing::{Deletable, Editable};
use crate::tables::{
    Branch, Floor, Item, Region, Room, RoomKind, School, Shelf, Vendor, floor, item, region, room, school, shelf,
    subquery, vendor,
};
use crate::{Result, Transaction, checking, refuse};

impl Editable for Region {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        tx.ensure_unique(self, region::Column::NameKey.eq(&self.name_key), "name").await?;
        checking::optional_line("language", &mut self.language)?;
        if let Some(given) = &self.language {
            let Some(code) = CodeList::Language.code(given) else {
                return refuse(Code::Invalid, "language", format!("\"{given}\" is not a language's code or name."));
            };
            self.language = Some(code.into());
        }
        let current = match self.place_id {
            Some(id) => visible::live(tx.db(), id, Viewer::Staff).await?,
            None => None,
        };
        self.place_id = match current {
            Some((id, _)) => Some(id),
            None => Some(find_or_create_place(tx, &self.name).await?),
        };
        Ok(tx.save(self).await?)
    }
}

impl Deletable for Region {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        Ok(tx.delete(&self).await?)
    }
}

impl Editable for Floor {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        tx.find::<Branch>(self.branch_id, "branchId").await?;
        let same_name = Condition::all()
            .add(floor::Column::BranchId.eq(self.branch_id))
            .add(floor::Column::NameKey.eq(&self.name_key));
        tx.ensure_unique(self, same_name, "name").await?;
        Ok(tx.save(self).await?)
    }
}

impl Deletable for Floor {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        tx.report_leaving(self.id).await?;
        note_shelves_changed(tx, shelf::Column::FloorId.eq(self.id)).await?;
        Ok(tx.delete(&self).await?)
    }
}

impl Editable for Room {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        checking::count("seats", self.seats)?;
        check_branch_and_floor(tx, self.branch_id, self.floor_id).await?;
        let same_name = Condition::all()
            .add(room::Column::BranchId.eq(self.branch_id))
            .add(room::Column::NameKey.eq(&self.name_key));
        tx.ensure_unique(self, same_name, "name").await?;
        let shelves = Shelf::find_live().filter(shelf::Column::RoomId.eq(self.id)).load(tx.db()).await?;
        if self.kind != RoomKind::Bookstack && !shelves.is_empty() {
            return refuse(Code::InUse, "kind", "The room has shelves, so it must stay a bookstack.");
        }
        tx.save(self).await?;
        // Saving a shelf moves it to its room's floor.
        for mut shelf in shelves {
            if shelf.floor_id != self.floor_id {
                shelf.save(tx).await?;
            }
        }
        tx.report_change(self.id).await
    }
}

impl Deletable for Room {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        tx.report_leaving(self.id).await?;
        note_shelves_changed(tx, shelf::Column::RoomId.eq(self.id)).await?;
        Ok(tx.delete(&self).await?)
    }
}

impl Editable for Shelf {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        match tx.find_some::<Room>(self.room_id, "roomId").await? {
            Some(room) if room.branch_id != self.branch_id => {
                return refuse(Code::Invalid, "roomId", "The room is at another branch.");
            }
            Some(room) if room.kind != RoomKind::Bookstack => {
                return refuse(Code::Invalid, "roomId", "Only a bookstack holds shelves.");
            }
            Some(room) => self.floor_id = room.floor_id,
            None => check_branch_and_floor(tx, self.branch_id, self.floor_id).await?,
        }
        let same_name = Condition::all()
            .add(shelf::Column::BranchId.eq(self.branch_id))
            .add(shelf::Column::NameKey.eq(&self.name_key));
        let in_same_place = match (self.room_id, self.floor_id) {
            (Some(room), _) => same_name.add(shelf::Column::RoomId.eq(room)),
            (None, Some(floor)) => same_name.add(shelf::Column::RoomId.is_null()).add(shelf::Column::FloorId.eq(floor)),
            (None, None) => same_name.add(shelf::Column::RoomId.is_null()).add(shelf::Column::FloorId.is_null()),
        };
        tx.ensure_unique(self, in_same_place, "name").await?;
        note_shelves_changed(tx, shelf::Column::Id.eq(self.id)).await?;
        Ok(tx.save(self).await?)
    }
}

impl Deletable for Shelf {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        note_shelves_changed(tx, shelf::Column::Id.eq(self.id)).await?;
        Ok(tx.delete(&self).await?)
    }
}

impl Editable for Vendor {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        checking::paragraph("contact", &mut self.contact)?;
        tx.find_some::<Region>(self.region_id, "regionId").await?;
        tx.ensure_unique(self, vendor::Column::NameKey.eq(&self.name_key), "name").await?;
        Ok(tx.save(self).await?)
    }
}

impl Deletable for Vendor {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        Ok(tx.delete(&self).await?)
    }
}

impl Editable for School {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        tx.find_some::<Region>(self.region_id, "regionId").await?;
        // A school may keep a branch that has since been deleted.
        let former_branch = Self::load_any(tx.db(), self.id).await?.and_then(|it| it.branch_id);
        if self.branch_id != former_branch {
            tx.find_some::<Branch>(self.branch_id, "branchId").await?;
        }
        tx.ensure_unique(self, school::Column::NameKey.eq(&self.name_key), "name").await?;
        Ok(tx.save(self).await?)
    }
}

impl Deletable for School {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        tx.delete(&self).await?;
        tx.report_change(self.id).await
    }
}

/// Loads the name of a live branch, floor, room or shelf.
pub async fn name_of(db: &dyn Reader, id: Id) -> stemma_db::Result<Option<String>> {
    Ok(match id.kind() {
        Kind::Branch => Branch::load_live(db, id).await?.map(|it| it.name),
        Kind::Floor => Floor::load_live(db, id).await?.map(|it| it.name),
        Kind::Room => Room::load_live(db, id).await?.map(|it| it.name),
        _ => Shelf::load_live(db, id).await?.map(|it| it.name),
    })
}

async fn check_branch_and_floor(tx: &Transaction<'_>, branch: Id, floor: Option<Id>) -> Result<()> {
    tx.find::<Branch>(branch, "branchId").await?;
    match tx.find_some::<Floor>(floor, "floorId").await? {
        Some(floor) if floor.branch_id != branch => refuse(Code::Invalid, "floorId", "The floor is at another branch."),
        _ => Ok(()),
    }
}

/// Notes that the copies on some shelves are about to move, or to have their shelf renamed.
async fn note_shelves_changed(tx: &mut Transaction<'_>, shelves: Expr) -> stemma_db::Result<()> {
    note_copies_changed(tx, item::Column::ShelfId.in_subquery(subquery(shelf::Column::Id, shelves))).await
}

pub(crate) async fn note_copies_changed(tx: &mut Transaction<'_>, condition: Expr) -> stemma_db::Result<()> {
    for item in Item::find_live().filter(condition).load(tx.db()).await? {
        tx.note_description_change(&item);
    }
    Ok(())
}

/// Returns the catalog's subject for a place, and creates it if it is missing.
async fn find_or_create_place(tx: &mut Transaction<'_>, name: &str) -> Result<Id> {
    let heading = Heading { kind: HeadingKind::Subject(SubjectKind::Place), label: name.into(), ..Heading::default() };
    let author = author(tx).await?;
    let follower = tx.follower();
    let mut edit = Edit::new(&mut tx.write);
    if let Some(known) = edit.named(&heading).await? {
        return Ok(known);
    }
    let place = edit.create_named(heading, Patch::default()).await?;
    edit.finish(&author, &follower).await?;
    Ok(place)
}

/// Returns the name under which the catalog's history records the actor.
pub async fn author(tx: &Transaction<'_>) -> stemma_db::Result<String> {
    let Some(id) = tx.actor.account else { return Ok("stemma".into()) };
    Ok(Account::by_id(tx.db(), id).await?.map(|account| account.profile.username).unwrap_or_default())
}
