//! Decides which forms of headings are one agent, subject, series or genre.

mod cluster;
mod hierarchy;

use stemma_model::heading::Heading;
use stemma_model::id::Id;

use crate::succession::{Group, apply_pins};
pub use cluster::sort_by_preference;
pub use hierarchy::{BroaderTerm, terms_that_close_cycles};

/// Clusters forms, and then moves each one that a cataloger has pinned to an entity.
///
/// The forms must include every form that a chain of [`Key::of_heading`](crate::keys::Key::of_heading) leads to.
pub fn group(forms: Vec<&Heading>, pin_of: impl Fn(&Heading) -> Option<Id>) -> Vec<Group<&Heading>> {
    apply_pins(cluster::partition(forms), pin_of)
}
