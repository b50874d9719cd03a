//! The current state of each imported record.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "source_record")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: i64,
    /// The key of `control_number`, or of the record's content if it has none.
    pub key: i64,
    pub source: String,
    pub control_number: Option<String>,
    /// The id of the edition, work or authority record that it describes. A deleted record keeps the id, so that its
    /// edition can return under it.
    pub instance_id: Option<i64>,
    /// The digest of the current version.
    pub digest: i64,
    /// The newest MARC 005 of any version.
    pub stamp: Option<i64>,
    pub deleted: bool,
    /// The record's last description, as compressed JSON.
    pub description: Option<Vec<u8>>,
    /// Its number in the system that exported it, such as Koha's 999 `$c`.
    pub system_number: Option<String>,
    pub system_key: Option<i64>,
    /// The key of its OAI identifier.
    pub feed_key: Option<i64>,
    /// The import that last changed it.
    pub import_id: Option<i64>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
