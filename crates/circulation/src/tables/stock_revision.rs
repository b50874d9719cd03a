//! A number for each family of works, which rises whenever its copies or holds change.

use sea_orm::entity::prelude::*;
use stemma_model::id::Id;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "stock_revision")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub family_id: Id,
    pub revision: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
