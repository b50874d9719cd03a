//! Schools, colleges and universities.

use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "school")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub name: String,
    pub name_key: String,
    pub kind: SchoolKind,
    pub region_id: Option<Id>,
    pub branch_id: Option<Id>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::region::Entity", from = "Column::RegionId", to = "super::region::Column::Id")]
    Region,
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::BranchId", to = "super::branch::Column::Id")]
    Branch,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::School;

    fn id(&self) -> Id {
        self.id
    }
}

/// The level at which a school teaches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum SchoolKind {
    #[default]
    #[sea_orm(string_value = "other")]
    Other,
    #[sea_orm(string_value = "primary")]
    Primary,
    #[sea_orm(string_value = "secondary")]
    Secondary,
    #[sea_orm(string_value = "vocational")]
    Vocational,
    #[sea_orm(string_value = "college")]
    College,
    #[sea_orm(string_value = "university")]
    University,
}
