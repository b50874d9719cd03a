//! What is hidden from the public. The indexes hold only such rows, so a catalog that hides nothing pays nothing.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "ALTER TABLE entity ADD COLUMN restriction SMALLINT",
    "CREATE INDEX restricted_entities ON entity (id, restriction) WHERE restriction IS NOT NULL",
    "CREATE INDEX private_changes ON change_log (position) WHERE kind = 4",
    "ALTER TABLE item ADD COLUMN edition_suppressed BOOLEAN NOT NULL DEFAULT FALSE",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await
    }
}
