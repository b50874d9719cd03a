//! The 001 of each harvested record, because a deletion in a feed names only the OAI identifier.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "harvested")]
pub struct Model {
    /// A digest of the source and the OAI identifier.
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: i64,
    pub control_number: String,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
