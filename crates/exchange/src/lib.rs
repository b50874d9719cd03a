//! The catalog for other libraries and their tools: exports, linked data and protocols.

pub mod daia;
pub mod editions;
pub mod export;
mod graphs;
mod metadata;
pub mod oai;
mod page;
pub mod partners;
mod records;
pub mod resource;
mod schema_org;
pub mod sparql;
pub mod sru;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use stemma_db::Database;
use stemma_graph::Copies;

pub use page::Described;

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
    /// The request is at fault.
    #[error("{0}")]
    Refused(String),
}

/// What SRU and OAI-PMH say of the catalog, and how much they give at a time.
pub struct Profile {
    pub name: String,
    pub email: Option<String>,
    pub page: usize,
    pub search: stemma_search::Limits,
}

/// The parameters of a request, in order.
pub struct Arguments(Vec<(String, String)>);

impl Arguments {
    /// From the query of an address, and a form.
    pub fn of(query: Option<&str>, form: &[u8]) -> Self {
        let [query, form] = [query.unwrap_or_default().as_bytes(), form].map(url::form_urlencoded::parse);
        Self(query.into_owned().chain(form.into_owned()).collect())
    }

    /// An empty value is none.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.given().find(|(known, _)| *known == name).map(|(_, value)| value)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    fn given(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter(|(_, value)| !value.is_empty()).map(|(name, value)| (name.as_str(), value.as_str()))
    }

    fn repeated(&self) -> Option<&str> {
        let mut seen = std::collections::HashSet::new();
        self.names().find(|name| !seen.insert(*name))
    }
}

/// What every record is written from. It reads only the tables.
#[derive(Clone)]
pub struct Catalog {
    pub database: Database,
    pub copies: Arc<dyn Copies>,
    pub base_url: String,
}

impl Catalog {
    pub fn uri(&self, id: stemma_model::id::Id) -> String {
        format!("{}{id}", self.base_url)
    }
}

/// The source of an import that names none.
const DEFAULT_SOURCE: &str = "library";
