//! Interlibrary loans, as borrower and as lender.
//!
//! The lender lends its copy to the partner's card. The borrower creates a temporary copy, and holds that for the
//! patron. So on both sides, circulation handles the shelves, notices, due dates and fines.

mod actions;
mod job;
mod listing;
mod messages;
mod requests;
mod status;
mod steps;

pub use self::listing::InterloanFilter;
pub use self::messages::Message;
pub use self::requests::{NewRequest, RequestTarget};
pub use self::steps::Arrival;
