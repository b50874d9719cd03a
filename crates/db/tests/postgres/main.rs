//! Tests the connections to a real PostgreSQL.

mod connections;
mod tls;

use std::time::Duration;

use stemma_db::{Database, Location, Result};

async fn open(url: &str, timeout: Duration) -> Result<Database> {
    Database::open(Location::Postgres { url, timeout }).await
}
