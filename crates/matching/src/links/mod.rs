//! Finds the works at the ends of relations and references.
//!
//! Each kind of link gives the keys to look up. The caller loads their owners, and passes them back as [`Candidates`].

mod candidates;
pub mod contents;
mod entry;
pub mod focus;
mod reference;
mod relation;

pub use candidates::Candidates;
pub(crate) use entry::near_keys;
pub use entry::{BibliographyEntry, EntryMatch};
pub use reference::{ReferenceKeys, decode_ends, encode_ends, find_named_end};
pub use relation::{RelationKeys, citing_keys};
