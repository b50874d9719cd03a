//! Imports files of records, citations, copies and patrons.
//!
//! One thread reads the files into items. Another writes those in steps, which are large while it is alone and short
//! while another writer may be waiting.

mod caches;
mod citations;
mod conflicts;
mod holdings;
mod identify;
mod incoming;
mod input;
mod intake;
pub mod jobs;
mod messages;
mod missing;
pub(crate) mod pace;
mod policy;
mod queue;
mod reading;
mod rejects;
mod run;
mod running;
pub mod stored_rejects;
mod undo;
mod writer;

pub use crate::tally::{Missing, Outcome, Report, Tally};
pub use input::Input;
pub(crate) use intake::described_kind;
pub use messages::Observer;
pub use policy::{IfMissing, Policy};
pub use run::ImportRun;
pub use running::Running;
pub use stored_rejects::erase_mentions;
pub use undo::Undo;

/// Returns the trimmed name of a source, or why the text cannot be one.
pub fn source_name(text: &str) -> Result<String, String> {
    let name = text.trim();
    let is_valid = (1..=200).contains(&name.chars().count()) && !name.contains(char::is_control);
    if is_valid { Ok(name.into()) } else { Err("it must be 1 to 200 printable characters".into()) }
}
