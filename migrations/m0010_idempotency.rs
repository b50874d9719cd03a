//! The keys of mutations that must not run twice, with their answers.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "CREATE TABLE idempotency_key (
        digest {key} PRIMARY KEY,
        caller TEXT NOT NULL,
        request TEXT NOT NULL,
        created_at BIGINT NOT NULL,
        answer TEXT,
        answer_expires_at BIGINT)",
    "CREATE INDEX idempotency_keys_of_caller ON idempotency_key (caller)",
    "CREATE INDEX idempotency_keys_by_time ON idempotency_key (created_at)",
    "CREATE INDEX answers_by_expiry ON idempotency_key (answer_expires_at) WHERE answer_expires_at IS NOT NULL",
    "CREATE TABLE idempotency_patron (
        digest {key} NOT NULL REFERENCES idempotency_key (digest) ON DELETE CASCADE,
        patron_id BIGINT NOT NULL,
        PRIMARY KEY (digest, patron_id)) {clustered}",
    "CREATE INDEX answers_about_patron ON idempotency_patron (patron_id)",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await
    }
}
