//! Regions that the library serves, or that publishers and events lie in.

use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "region")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub name: String,
    pub name_key: String,
    pub language: Option<String>,
    /// The catalog's subject for the region.
    pub place_id: Option<Id>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Region;

    fn id(&self) -> Id {
        self.id
    }
}
