//! A cataloger's change.
//!
//! Each operation of an [`Edit`] only records decisions. [`Edit::finish`] then derives the entities from records and
//! decisions, by the same pipeline as after an import.

mod authorities;
mod brief;
mod command;
mod descriptions;
mod draft;
mod error;
mod finish;
mod headings;
mod hubs;
mod inheritance;
pub mod input;
mod links;
mod marc;
mod names;
mod namesakes;
mod overrides;
mod pinning;
mod proposals;
mod session;
mod suppression;
#[cfg(test)]
mod tests;
mod undo;
mod works;

pub use command::{Command, Merge, Target};
pub use draft::{Edit, GivenId, Patch};
pub use error::{Error, Result, refuse};
pub use finish::FinishedEdit;
pub use names::Name;
pub use proposals::{Acceptance, MAX_PROPOSALS_PER_CHANGE};
pub use session::{Mode, Outcome, Session};
pub use suppression::MAX_EDITIONS_PER_CHANGE;
