//! Loans, both open and ended.

use chrono::NaiveDate;
use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};
use stemma_db::{Json, Record};
use stemma_model::codes::Format;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use crate::accounts::AccountId;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "loan")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub item_id: Id,
    /// The borrower, or `None` once the loan has been anonymized.
    pub patron_id: Option<Id>,
    pub category_id: Option<Id>,
    pub branch_id: Id,
    pub formats: Json<Vec<Format>>,
    pub lent_at: Timestamp,
    /// The day of the check-out. Days are those of the lending branch.
    pub lent_on: NaiveDate,
    pub lent_by: Option<AccountId>,
    pub due_at: Timestamp,
    pub due_on: NaiveDate,
    pub renewals: i32,
    /// The renewals, the oldest first. Those that release 0.1.0 made are missing.
    pub renewal_history: Json<Vec<PastRenewal>>,
    /// The rate at check-out. A later change of the rules affects neither this nor the cap.
    pub fine_per_day: Money,
    pub fine_cap: Option<Money>,
    /// The days by which the loan was overdue at its renewals.
    pub days_late_before: i32,
    /// When the fine next grows.
    pub accrues_at: Option<Timestamp>,
    /// When the next notice is due.
    pub reminds_at: Option<Timestamp>,
    pub returned_at: Option<Timestamp>,
    pub returned_by: Option<AccountId>,
    pub is_lost: bool,
    pub overrides: Json<Vec<Override>>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::item::Entity", from = "Column::ItemId", to = "super::item::Column::Id")]
    Item,
    #[sea_orm(belongs_to = "super::patron::Entity", from = "Column::PatronId", to = "super::patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "super::category::Entity", from = "Column::CategoryId", to = "super::category::Column::Id")]
    Category,
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::BranchId", to = "super::branch::Column::Id")]
    Branch,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Loan;

    fn id(&self) -> Id {
        self.id
    }
}

/// A renewal, with what the loan was before it, so that it can be taken back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PastRenewal {
    pub at: Timestamp,
    pub due_on: NaiveDate,
    pub days_late_before: i32,
}

/// A refusal that a member of staff overrode.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Override {
    pub code: Code,
    pub by: Option<AccountId>,
    pub at: Timestamp,
    pub reason: Option<String>,
}
