//! A seat at an event, or a place on its waiting list. Ids give the order of that list.
//!
//! A row with neither a patron nor a guest has been anonymized, and only counts towards attendance.

use sea_orm::entity::prelude::*;
use serde::{Deserialize, Serialize};
use stemma_circulation::accounts::AccountId;
use stemma_circulation::tables::patron;
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

use crate::conditions::is_in_literals;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "registration")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub event_id: Id,
    pub patron_id: Option<Id>,
    pub guest: Option<Json<Guest>>,
    pub guardian_id: Option<Id>,
    pub status: RegistrationStatus,
    /// Whether it is a minor's registration that the organizer has not yet reviewed.
    pub needs_review: bool,
    pub reviewed_by: Option<AccountId>,
    pub note: Option<String>,
    pub attended: Option<bool>,
    pub created_at: Timestamp,
}

/// The state of a registration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum RegistrationStatus {
    #[default]
    #[sea_orm(string_value = "confirmed")]
    Confirmed,
    #[sea_orm(string_value = "in_review")]
    InReview,
    #[sea_orm(string_value = "waiting")]
    Waiting,
    #[sea_orm(string_value = "declined")]
    Declined,
    #[sea_orm(string_value = "cancelled")]
    Cancelled,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::event::Entity", from = "Column::EventId", to = "super::event::Column::Id")]
    Event,
    #[sea_orm(belongs_to = "patron::Entity", from = "Column::PatronId", to = "patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "patron::Entity", from = "Column::GuardianId", to = "patron::Column::Id")]
    Guardian,
}

impl Related<super::event::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Event.def()
    }
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Registration;

    fn id(&self) -> Id {
        self.id
    }
}

/// An attendee who has no card.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Guest {
    pub name: String,
    pub email: Option<String>,
    pub phone: Option<String>,
    pub age: Option<i32>,
    pub guardian: Option<String>,
}

impl Model {
    /// Whether the registration has been neither declined nor cancelled.
    pub fn is_open(&self) -> bool {
        OPEN.contains(&self.status)
    }
}

/// The index `one_open_registration_per_patron` lists these statuses, in this order.
const OPEN: [RegistrationStatus; 3] =
    [RegistrationStatus::Confirmed, RegistrationStatus::InReview, RegistrationStatus::Waiting];

/// The condition that a registration has been neither declined nor cancelled.
pub fn is_open() -> Expr {
    is_in_literals(Column::Status, OPEN)
}

/// The condition that a registration takes up a seat.
pub fn has_seat() -> Expr {
    is_in_literals(Column::Status, [RegistrationStatus::Confirmed, RegistrationStatus::InReview])
}
