//! What a branch holds of a serial or a set, where the volumes are not listed as copies.

use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};
use stemma_db::Record;
use stemma_model::id::{Id, Kind};

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel, Serialize, Deserialize)]
#[sea_orm(table_name = "holdings_summary")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    /// The edition that was named. `instance_id` follows it as the catalog changes.
    pub entered_under: Id,
    pub instance_id: Option<Id>,
    pub branch_id: Id,
    pub location: Option<String>,
    pub call_number: Option<String>,
    pub statement: Option<String>,
    pub public_note: Option<String>,
    pub source: String,
    /// Identifies the summary in its source.
    pub import_key: i64,
    /// The last import that stated it.
    pub import_id: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::HoldingsSummary;

    fn id(&self) -> Id {
        self.id
    }
}
