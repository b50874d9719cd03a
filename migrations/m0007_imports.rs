//! The numbers that records have in their own systems, what it takes to undo an import, and the items of each harvest.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "ALTER TABLE source_record ADD COLUMN system_number TEXT",
    "ALTER TABLE source_record ADD COLUMN system_key BIGINT",
    "ALTER TABLE source_record ADD COLUMN feed_key BIGINT",
    "ALTER TABLE source_record ADD COLUMN import_id BIGINT",
    "CREATE INDEX records_by_system_key ON source_record (system_key) WHERE system_key IS NOT NULL",
    "CREATE INDEX records_by_feed_key ON source_record (feed_key) WHERE feed_key IS NOT NULL",
    "CREATE INDEX records_of_import ON source_record (import_id, id) WHERE import_id IS NOT NULL",
    "ALTER TABLE record_version ADD COLUMN content_digest BIGINT",
    "CREATE TABLE replaced_record (
        import_id BIGINT NOT NULL,
        record_id BIGINT NOT NULL REFERENCES source_record (id),
        earlier_import_id BIGINT,
        key BIGINT NOT NULL,
        control_number TEXT,
        system_number TEXT,
        system_key BIGINT,
        digest BIGINT NOT NULL,
        stamp BIGINT,
        deleted BOOLEAN NOT NULL,
        description {bytes},
        PRIMARY KEY (import_id, record_id))",
    "CREATE INDEX replacements_of_import ON replaced_record (earlier_import_id, import_id)",
    "CREATE TABLE imported_reference (
        import_id BIGINT NOT NULL,
        reference_id BIGINT NOT NULL,
        PRIMARY KEY (import_id, reference_id)) {clustered}",
    "CREATE TABLE import_reject (
        import_id BIGINT NOT NULL,
        position BIGINT NOT NULL,
        file BIGINT NOT NULL,
        syntax TEXT NOT NULL,
        bytes {bytes} NOT NULL,
        PRIMARY KEY (import_id, position))",
    "CREATE TABLE harvest_item (
        harvest_id BIGINT NOT NULL,
        feed_key BIGINT NOT NULL,
        listed_by BIGINT,
        PRIMARY KEY (harvest_id, feed_key)) {clustered}",
    "CREATE INDEX harvests_of_item ON harvest_item (feed_key)",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await
    }
}
