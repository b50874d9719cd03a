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
    pub item_type_id: Option<Id>,
    pub lent_at: Timestamp,
    /// The day of the check-out. Days are those of the lending branch.
    pub lent_on: NaiveDate,
    pub lent_by: Option<AccountId>,
    pub due_at: Timestamp,
    pub due_on: NaiveDate,
    /// Whether the present period is one of hours.
    pub is_hourly: bool,
    /// When the loan is renewed automatically.
    pub renews_at: Option<Timestamp>,
    pub renewals: i32,
    /// The renewals, the oldest first. Those that release 0.1.0 made are missing.
    pub renewal_history: Json<Vec<PastRenewal>>,
    /// The rate at check-out. A later change of the rules affects neither this nor the cap.
    pub fine_per_day: Money,
    pub fine_cap: Option<Money>,
    /// The rate for a period of hours. Without one, such a period is fined by the day.
    pub fine_per_hour: Option<Money>,
    /// The days late that cost nothing if there are no more.
    pub grace_days: i32,
    /// What is added to the fine, so that it carries on from another system's figure. It may be negative.
    pub fine_adjustment: Money,
    /// The days by which the loan was overdue at its renewals, where they were fined.
    pub days_late_before: i32,
    /// The same for the periods that were fined by the hour.
    pub hours_late_before: i32,
    /// When the fine next grows.
    pub accrues_at: Option<Timestamp>,
    /// When the next notice is due.
    pub reminds_at: Option<Timestamp>,
    /// The notices that fell due up to this time have been sent or skipped.
    pub notified_until: Option<Timestamp>,
    /// When the patron says that they returned the copy. The fine stops there.
    pub claimed_at: Option<Timestamp>,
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
    #[serde(default)]
    pub hours_late_before: i32,
    /// The due time, which is by default the end of `due_on`.
    pub due_at: Option<Timestamp>,
    #[serde(default)]
    pub was_hourly: bool,
    pub renews_at: Option<Timestamp>,
    pub notified_until: Option<Timestamp>,
}

/// A refusal that a member of staff overrode.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Override {
    pub code: Code,
    pub by: Option<AccountId>,
    pub at: Timestamp,
    pub reason: Option<String>,
}
