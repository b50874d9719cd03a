//! Charges to patrons. A charge's amounts are the sums of its ledger entries.

use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "charge")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub patron_id: Option<Id>,
    pub loan_id: Option<Id>,
    /// The copy that an imported debt is for, until it is found. Such a debt has no loan.
    pub lost_item_id: Option<Id>,
    pub branch_id: Id,
    pub reason: ChargeReason,
    pub note: Option<String>,
    pub amount: Money,
    /// What was paid, less refunds.
    pub paid: Money,
    pub waived: Money,
    pub created_at: Timestamp,
    /// When the charge was settled, or `None` while some of it is owed.
    pub settled_at: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::patron::Entity", from = "Column::PatronId", to = "super::patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "super::loan::Entity", from = "Column::LoanId", to = "super::loan::Column::Id")]
    Loan,
    #[sea_orm(belongs_to = "super::branch::Entity", from = "Column::BranchId", to = "super::branch::Column::Id")]
    Branch,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Charge;

    fn id(&self) -> Id {
        self.id
    }
}

/// What a charge is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum ChargeReason {
    #[default]
    #[sea_orm(string_value = "other")]
    Other,
    #[sea_orm(string_value = "overdue")]
    Overdue,
    #[sea_orm(string_value = "lost")]
    Lost,
    #[sea_orm(string_value = "damage")]
    Damage,
    #[sea_orm(string_value = "printing")]
    Printing,
    #[sea_orm(string_value = "loan_fee")]
    LoanFee,
    /// No debt: the row only anchors the entries of a patron's credit, and its own amounts stay zero.
    #[sea_orm(string_value = "credit")]
    Credit,
}
