//! Receipts. Each is for one payment, waiver or refund, which may be spread over several charges.

use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

use super::EntryKind;
use crate::accounts::AccountId;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "receipt")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub patron_id: Option<Id>,
    pub kind: EntryKind,
    pub amount: Money,
    /// What the patron still owed afterwards.
    pub balance: Money,
    pub note: Option<String>,
    pub branch_id: Id,
    pub issued_at: Timestamp,
    pub issued_by: Option<AccountId>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::patron::Entity", from = "Column::PatronId", to = "super::patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::BranchId", to = "super::branch::Column::Id")]
    Branch,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Receipt;

    fn id(&self) -> Id {
        self.id
    }
}

impl Model {
    /// Returns the time after which a receipt must have been issued for the desk to open it, which is a day ago.
    pub fn desk_access_starts(now: Timestamp) -> Timestamp {
        now.plus(chrono::TimeDelta::days(-1))
    }
}
