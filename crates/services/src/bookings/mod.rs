//! One model of booking for rooms, equipment and appointments.

pub mod changing;
pub mod equipment;
mod lists;
pub mod notices;
pub mod placing;
pub mod resources;
pub mod rules;
pub mod slots;
pub mod tables;

pub use lists::*;
pub use placing::Request;
pub use rules::{LONGEST_BOOKING, Rules};
pub use tables::*;
