//! One date of an event. The branches that list it are in `event_listing`.

use sea_orm::Condition;
use sea_orm::entity::prelude::*;
use stemma_circulation::accounts::AccountId;
use stemma_circulation::tables::{Zone, room};
use stemma_db::{Json, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

use crate::schedule::Span;

#[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "event")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Id,
    /// The id of the first event of its series.
    pub series_id: Option<Id>,
    pub kind: EventKind,
    pub title: String,
    pub description: Option<String>,
    pub time_zone: Zone,
    pub starts_at: Timestamp,
    pub ends_at: Timestamp,
    pub is_all_day: bool,
    pub organizer_id: Option<AccountId>,
    pub room_id: Option<Id>,
    /// The resources that the event books besides its room.
    pub resource_ids: Json<Vec<Id>>,
    pub seats: Option<i32>,
    pub min_age: Option<i32>,
    pub max_age: Option<i32>,
    pub allows_guests: bool,
    pub work_ids: Json<Vec<Id>>,
    pub changed_at: Timestamp,
    /// The number of times that it has been stored, by which calendar programs notice a change.
    pub revision: i32,
    pub cancelled_at: Option<Timestamp>,
    /// Why the event was cancelled.
    pub reason: Option<String>,
    pub deleted_at: Option<Timestamp>,
}

/// Whether people attend an event, or it only stands on the calendar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text")]
pub enum EventKind {
    #[default]
    #[sea_orm(string_value = "organized")]
    Organized,
    #[sea_orm(string_value = "observed")]
    Observed,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(belongs_to = "room::Entity", from = "Column::RoomId", to = "room::Column::Id")]
    Room,
}

impl ActiveModelBehavior for ActiveModel {}

impl Record for Model {
    const KIND: Kind = Kind::Event;

    fn id(&self) -> Id {
        self.id
    }

    fn is_live() -> Condition {
        Condition::all().add(Column::DeletedAt.is_null())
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
}
