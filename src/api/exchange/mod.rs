//! What other programs take from the catalog: formatted citations, and the feed of changes.

mod citations;
mod feed;

pub use citations::{InstanceCitations, WorkCitations};
pub use feed::{FeedLoader, FeedPage, FeedSpan};

#[derive(Default, async_graphql::MergedObject)]
pub struct ExchangeQuery(citations::CitationQuery, feed::FeedQuery);
