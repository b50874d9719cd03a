//! A patron's or an event's time with a resource.

use sea_orm::entity::prelude::*;
use stemma_circulation::accounts::AccountId;
use stemma_circulation::tables::patron;
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

use crate::conditions::is_in_literals;
use crate::schedule::Span;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "booking")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    pub resource_id: Id,
    pub patron_id: Option<Id>,
    pub event_id: Option<Id>,
    /// The id of the first booking of its series.
    pub series_id: Option<Id>,
    pub starts_at: Timestamp,
    pub ends_at: Timestamp,
    pub status: BookingStatus,
    pub priority: Priority,
    /// The time until which a higher priority can displace the booking, as its patron was told.
    pub yields_until: Option<Timestamp>,
    pub note: Option<String>,
    /// Why staff declined or cancelled the booking.
    pub reason: Option<String>,
    /// Whether staff have allowed this patron to have this resource.
    pub is_approved: bool,
    pub decided_by: Option<AccountId>,
    pub created_at: Timestamp,
    pub changed_at: Timestamp,
    /// The number of times that it has been stored, by which calendar programs notice a change.
    pub revision: i32,
}

/// The state of a booking.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum BookingStatus {
    #[default]
    #[sea_orm(string_value = "requested")]
    Requested,
    #[sea_orm(string_value = "confirmed")]
    Confirmed,
    #[sea_orm(string_value = "declined")]
    Declined,
    #[sea_orm(string_value = "cancelled")]
    Cancelled,
    #[sea_orm(string_value = "displaced")]
    Displaced,
    #[sea_orm(string_value = "lapsed")]
    Lapsed,
}

/// The priority of a booking, from lowest to highest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum Priority {
    #[default]
    #[sea_orm(string_value = "ordinary")]
    Ordinary,
    #[sea_orm(string_value = "student")]
    Student,
    #[sea_orm(string_value = "event")]
    Event,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "super::resource::Entity", from = "Column::ResourceId", to = "super::resource::Column::Id")]
    Resource,
    #[sea_orm(belongs_to = "patron::Entity", from = "Column::PatronId", to = "patron::Column::Id")]
    Patron,
    #[sea_orm(belongs_to = "super::event::Entity", from = "Column::EventId", to = "super::event::Column::Id")]
    Event,
}

impl Related<super::resource::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Resource.def()
    }
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Booking;

    fn id(&self) -> Id {
        self.id
    }
}

impl Priority {
    pub fn outranks(self, other: Self) -> bool {
        self as u8 > other as u8
    }
}

impl Model {
    pub fn span(&self) -> Span {
        Span { start: self.starts_at, end: self.ends_at }
    }

    pub fn set_span(&mut self, span: Span) {
        self.starts_at = span.start;
        self.ends_at = span.end;
    }

    /// Whether the booking occupies its slot, so that nobody else can have it.
    pub fn is_active(&self) -> bool {
        ACTIVE.contains(&self.status)
    }
}

/// The index `taken_slots` lists these statuses, in this order.
const ACTIVE: [BookingStatus; 2] = [BookingStatus::Requested, BookingStatus::Confirmed];

/// The condition that a booking occupies its slot.
pub fn is_active() -> Expr {
    is_in_literals(Column::Status, ACTIVE)
}
