//! Stores what outside sources give, apart from records and decisions, so that it can be taken out again.
//!
//! Nothing here calls a source. `stemma-enrichment` does that.

pub mod identities;
pub mod progress;
pub mod questions;
pub mod references;
mod similar_entries;

use std::sync::Arc;

use stemma_db::{Database, Result};
use stemma_model::outside::OutsideSource;

use crate::dependents::Dependents;

/// The entities in one transaction. It keeps other writers waiting about as long as a step of an import does.
const STEP_SIZE: usize = 100;

/// Writes what outside sources give into the catalog. Each method may be interrupted, and called again.
#[derive(Clone)]
pub struct OutsideStore {
    pub database: Database,
    pub dependents: Arc<dyn Dependents>,
}

impl OutsideStore {
    /// Takes out all that a source has given, except what a cataloger has decided on. Returns how many links that was.
    pub async fn remove(&self, source: OutsideSource) -> Result<usize> {
        // This comes first, so that a source which is named again after an interruption is asked about everything.
        self.forget_checks(source).await?;
        Ok(self.remove_references(source).await? + self.remove_identities(source).await?)
    }
}
