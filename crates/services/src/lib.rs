//! What a library offers besides lending: bookings, events, printing, forms and acquisitions.
//!
//! Each area has a handle, such as [`bookings::Bookings`], whose methods each run one transaction. Steps that share a
//! transaction are functions that take circulation's `Transaction`. What only reads takes a `&dyn Reader`.
//!
//! This crate writes only its own [`tables`], and knows nothing of GraphQL, the graph or the search index. Circulation
//! reaches it only through [`Services`].

pub mod acquisitions;
pub mod bookings;
pub mod calendar;
mod conditions;
pub mod events;
mod export;
pub mod forms;
mod hooks;
mod jobs;
mod notices;
pub mod patron_lists;
pub mod printing;
pub mod schedule;
pub mod settings;
mod staff;
pub mod tables;
#[cfg(test)]
mod tests;
mod validation;

pub use hooks::Services;
pub use notices::topic_of;
pub use staff::Staff;

/// How long after a print job or an event has ended the desk can still see it and work on it.
const DESK_ACCESS_PERIOD: chrono::TimeDelta = chrono::TimeDelta::days(1);
