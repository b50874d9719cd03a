//! Remembers the parsed form of recent queries. A frontend sends the same few, with other variables.

use std::collections::HashMap;
use std::sync::{PoisonError, RwLock};

use async_graphql::ServerError;
use async_graphql::parser::types::ExecutableDocument;

use crate::{Limits, guard};

const MAX_QUERIES: usize = 256;
const LONGEST_QUERY: usize = 8 << 10;

#[derive(Default)]
pub struct Parsed(RwLock<HashMap<String, ExecutableDocument>>);

impl Parsed {
    pub fn of(&self, query: &str, limits: &Limits) -> Result<ExecutableDocument, ServerError> {
        if let Some(document) = self.0.read().unwrap_or_else(PoisonError::into_inner).get(query) {
            return Ok(document.clone());
        }
        let document = guard::parse(query, limits)?;
        if query.len() <= LONGEST_QUERY {
            let mut known = self.0.write().unwrap_or_else(PoisonError::into_inner);
            if known.len() >= MAX_QUERIES {
                known.clear();
            }
            known.insert(query.into(), document.clone());
        }
        Ok(document)
    }
}
