//! Reads one commit of the index.
//!
//! A [`Query`] runs directly on tantivy's postings. It is scored without statistics of the whole catalog, so a score,
//! and a cursor that holds it, stays the same across commits.

mod column;
mod facets;
mod postings;
mod query;
mod score_docs;
mod segment;
mod snapshot;
mod stems;
mod terms;
mod words;

pub use facets::Ordinals;
pub use query::{KeyRange, Query};
pub use score_docs::{ScoreDoc, merge};
pub use segment::{DocValues, Grouping};
pub use snapshot::Snapshot;
pub use stems::MAX_SATURATION;
pub use words::Word;

/// A document's number in one [`Snapshot`].
pub type Doc = u32;
