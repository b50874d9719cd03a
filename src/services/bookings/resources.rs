//! Keeping the things that can be booked.

use super::{Equipment, Resource, ResourceKind};
use crate::circulation::tables::{Branch, Room, RoomKind};
use crate::circulation::{Desk, Result, checking, refuse};
use crate::db::query::sql;
use crate::model::id::{Id, Kind};
use crate::model::refusal::Code;
use crate::services::events::Event;

impl Resource {
    /// New rules leave the bookings that it has alone.
    pub async fn keep(&mut self, desk: &mut Desk<'_>) -> Result<()> {
        match (self.room_id, self.equipment_id, self.librarian_id) {
            (Some(room), None, None) => {
                let room: Room = desk.find(room, "roomId").await?;
                if room.kind != RoomKind::Reservable {
                    return refuse(Code::Invalid, "roomId", "The room is not of the reservable kind.");
                }
                desk.be_alone(self, sql!("room_id = ?", room.id), "roomId").await?;
                (self.kind, self.name, self.branch_id) = (ResourceKind::Room, room.name, room.branch_id);
            }
            (None, Some(equipment), None) => {
                let it: Equipment = desk.find(equipment, "equipmentId").await?;
                desk.be_alone(self, sql!("equipment_id = ?", it.id), "equipmentId").await?;
                (self.kind, self.name, self.branch_id) = (ResourceKind::Equipment, it.name, it.branch_id);
            }
            (None, None, Some(librarian)) => {
                if desk.sql().get::<Self>(self.id).await?.is_none() || self.name.trim().is_empty() {
                    let name = desk.staff_name(librarian, "librarianId").await?;
                    self.name = Some(self.name.clone()).filter(|given| !given.trim().is_empty()).unwrap_or(name);
                }
                // With two, they could be booked twice for one hour.
                desk.be_alone(self, sql!("librarian_id = ?", librarian), "librarianId").await?;
                self.kind = ResourceKind::Appointment;
            }
            _ => return refuse(Code::Invalid, "roomId", "Give one of `roomId`, `equipmentId` and `librarianId`."),
        }
        desk.find::<Branch>(self.branch_id, "branchId").await?;
        self.name_key = checking::name(&mut self.name)?;
        checking::paragraph("description", &mut self.description)?;
        self.rules.check()?;
        Ok(desk.save(self).await?)
    }

    /// An event cannot do without its room, but goes on without a piece of equipment.
    pub async fn discard(&self, desk: &mut Desk<'_>) -> Result<()> {
        let reason = format!("{} can no longer be booked.", self.name);
        if let Some(room) = self.room_id {
            let events = Event::coming(desk.sql(), sql!("room_id = ?", room), desk.now).await?;
            desk.call_off_events(events, Some(&reason)).await?;
        }
        desk.call_off_bookings(sql!("resource_id = ?", self.id), &reason).await?;
        Ok(desk.save(&Self { deleted_at: Some(desk.now), ..self.clone() }).await?)
    }
}

impl Desk<'_> {
    /// A reservable room as a resource. One that is none yet becomes one for events alone.
    pub async fn resource_of_room(&mut self, room: Id) -> Result<Resource> {
        if let Some(known) = self.sql().first(sql!("room_id = ?", room)).await? {
            return Ok(known);
        }
        let mut resource =
            Resource { id: self.mint(Kind::Resource).await?, room_id: Some(room), ..Resource::default() };
        resource.keep(self).await.map(|()| resource)
    }
}
