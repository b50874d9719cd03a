//! One copy, piece of equipment or other unit in a delivery.

use sea_orm::entity::prelude::*;
use stemma_circulation::tables::item;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "delivery_piece")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub delivery_id: Id,
    pub line_id: Option<Id>,
    pub title: String,
    pub price: Option<Money>,
    pub matched: Option<MatchKind>,
    pub item_id: Option<Id>,
    pub equipment_id: Option<Id>,
}

/// How a scanned book relates to what the catalog already has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum MatchKind {
    #[default]
    #[sea_orm(string_value = "new_work")]
    NewWork,
    #[sea_orm(string_value = "new_edition")]
    NewEdition,
    #[sea_orm(string_value = "known_edition")]
    KnownEdition,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::delivery::Entity", from = "Column::DeliveryId", to = "super::delivery::Column::Id")]
    Delivery,
    #[sea_orm(belongs_to = "super::order_line::Entity", from = "Column::LineId", to = "super::order_line::Column::Id")]
    Line,
    #[sea_orm(belongs_to = "item::Entity", from = "Column::ItemId", to = "item::Column::Id")]
    Item,
    #[sea_orm(
        belongs_to = "super::equipment::Entity",
        from = "Column::EquipmentId",
        to = "super::equipment::Column::Id"
    )]
    Equipment,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Piece;

    fn id(&self) -> Id {
        self.id
    }
}
