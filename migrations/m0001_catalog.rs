//! Settings, the change log and the catalog. `docs/architecture.md` says what each table is for.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "CREATE TABLE setting (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE counter (name TEXT PRIMARY KEY, value BIGINT NOT NULL)",
    "INSERT INTO counter VALUES ('sequence', 0)",
    "CREATE TABLE change_log (position {id}, at BIGINT NOT NULL, kind SMALLINT NOT NULL, entity_id BIGINT NOT NULL)",
    "CREATE TABLE entity (id {id}, from_work BIGINT, to_work BIGINT, changed_at BIGINT NOT NULL, document TEXT NOT NULL)",
    "CREATE INDEX links_from_work ON entity (from_work, id, to_work) WHERE from_work IS NOT NULL",
    "CREATE INDEX links_to_work ON entity (to_work, id, from_work) WHERE to_work IS NOT NULL",
    "CREATE TABLE retired (id {id}, successor_id BIGINT, at BIGINT NOT NULL, document TEXT NOT NULL)",
    "CREATE TABLE lookup (key BIGINT NOT NULL, owner_id BIGINT NOT NULL, PRIMARY KEY (key, owner_id)) {clustered}",
    "CREATE INDEX keys_of_owner ON lookup (owner_id)",
    "CREATE TABLE source_record (
        id {id},
        key BIGINT NOT NULL,
        source TEXT NOT NULL,
        control_number TEXT,
        instance_id BIGINT,
        digest BIGINT NOT NULL,
        stamp BIGINT,
        deleted BOOLEAN NOT NULL,
        description {bytes})",
    "CREATE INDEX records_by_key ON source_record (key)",
    "CREATE INDEX records_of_instance ON source_record (instance_id)",
    "CREATE TABLE record_version (
        id {id},
        record_id BIGINT NOT NULL REFERENCES source_record (id),
        digest BIGINT NOT NULL,
        agency TEXT,
        stamp BIGINT,
        imported_at BIGINT NOT NULL,
        syntax TEXT NOT NULL,
        bytes {bytes} NOT NULL)",
    "CREATE UNIQUE INDEX one_row_per_version ON record_version (record_id, digest)",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await
    }
}
