//! Reads source records: each imported record as it came, with its history and its current description.

mod current;
pub mod editable;
pub mod edits;
pub mod feeds;
pub(crate) mod keys;
pub mod original;
mod versions;

pub(crate) use current::{edition_of, editions};
pub use versions::{Version, histories};
