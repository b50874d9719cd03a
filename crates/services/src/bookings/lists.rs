//! Lists of equipment, resources and bookings, and the conditions that select them.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, Select};
use stemma_circulation::tables::room;
use stemma_db::listing::Listing;
use stemma_db::{LoadModels, OwnedBy, Reader, Record, Result};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use super::{Booking, BookingStatus, Equipment, EquipmentKind, MAX_BOOKING_LENGTH, Resource, ResourceKind};
use crate::conditions::select_where;
use crate::schedule::Span;
use crate::tables::{booking, equipment, resource};

/// Narrows a list of resources. A field that is `None` does not narrow it.
#[derive(Default)]
pub struct ResourceFilter {
    pub branch: Option<Id>,
    pub kind: Option<ResourceKind>,
    pub min_seats: Option<i32>,
    /// Whether to include the resources that only events can book.
    pub with_unoffered: bool,
}

/// Narrows a list of bookings. A field that is `None` does not narrow it.
#[derive(Default)]
pub struct BookingFilter {
    pub branch: Option<Id>,
    pub resource: Option<Id>,
    /// Without a status, the list has the bookings that occupy a slot.
    pub status: Option<BookingStatus>,
}

/// Lists equipment by name.
pub fn list_equipment(branch: Option<Id>, kind: Option<EquipmentKind>) -> Listing<Equipment> {
    Listing::all()
        .filter_if(branch, |id| equipment::Column::BranchId.eq(id))
        .filter_if(kind, |kind| equipment::Column::Kind.eq(kind))
        .alphabetical(equipment::Column::NameKey)
}

/// Lists resources by name.
pub fn list_resources(filter: ResourceFilter) -> Listing<Resource> {
    let listing = Listing::all()
        .filter_if(filter.branch, |id| resource::Column::BranchId.eq(id))
        .filter_if(filter.kind, |kind| resource::Column::Kind.eq(kind))
        .filter_if(filter.min_seats, |seats| {
            resource::Column::RoomId.in_subquery(select_where(room::Column::Id, room::Column::Seats.gte(seats)))
        })
        .alphabetical(resource::Column::NameKey);
    if filter.with_unoffered { listing } else { listing.filter(resource::Column::IsOffered.eq(true)) }
}

/// Lists the bookings that have not ended, the soonest first.
pub fn list_bookings(filter: BookingFilter, now: Timestamp) -> Listing<Booking> {
    let has_status = filter.status.map_or_else(booking::is_active, |status| booking::Column::Status.eq(status));
    upcoming(Listing::all(), now)
        .filter(has_status)
        .filter_if(filter.branch, is_at_branch)
        .filter_if(filter.resource, |id| booking::Column::ResourceId.eq(id))
}

/// Narrows a list to the bookings that have neither ended nor been cancelled, and puts the soonest first.
pub fn upcoming(listing: Listing<Booking>, now: Timestamp) -> Listing<Booking> {
    listing
        .filter(booking::Column::EndsAt.gt(now.to_minute()))
        .filter(booking::Column::Status.ne(BookingStatus::Cancelled))
        .ascending(booking::Column::StartsAt)
}

/// The condition that a booking's resource is at a branch.
pub(crate) fn is_at_branch(branch: Id) -> Expr {
    booking::Column::ResourceId.in_subquery(select_where(resource::Column::Id, resource::Column::BranchId.eq(branch)))
}

/// The condition that a booking occupies some of a span.
pub(crate) fn occupies(span: Span) -> Condition {
    Condition::all()
        .add(booking::is_active())
        .add(booking::Column::EndsAt.gt(span.start))
        // This bound follows from the next one, but it is what limits the scan of the index.
        .add(booking::Column::EndsAt.lt(span.end.plus(MAX_BOOKING_LENGTH)))
        .add(booking::Column::StartsAt.lt(span.end))
}

impl Booking {
    /// Starts a query for the bookings that occupy a slot and have not ended.
    pub(crate) fn find_upcoming(now: Timestamp) -> Select<booking::Entity> {
        booking::Entity::find().filter(booking::is_active()).filter(booking::Column::EndsAt.gt(now))
    }
}

/// Loads the resource through which a room is booked.
pub async fn resource_of_room(db: &dyn Reader, room: Id) -> Result<Option<Resource>> {
    let resources = resource::Entity::find().filter(resource::Column::DeletedAt.is_null());
    resources.owned_by(resource::Column::RoomId, &[room]).load_one(db).await
}

/// Loads the resource through which a piece of equipment is booked.
pub async fn resource_of_equipment(db: &dyn Reader, equipment: Id) -> Result<Option<Resource>> {
    Resource::find_live().owned_by(resource::Column::EquipmentId, &[equipment]).load_one(db).await
}
