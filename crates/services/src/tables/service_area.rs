//! A region that the library serves, with the towns and postal codes that lie in it.

use sea_orm::entity::prelude::*;
use stemma_circulation::tables::region;
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "service_area")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub region_id: Id,
    pub towns: Json<Vec<String>>,
    /// Whole postal codes, or their first characters.
    pub postal_codes: Json<Vec<String>>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "region::Entity", from = "Column::RegionId", to = "region::Column::Id")]
    Region,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::ServiceArea;

    fn id(&self) -> Id {
        self.id
    }
}
