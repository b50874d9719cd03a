//! Shelves, racks, tables and displays.

use sea_orm::Condition;
use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "shelf")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub branch_id: Id,
    /// The shelf's floor. For a shelf in a room, it is the room's floor.
    pub floor_id: Option<Id>,
    pub room_id: Option<Id>,
    pub name: String,
    pub name_key: String,
    pub kind: ShelfKind,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::BranchId", to = "super::branch::Column::Id")]
    Branch,
    #[sea_orm(belongs_to = "super::floor::Entity", from = "Column::FloorId", to = "super::floor::Column::Id")]
    Floor,
    #[sea_orm(belongs_to = "super::room::Entity", from = "Column::RoomId", to = "super::room::Column::Id")]
    Room,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Shelf;

    fn id(&self) -> Id {
        self.id
    }

    fn is_live() -> Condition {
        Condition::all().add(Column::BranchId.in_subquery(super::live_ids::<super::Branch>()))
    }
}

/// The furniture that copies stand on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum ShelfKind {
    #[default]
    #[sea_orm(string_value = "shelf")]
    Shelf,
    #[sea_orm(string_value = "rack")]
    Rack,
    #[sea_orm(string_value = "table")]
    Table,
    #[sea_orm(string_value = "display")]
    Display,
}
