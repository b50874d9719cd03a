//! The migrations that build the database. A released migration never changes: add a later one.
//!
//! They use none of Stemma's other crates, so that a change there cannot alter what they do.

mod m0001_catalog;
mod m0002_accounts;
mod m0003_decisions;
mod m0004_circulation;
mod m0005_partners;
mod m0006_services;
mod m0007_imports;
mod m0008_holdings;
mod m0009_suppression;
mod m0010_idempotency;
mod m0011_sign_in_and_mail;
mod m0012_review;
mod m0013_covers;
mod m0014_desk;
mod m0015_moving;
mod m0016_outside_sources;
mod m0017_compression;
mod m0018_tables;

use sea_orm::{ConnectionTrait, DbBackend, DbErr};
use sea_orm_migration::{MigrationTrait, MigratorTrait, SchemaManager};

pub use m0017_compression::{DOCUMENT_DICTIONARY, RECORD_DICTIONARY};

pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![
            Box::new(m0001_catalog::Migration),
            Box::new(m0002_accounts::Migration),
            Box::new(m0003_decisions::Migration),
            Box::new(m0004_circulation::Migration),
            Box::new(m0005_partners::Migration),
            Box::new(m0006_services::Migration),
            Box::new(m0007_imports::Migration),
            Box::new(m0008_holdings::Migration),
            Box::new(m0009_suppression::Migration),
            Box::new(m0010_idempotency::Migration),
            Box::new(m0011_sign_in_and_mail::Migration),
            Box::new(m0012_review::Migration),
            Box::new(m0013_covers::Migration),
            Box::new(m0014_desk::Migration),
            Box::new(m0015_moving::Migration),
            Box::new(m0016_outside_sources::Migration),
            Box::new(m0017_compression::Migration),
            Box::new(m0018_tables::Migration),
        ]
    }
}

/// The number of the format that this release writes.
pub fn count() -> usize {
    Migrator::migrations().len()
}

/// `{id}` is a 64-bit primary key, `{bytes}` a binary column, and `{clustered}` keeps a table in its primary index.
/// `{key}` is a text that sorts by its bytes.
async fn run(manager: &SchemaManager<'_>, statements: &[&str]) -> Result<(), DbErr> {
    let (id, bytes, clustered, key) = match manager.get_database_backend() {
        DbBackend::Sqlite => ("INTEGER PRIMARY KEY", "BLOB", "WITHOUT ROWID", "TEXT"),
        _ => ("BIGINT PRIMARY KEY", "BYTEA", "", "TEXT COLLATE \"C\""),
    };
    for statement in statements {
        let sql = statement.replace("{id}", id).replace("{bytes}", bytes).replace("{clustered}", clustered);
        manager.get_connection().execute_unprepared(&sql.replace("{key}", key)).await?;
    }
    Ok(())
}
