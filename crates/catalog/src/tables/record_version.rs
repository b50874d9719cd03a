//! Every version of each imported record.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "record_version")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: i64,
    pub record_id: i64,
    pub digest: i64,
    /// MARC 003.
    pub agency: Option<String>,
    /// MARC 005.
    pub stamp: Option<i64>,
    pub imported_at: i64,
    pub syntax: String,
    /// The record as it was imported, compressed.
    pub bytes: Vec<u8>,
    /// The digest of what this release reads in it, apart from its copies.
    pub content_digest: Option<i64>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "super::source_record::Entity",
        from = "Column::RecordId",
        to = "super::source_record::Column::Id"
    )]
    Record,
}

impl ActiveModelBehavior for ActiveModel {}
