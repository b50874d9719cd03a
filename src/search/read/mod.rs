//! Reading one commit of the index.
//!
//! A document is known by its number in the commit. Queries are [`Plan`]s, run straight on tantivy's postings and
//! scored without statistics of the whole catalog, so a score, and with it a cursor, outlasts other commits.

mod column;
mod plan;
mod postings;
mod segment;
mod snapshot;

pub use plan::{Plan, Scored, Span};
pub use segment::Row;
pub use snapshot::Snapshot;

/// A document's number in one [`Snapshot`].
pub type Doc = u32;
