//! The items that each harvest has been given, so that a complete list shows which have vanished.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "harvest_item")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub harvest_id: i64,
    /// A digest of the source and the OAI identifier.
    #[sea_orm(primary_key, auto_increment = false)]
    pub feed_key: i64,
    /// The complete list that last had the item, or 0 for a list of changes. It is `None` once the item has vanished.
    pub listed_by: Option<i64>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
