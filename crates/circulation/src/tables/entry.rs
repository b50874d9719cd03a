//! The ledger. Entries are only appended, except that erasing a patron clears `patron_id`.

use chrono::NaiveDate;
use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

use crate::accounts::AccountId;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "ledger_entry")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub patron_id: Option<Id>,
    pub charge_id: Id,
    pub receipt_id: Option<Id>,
    pub kind: EntryKind,
    /// What the entry adds to the debt.
    pub amount: Money,
    pub entered_at: Timestamp,
    pub entered_on: NaiveDate,
    pub entered_by: Option<AccountId>,
    /// Whether the entry brings a balance forward from another system, and so is no business of its day.
    pub is_imported: bool,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::patron::Entity", from = "Column::PatronId", to = "super::patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "super::charge::Entity", from = "Column::ChargeId", to = "super::charge::Column::Id")]
    Charge,
    #[sea_orm(belongs_to = "super::receipt::Entity", from = "Column::ReceiptId", to = "super::receipt::Column::Id")]
    Receipt,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Entry;

    fn id(&self) -> Id {
        self.id
    }
}

/// The way in which a ledger entry changes a debt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum EntryKind {
    #[default]
    #[sea_orm(string_value = "charge")]
    Charge,
    #[sea_orm(string_value = "correction")]
    Correction,
    #[sea_orm(string_value = "payment")]
    Payment,
    #[sea_orm(string_value = "waiver")]
    Waiver,
    #[sea_orm(string_value = "refund")]
    Refund,
    /// One half of a transfer between a patron's credit and a charge.
    #[sea_orm(string_value = "credit")]
    Credit,
}
