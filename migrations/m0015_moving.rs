//! The places in the queue of imported holds, the lost copies of imported debts, and changes to many copies or patrons at once.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "ALTER TABLE hold ADD COLUMN queued_at BIGINT",
    "ALTER TABLE charge ADD COLUMN lost_item_id BIGINT REFERENCES item (id)",
    "CREATE INDEX charges_of_lost_item ON charge (lost_item_id) WHERE lost_item_id IS NOT NULL",
    "CREATE TABLE bulk_change (
        id {id},
        summary TEXT NOT NULL,
        record_count BIGINT NOT NULL,
        made_at BIGINT NOT NULL,
        undone_at BIGINT)",
    "CREATE TABLE bulk_edit (
        change_id BIGINT NOT NULL REFERENCES bulk_change (id) ON DELETE CASCADE,
        record_id BIGINT NOT NULL,
        patron_id BIGINT REFERENCES patron (id) ON DELETE CASCADE,
        fields TEXT NOT NULL,
        PRIMARY KEY (change_id, record_id))",
    "CREATE INDEX bulk_edits_of_patron ON bulk_edit (patron_id) WHERE patron_id IS NOT NULL",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await
    }
}
