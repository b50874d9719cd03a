//! Equipment, the things that can be booked, and their bookings.

use super::Rules;
use crate::schedule::Span;
use stemma_circulation::accounts::AccountId;
use stemma_db::stored::{Json, records, stored_enums};
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

/// The bookings that keep others out. An index has this very condition.
pub const HOLDING: &str = "status IN ('requested', 'confirmed')";

stored_enums! {
    EquipmentKind { Other = "other", Computer = "computer", Printer = "printer", Scanner = "scanner" }
    PrinterKind { Laser = "laser", Ink = "ink", ThreeD = "3d" }
    ResourceKind { Room = "room", Equipment = "equipment", Appointment = "appointment" }
    /// The lowest first.
    Priority { Ordinary = "ordinary", Student = "student", Event = "event" }
    BookingStatus {
        Requested = "requested",
        Confirmed = "confirmed",
        Declined = "declined",
        Cancelled = "cancelled",
        Displaced = "displaced",
        Lapsed = "lapsed",
    }
}

records! {
    Equipment in equipment "equipment" if "deleted_at IS NULL" {
        pub name: String,
        pub name_key: String,
        pub kind: EquipmentKind,
        pub branch_id: Id,
        pub model: Option<String>,
        pub serial_number: Option<String>,
        pub vendor_id: Option<Id>,
        pub operating_system: Option<String>,
        /// From here to `address` is for printers.
        pub printer_kind: Option<PrinterKind>,
        pub is_color: bool,
        pub is_two_sided: bool,
        pub takes_jobs: bool,
        /// For a page, or for one object in 3D.
        pub price: Money,
        pub color_price: Option<Money>,
        pub address: Option<String>,
        pub added_by: Option<AccountId>,
        pub deleted_at: Option<Timestamp>,
    }

    /// A room, a piece of equipment or a librarian, as something to book. The first two give it their name and branch.
    Resource in resource "resource" if "deleted_at IS NULL AND branch_id IN (SELECT id FROM branch WHERE deleted_at IS NULL)" {
        pub kind: ResourceKind,
        pub room_id: Option<Id>,
        pub equipment_id: Option<Id>,
        pub librarian_id: Option<AccountId>,
        pub branch_id: Id,
        pub name: String,
        pub name_key: String,
        pub description: Option<String>,
        /// Otherwise only events book it.
        pub is_offered: bool,
        pub rules: Json<Rules>,
        pub deleted_at: Option<Timestamp>,
    }

    /// A patron's or an event's.
    Booking in booking "booking" {
        pub resource_id: Id,
        pub patron_id: Option<Id>,
        pub event_id: Option<Id>,
        /// The first of its series.
        pub series_id: Option<Id>,
        pub starts_at: Timestamp,
        pub ends_at: Timestamp,
        pub status: BookingStatus,
        pub priority: Priority,
        /// Until when a higher priority can displace it, as its patron was told.
        pub yields_until: Option<Timestamp>,
        pub note: Option<String>,
        /// Why staff declined or cancelled it.
        pub reason: Option<String>,
        /// Staff have let this patron have this resource.
        pub is_approved: bool,
        pub decided_by: Option<AccountId>,
        pub created_at: Timestamp,
        pub changed_at: Timestamp,
        /// How often it has changed, which calendar programs go by.
        pub revision: i32,
    }
}

impl Priority {
    pub fn outranks(self, other: Self) -> bool {
        self as u8 > other as u8
    }
}

impl Booking {
    pub fn span(&self) -> Span {
        Span { start: self.starts_at, end: self.ends_at }
    }

    pub fn is_holding(&self) -> bool {
        matches!(self.status, BookingStatus::Requested | BookingStatus::Confirmed)
    }
}
