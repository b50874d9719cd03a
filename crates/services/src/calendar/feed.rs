//! Calendars as [iCalendar](https://www.rfc-editor.org/rfc/rfc5545) feeds. Times are in UTC, and a series is written out.

use chrono::{Days, TimeDelta};
use icalendar::{Calendar, Component, EventLike, EventStatus, Property};

use super::{Certainty, Entry, Subject};
use crate::schedule::Span;
use stemma_circulation::accounts::cards;
use stemma_circulation::actor;
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::policy::Policy;
use stemma_circulation::tables::{Branch, Patron};
use stemma_circulation::{Result, Transaction};
use stemma_db::query::{Reader, sql};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

const BACK: TimeDelta = TimeDelta::days(31);
const AHEAD: TimeDelta = TimeDelta::days(400);

/// What tells this library's entries from another's, and its time.
pub struct Publisher {
    pub host: String,
    pub now: Timestamp,
}

impl Publisher {
    /// Its bookings, which are many, run from yesterday to a month ahead.
    pub async fn of_branch(&self, sql: &dyn Reader, branch: &Branch, has_bookings: bool) -> stemma_db::Result<String> {
        let booked = Span { start: self.now.plus(TimeDelta::days(-1)), end: self.now.plus(BACK) };
        let entries = super::of_branch(sql, branch, self.window(), has_bookings.then_some(booked)).await?;
        Ok(self.write(&format!("{}, {}", Policy::load(sql).await?.name, branch.name), branch.id, entries))
    }

    /// With their children's entries. `None` if no patron has the key.
    pub async fn of_key(&self, sql: &dyn Reader, key: &str) -> stemma_db::Result<Option<String>> {
        let holder = sql!("id IN (SELECT patron_id FROM calendar_key WHERE digest = ?)", cards::digest(key));
        let Some(patron) = sql.first::<Patron>(holder).await? else { return Ok(None) };
        if !has_key(sql, &patron, self.now).await? {
            return Ok(None);
        }
        let mut cards: Vec<Id> = patron.children(sql, self.now).await?.iter().map(|it| it.id).collect();
        cards.push(patron.id);
        let entries = super::of_patrons(sql, &cards, self.window()).await?;
        Ok(Some(self.write(&Policy::load(sql).await?.name, patron.id, entries)))
    }

    fn window(&self) -> Span {
        Span { start: self.now.plus(-BACK), end: self.now.plus(AHEAD) }
    }

    fn write(&self, name: &str, owner: Id, entries: Vec<Entry>) -> String {
        let mut calendar = Calendar::empty();
        calendar.append_property(("VERSION", "2.0")).append_property(("PRODID", "-//Stemma//Calendar//EN"));
        for key in ["NAME", "X-WR-CALNAME"] {
            // The writer escapes only what it knows to be text.
            calendar.append_property(Property::new(key, name).add_parameter("VALUE", "TEXT").done());
        }
        for entry in entries {
            calendar.push(self.component(owner, entry));
        }
        calendar.to_string()
    }

    fn component(&self, owner: Id, entry: Entry) -> icalendar::Event {
        let mut component = icalendar::Event::new();
        let (name, changed_at, revision) = match &entry.subject {
            Subject::Closure => (format!("{owner}-closed-{}", entry.days.unwrap_or_default().0), self.now, 1),
            Subject::Booking(it) => (format!("{}-of-{owner}", it.id), it.changed_at, it.revision),
            Subject::Event(it) => {
                it.description.iter().for_each(|text| _ = component.description(text));
                (it.id.to_string(), it.changed_at, it.revision)
            }
        };
        component.uid(&format!("{name}@{}", self.host)).timestamp(changed_at.utc()).summary(&entry.title);
        component.sequence((revision - 1).unsigned_abs()).status(match entry.certainty {
            Certainty::Confirmed => EventStatus::Confirmed,
            Certainty::Tentative => EventStatus::Tentative,
            Certainty::Cancelled => EventStatus::Cancelled,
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

/// One that a guardian made works only while they are the guardian.
pub async fn has_key(sql: &dyn Reader, patron: &Patron, now: Timestamp) -> stemma_db::Result<bool> {
    let keys = sql!("SELECT issuer_id, patron_id AS owner FROM calendar_key WHERE patron_id IN @owners");
    let Some(issuer) = sql.value::<Id>(keys.of(&[patron.id])).await? else { return Ok(false) };
    Ok(issuer == patron.id || patron.guardians(sql, now).await?.iter().any(|it| it.id == issuer))
}

/// A new key to a patron's feed, which ends the earlier one. Only its digest is stored.
pub async fn issue_calendar_key(tx: &mut Transaction<'_>, patron: Option<Id>) -> Result<String> {
    let (patron, key) = (revoke_calendar_key(tx, patron).await?, cards::random_code()?);
    let own = tx.actor.own_card(tx.sql()).await?.map(|it| it.id);
    let guardians = patron.guardians(tx.sql(), tx.now).await?;
    let issuer = own.filter(|own| guardians.iter().any(|it| it.id == *own)).unwrap_or(patron.id);
    tx.write.run(sql!("INSERT INTO calendar_key VALUES (?, ?, ?)", patron.id, cards::digest(&key), issuer)).await?;
    Ok(key)
}

pub async fn revoke_calendar_key(tx: &mut Transaction<'_>, patron: Option<Id>) -> Result<Patron> {
    let patron = actor::patron(tx, patron, PatronAccess::Whole).await?;
    tx.write.run(sql!("DELETE FROM calendar_key WHERE patron_id = ?", patron.id)).await?;
    Ok(patron)
}
