//! The ledger entries that imports made, and what availability needs to know of a title that is bound in a copy.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "ALTER TABLE ledger_entry ADD COLUMN is_imported BOOLEAN NOT NULL DEFAULT FALSE",
    "ALTER TABLE bound_title ADD COLUMN edition TEXT",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await
    }
}
