//! Catalogers' decisions, the changes that made them, the review queue and uploads.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "CREATE TABLE decision (
        entity_id BIGINT NOT NULL,
        field TEXT NOT NULL,
        value TEXT NOT NULL,
        PRIMARY KEY (entity_id, field))",
    "CREATE TABLE catalog_change (id {id}, undone_by BIGINT, document TEXT NOT NULL)",
    "CREATE TABLE import_job (id {id}, document TEXT NOT NULL)",
    "CREATE TABLE doubt (
        work_id BIGINT NOT NULL,
        other_id BIGINT NOT NULL,
        likelihood SMALLINT NOT NULL,
        reason TEXT NOT NULL,
        PRIMARY KEY (work_id, other_id))",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await
    }
}
