//! Exceptions to a category's rules. A term that is `None` is left to a more general rule.

use chrono::NaiveDate;
use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::time::Period;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "rule_exception")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub patron_category_id: Id,
    pub branch_id: Option<Id>,
    pub format: Option<String>,
    pub item_type_id: Option<Id>,
    pub max_loans: Option<i32>,
    pub loan_period: Option<Period>,
    pub fixed_due_on: Option<NaiveDate>,
    pub latest_due_on: Option<NaiveDate>,
    pub renews_automatically: Option<bool>,
    pub max_renewals: Option<i32>,
    pub fine_per_day: Option<Money>,
    pub fine_per_hour: Option<Money>,
    pub grace_days: Option<i32>,
    pub fine_cap: Option<Money>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "super::category::Entity",
        from = "Column::PatronCategoryId",
        to = "super::category::Column::Id"
    )]
    PatronCategory,
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::BranchId", to = "super::branch::Column::Id")]
    Branch,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Exception;

    fn id(&self) -> Id {
        self.id
    }
}
