//! A file in a printer's queue.

use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};
use stemma_circulation::accounts::AccountId;
use stemma_circulation::tables::{charge, patron, receipt};
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "print_job")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub patron_id: Id,
    pub printer_id: Id,
    pub upload_id: Option<Id>,
    pub name: String,
    #[sea_orm(column_name = "is_3d")]
    pub is_3d: bool,
    pub pages: i32,
    pub copies: i32,
    pub is_color: bool,
    pub is_two_sided: bool,
    pub note: Option<String>,
    pub status: PrintStatus,
    pub price: Money,
    /// The part of the price that free credit paid for.
    pub credit: Money,
    /// The month whose free credit was used, such as `2030-12`.
    pub credit_month: Option<String>,
    pub charge_id: Option<Id>,
    /// The receipt for what was refunded when the job failed.
    pub refund_id: Option<Id>,
    /// Why the job failed, or was declined or cancelled.
    pub reason: Option<String>,
    pub handled_by: Option<AccountId>,
    /// The number that the printer gave the job.
    pub printer_number: Option<i32>,
    /// The time at which a server next sends the job, or asks the printer about it.
    pub spools_at: Option<Timestamp>,
    pub spooling: Json<Spooling>,
    pub created_at: Timestamp,
    pub released_at: Option<Timestamp>,
    pub closed_at: Option<Timestamp>,
}

/// What is known of a job at its printer.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Spooling {
    /// How often the printer was busy or could not be reached.
    pub retries: i32,
    /// The number of copies that the printer makes, if that is fewer than were ordered.
    pub copies: Option<i32>,
    pub ignores_color: bool,
    /// The pages that the printer has counted, over all copies. Once the job has failed, those that are charged.
    pub pages_printed: i32,
    /// Whether the printer last said that the job was held or stopped.
    pub is_stalled: bool,
    /// When the printer took the job, or last printed a page of it.
    pub progressed_at: Option<Timestamp>,
}

/// The state of a print job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum PrintStatus {
    #[default]
    #[sea_orm(string_value = "queued")]
    Queued,
    #[sea_orm(string_value = "in_review")]
    InReview,
    #[sea_orm(string_value = "quoted")]
    Quoted,
    #[sea_orm(string_value = "released")]
    Released,
    #[sea_orm(string_value = "printing")]
    Printing,
    #[sea_orm(string_value = "ready")]
    Ready,
    #[sea_orm(string_value = "done")]
    Done,
    #[sea_orm(string_value = "failed")]
    Failed,
    #[sea_orm(string_value = "declined")]
    Declined,
    #[sea_orm(string_value = "cancelled")]
    Cancelled,
    #[sea_orm(string_value = "expired")]
    Expired,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "patron::Entity", from = "Column::PatronId", to = "patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "super::equipment::Entity", from = "Column::PrinterId", to = "super::equipment::Column::Id")]
    Printer,
    #[sea_orm(belongs_to = "super::upload::Entity", from = "Column::UploadId", to = "super::upload::Column::Id")]
    Upload,
    #[sea_orm(belongs_to = "charge::Entity", from = "Column::ChargeId", to = "charge::Column::Id")]
    Charge,
    #[sea_orm(belongs_to = "receipt::Entity", from = "Column::RefundId", to = "receipt::Column::Id")]
    Refund,
}

impl Related<super::equipment::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Printer.def()
    }
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::PrintJob;

    fn id(&self) -> Id {
        self.id
    }
}
