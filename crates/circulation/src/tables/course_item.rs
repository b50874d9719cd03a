//! The copies on each course's reserve list.

use sea_orm::entity::prelude::*;
use stemma_model::id::Id;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "course_item")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub course_id: Id,
    #[sea_orm(primary_key, auto_increment = false)]
    pub item_id: Id,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
