//! Writes calendars as [iCalendar](https://www.rfc-editor.org/rfc/rfc5545) feeds.
//!
//! Times are in UTC, and each date of a series is a component of its own.

use chrono::{Days, TimeDelta};
use icalendar::{Calendar, Component, EventLike, EventStatus, Property};
use stemma_circulation::policy::Policy;
use stemma_circulation::tables::Branch;
use stemma_db::{Reader, Result};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use super::{Entry, EntryStatus, Subject, keys};
use crate::schedule::Span;

const FEED_PAST: TimeDelta = TimeDelta::days(31);
const FEED_FUTURE: TimeDelta = TimeDelta::days(400);
/// A branch has many bookings, so its feed covers fewer days of them.
const BOOKINGS_PAST: TimeDelta = TimeDelta::days(1);
const BOOKINGS_FUTURE: TimeDelta = TimeDelta::days(31);

/// Writes one library's feeds.
pub struct Publisher {
    /// The library's host name, which makes the ids of its entries globally unique.
    pub host: String,
    pub now: Timestamp,
}

impl Publisher {
    /// Writes the feed of a branch's closures, events and bookings.
    pub async fn branch_feed(&self, db: &dyn Reader, branch: &Branch) -> Result<String> {
        let booking_window = Span { start: self.now.plus(-BOOKINGS_PAST), end: self.now.plus(BOOKINGS_FUTURE) };
        self.write_branch(db, branch, Some(booking_window)).await
    }

    /// Writes the feed of a branch's closures and events.
    pub async fn branch_feed_without_bookings(&self, db: &dyn Reader, branch: &Branch) -> Result<String> {
        self.write_branch(db, branch, None).await
    }

    /// Writes the feed of the patron who has a key, and of their children. Returns `None` if the key does not work.
    pub async fn patron_feed(&self, db: &dyn Reader, key: &str) -> Result<Option<String>> {
        let Some(patron) = keys::owner_of(db, key, self.now).await? else { return Ok(None) };
        let mut patrons: Vec<Id> = patron.children(db, self.now).await?.iter().map(|child| child.id).collect();
        patrons.push(patron.id);
        let entries = super::of_patrons(db, &patrons, self.window()).await?;
        Ok(Some(self.write(&Policy::load(db).await?.name, patron.id, entries)))
    }

    async fn write_branch(&self, db: &dyn Reader, branch: &Branch, booking_window: Option<Span>) -> Result<String> {
        let entries = super::of_branch(db, branch, self.window(), booking_window).await?;
        let name = format!("{}, {}", Policy::load(db).await?.name, branch.name);
        Ok(self.write(&name, branch.id, entries))
    }

    fn window(&self) -> Span {
        Span { start: self.now.plus(-FEED_PAST), end: self.now.plus(FEED_FUTURE) }
    }

    fn write(&self, name: &str, owner: Id, entries: Vec<Entry>) -> String {
        let mut calendar = Calendar::empty();
        calendar.append_property(("VERSION", "2.0"));
        calendar.append_property(("PRODID", "-//Stemma//Calendar//EN"));
        for key in ["NAME", "X-WR-CALNAME"] {
            // The writer escapes a value only if it is declared as text.
            calendar.append_property(Property::new(key, name).add_parameter("VALUE", "TEXT").done());
        }
        for entry in entries {
            calendar.push(self.component(owner, entry));
        }
        calendar.to_string()
    }

    fn component(&self, owner: Id, entry: Entry) -> icalendar::Event {
        let mut component = icalendar::Event::new();
        let (uid, changed_at, revision) = match &entry.subject {
            Subject::Closure => (format!("{owner}-closed-{}", entry.days.unwrap_or_default().0), self.now, 1),
            Subject::Booking(booking) => (format!("{}-of-{owner}", booking.id), booking.changed_at, booking.revision),
            Subject::Event(event) => {
                if let Some(description) = &event.description {
                    component.description(description);
                }
                (event.id.to_string(), event.changed_at, event.revision)
            }
        };
        component.uid(&format!("{uid}@{}", self.host));
        component.timestamp(changed_at.utc());
        component.summary(&entry.title);
        component.sequence((revision - 1).unsigned_abs());
        component.status(match entry.status {
            EntryStatus::Confirmed => EventStatus::Confirmed,
            EntryStatus::Tentative => EventStatus::Tentative,
            EntryStatus::Cancelled => EventStatus::Cancelled,
        });
        match entry.days {
            Some((first, last)) => component.starts(first).ends(last + Days::new(1)),
            None => component.starts(entry.span.start.utc()).ends(entry.span.end.utc()),
        };
        if let Some(place) = &entry.place {
            component.location(place);
        }
        component
    }
}
