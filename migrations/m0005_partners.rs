//! Partner libraries, interlibrary loans and harvests.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "CREATE TABLE partner (
        id {id},
        name TEXT NOT NULL,
        name_key {key} NOT NULL,
        source TEXT NOT NULL,
        sru_url TEXT NOT NULL,
        dialect TEXT NOT NULL,
        oai_url TEXT,
        interloan_url TEXT,
        is_searched BOOLEAN NOT NULL,
        supplies_records BOOLEAN NOT NULL,
        lends BOOLEAN NOT NULL,
        borrows BOOLEAN NOT NULL,
        card_id BIGINT REFERENCES patron (id) ON DELETE SET NULL,
        token_to_send TEXT,
        token_digest TEXT)",
    "CREATE UNIQUE INDEX one_partner_per_name ON partner (name_key)",
    "CREATE UNIQUE INDEX one_partner_per_token ON partner (token_digest)",
    "CREATE TABLE interloan (
        id {id},
        partner_id BIGINT NOT NULL REFERENCES partner (id) ON DELETE CASCADE,
        side TEXT NOT NULL,
        status TEXT NOT NULL,
        shared_key TEXT,
        wanted TEXT NOT NULL,
        patron_id BIGINT REFERENCES patron (id) ON DELETE SET NULL,
        pickup_branch_id BIGINT REFERENCES branch (id),
        instance_id BIGINT,
        item_id BIGINT REFERENCES item (id),
        loan_id BIGINT REFERENCES loan (id),
        due_on DATE,
        note TEXT,
        steps TEXT NOT NULL,
        closed_at BIGINT,
        sends_at BIGINT,
        attempts INTEGER NOT NULL,
        delivery_problem TEXT)",
    "CREATE UNIQUE INDEX one_interloan_per_key ON interloan (partner_id, side, shared_key)",
    "CREATE INDEX interloans_of_patron ON interloan (patron_id)",
    "CREATE INDEX open_interloans ON interloan (partner_id) WHERE closed_at IS NULL",
    "CREATE INDEX interloans_to_send ON interloan (sends_at) WHERE sends_at IS NOT NULL",
    "ALTER TABLE item ADD COLUMN due_back_on DATE",
    "CREATE TABLE harvest (id {id}, place TEXT NOT NULL)",
    "CREATE TABLE harvested (id {id}, control_number TEXT NOT NULL)",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await
    }
}
