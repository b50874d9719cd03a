//! Fetches references and authority records from outside sources, or reads them from those sources' dumps.
//!
//! It calls only the services that its settings name. It knows nothing of circulation, so it cannot send anything about
//! a patron, and it writes to the catalog only through [`OutsideStore`].

mod client;
mod dump;
mod entry;
pub mod files;
mod run;
pub mod sources;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use stemma_cataloging::outside::OutsideStore;
use stemma_model::outside::{Basis, OutsideIdentity, OutsideSource};
use url::Url;

use client::Client;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Database(#[from] stemma_db::Error),
    #[error("no outside source can be called: {0}")]
    Client(#[from] reqwest::Error),
    #[error("{}: {cause}", .path.display())]
    Dump { path: PathBuf, cause: std::io::Error },
    #[error("the reader of a dump failed: {0}")]
    Reader(#[from] tokio::task::JoinError),
    /// A source is not named, does not answer or has nothing to read. The message says which.
    #[error("{0}")]
    Source(String),
}

/// A source that may be called.
pub struct Service {
    pub source: OutsideSource,
    pub address: Url,
    pub key: Option<String>,
}

pub struct Settings {
    pub services: Vec<Service>,
    /// The email address that the services are given, so that they can reach the library.
    pub contact: Option<String>,
    /// The time that one call may take.
    pub timeout: Duration,
    /// The longest pause that a run waits for. At a longer one it stops.
    pub max_pause: Duration,
    /// How long an answer is good for.
    pub max_age: Duration,
}

/// Is told how much has been done, and how much there is: in questions for a service, and in bytes for a dump.
pub type Progress = Arc<dyn Fn(u64, u64) + Send + Sync>;

/// What one run of one source did.
#[derive(Debug, Default)]
pub struct Report {
    /// The works, agents and subjects that the source answered for.
    pub answered: usize,
    /// The references or certain records that it gave, whether or not the catalog already had them.
    pub links: usize,
    pub proposals: usize,
    pub failed: usize,
    /// Why the run stopped early, or else why its last failed call failed.
    pub problem: Option<String>,
}

impl Report {
    fn count_identities(&mut self, identities: &[OutsideIdentity]) {
        let proposals = identities.iter().filter(|it| it.basis == Basis::Name).count();
        self.proposals += proposals;
        self.links += identities.len() - proposals;
    }
}

pub struct Enricher {
    pub store: OutsideStore,
    clients: Vec<Client>,
    max_age: Duration,
}

impl Enricher {
    pub fn new(store: OutsideStore, settings: &Settings) -> Result<Self> {
        let mut clients = Vec::new();
        for service in &settings.services {
            clients.push(Client::new(service, settings)?);
        }
        clients.sort_by_key(|client| client.source);
        clients.dedup_by_key(|client| client.source);
        Ok(Self { store, clients, max_age: settings.max_age })
    }

    /// Returns the sources that may be called, in the order in which to run them.
    pub fn sources(&self) -> Vec<OutsideSource> {
        self.clients.iter().map(|client| client.source).collect()
    }

    fn client(&self, source: OutsideSource) -> Result<&Client> {
        let unnamed =
            || format!("{} is not called, since the setting outside-sources does not name it", source.label());
        self.clients.iter().find(|client| client.source == source).ok_or_else(|| Error::Source(unnamed()))
    }
}
