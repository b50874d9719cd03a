//! What imports last said of each field of a copy or a patron.

use std::collections::BTreeMap;

use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};
use stemma_model::id::Id;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "imported_fields")]
pub struct Model {
    /// The id of the copy or the patron.
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    /// Makes erasing a patron delete the row.
    pub patron_id: Option<Id>,
    /// The source that first stated the copy or the patron.
    pub source: String,
    /// The last import that stated it.
    pub import_id: i64,
    /// A digest of the barcode or card number in the file, which staff may since have replaced.
    pub code_key: Option<i64>,
    /// A digest of the source and its own number for the copy or the patron.
    pub number_key: Option<i64>,
    pub fields: stemma_db::Json<ImportedValues>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

/// The values by the name of their field. A field of which the files have said nothing has none.
pub type ImportedValues = BTreeMap<String, ImportedValue>;

/// The text that a file gave for a field, and the value that this came to, such as a shelf's name and its id.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ImportedValue(pub String, pub serde_json::Value);
