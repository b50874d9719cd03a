//! Events and registrations.

use serde::{Deserialize, Serialize};

use crate::schedule::Span;
use crate::schedule::ZoneExt;
use stemma_circulation::accounts::AccountId;
use stemma_circulation::calendar::spoken;
use stemma_circulation::tables::Zone;
use stemma_db::query::{Query, Reader, sql};
use stemma_db::stored::{Json, records, stored_enums};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

/// The registrations that have a seat, and those that have not ended.
pub const SEATED: &str = "status IN ('confirmed', 'in_review')";
pub const OPEN: &str = "status IN ('confirmed', 'in_review', 'waiting')";

stored_enums! {
    EventKind { Organized = "organized", Observed = "observed" }
    RegistrationStatus {
        Confirmed = "confirmed",
        InReview = "in_review",
        Waiting = "waiting",
        Declined = "declined",
        Cancelled = "cancelled",
    }
}

/// Somebody with no card.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Guest {
    pub name: String,
    pub email: Option<String>,
    pub phone: Option<String>,
    pub age: Option<i32>,
    pub guardian: Option<String>,
}

records! {
    /// Its branches are in `event_listing`. With none there, it is listed at all.
    Event in event "event" if "deleted_at IS NULL" {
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
        /// What it books besides its room.
        pub resource_ids: Json<Vec<Id>>,
        pub seats: Option<i32>,
        pub min_age: Option<i32>,
        pub max_age: Option<i32>,
        pub allows_guests: bool,
        pub work_ids: Json<Vec<Id>>,
        pub changed_at: Timestamp,
        pub revision: i32,
        pub cancelled_at: Option<Timestamp>,
        pub reason: Option<String>,
        pub deleted_at: Option<Timestamp>,
    }

    /// Its id is its place in line. With neither patron nor guest, it only counts towards attendance.
    Registration in registration "registration" {
        pub event_id: Id,
        pub patron_id: Option<Id>,
        pub guest: Option<Json<Guest>>,
        pub guardian_id: Option<Id>,
        pub status: RegistrationStatus,
        /// It is a minor's, and the organizer has yet to see it.
        pub needs_review: bool,
        pub reviewed_by: Option<AccountId>,
        pub note: Option<String>,
        pub attended: Option<bool>,
        pub created_at: Timestamp,
    }
}

impl Event {
    pub fn span(&self) -> Span {
        Span { start: self.starts_at, end: self.ends_at }
    }

    /// `"Story hour", Friday 27 December 2030, 14:00 to 15:00`
    pub fn called(&self) -> String {
        let time = match self.time_zone.days_of(self.span()) {
            _ if !self.is_all_day => self.time_zone.told(self.span()),
            (first, last) if first == last => spoken(first),
            (first, last) => format!("{} to {}", spoken(first), spoken(last)),
        };
        format!("\"{}\", {time}", self.title)
    }

    /// The condition that it is listed at one of some branches, which a statement selects.
    pub fn listed_at(branches: Query) -> Query {
        sql!("(NOT EXISTS (SELECT 1 FROM event_listing WHERE event_id = event.id) AND EXISTS (")
            .then(branches.clone())
            .then(sql!(") OR id IN (SELECT event_id FROM event_listing WHERE branch_id IN ("))
            .then(branches)
            .then(sql!(")))"))
    }

    /// Those that meet a condition, and are neither over nor cancelled.
    pub async fn coming(sql: &dyn Reader, condition: Query, now: Timestamp) -> stemma_db::Result<Vec<Self>> {
        let coming = sql!("cancelled_at IS NULL AND ends_at > ?", now).and(condition);
        sql.select(coming.then(sql!("ORDER BY starts_at, id"))).await
    }

    /// None if it is listed at all.
    pub async fn branches(&self, sql: &dyn Reader) -> stemma_db::Result<Vec<Id>> {
        let listed =
            "SELECT branch_id, event_id AS owner FROM event_listing WHERE event_id IN @owners ORDER BY branch_id";
        sql.values(sql!(listed).of(&[self.id])).await
    }
}

impl Registration {
    pub fn is_open(&self) -> bool {
        !matches!(self.status, RegistrationStatus::Declined | RegistrationStatus::Cancelled)
    }
}
