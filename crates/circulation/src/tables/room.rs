//! The rooms of branches.

use sea_orm::Condition;
use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "room")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub branch_id: Id,
    pub floor_id: Option<Id>,
    pub name: String,
    pub name_key: String,
    pub kind: RoomKind,
    pub seats: Option<i32>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::BranchId", to = "super::branch::Column::Id")]
    Branch,
    #[sea_orm(belongs_to = "super::floor::Entity", from = "Column::FloorId", to = "super::floor::Column::Id")]
    Floor,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Room;

    fn id(&self) -> Id {
        self.id
    }

    fn is_live() -> Condition {
        Condition::all().add(Column::BranchId.in_subquery(super::live_ids::<super::Branch>()))
    }
}

/// What a room is used for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum RoomKind {
    #[default]
    #[sea_orm(string_value = "bookstack")]
    Bookstack,
    #[sea_orm(string_value = "reservable")]
    Reservable,
    #[sea_orm(string_value = "other")]
    Other,
}
