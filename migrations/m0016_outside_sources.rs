//! What outside sources have given, and how far each has been asked.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "CREATE TABLE outside_match (
        entity_id BIGINT NOT NULL,
        uri {key} NOT NULL,
        source TEXT NOT NULL,
        is_certain BOOLEAN NOT NULL,
        document TEXT NOT NULL,
        PRIMARY KEY (entity_id, uri))",
    "CREATE INDEX outside_match_uri ON outside_match (uri)",
    "CREATE TABLE outside_reference (
        source {key} NOT NULL,
        reference_id BIGINT NOT NULL,
        PRIMARY KEY (source, reference_id)) {clustered}",
    "CREATE TABLE outside_check (
        entity_id BIGINT NOT NULL,
        source {key} NOT NULL,
        question BIGINT NOT NULL,
        checked_at BIGINT NOT NULL,
        failed_at BIGINT NOT NULL,
        isbn TEXT,
        doi TEXT,
        PRIMARY KEY (entity_id, source)) {clustered}",
    "CREATE TABLE outside_run (
        source {key} NOT NULL PRIMARY KEY,
        ended_at BIGINT NOT NULL,
        paused_until BIGINT NOT NULL,
        problem TEXT)",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await
    }
}
