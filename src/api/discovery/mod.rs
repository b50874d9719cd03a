//! Searching and browsing.
//!
//! `DiscoveryQuery` is merged into `Query`. To add fields to `Work` or `Agent`, write an `#[Object]` that wraps the same
//! `Loaded` document and add it to that type's `entity_type!` line.

use async_graphql::Object;

use super::fault::Result;

#[derive(Default)]
pub struct DiscoveryQuery;

#[Object]
impl DiscoveryQuery {
    /// The longest text that `search` takes, in characters.
    async fn longest_query(&self, context: &async_graphql::Context<'_>) -> Result<usize> {
        Ok(super::visit::Visit::of(context).limits.search.query_chars)
    }
}
