//! Interlibrary loans, in which this library is the borrower or the lender.

use chrono::NaiveDate;
use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};
use stemma_circulation::tables::{branch, item, loan, patron};
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

use super::partner;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "interloan")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub partner_id: Id,
    pub side: Side,
    pub status: Status,
    /// The key by which both servers know the loan. A loan that staff handle by hand has none.
    pub shared_key: Option<String>,
    pub wanted: Json<Wanted>,
    pub patron_id: Option<Id>,
    pub pickup_branch_id: Option<Id>,
    /// The lender's edition, if the request names one.
    pub instance_id: Option<Id>,
    /// The lender's own copy, or the borrower's temporary copy.
    pub item_id: Option<Id>,
    /// The lender's loan to the partner's card.
    pub loan_id: Option<Id>,
    pub due_on: Option<NaiveDate>,
    /// The lender's reason for declining.
    pub note: Option<String>,
    /// Each status that the loan has had, with its time.
    pub steps: Json<Vec<(Status, Timestamp)>>,
    pub closed_at: Option<Timestamp>,
    /// When to send the loan's status to the partner. It is `None` once the partner knows.
    pub sends_at: Option<Timestamp>,
    /// How many deliveries in a row have failed.
    pub attempts: i32,
    pub delivery_problem: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "partner::Entity", from = "Column::PartnerId", to = "partner::Column::Id")]
    Partner,
    #[sea_orm(belongs_to = "patron::Entity", from = "Column::PatronId", to = "patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "branch::Entity", from = "Column::PickupBranchId", to = "branch::Column::Id")]
    PickupBranch,
    #[sea_orm(belongs_to = "item::Entity", from = "Column::ItemId", to = "item::Column::Id")]
    Item,
    #[sea_orm(belongs_to = "loan::Entity", from = "Column::LoanId", to = "loan::Column::Id")]
    Loan,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Interloan;

    fn id(&self) -> Id {
        self.id
    }
}

/// This library's part in an interlibrary loan. The codes are stored and sent to partners, so they must never change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum Side {
    #[default]
    #[sea_orm(string_value = "borrower")]
    Borrower,
    #[sea_orm(string_value = "lender")]
    Lender,
}

/// The last step of an interlibrary loan. The codes are stored and sent to partners, so they must never change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum, Serialize, Deserialize)]
#[sea_orm(rs_type = "String", db_type = "Text")]
#[serde(rename_all = "snake_case")]
pub enum Status {
    #[default]
    #[sea_orm(string_value = "requested")]
    Requested,
    #[sea_orm(string_value = "shipped")]
    Shipped,
    #[sea_orm(string_value = "received")]
    Received,
    #[sea_orm(string_value = "lent")]
    Lent,
    #[sea_orm(string_value = "sent_back")]
    SentBack,
    #[sea_orm(string_value = "completed")]
    Completed,
    #[sea_orm(string_value = "cancelled")]
    Cancelled,
    #[sea_orm(string_value = "declined")]
    Declined,
    #[sea_orm(string_value = "lost")]
    Lost,
}

/// The title that a borrower asks for. It is all that the lender learns of a request.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Wanted {
    pub title: String,
    pub author: Option<String>,
    pub year: Option<i32>,
    pub isbn: Option<String>,
    pub volume: Option<String>,
    /// The 001 of the lender's record.
    pub control_number: Option<String>,
}
