//! A review queue for every kind of proposal, and the worklists. Both fill when the stored records are read again.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "DROP TABLE doubt",
    "CREATE TABLE proposal (
        one_id BIGINT NOT NULL,
        other_id BIGINT NOT NULL,
        kind SMALLINT NOT NULL,
        likelihood SMALLINT NOT NULL,
        reasons TEXT NOT NULL,
        PRIMARY KEY (one_id, other_id, kind))",
    "CREATE INDEX proposals_by_other ON proposal (other_id)",
    "ALTER TABLE entity ADD COLUMN worklists SMALLINT",
    "CREATE INDEX entities_on_worklists ON entity (id, worklists) WHERE worklists IS NOT NULL",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await
    }
}
