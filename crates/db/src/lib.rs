//! The SQL database, which is the record: connections, transactions, the change log and backups.
//!
//! It owns the tables `setting`, `counter` and `change_log`, and those of idempotency keys. It knows no other table, and
//! no rule of the library.

pub mod backup;
pub mod batch;
mod connect;
mod direct;
mod health;
pub mod idempotency;
mod json;
pub mod listing;
mod load;
pub mod log;
pub mod meter;
pub mod mutation;
mod outage;
mod postgres;
pub mod public;
mod reader;
mod record;
mod scratch;
pub mod scrub;
pub mod settings;
mod write;
mod write_lock;

pub use connect::{Database, Location};
pub use direct::Direct;
pub use health::{Epoch, Health};
pub use json::Json;
pub use load::{Load, LoadModels, Owned, OwnedBy};
pub use outage::Outage;
pub use reader::{Query, Reader, Row};
pub use record::{ColumnOf, Record};
pub use scratch::ScratchCopy;
pub use write::Write;

use stemma_model::id::NotAnId;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the database failed: {0}")]
    Sql(#[from] sea_orm::DbErr),
    #[error("the database failed: {0}")]
    Direct(#[from] rusqlite::Error),
    #[error("the database's lock files cannot be used: {0}")]
    Lock(#[from] std::io::Error),
    #[error("the database cannot be copied: {0}")]
    Copy(#[source] std::io::Error),
    #[error("PostgreSQL cannot be reached: {0}")]
    Connect(String),
    #[error("the database has the encoding {0}, and Stemma needs UTF8: create it with `createdb -E UTF8 -T template0`")]
    NotUtf8(String),
    /// A library was expected, and the database has none of its tables.
    #[error("the database is missing or empty")]
    Empty,
    #[error("the database is damaged: {0}")]
    Damaged(String),
    /// A dataloader's batch failed. The cause was logged once, and every field that waited gets this.
    #[error("the database failed, as is logged above")]
    Logged(#[source] Option<Outage>),
    /// Another request with the same idempotency key has committed first, so this one was rolled back.
    #[error("the mutation has already been carried out")]
    Repeated,
    #[error("the mutation's request has already been answered, so it was rolled back")]
    Abandoned,
    #[error("the database has format {found}, and this Stemma reads up to format {known}: use a newer release")]
    NewerFormat { found: usize, known: usize },
}

impl From<NotAnId> for Error {
    fn from(cause: NotAnId) -> Self {
        Self::Damaged(cause.to_string())
    }
}
