//! The limits on signing in, mail that failed, a loan's renewals, and what a printer has said of a job.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "ALTER TABLE sign_in_attempt ADD COLUMN network {bytes}",
    "CREATE INDEX attempts_by_network ON sign_in_attempt (network, at)",
    "CREATE TABLE known_origin (
        origin TEXT PRIMARY KEY,
        account_id BIGINT NOT NULL REFERENCES account (id) ON DELETE CASCADE,
        expires_at BIGINT NOT NULL)",
    "CREATE INDEX origins_of_account ON known_origin (account_id)",
    "CREATE INDEX origins_by_expiry ON known_origin (expires_at)",
    "ALTER TABLE mail ADD COLUMN problem TEXT",
    "ALTER TABLE mail ADD COLUMN failed_at BIGINT",
    "ALTER TABLE loan ADD COLUMN renewal_history TEXT NOT NULL DEFAULT '[]'",
    "ALTER TABLE print_job ADD COLUMN spooling TEXT NOT NULL DEFAULT '{}'",
    // An appointment used to be named after its account, whose name is by default the username.
    "UPDATE resource SET name = 'Staff member', name_key = 'staff member'
        WHERE name = (SELECT username FROM account WHERE account.id = resource.librarian_id)",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await
    }
}
