//! Accounts, their tokens, and recent attempts to sign in.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "CREATE TABLE account (
        id {id},
        username TEXT NOT NULL,
        username_key TEXT NOT NULL,
        name TEXT NOT NULL,
        role TEXT NOT NULL,
        branch_code TEXT,
        password_hash TEXT,
        is_disabled BOOLEAN NOT NULL,
        is_demo BOOLEAN NOT NULL,
        created_at BIGINT NOT NULL)",
    "CREATE UNIQUE INDEX one_account_per_username ON account (username_key)",
    "CREATE INDEX accounts_by_role ON account (role)",
    "CREATE TABLE token (
        id {id},
        account_id BIGINT NOT NULL REFERENCES account (id) ON DELETE CASCADE,
        digest {bytes} NOT NULL,
        is_session BOOLEAN NOT NULL,
        created_at BIGINT NOT NULL,
        expires_at BIGINT NOT NULL)",
    "CREATE UNIQUE INDEX one_token_per_digest ON token (digest)",
    "CREATE INDEX tokens_of_account ON token (account_id)",
    "CREATE INDEX tokens_by_expiry ON token (expires_at)",
    "CREATE TABLE sign_in_attempt (id {id}, username {bytes} NOT NULL, origin {bytes} NOT NULL, at BIGINT NOT NULL)",
    "CREATE INDEX attempts_by_origin ON sign_in_attempt (username, origin)",
    "CREATE INDEX attempts_by_time ON sign_in_attempt (at)",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await
    }
}
