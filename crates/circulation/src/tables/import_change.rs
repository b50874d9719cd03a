//! What each import did to copies, patrons and the records that it made for them, so that it can be undone.

use chrono::NaiveDate;
use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

use super::HoldingsSummary;
use super::imported_fields::ImportedValues;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "import_change")]
pub struct Model {
    /// Orders the changes.
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: i64,
    pub import_id: i64,
    pub record_id: Id,
    /// Makes erasing a patron delete the row.
    pub patron_id: Option<Id>,
    pub change: stemma_db::Json<Change>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    Created,
    Edited(Box<Edit>),
    /// The title of this edition was bound in the copy.
    Bound(Id),
    /// The title of this edition was taken out of the copy.
    Unbound(Id),
    /// This summary of holdings was changed or removed.
    Replaced(Box<HoldingsSummary>),
    /// The loan was created, with this adjustment of its fine.
    Lent(CopyState, Money),
    /// The hold was created, and a copy may have been set aside for it.
    Held(Option<CopyState>),
    /// These ledger entries were made for a balance.
    Entered(Vec<Id>, Option<CarriedFine>),
}

/// Where a copy was before an import lent it or set it aside.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CopyState {
    pub id: Id,
    pub was_out: bool,
    pub due_at: Option<Timestamp>,
    pub seen_at: Id,
    pub last_lent_on: Option<NaiveDate>,
    pub last_seen_on: Option<NaiveDate>,
}

/// A balance that became the fine of an open loan, and the loan's cap before that.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CarriedFine {
    pub amount: Money,
    pub former_cap: Option<Money>,
}

/// A change to a copy or a patron.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Edit {
    /// Each field that changed, with its value before and after.
    pub fields: Vec<(String, serde_json::Value, serde_json::Value)>,
    /// What earlier imports had said, if any was kept.
    pub imported: Option<ImportedValues>,
    pub code_key: Option<i64>,
    pub number_key: Option<i64>,
}
