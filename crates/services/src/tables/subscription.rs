//! A branch's subscription to a journal.

use chrono::NaiveDate;
use sea_orm::entity::prelude::*;
use stemma_circulation::tables::{branch, vendor};
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "subscription")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub instance_id: Id,
    pub name: String,
    pub name_key: String,
    pub branch_id: Id,
    pub vendor_id: Option<Id>,
    pub cadence: Cadence,
    /// The due date of the issue from which the others are counted.
    pub first_expected_on: NaiveDate,
    pub first_volume: Option<i32>,
    pub first_number: i32,
    pub issues_per_volume: Option<i32>,
    pub grace_days: i32,
    pub ends_on: Option<NaiveDate>,
    pub note: Option<String>,
    /// The number of issues that have been predicted, counted from the first.
    pub predicted: i32,
    /// The time at which the next issue will be predicted.
    pub predicts_at: Option<Timestamp>,
}

/// How often a journal appears.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum Cadence {
    #[default]
    #[sea_orm(string_value = "monthly")]
    Monthly,
    #[sea_orm(string_value = "daily")]
    Daily,
    #[sea_orm(string_value = "weekly")]
    Weekly,
    #[sea_orm(string_value = "fortnightly")]
    Fortnightly,
    #[sea_orm(string_value = "every_two_months")]
    EveryTwoMonths,
    #[sea_orm(string_value = "quarterly")]
    Quarterly,
    #[sea_orm(string_value = "half_yearly")]
    HalfYearly,
    #[sea_orm(string_value = "yearly")]
    Yearly,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "branch::Entity", from = "Column::BranchId", to = "branch::Column::Id")]
    Branch,
    #[sea_orm(belongs_to = "vendor::Entity", from = "Column::VendorId", to = "vendor::Column::Id")]
    Vendor,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Subscription;

    fn id(&self) -> Id {
        self.id
    }
}
