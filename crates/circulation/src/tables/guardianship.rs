//! The adults who may act for each child.

use sea_orm::entity::prelude::*;
use stemma_model::id::Id;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "guardianship")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub child_id: Id,
    #[sea_orm(primary_key, auto_increment = false)]
    pub guardian_id: Id,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::patron::Entity", from = "Column::ChildId", to = "super::patron::Column::Id")]
    Child,
    #[sea_orm(belongs_to = "super::patron::Entity", from = "Column::GuardianId", to = "super::patron::Column::Id")]
    Guardian,
}

impl ActiveModelBehavior for ActiveModel {}
