//! A quantity of one thing on an order.

use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "order_line")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub order_id: Id,
    pub kind: LineKind,
    pub title: String,
    pub author: Option<String>,
    pub isbn: Option<String>,
    /// The work or edition, if the catalog describes it.
    pub target_id: Option<Id>,
    pub quantity: i32,
    pub unit_price: Money,
    /// The number of units that have arrived.
    pub received: i32,
    /// The invoiced cost of those units, which may differ from the ordered price.
    pub spent: Money,
}

/// What a line orders.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum LineKind {
    #[default]
    #[sea_orm(string_value = "copies")]
    Copies,
    #[sea_orm(string_value = "equipment")]
    Equipment,
    #[sea_orm(string_value = "other")]
    Other,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "super::purchase_order::Entity",
        from = "Column::OrderId",
        to = "super::purchase_order::Column::Id"
    )]
    Order,
}

impl Related<super::purchase_order::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Order.def()
    }
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::OrderLine;

    fn id(&self) -> Id {
        self.id
    }
}

impl Model {
    pub fn total(&self) -> Money {
        self.unit_price.times(self.quantity.into())
    }

    /// Returns the number of units that have not arrived.
    pub fn outstanding(&self) -> i32 {
        self.quantity - self.received
    }
}
