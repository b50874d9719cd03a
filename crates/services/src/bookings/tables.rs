pub use crate::tables::booking::{BookingStatus, Model as Booking, Priority};
pub use crate::tables::equipment::{EquipmentKind, Model as Equipment, PrinterKind};
pub use crate::tables::resource::{Model as Resource, ResourceKind};

// LEGACY
pub const HOLDING: &str = "status IN ('requested', 'confirmed')";

impl Booking {
    // LEGACY
    pub fn is_holding(&self) -> bool {
        self.is_active()
    }
}
