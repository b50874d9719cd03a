//! Keeping regions, floors, rooms, shelves, vendors and schools.
//!
//! Each has `keep`, which checks and stores it as it now is, and `discard`.

use super::follow::Follower;
use super::tables::{Branch, Floor, Item, Region, Room, RoomKind, School, Shelf, Vendor};
use super::{Desk, Result, checking, refuse};
use crate::catalog::edit::{self, Edit, Patch};
use crate::catalog::lineage;
use crate::db::query::{Query, sql};
use crate::db::{self};
use crate::model::codes::CodeList;
use crate::model::heading::{Heading, HeadingKind, SubjectKind};
use crate::model::id::Id;
use crate::model::refusal::Code;

impl Region {
    pub async fn keep(&mut self, desk: &mut Desk<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        desk.be_alone(self, sql!("name_key = ?", &*self.name_key), "name").await?;
        checking::optional_line("language", &mut self.language)?;
        if let Some(given) = &self.language {
            let Some(code) = CodeList::Language.code(given) else {
                return refuse(Code::Invalid, "language", format!("\"{given}\" is not a language's code or name."));
            };
            self.language = Some(code.into());
        }
        let place = match self.place_id {
            Some(id) => lineage::live(desk.write.sql(), id).await?.map(|(id, _)| id),
            None => None,
        };
        self.place_id = Some(match place {
            Some(place) => place,
            None => desk.place_named(&self.name).await?,
        });
        Ok(desk.save(self).await?)
    }

    pub async fn discard(&self, desk: &mut Desk<'_>) -> Result<()> {
        Ok(desk.delete(self).await?)
    }
}

impl Floor {
    pub async fn keep(&mut self, desk: &mut Desk<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        desk.find::<Branch>(self.branch_id, "branchId").await?;
        desk.be_alone(self, sql!("branch_id = ? AND name_key = ?", self.branch_id, &*self.name_key), "name").await?;
        Ok(desk.save(self).await?)
    }

    pub async fn discard(&self, desk: &mut Desk<'_>) -> Result<()> {
        desk.note_shelves(sql!("floor_id = ?", self.id)).await?;
        Ok(desk.delete(self).await?)
    }
}

impl Room {
    pub async fn keep(&mut self, desk: &mut Desk<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        checking::count("seats", self.seats)?;
        desk.find_floor(self.branch_id, self.floor_id).await?;
        desk.be_alone(self, sql!("branch_id = ? AND name_key = ?", self.branch_id, &*self.name_key), "name").await?;
        let shelves: Vec<Shelf> = desk.sql().select(sql!("room_id = ?", self.id)).await?;
        if self.kind != RoomKind::Bookstack && !shelves.is_empty() {
            return refuse(Code::InUse, "kind", "The room has shelves, so it must stay a bookstack.");
        }
        desk.save(self).await?;
        for mut shelf in shelves {
            if shelf.floor_id != self.floor_id {
                shelf.keep(desk).await?;
            }
        }
        Ok(())
    }

    pub async fn discard(&self, desk: &mut Desk<'_>) -> Result<()> {
        desk.note_shelves(sql!("room_id = ?", self.id)).await?;
        Ok(desk.delete(self).await?)
    }
}

impl Shelf {
    pub async fn keep(&mut self, desk: &mut Desk<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        match desk.find_some::<Room>(self.room_id, "roomId").await? {
            Some(room) if room.branch_id != self.branch_id => {
                return refuse(Code::Invalid, "roomId", "The room is at another branch.");
            }
            Some(room) if room.kind != RoomKind::Bookstack => {
                return refuse(Code::Invalid, "roomId", "Only a bookstack holds shelves.");
            }
            Some(room) => self.floor_id = room.floor_id,
            None => desk.find_floor(self.branch_id, self.floor_id).await?,
        }
        let parent = self.room_id.or(self.floor_id).unwrap_or(self.branch_id);
        let namesakes = "branch_id = ? AND name_key = ? AND COALESCE(room_id, floor_id, branch_id) = ?";
        desk.be_alone(self, sql!(namesakes, self.branch_id, &*self.name_key, parent), "name").await?;
        desk.note_shelves(sql!("id = ?", self.id)).await?;
        Ok(desk.save(self).await?)
    }

    pub async fn discard(&self, desk: &mut Desk<'_>) -> Result<()> {
        desk.note_shelves(sql!("id = ?", self.id)).await?;
        Ok(desk.delete(self).await?)
    }
}

impl Vendor {
    pub async fn keep(&mut self, desk: &mut Desk<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        checking::paragraph("contact", &mut self.contact)?;
        desk.find_some::<Region>(self.region_id, "regionId").await?;
        desk.be_alone(self, sql!("name_key = ?", &*self.name_key), "name").await?;
        Ok(desk.save(self).await?)
    }

    pub async fn discard(&self, desk: &mut Desk<'_>) -> Result<()> {
        Ok(desk.delete(self).await?)
    }
}

impl School {
    pub async fn keep(&mut self, desk: &mut Desk<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        desk.find_some::<Region>(self.region_id, "regionId").await?;
        let before = desk.sql().get::<Self>(self.id).await?.and_then(|it| it.branch_id);
        desk.find_some::<Branch>(self.branch_id.filter(|id| Some(*id) != before), "branchId").await?;
        desk.be_alone(self, sql!("name_key = ?", &*self.name_key), "name").await?;
        Ok(desk.save(self).await?)
    }

    pub async fn discard(&self, desk: &mut Desk<'_>) -> Result<()> {
        Ok(desk.delete(self).await?)
    }
}

impl Desk<'_> {
    async fn find_floor(&self, branch: Id, floor: Option<Id>) -> Result<()> {
        self.find::<Branch>(branch, "branchId").await?;
        match self.find_some::<Floor>(floor, "floorId").await? {
            Some(floor) if floor.branch_id != branch => {
                refuse(Code::Invalid, "floorId", "The floor is at another branch.")
            }
            _ => Ok(()),
        }
    }

    /// Notes that the copies on some shelves are about to stand elsewhere, or under another name.
    async fn note_shelves(&mut self, shelves: Query) -> db::Result<()> {
        self.note_copies(sql!("shelf_id IN (SELECT id FROM shelf WHERE").then(shelves).then(sql!(")"))).await
    }

    pub(super) async fn note_copies(&mut self, condition: Query) -> db::Result<()> {
        let copies: Vec<Item> = self.sql().select(condition).await?;
        copies.iter().for_each(|item| self.note_described(item));
        Ok(())
    }

    /// The catalog's subject for a place, which is entered if it is missing.
    async fn place_named(&mut self, name: &str) -> Result<Id> {
        let kind = HeadingKind::Subject(SubjectKind::Place);
        let heading = Heading { kind, label: name.into(), ..Heading::default() };
        let author = self.author().await?;
        let mut edit = Edit::new(self.write);
        if let Some(known) = edit.named(&heading).await? {
            return Ok(known);
        }
        let made: edit::Result<Id> = edit.create_named(heading, Patch::default()).await;
        let place = made?;
        edit.finish(&author, &Follower::default()).await?;
        Ok(place)
    }

    /// The name that the catalog's history gives the actor.
    pub async fn author(&self) -> db::Result<String> {
        let Some(account) = self.actor.account else { return Ok("stemma".into()) };
        Ok(self.sql().value(sql!("SELECT username FROM account WHERE id = ?", account)).await?.unwrap_or_default())
    }
}
