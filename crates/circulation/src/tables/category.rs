//! Patron categories and their loan rules. A limit of `None` means that there is no limit.

use chrono::NaiveDate;
use sea_orm::entity::prelude::*;
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::time::Period;

use crate::loans::NoticeTiming;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "category")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub code: String,
    pub code_key: String,
    pub name: String,
    pub name_key: String,
    pub max_loans: i32,
    pub loan_period: Period,
    /// The day on which loans are due, whatever their period, until it has passed.
    pub fixed_due_on: Option<NaiveDate>,
    /// The day past which no loan runs, until it has passed.
    pub latest_due_on: Option<NaiveDate>,
    pub renews_automatically: bool,
    pub max_renewals: Option<i32>,
    pub max_holds: Option<i32>,
    pub fine_per_day: Money,
    pub fine_per_hour: Option<Money>,
    pub grace_days: i32,
    pub fine_cap: Option<Money>,
    pub debt_limit: Option<Money>,
    pub lost_fee: Option<Money>,
    pub pickup_days: i32,
    pub may_borrow_online: bool,
    pub may_hold_available: bool,
    pub is_for_children: bool,
    pub notice_timing: Json<NoticeTiming>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Category;

    fn id(&self) -> Id {
        self.id
    }
}
