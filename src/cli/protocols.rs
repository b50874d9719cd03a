//! The settings of SPARQL, SRU and OAI-PMH.

use std::path::Path;
use std::time::Duration;

use clap::{Args, ValueEnum, value_parser};
use stemma_exchange::ProtocolSettings;
use stemma_exchange::sparql::{Limits, Sparql};
use stemma_http::Exchange;

use crate::arguments::seconds;

#[derive(Args, Clone)]
#[command(next_help_heading = "SPARQL, SRU and OAI-PMH")]
pub struct ProtocolOptions {
    /// What SRU and OAI-PMH call this catalog
    #[arg(long, env = "STEMMA_CATALOG_NAME", value_name = "NAME", default_value = "Stemma catalog")]
    catalog_name: String,
    /// Whom harvesters write to [default: postmaster at the base URL's host]
    #[arg(long, env = "STEMMA_CATALOG_EMAIL", value_name = "ADDRESS")]
    catalog_email: Option<String>,
    /// The records in one answer of SRU or OAI-PMH
    #[arg(long, env = "STEMMA_MAX_PAGE_RECORDS", value_name = "N", default_value_t = 100)]
    #[arg(value_parser = value_parser!(u16).range(1..=1_000))]
    max_page_records: u16,
    /// Who may use SPARQL
    #[arg(long, env = "STEMMA_SPARQL_ACCESS", value_name = "WHO", default_value = "staff")]
    sparql_access: SparqlAccess,
    /// The size of a SPARQL query
    #[arg(long, env = "STEMMA_MAX_SPARQL_BYTES", value_name = "N", default_value_t = 64 << 10)]
    max_sparql_bytes: usize,
    /// Its levels of brackets
    #[arg(long, env = "STEMMA_MAX_SPARQL_DEPTH", value_name = "N", default_value_t = 64)]
    max_sparql_depth: usize,
    /// The rows or triples in its answer
    #[arg(long, env = "STEMMA_MAX_SPARQL_ROWS", value_name = "N", default_value_t = 100_000)]
    max_sparql_rows: usize,
    /// The time that it takes
    #[arg(long, env = "STEMMA_MAX_SPARQL_SECONDS", value_name = "N", default_value = "10", value_parser = seconds)]
    max_sparql_seconds: Duration,
    /// The memory that it takes, in MiB
    #[arg(long, env = "STEMMA_MAX_SPARQL_MEGABYTES", value_name = "N", default_value_t = 512)]
    max_sparql_megabytes: usize,
    /// The SPARQL queries that run at once. Each takes a core
    #[arg(long, env = "STEMMA_MAX_SPARQL_QUERIES", value_name = "N", default_value_t = 1)]
    #[arg(value_parser = value_parser!(u16).range(1..=256))]
    max_sparql_queries: u16,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum SparqlAccess {
    Staff,
    Anyone,
}

impl ProtocolOptions {
    pub fn into_exchange(self, folder: &Path, search_limits: stemma_search::Limits) -> Exchange {
        let limits = Limits {
            bytes: self.max_sparql_bytes,
            depth: self.max_sparql_depth,
            rows: self.max_sparql_rows,
            time: self.max_sparql_seconds,
            megabytes: self.max_sparql_megabytes,
            concurrent_queries: self.max_sparql_queries.into(),
        };
        Exchange {
            settings: ProtocolSettings {
                catalog_name: self.catalog_name,
                email: self.catalog_email,
                max_page_records: self.max_page_records.into(),
                search_limits,
            },
            repository: Default::default(),
            sparql: Sparql::new(limits, folder.into()),
            is_sparql_public: self.sparql_access == SparqlAccess::Anyone,
        }
    }
}
