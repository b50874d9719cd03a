//! Events, and who comes to them. Each date of a series is an event of its own.

mod lists;
pub mod planning;
pub mod registering;
pub mod seating;
pub mod tables;

pub use lists::*;
pub use planning::Plan;
pub use registering::Attendee;
pub use tables::*;
