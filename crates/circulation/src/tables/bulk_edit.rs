//! What a bulk change did to one copy or patron, so that it can be undone.

use sea_orm::entity::prelude::*;
use stemma_model::id::Id;

/// Each field that changed, with its value before and after.
pub type Differences = Vec<(String, serde_json::Value, serde_json::Value)>;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "bulk_edit")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub change_id: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub record_id: Id,
    /// Makes erasing a patron delete the row.
    pub patron_id: Option<Id>,
    pub fields: stemma_db::Json<Differences>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
