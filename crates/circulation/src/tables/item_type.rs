//! The library's own types of copies, such as books or course reserves.

use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "item_type")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub code: String,
    pub code_key: String,
    pub name: String,
    pub name_key: String,
    /// Whether copies of the type are for use in the library only.
    pub is_reference_only: bool,
    /// What each check-out costs.
    pub loan_fee: Option<Money>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::ItemType;

    fn id(&self) -> Id {
        self.id
    }
}
