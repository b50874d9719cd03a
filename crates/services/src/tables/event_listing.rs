//! A branch that lists an event. An event that has no such row is listed at every branch.

use sea_orm::entity::prelude::*;
use stemma_circulation::tables::branch;
use stemma_model::id::Id;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "event_listing")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub event_id: Id,
    #[sea_orm(primary_key, auto_increment = false)]
    pub branch_id: Id,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::event::Entity", from = "Column::EventId", to = "super::event::Column::Id")]
    Event,
    #[sea_orm(belongs_to = "branch::Entity", from = "Column::BranchId", to = "branch::Column::Id")]
    Branch,
}

impl Related<branch::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Branch.def()
    }
}

impl ActiveModelBehavior for ActiveModel {}
