//! Events, and who comes to them. Each date of a series is an event of its own.

mod access;
mod cancelling;
mod lists;
mod notices;
mod planning;
mod registering;
mod scheduling;
mod seating;
mod warnings;

use stemma_circulation::Circulation;

pub(crate) use cancelling::cancel_all;
pub(crate) use lists::is_listed_at;
pub use lists::{EventFilter, events_in_region, list_events, registrations_to_review, upcoming_registrations};
pub use planning::create;
pub use registering::{Attendee, register};
pub use scheduling::Scheduling;
pub(crate) use seating::cancel_registrations_of;

pub use crate::tables::event::{EventKind, Model as Event};
pub use crate::tables::registration::{Guest, Model as Registration, RegistrationStatus};

/// The highest age that can be given for a guest, or as the limit of an event.
const MAX_AGE: i32 = 150;

/// What people do with events and registrations. Each method is one transaction.
#[derive(Clone, Copy)]
pub struct Events<'a> {
    circulation: &'a Circulation,
}

impl<'a> Events<'a> {
    pub fn new(circulation: &'a Circulation) -> Self {
        Self { circulation }
    }
}
