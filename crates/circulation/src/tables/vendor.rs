//! Suppliers and donors.

use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "vendor")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub name: String,
    pub name_key: String,
    pub kind: VendorKind,
    pub region_id: Option<Id>,
    pub contact: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::region::Entity", from = "Column::RegionId", to = "super::region::Column::Id")]
    Region,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Vendor;

    fn id(&self) -> Id {
        self.id
    }
}

/// What a vendor supplies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum VendorKind {
    #[default]
    #[sea_orm(string_value = "bookseller")]
    Bookseller,
    #[sea_orm(string_value = "publisher")]
    Publisher,
    #[sea_orm(string_value = "equipment")]
    Equipment,
    #[sea_orm(string_value = "donor")]
    Donor,
    #[sea_orm(string_value = "other")]
    Other,
}
