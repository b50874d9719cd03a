//! One model of booking for rooms, equipment and appointments.

mod changing;
mod equipment;
mod notices;
mod placing;
mod resources;
mod rules;
pub mod slots;
mod tables;

pub use placing::Request;
pub use rules::{LONGEST_BOOKING, Rules};
pub use tables::*;
