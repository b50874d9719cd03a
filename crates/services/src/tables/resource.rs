//! A room, a piece of equipment or a librarian that can be booked.

use sea_orm::Condition;
use sea_orm::entity::prelude::*;
use stemma_circulation::accounts::AccountId;
use stemma_circulation::tables::{branch, room};
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

use crate::bookings::Rules;
use crate::conditions::is_live_branch;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "resource")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub kind: ResourceKind,
    pub room_id: Option<Id>,
    pub equipment_id: Option<Id>,
    pub librarian_id: Option<AccountId>,
    /// A room or a piece of equipment gives its resource its own branch and name.
    pub branch_id: Id,
    pub name: String,
    pub name_key: String,
    pub description: Option<String>,
    /// Whether patrons can book it. Events always can.
    pub is_offered: bool,
    pub rules: Json<Rules>,
    pub deleted_at: Option<Timestamp>,
}

/// What a resource stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum ResourceKind {
    #[default]
    #[sea_orm(string_value = "room")]
    Room,
    #[sea_orm(string_value = "equipment")]
    Equipment,
    #[sea_orm(string_value = "appointment")]
    Appointment,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "room::Entity", from = "Column::RoomId", to = "room::Column::Id")]
    Room,
    #[sea_orm(
        belongs_to = "super::equipment::Entity",
        from = "Column::EquipmentId",
        to = "super::equipment::Column::Id"
    )]
    Equipment,
    #[sea_orm(belongs_to = "branch::Entity", from = "Column::BranchId", to = "branch::Column::Id")]
    Branch,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Resource;

    fn id(&self) -> Id {
        self.id
    }

    fn is_live() -> Condition {
        Condition::all().add(Column::DeletedAt.is_null()).add(is_live_branch(Column::BranchId))
    }
}
