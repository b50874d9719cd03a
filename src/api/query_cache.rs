//! Caches parsed queries, because a frontend sends the same few with different variables.

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};

use async_graphql::ServerError;

use crate::Limits;
use crate::query_limits::{self, ParsedQuery};

const MAX_CACHED_QUERIES: usize = 256;
const MAX_CACHED_QUERY_BYTES: usize = 8 << 10;

#[derive(Default)]
pub struct QueryCache(RwLock<HashMap<String, Arc<ParsedQuery>>>);

impl QueryCache {
    /// Returns the parsed query, if its text is within the limits.
    pub fn parse(&self, query: &str, limits: &Limits) -> Result<Arc<ParsedQuery>, ServerError> {
        if let Some(parsed) = self.0.read().unwrap_or_else(PoisonError::into_inner).get(query) {
            return Ok(parsed.clone());
        }
        let parsed = Arc::new(query_limits::parse(query, limits)?);
        if query.len() <= MAX_CACHED_QUERY_BYTES {
            let mut cached = self.0.write().unwrap_or_else(PoisonError::into_inner);
            if cached.len() >= MAX_CACHED_QUERIES {
                cached.clear();
            }
            cached.insert(query.into(), parsed.clone());
        }
        Ok(parsed)
    }
}
