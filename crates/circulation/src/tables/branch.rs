//! The library's branches.

use std::fmt;
use std::str::FromStr;

use chrono_tz::Tz;
use sea_orm::Condition;
use sea_orm::entity::prelude::*;
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

use crate::calendar::{Closure, Hours};

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "branch")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub code: String,
    pub code_key: String,
    pub name: String,
    pub name_key: String,
    pub time_zone: Zone,
    pub address: Option<String>,
    pub region_id: Option<Id>,
    /// The weekly hours, or `None` if the branch is always open.
    pub opening_hours: Option<Json<Vec<Hours>>>,
    pub closed_days: Json<Vec<Closure>>,
    /// For each copy that deleting the branch moved: its id, its new branch and its former shelf.
    pub moved_copies: Json<Vec<(Id, Id, Option<Id>)>>,
    pub deleted_at: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::region::Entity", from = "Column::RegionId", to = "super::region::Column::Id")]
    Region,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Branch;

    fn id(&self) -> Id {
        self.id
    }

    fn is_live() -> Condition {
        Condition::all().add(Column::DeletedAt.is_null())
    }
}

impl super::Restorable for Model {
    const DELETED_AT: Column = Column::DeletedAt;
}

/// A time zone, stored as its IANA name.
#[derive(Clone, Copy, Debug, Default, PartialEq, DeriveValueType)]
#[sea_orm(value_type = "String", column_type = "Text")]
pub struct Zone(pub Tz);

impl FromStr for Zone {
    type Err = chrono_tz::ParseError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        name.parse().map(Self)
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.0.name())
    }
}
