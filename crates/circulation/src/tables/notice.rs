//! Notices to patrons.

use sea_orm::entity::prelude::*;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "notice")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub patron_id: Id,
    pub hold_id: Option<Id>,
    pub kind: NoticeKind,
    pub subject: String,
    pub body: String,
    pub created_at: Timestamp,
    pub read_at: Option<Timestamp>,
    pub delivery: Delivery,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::patron::Entity", from = "Column::PatronId", to = "super::patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "super::hold::Entity", from = "Column::HoldId", to = "super::hold::Column::Id")]
    Hold,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Notice;

    fn id(&self) -> Id {
        self.id
    }
}

/// What a notice is about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum NoticeKind {
    #[default]
    #[sea_orm(string_value = "due_soon")]
    DueSoon,
    #[sea_orm(string_value = "overdue")]
    Overdue,
    #[sea_orm(string_value = "lost")]
    Lost,
    #[sea_orm(string_value = "renewed")]
    Renewed,
    #[sea_orm(string_value = "not_renewed")]
    NotRenewed,
    #[sea_orm(string_value = "hold_ready")]
    HoldReady,
    #[sea_orm(string_value = "hold_delayed")]
    HoldDelayed,
    #[sea_orm(string_value = "hold_expired")]
    HoldExpired,
    #[sea_orm(string_value = "hold_cancelled")]
    HoldCancelled,
    #[sea_orm(string_value = "reminder")]
    Reminder,
    #[sea_orm(string_value = "booking")]
    Booking,
    #[sea_orm(string_value = "booking_displaced")]
    BookingDisplaced,
    #[sea_orm(string_value = "event")]
    Event,
    #[sea_orm(string_value = "printing")]
    Printing,
    #[sea_orm(string_value = "form")]
    Form,
    #[sea_orm(string_value = "purchase")]
    Purchase,
}

/// The state of a notice's mail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum Delivery {
    #[default]
    #[sea_orm(string_value = "account_only")]
    AccountOnly,
    #[sea_orm(string_value = "queued")]
    Queued,
    #[sea_orm(string_value = "sent")]
    Sent,
    #[sea_orm(string_value = "failed")]
    Failed,
}
