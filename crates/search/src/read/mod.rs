//! Reading one commit of the index.
//!
//! A document is known by its number in the commit. Queries are [`Plan`]s, run straight on tantivy's postings and
//! scored without statistics of the whole catalog, so a score, and with it a cursor, outlasts other commits.

mod column;
mod plan;
mod postings;
mod scored;
mod segment;
mod snapshot;
mod vocabulary;

pub use plan::{Plan, Span};
pub use scored::Scored;
pub use segment::Row;
pub use snapshot::Snapshot;

/// A document's number in one [`Snapshot`].
pub type Doc = u32;
