//! Connections to PostgreSQL.
//!
//! sqlx has no timeout for an answer, reads `sslmode` and `sslrootcert` differently from psql, and names its prepared
//! statements, which a transaction pooler cannot follow. It also offers no way to supply a socket. So its pools connect
//! to a relay inside this process, and the relay makes the real connections.

mod certificate;
mod handshake;
mod lock;
mod message;
mod pooled;
mod relay;
mod session;
mod target;
mod tls;
mod watchdog;

use std::sync::Arc;
use std::time::Duration;

use sea_orm::sqlx::ConnectOptions as _;
use sea_orm::sqlx::postgres::PgConnectOptions;
use sea_orm::{ConnectOptions, DatabaseConnection, DbBackend, Statement};

pub(crate) use self::lock::{begin_write, time_if_unlocked};
use self::relay::Relay;
use self::target::Target;
use self::watchdog::Watchdog;
use crate::{Error, Health, Load, Result};

/// The timeout is measured in this many ticks, so that a process that was suspended does not blame the database.
const TICKS_IN_TIMEOUT: u32 = 10;
/// A connection that was used this recently is not tested before it is used again.
const TEST_AFTER_IDLE: Duration = Duration::from_millis(5);

pub struct Postgres {
    relay: Relay,
    watchdog: Arc<Watchdog>,
    options: PgConnectOptions,
    /// How long a connection may be silent before it is given up.
    pub timeout: Duration,
}

impl Postgres {
    pub fn start(url: &str, timeout: Duration) -> Result<Self> {
        let (target, options) = Target::parse(url, &|name| std::env::var(name).ok()).map_err(Error::Connect)?;
        let watchdog = Arc::new(Watchdog::new(timeout));
        let (relay, options) = Relay::start(target, options.disable_statement_logging(), watchdog.clone())
            .map_err(|cause| Error::Connect(cause.to_string()))?;
        Ok(Self { relay, watchdog, options, timeout })
    }

    pub fn pool_options(&self) -> ConnectOptions {
        let relayed = self.options.clone();
        // sea-orm picks its driver by this URL. The relay's address then replaces it.
        let mut options = ConnectOptions::new("postgres://relay");
        options.map_sqlx_postgres_opts(move |_| relayed.clone()).test_before_acquire_if_idle_for(TEST_AFTER_IDLE);
        options
    }

    /// Replaces the error of a first connection with its cause, since the pool only says that it timed out.
    pub fn explain(&self, failure: Error) -> Error {
        self.relay.last_failure().map_or(failure, Error::Connect)
    }

    pub fn health(&self) -> Health {
        self.watchdog.health()
    }

    pub fn close(&self) {
        self.relay.stop();
    }
}

pub async fn require_utf8(db: &DatabaseConnection) -> Result<()> {
    match text(db, "SELECT current_setting('server_encoding')").await? {
        encoding if encoding == "UTF8" => Ok(()),
        encoding => Err(Error::NotUtf8(encoding)),
    }
}

/// Returns a text that changes when the server restarts, another takes its place, or a backup is restored.
pub async fn epoch(db: &DatabaseConnection) -> Result<String> {
    text(db, "SELECT pg_postmaster_start_time() || ' ' || 'setting'::text::regclass::oid").await
}

async fn text(db: &DatabaseConnection, query: &str) -> Result<String> {
    Ok(Statement::from_string(DbBackend::Postgres, query).load_value(db).await?.unwrap_or_default())
}
