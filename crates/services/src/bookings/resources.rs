//! Keeping the things that can be booked.

use super::{Equipment, Resource, ResourceKind};
use crate::bookings::changing;
use crate::events::Event;
use crate::events::planning;
use crate::staff;
use stemma_circulation::tables::{Branch, Room, RoomKind};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::query::sql;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

impl Resource {
    /// New rules leave the bookings that it has alone.
    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        match (self.room_id, self.equipment_id, self.librarian_id) {
            (Some(room), None, None) => {
                let room: Room = tx.find(room, "roomId").await?;
                if room.kind != RoomKind::Reservable {
                    return refuse(Code::Invalid, "roomId", "The room is not of the reservable kind.");
                }
                tx.be_alone(self, sql!("room_id = ?", room.id), "roomId").await?;
                (self.kind, self.name, self.branch_id) = (ResourceKind::Room, room.name, room.branch_id);
            }
            (None, Some(equipment), None) => {
                let it: Equipment = tx.find(equipment, "equipmentId").await?;
                tx.be_alone(self, sql!("equipment_id = ?", it.id), "equipmentId").await?;
                (self.kind, self.name, self.branch_id) = (ResourceKind::Equipment, it.name, it.branch_id);
            }
            (None, None, Some(librarian)) => {
                if tx.sql().get::<Self>(self.id).await?.is_none() || self.name.trim().is_empty() {
                    let name = staff::staff_name(tx, librarian, "librarianId").await?;
                    self.name = Some(self.name.clone()).filter(|given| !given.trim().is_empty()).unwrap_or(name);
                }
                // With two, they could be booked twice for one hour.
                tx.be_alone(self, sql!("librarian_id = ?", librarian), "librarianId").await?;
                self.kind = ResourceKind::Appointment;
            }
            _ => return refuse(Code::Invalid, "roomId", "Give one of `roomId`, `equipmentId` and `librarianId`."),
        }
        tx.find::<Branch>(self.branch_id, "branchId").await?;
        self.name_key = checking::name(&mut self.name)?;
        checking::paragraph("description", &mut self.description)?;
        self.rules.check()?;
        Ok(tx.save(self).await?)
    }

    /// An event cannot do without its room, but goes on without a piece of equipment.
    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        let reason = format!("{} can no longer be booked.", self.name);
        if let Some(room) = self.room_id {
            let events = Event::coming(tx.sql(), sql!("room_id = ?", room), tx.now).await?;
            planning::call_off_events(tx, events, Some(&reason)).await?;
        }
        changing::call_off_bookings(tx, sql!("resource_id = ?", self.id), &reason).await?;
        Ok(tx.save(&Self { deleted_at: Some(tx.now), ..self.clone() }).await?)
    }
}

/// A reservable room as a resource. One that is none yet becomes one for events alone.
pub async fn resource_of_room(tx: &mut Transaction<'_>, room: Id) -> Result<Resource> {
    if let Some(known) = tx.sql().first(sql!("room_id = ?", room)).await? {
        return Ok(known);
    }
    let mut resource = Resource { id: tx.new_id(Kind::Resource).await?, room_id: Some(room), ..Resource::default() };
    resource.keep(tx).await.map(|()| resource)
}
