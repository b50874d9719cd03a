//! When each outside source was last asked about each work, agent and subject. Times are in microseconds.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "outside_check")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub entity_id: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub source: String,
    /// A digest of the numbers or names that the source last answered for, or 0 if it has never answered.
    pub question: i64,
    /// When the source last answered, or 0 if it is to be asked again.
    pub checked_at: i64,
    /// When the last call failed, or 0 if it did not.
    pub failed_at: i64,
    /// The ISBN by which the source found a work.
    pub isbn: Option<String>,
    /// The DOI that the source gave for that ISBN.
    pub doi: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
