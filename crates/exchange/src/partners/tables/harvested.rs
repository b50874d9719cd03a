//! The 001 of each record that was harvested in format 6, where a record was known by that alone.
//!
//! A row is deleted once its item has been harvested again, and nothing is added.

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
