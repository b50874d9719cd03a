//! What a record was before an import changed it. A record that an import created has no row here.

use sea_orm::entity::prelude::*;

/// All but the first three columns are those of `source_record`.
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "replaced_record")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub import_id: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub record_id: i64,
    /// The import that had last changed the record.
    pub earlier_import_id: Option<i64>,
    pub key: i64,
    pub control_number: Option<String>,
    pub system_number: Option<String>,
    pub system_key: Option<i64>,
    pub digest: i64,
    pub stamp: Option<i64>,
    pub deleted: bool,
    pub description: Option<Vec<u8>>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Model {
    pub fn of(import_id: i64, record: &super::source_record::Model) -> Self {
        Self {
            import_id,
            record_id: record.id,
            earlier_import_id: record.import_id,
            key: record.key,
            control_number: record.control_number.clone(),
            system_number: record.system_number.clone(),
            system_key: record.system_key,
            digest: record.digest,
            stamp: record.stamp,
            deleted: record.deleted,
            description: record.description.clone(),
        }
    }

    pub fn restore(self, record: &mut super::source_record::Model) {
        record.import_id = self.earlier_import_id;
        record.key = self.key;
        record.control_number = self.control_number;
        record.system_number = self.system_number;
        record.system_key = self.system_key;
        record.digest = self.digest;
        record.stamp = self.stamp;
        record.deleted = self.deleted;
        record.description = self.description.or(record.description.take());
    }
}
