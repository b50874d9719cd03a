//! The floors of branches.

use sea_orm::Condition;
use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "floor")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub branch_id: Id,
    pub name: String,
    pub name_key: String,
    pub level: i32,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::BranchId", to = "super::branch::Column::Id")]
    Branch,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Floor;

    fn id(&self) -> Id {
        self.id
    }

    fn is_live() -> Condition {
        Condition::all().add(Column::BranchId.in_subquery(super::live_ids::<super::Branch>()))
    }
}
