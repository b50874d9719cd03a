//! How far each OAI-PMH feed has been harvested.

use chrono::Utc;
use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};
use stemma_db::Json;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "harvest")]
pub struct Model {
    /// A digest of the feed's address, the metadata prefix, the set and the source.
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: i64,
    #[sea_orm(column_name = "place")]
    pub checkpoint: Json<Checkpoint>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    /// Every record that changed before this time has been imported.
    pub from: Option<chrono::DateTime<Utc>>,
    /// When the unfinished list began, by the feed's own clock.
    pub began_at: Option<chrono::DateTime<Utc>>,
    /// The resumption token for the next page of the unfinished list.
    pub token: Option<String>,
    /// A number that identifies the unfinished list, if that is of every record and not only of changes.
    #[serde(default)]
    pub complete_list: Option<i64>,
}
