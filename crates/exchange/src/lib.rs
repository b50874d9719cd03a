//! The catalog for other libraries and their tools: exports, linked data, protocols and partner libraries.
//!
//! Records are written from SQL, so an export never opens the graph. This crate knows nothing of GraphQL or of HTTP
//! routes, and writes only its own tables: it changes the catalog and circulation through their functions.

mod copy_details;
mod crawlers;
pub mod daia;
pub mod editions;
pub mod export;
mod interchange;
mod marc_edits;
mod marc_records;
mod metadata;
pub mod oai;
mod page;
mod parameters;
pub mod partners;
pub mod reconcile;
pub mod resource;
mod schema_org;
pub mod sparql;
pub mod sru;
mod subgraph;
#[cfg(test)]
mod tests;
pub mod vocabulary;

use std::sync::Arc;

use stemma_db::Database;
use stemma_graph::Copies;
use stemma_model::id::Id;
use stemma_model::visibility::Viewer;

pub use page::EntityPage;
pub use parameters::Parameters;

/// The source of an import that names none.
const DEFAULT_SOURCE: &str = "library";

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Database(#[from] stemma_db::Error),
    #[error(transparent)]
    Search(#[from] stemma_search::Error),
    #[error(transparent)]
    Projections(#[from] stemma_projections::Error),
    #[error("the output cannot be written: {0}")]
    Output(#[from] std::io::Error),
    /// What was asked for makes no sense, and the message says why.
    #[error("{0}")]
    BadRequest(String),
}

/// What SRU, OAI-PMH and DAIA say about the catalog, and their limits.
pub struct ProtocolSettings {
    pub catalog_name: String,
    pub email: Option<String>,
    pub max_page_records: usize,
    pub search_limits: stemma_search::Limits,
}

/// Reads the catalog from SQL, for every export and protocol.
#[derive(Clone)]
pub struct CatalogReader {
    pub database: Database,
    pub copies: Arc<dyn Copies>,
    pub base_url: String,
    /// Only an export that staff make has what is suppressed. `copies` must be those of the same viewer.
    pub viewer: Viewer,
}

impl CatalogReader {
    /// Returns a reader of what the public sees.
    pub fn public(stores: &stemma_projections::Projections) -> Self {
        Self {
            database: stores.database.clone(),
            copies: stores.copies.clone(),
            base_url: stores.graph.base_url().into(),
            viewer: Viewer::Public,
        }
    }

    pub fn uri(&self, id: Id) -> String {
        format!("{}{id}", self.base_url)
    }
}
