//! The branches that patrons belong to besides their home branches.

use sea_orm::entity::prelude::*;
use stemma_model::id::Id;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "membership")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub patron_id: Id,
    #[sea_orm(primary_key, auto_increment = false)]
    pub branch_id: Id,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::patron::Entity", from = "Column::PatronId", to = "super::patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::BranchId", to = "super::branch::Column::Id")]
    Branch,
}

impl ActiveModelBehavior for ActiveModel {}
