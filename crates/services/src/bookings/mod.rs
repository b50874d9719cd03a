//! Bookings of rooms, equipment and appointments, which all follow one model.

mod changes;
mod ending;
mod equipment;
mod lists;
mod notices;
mod placing;
mod resources;
mod rules;
mod slots;

use stemma_circulation::Circulation;

pub use changes::BookingChange;
pub(crate) use ending::{cancel_where, lapse, revoke_lapsed_priority};
pub use lists::{
    BookingFilter, ResourceFilter, list_bookings, list_equipment, list_resources, resource_of_equipment,
    resource_of_room, upcoming,
};
pub(crate) use lists::{is_at_branch, occupies};
pub(crate) use notices::notify_displaced;
pub(crate) use placing::book_for_event;
pub use placing::{BookingRequest, place};
pub(crate) use resources::find_or_create_for_room;
pub(crate) use rules::MAX_BOOKING_LENGTH;
pub use rules::Rules;
pub use slots::{Requester, Slot};

pub use crate::tables::booking::{BookingStatus, Model as Booking, Priority};
pub use crate::tables::equipment::{EquipmentKind, Model as Equipment, PrinterKind};
pub use crate::tables::resource::{Model as Resource, ResourceKind};

/// What people do with bookings. Each method is one transaction.
///
/// Equipment and resources are maintained through `Circulation::{create, update, delete}`.
#[derive(Clone, Copy)]
pub struct Bookings<'a> {
    circulation: &'a Circulation,
}

impl<'a> Bookings<'a> {
    pub fn new(circulation: &'a Circulation) -> Self {
        Self { circulation }
    }
}
