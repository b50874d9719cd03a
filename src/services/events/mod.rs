//! Events, and who comes to them. Each date of a series is an event of its own.

mod planning;
mod registering;
mod seating;
mod tables;

pub use planning::Plan;
pub use registering::Attendee;
pub use tables::*;
