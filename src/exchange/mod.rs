//! The catalog for other libraries and their tools: exports, linked data and protocols.

pub mod editions;
pub mod export;
mod graphs;
mod records;

use std::sync::Arc;

use crate::db::{self, Database};
use crate::graph::Copies;
use crate::{projections, search};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Database(#[from] db::Error),
    #[error(transparent)]
    Search(#[from] search::Error),
    #[error(transparent)]
    Projections(#[from] projections::Error),
    #[error("the output cannot be written: {0}")]
    Output(#[from] std::io::Error),
    /// The request is at fault.
    #[error("{0}")]
    Refused(String),
}

/// What every record is written from. It reads only the tables.
#[derive(Clone)]
pub struct Catalog {
    pub database: Database,
    pub copies: Arc<dyn Copies>,
    pub base_url: String,
}

impl Catalog {
    pub fn uri(&self, id: crate::model::id::Id) -> String {
        format!("{}{id}", self.base_url)
    }
}
