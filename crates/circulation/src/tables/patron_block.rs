//! Blocks, which keep a patron from borrowing, renewing and placing holds.

use chrono::NaiveDate;
use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

use crate::accounts::AccountId;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "patron_block")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub patron_id: Id,
    pub kind: BlockKind,
    /// The reason, which only staff may read.
    pub reason: Option<String>,
    /// The first day on which the block no longer applies.
    pub ends_on: Option<NaiveDate>,
    /// Whether later imports may change or lift the block.
    pub is_imported: bool,
    pub created_at: Timestamp,
    pub created_by: Option<AccountId>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Block;

    fn id(&self) -> Id {
        self.id
    }
}

/// Why a card is blocked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum, Serialize, Deserialize)]
#[sea_orm(rs_type = "String", db_type = "Text")]
#[serde(rename_all = "snake_case")]
pub enum BlockKind {
    #[default]
    #[sea_orm(string_value = "barred")]
    Barred,
    #[sea_orm(string_value = "card_lost")]
    CardLost,
    #[sea_orm(string_value = "address_wrong")]
    AddressWrong,
    #[sea_orm(string_value = "left_source")]
    LeftSource,
}
