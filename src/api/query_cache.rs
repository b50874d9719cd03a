//! Caches parsed queries, because a frontend sends the same few with different variables.

use std::collections::HashMap;
use std::sync::{PoisonError, RwLock};

use async_graphql::ServerError;
use async_graphql::parser::types::ExecutableDocument;

use crate::{Limits, query_limits};

const MAX_CACHED_QUERIES: usize = 256;
const MAX_CACHED_QUERY_BYTES: usize = 8 << 10;

#[derive(Default)]
pub struct QueryCache(RwLock<HashMap<String, ExecutableDocument>>);

impl QueryCache {
    /// Returns the parsed query, if its text is within the limits.
    pub fn parse(&self, query: &str, limits: &Limits) -> Result<ExecutableDocument, ServerError> {
        if let Some(document) = self.0.read().unwrap_or_else(PoisonError::into_inner).get(query) {
            return Ok(document.clone());
        }
        let document = query_limits::parse(query, limits)?;
        if query.len() <= MAX_CACHED_QUERY_BYTES {
            let mut cached = self.0.write().unwrap_or_else(PoisonError::into_inner);
            if cached.len() >= MAX_CACHED_QUERIES {
                cached.clear();
            }
            cached.insert(query.into(), document.clone());
        }
        Ok(document)
    }
}
