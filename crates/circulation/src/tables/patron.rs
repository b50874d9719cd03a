//! Patrons.

use chrono::NaiveDate;
use sea_orm::Condition;
use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

use crate::accounts::AccountId;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "patron")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub account_id: AccountId,
    pub staff_account_id: Option<AccountId>,
    pub card_number: String,
    pub card_key: String,
    pub name: String,
    pub name_key: String,
    pub given_name: Option<String>,
    pub middle_name: Option<String>,
    pub family_name: Option<String>,
    pub category_id: Id,
    /// The home branch. The patron's other branches are in `membership`.
    pub branch_id: Id,
    pub address: Option<String>,
    pub region_id: Option<Id>,
    pub phone: Option<String>,
    pub email: Option<String>,
    pub birth_date: Option<NaiveDate>,
    pub expiry_date: Option<NaiveDate>,
    /// The name of a guardian who has no card.
    pub guardian_name: Option<String>,
    pub keeps_history: bool,
    pub registered_at: Timestamp,
    pub registered_by: Option<AccountId>,
    /// Set only by the first release, which imported the row without keeping what the file said of each field.
    pub import_digest: Option<i64>,
    pub deleted_at: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::account::Entity", from = "Column::AccountId", to = "super::account::Column::Id")]
    Account,
    #[sea_orm(
        belongs_to = "super::account::Entity",
        from = "Column::StaffAccountId",
        to = "super::account::Column::Id"
    )]
    StaffAccount,
    #[sea_orm(belongs_to = "super::category::Entity", from = "Column::CategoryId", to = "super::category::Column::Id")]
    Category,
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::BranchId", to = "super::branch::Column::Id")]
    Branch,
    #[sea_orm(belongs_to = "super::region::Entity", from = "Column::RegionId", to = "super::region::Column::Id")]
    Region,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Patron;

    fn id(&self) -> Id {
        self.id
    }

    fn is_live() -> Condition {
        Condition::all().add(Column::DeletedAt.is_null())
    }
}

impl super::Restorable for Model {
    const DELETED_AT: Column = Column::DeletedAt;
}
