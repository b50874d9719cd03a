//! Keeping regions, floors, rooms, shelves, vendors and schools.
//!
//! Each has `keep`, which checks and stores it as it now is, and `discard`.

use crate::follow::Follower;
use crate::tables::{Branch, Floor, Item, Region, Room, RoomKind, School, Shelf, Vendor};
use crate::{Result, Transaction, checking, refuse};
use stemma_cataloging::edit::{self, Edit, Patch};
use stemma_cataloging::lineage;
use stemma_db::query::{Query, sql};
use stemma_model::codes::CodeList;
use stemma_model::heading::{Heading, HeadingKind, SubjectKind};
use stemma_model::id::Id;
use stemma_model::refusal::Code;

impl Region {
    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        tx.be_alone(self, sql!("name_key = ?", &*self.name_key), "name").await?;
        checking::optional_line("language", &mut self.language)?;
        if let Some(given) = &self.language {
            let Some(code) = CodeList::Language.code(given) else {
                return refuse(Code::Invalid, "language", format!("\"{given}\" is not a language's code or name."));
            };
            self.language = Some(code.into());
        }
        let place = match self.place_id {
            Some(id) => lineage::live(tx.write.sql(), id).await?.map(|(id, _)| id),
            None => None,
        };
        self.place_id = Some(match place {
            Some(place) => place,
            None => place_named(tx, &self.name).await?,
        });
        Ok(tx.save(self).await?)
    }

    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        Ok(tx.delete(self).await?)
    }
}

impl Floor {
    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        tx.find::<Branch>(self.branch_id, "branchId").await?;
        tx.be_alone(self, sql!("branch_id = ? AND name_key = ?", self.branch_id, &*self.name_key), "name").await?;
        Ok(tx.save(self).await?)
    }

    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        tx.report_leaving(self.id).await?;
        note_shelves(tx, sql!("floor_id = ?", self.id)).await?;
        Ok(tx.delete(self).await?)
    }
}

impl Room {
    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        checking::count("seats", self.seats)?;
        find_floor(tx, self.branch_id, self.floor_id).await?;
        tx.be_alone(self, sql!("branch_id = ? AND name_key = ?", self.branch_id, &*self.name_key), "name").await?;
        let shelves: Vec<Shelf> = tx.sql().select(sql!("room_id = ?", self.id)).await?;
        if self.kind != RoomKind::Bookstack && !shelves.is_empty() {
            return refuse(Code::InUse, "kind", "The room has shelves, so it must stay a bookstack.");
        }
        tx.save(self).await?;
        for mut shelf in shelves {
            if shelf.floor_id != self.floor_id {
                shelf.keep(tx).await?;
            }
        }
        tx.report_change(self.id).await
    }

    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        tx.report_leaving(self.id).await?;
        note_shelves(tx, sql!("room_id = ?", self.id)).await?;
        Ok(tx.delete(self).await?)
    }
}

impl Shelf {
    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        match tx.find_some::<Room>(self.room_id, "roomId").await? {
            Some(room) if room.branch_id != self.branch_id => {
                return refuse(Code::Invalid, "roomId", "The room is at another branch.");
            }
            Some(room) if room.kind != RoomKind::Bookstack => {
                return refuse(Code::Invalid, "roomId", "Only a bookstack holds shelves.");
            }
            Some(room) => self.floor_id = room.floor_id,
            None => find_floor(tx, self.branch_id, self.floor_id).await?,
        }
        let parent = self.room_id.or(self.floor_id).unwrap_or(self.branch_id);
        let namesakes = "branch_id = ? AND name_key = ? AND COALESCE(room_id, floor_id, branch_id) = ?";
        tx.be_alone(self, sql!(namesakes, self.branch_id, &*self.name_key, parent), "name").await?;
        note_shelves(tx, sql!("id = ?", self.id)).await?;
        Ok(tx.save(self).await?)
    }

    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        note_shelves(tx, sql!("id = ?", self.id)).await?;
        Ok(tx.delete(self).await?)
    }
}

impl Vendor {
    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        checking::paragraph("contact", &mut self.contact)?;
        tx.find_some::<Region>(self.region_id, "regionId").await?;
        tx.be_alone(self, sql!("name_key = ?", &*self.name_key), "name").await?;
        Ok(tx.save(self).await?)
    }

    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        Ok(tx.delete(self).await?)
    }
}

impl School {
    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        tx.find_some::<Region>(self.region_id, "regionId").await?;
        let before = tx.sql().get::<Self>(self.id).await?.and_then(|it| it.branch_id);
        tx.find_some::<Branch>(self.branch_id.filter(|id| Some(*id) != before), "branchId").await?;
        tx.be_alone(self, sql!("name_key = ?", &*self.name_key), "name").await?;
        Ok(tx.save(self).await?)
    }

    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        tx.delete(self).await?;
        tx.report_change(self.id).await
    }
}

async fn find_floor(tx: &Transaction<'_>, branch: Id, floor: Option<Id>) -> Result<()> {
    tx.find::<Branch>(branch, "branchId").await?;
    match tx.find_some::<Floor>(floor, "floorId").await? {
        Some(floor) if floor.branch_id != branch => refuse(Code::Invalid, "floorId", "The floor is at another branch."),
        _ => Ok(()),
    }
}

/// Notes that the copies on some shelves are about to stand elsewhere, or under another name.
async fn note_shelves(tx: &mut Transaction<'_>, shelves: Query) -> stemma_db::Result<()> {
    note_copies(tx, sql!("shelf_id IN (SELECT id FROM shelf WHERE").then(shelves).then(sql!(")"))).await
}

pub(crate) async fn note_copies(tx: &mut Transaction<'_>, condition: Query) -> stemma_db::Result<()> {
    let copies: Vec<Item> = tx.sql().select(condition).await?;
    copies.iter().for_each(|item| tx.note_described(item));
    Ok(())
}

/// The catalog's subject for a place, which is entered if it is missing.
async fn place_named(tx: &mut Transaction<'_>, name: &str) -> Result<Id> {
    let kind = HeadingKind::Subject(SubjectKind::Place);
    let heading = Heading { kind, label: name.into(), ..Heading::default() };
    let author = author(tx).await?;
    let mut edit = Edit::new(&mut tx.write);
    if let Some(known) = edit.named(&heading).await? {
        return Ok(known);
    }
    let made: edit::Result<Id> = edit.create_named(heading, Patch::default()).await;
    let place = made?;
    edit.finish(&author, &Follower::default()).await?;
    Ok(place)
}

/// The name that the catalog's history gives the actor.
pub async fn author(tx: &Transaction<'_>) -> stemma_db::Result<String> {
    let Some(account) = tx.actor.account else { return Ok("stemma".into()) };
    Ok(tx.sql().value(sql!("SELECT username FROM account WHERE id = ?", account)).await?.unwrap_or_default())
}
