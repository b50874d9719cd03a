//! Changes that were made to many copies or patrons at once.

use sea_orm::entity::prelude::*;
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "bulk_change")]
pub struct Model {
    /// The change's number, from 1.
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: i64,
    /// What was changed, such as `Copies: shelf, mark`.
    pub summary: String,
    pub record_count: i64,
    pub made_at: Timestamp,
    pub undone_at: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
