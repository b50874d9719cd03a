//! Saves and deletes the things that can be booked.

use sea_orm::{ColumnTrait, QueryFilter};
use stemma_circulation::accounts::AccountId;
use stemma_circulation::editing::{Deletable, Editable};
use stemma_circulation::tables::{Branch, Room, RoomKind};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::{LoadModels, Reader, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::{Equipment, Resource, ResourceKind, cancel_where};
use crate::events::{self, Event};
use crate::staff::find_staff_name;
use crate::tables::{booking, event, resource};

impl Editable for Resource {
    /// New rules do not affect the bookings that have already been made.
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        match (self.room_id, self.equipment_id, self.librarian_id) {
            (Some(room), None, None) => self.attach_to_room(tx, room).await?,
            (None, Some(equipment), None) => self.attach_to_equipment(tx, equipment).await?,
            (None, None, Some(librarian)) => self.attach_to_librarian(tx, librarian).await?,
            _ => return refuse(Code::Invalid, "roomId", "Give one of `roomId`, `equipmentId` and `librarianId`."),
        }
        tx.find::<Branch>(self.branch_id, "branchId").await?;
        self.name_key = checking::name(&mut self.name)?;
        checking::paragraph("description", &mut self.description)?;
        self.rules.check()?;
        Ok(tx.save(self).await?)
    }
}

impl Deletable for Resource {
    /// Cancels its upcoming bookings. An event is cancelled if it loses its room, but not if it loses equipment.
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        let reason = format!("{} can no longer be booked.", self.name);
        if let Some(room) = self.room_id {
            let events = Event::load_upcoming(tx.db(), event::Column::RoomId.eq(room), tx.now).await?;
            events::cancel_all(tx, events, Some(&reason)).await?;
        }
        cancel_where(tx, booking::Column::ResourceId.eq(self.id), &reason).await?;
        Ok(tx.save(&Self { deleted_at: Some(tx.now), ..self }).await?)
    }
}

impl Resource {
    /// Loads the live resource of a room.
    pub(crate) async fn load_for_room(db: &dyn Reader, room: Id) -> stemma_db::Result<Option<Self>> {
        Self::find_live().filter(resource::Column::RoomId.eq(room)).load_one(db).await
    }

    async fn attach_to_room(&mut self, tx: &Transaction<'_>, id: Id) -> Result<()> {
        let room: Room = tx.find(id, "roomId").await?;
        if room.kind != RoomKind::Reservable {
            return refuse(Code::Invalid, "roomId", "The room is not of the reservable kind.");
        }
        tx.ensure_unique(self, resource::Column::RoomId.eq(id), "roomId").await?;
        self.kind = ResourceKind::Room;
        self.name = room.name;
        self.branch_id = room.branch_id;
        Ok(())
    }

    async fn attach_to_equipment(&mut self, tx: &Transaction<'_>, id: Id) -> Result<()> {
        let equipment: Equipment = tx.find(id, "equipmentId").await?;
        tx.ensure_unique(self, resource::Column::EquipmentId.eq(id), "equipmentId").await?;
        self.kind = ResourceKind::Equipment;
        self.name = equipment.name;
        self.branch_id = equipment.branch_id;
        Ok(())
    }

    async fn attach_to_librarian(&mut self, tx: &Transaction<'_>, id: AccountId) -> Result<()> {
        if self.name.trim().is_empty() {
            self.name = find_staff_name(tx, id, "librarianId").await?;
        } else if Self::load_any(tx.db(), self.id).await?.is_none() {
            find_staff_name(tx, id, "librarianId").await?;
        }
        // With two resources, a librarian could be booked twice for the same hour.
        tx.ensure_unique(self, resource::Column::LibrarianId.eq(id), "librarianId").await?;
        self.kind = ResourceKind::Appointment;
        Ok(())
    }
}

/// Returns the resource of a reservable room. A room that has none gets one that only events can book.
pub async fn find_or_create_for_room(tx: &mut Transaction<'_>, room: Id) -> Result<Resource> {
    if let Some(resource) = Resource::load_for_room(tx.db(), room).await? {
        return Ok(resource);
    }
    let mut resource = Resource { id: tx.new_id(Kind::Resource).await?, room_id: Some(room), ..Resource::default() };
    resource.save(tx).await?;
    Ok(resource)
}
