//! Rules by item type, loans by the hour, the timing of notices, claimed returns, alerts and course reserves.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "ALTER TABLE item_type ADD COLUMN is_reference_only BOOLEAN NOT NULL DEFAULT FALSE",
    "ALTER TABLE item_type ADD COLUMN loan_fee BIGINT",
    "ALTER TABLE item ADD COLUMN has_reference_type BOOLEAN NOT NULL DEFAULT FALSE",
    "ALTER TABLE item ADD COLUMN loan_fee BIGINT",
    "ALTER TABLE item ADD COLUMN reserve TEXT",
    "ALTER TABLE category ADD COLUMN fixed_due_on DATE",
    "ALTER TABLE category ADD COLUMN latest_due_on DATE",
    "ALTER TABLE category ADD COLUMN fine_per_hour BIGINT",
    "ALTER TABLE category ADD COLUMN grace_days INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE category ADD COLUMN renews_automatically BOOLEAN NOT NULL DEFAULT FALSE",
    "ALTER TABLE category ADD COLUMN notice_timing TEXT NOT NULL DEFAULT '{}'",
    // An item type has no foreign key here, because a backup is restored in the order in which tables were created.
    "ALTER TABLE rule_exception ADD COLUMN item_type_id BIGINT",
    "ALTER TABLE rule_exception ADD COLUMN fixed_due_on DATE",
    "ALTER TABLE rule_exception ADD COLUMN latest_due_on DATE",
    "ALTER TABLE rule_exception ADD COLUMN fine_per_hour BIGINT",
    "ALTER TABLE rule_exception ADD COLUMN grace_days INTEGER",
    "ALTER TABLE rule_exception ADD COLUMN renews_automatically BOOLEAN",
    "ALTER TABLE loan ADD COLUMN item_type_id BIGINT",
    "ALTER TABLE loan ADD COLUMN is_hourly BOOLEAN NOT NULL DEFAULT FALSE",
    "ALTER TABLE loan ADD COLUMN fine_per_hour BIGINT",
    "ALTER TABLE loan ADD COLUMN fine_adjustment BIGINT NOT NULL DEFAULT 0",
    "ALTER TABLE loan ADD COLUMN grace_days INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE loan ADD COLUMN hours_late_before INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE loan ADD COLUMN renews_at BIGINT",
    "ALTER TABLE loan ADD COLUMN notified_until BIGINT",
    "ALTER TABLE loan ADD COLUMN claimed_at BIGINT",
    // A loan had two notices. None to come means that both were sent, and one after the due day that the first was.
    "UPDATE loan SET notified_until = CASE WHEN reminds_at IS NULL THEN due_at + 1000000 ELSE due_at END
        WHERE returned_at IS NULL AND (reminds_at IS NULL OR reminds_at > due_at)",
    "CREATE INDEX loans_to_renew ON loan (renews_at) WHERE renews_at IS NOT NULL",
    "ALTER TABLE patron_note ADD COLUMN is_alert BOOLEAN NOT NULL DEFAULT FALSE",
    "CREATE TABLE course (
        id {id},
        code TEXT NOT NULL,
        name TEXT NOT NULL,
        sort_key {key} NOT NULL,
        teachers TEXT NOT NULL,
        search_key TEXT NOT NULL,
        note TEXT,
        starts_on DATE NOT NULL,
        ends_on DATE NOT NULL,
        branch_id BIGINT NOT NULL REFERENCES branch (id),
        item_type_id BIGINT REFERENCES item_type (id),
        shelf_id BIGINT REFERENCES shelf (id) ON DELETE SET NULL,
        is_running BOOLEAN NOT NULL,
        changes_at BIGINT)",
    "CREATE TABLE course_item (
        course_id BIGINT NOT NULL REFERENCES course (id) ON DELETE CASCADE,
        item_id BIGINT NOT NULL REFERENCES item (id) ON DELETE CASCADE,
        PRIMARY KEY (course_id, item_id))",
    "CREATE INDEX courses_of_item ON course_item (item_id)",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await
    }
}
