//! Events and registrations.

use crate::schedule::ZoneExt;
use stemma_circulation::calendar::spoken;
use stemma_db::query::{Query, Reader, sql};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

/// The registrations that have a seat, and those that have not ended.
pub const SEATED: &str = "status IN ('confirmed', 'in_review')";
pub const OPEN: &str = "status IN ('confirmed', 'in_review', 'waiting')";

pub use crate::tables::event::{EventKind, Model as Event};
pub use crate::tables::registration::{Guest, Model as Registration, RegistrationStatus};

impl Event {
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
