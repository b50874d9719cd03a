//! A fund that orders are paid from.

use std::collections::BTreeMap;

use sea_orm::entity::prelude::*;
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "fund")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub name: String,
    pub name_key: String,
    /// Budgets by year. Each holds until the next year that has one.
    pub budgets: Json<BTreeMap<i32, Money>>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Fund;

    fn id(&self) -> Id {
        self.id
    }
}
