//! Creating, changing and cancelling events.

use chrono::{NaiveDate, TimeDelta};

use super::{Event, EventKind, OPEN, Registration, RegistrationStatus};
use crate::bookings::notices;
use crate::bookings::placing;
use crate::bookings::resources;
use crate::bookings::{Booking, LONGEST_BOOKING, Resource};
use crate::events::seating;
use crate::schedule::ZoneExt;
use crate::schedule::{Reach, Repeat, Span, occurrences};
use crate::staff;
use crate::{at_most, within};
use stemma_cataloging::lineage;
use stemma_circulation::tables::{Branch, Room, Zone};
use stemma_circulation::{Error, Result, Transaction, checking, counted, refuse};
use stemma_db::query::sql;
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

const LONGEST_EVENT: TimeDelta = TimeDelta::days(366);
const MAX_LINKS: usize = 50;

/// An event as staff want it. What is `None` stays as it is.
#[derive(Default)]
pub struct Plan {
    pub event: Event,
    /// An empty list is every branch.
    pub branches: Option<Vec<Id>>,
    pub starts_at: Option<Timestamp>,
    pub ends_at: Option<Timestamp>,
    pub first_day: Option<NaiveDate>,
    pub last_day: Option<NaiveDate>,
}

impl Plan {
    /// Sets the event's times from those that were given. With a new start alone, it keeps its length.
    fn schedule(&mut self) -> Result<()> {
        let (zone, event) = (self.event.time_zone, &mut self.event);
        let (is_new, old) = (event.span() == Span::default(), event.span());
        let span = match (self.starts_at, self.ends_at, self.first_day, self.last_day) {
            (None, None, None, None) if !is_new => return Ok(()),
            (None, None, first, last) if first.is_some() || !is_new => {
                let (was_first, was_last) = zone.days_of(old);
                let length = if is_new { TimeDelta::zero() } else { was_last - was_first };
                let first = first.unwrap_or(was_first);
                let last = last.unwrap_or(first + length);
                if last < first {
                    return refuse(Code::Invalid, "lastDay", "The last day is before the first.");
                }
                zone.days(first, last)
            }
            (start, end, None, None) if start.and(end).is_some() || !is_new => {
                let start = start.unwrap_or(old.start);
                Span { start, end: end.unwrap_or(start.plus(TimeDelta::minutes(old.minutes()))) }
            }
            _ => return refuse(Code::Invalid, "startsAt", "Give `startsAt` and `endsAt`, or else `firstDay`."),
        };
        event.is_all_day = self.first_day.or(self.last_day).is_some();
        (event.starts_at, event.ends_at) = (span.checked()?.start, span.end);
        Ok(())
    }
}

impl Event {
    fn check(&mut self) -> Result<()> {
        checking::line("title", &mut self.title)?;
        checking::paragraph("description", &mut self.description)?;
        checking::count("seats", self.seats)?;
        within("minAge", self.min_age, 0..=150)?;
        within("maxAge", self.max_age, self.min_age.unwrap_or(0)..=150)?;
        at_most("workIds", &self.work_ids, MAX_LINKS)?;
        at_most("resourceIds", &self.resource_ids, MAX_LINKS)?;
        let books = self.room_id.is_some() || !self.resource_ids.is_empty();
        let longest = if books { LONGEST_BOOKING } else { LONGEST_EVENT };
        if self.span().minutes() > longest.num_minutes() {
            return refuse(
                Code::Invalid,
                "endsAt",
                format!("Such an event lasts at most {} days.", longest.num_days()),
            );
        }
        let is_attended = self.seats.or(self.min_age).or(self.max_age).is_some() || self.allows_guests;
        if self.kind == EventKind::Observed && (books || is_attended || self.organizer_id.is_some()) {
            return refuse(
                Code::Invalid,
                "kind",
                "An observed event has no organizer, bookings, seats, ages or guests.",
            );
        }
        Ok(())
    }

    /// Takes over what a change altered in another of its series, and keeps the rest of its own.
    fn change_like(&mut self, before: &Self, after: &Self) {
        macro_rules! follow {
            ($($field:ident),+) => {$(
                if before.$field != after.$field {
                    self.$field.clone_from(&after.$field);
                }
            )+};
        }
        let span = after.time_zone.moved_like(self.span(), before.span(), after.span());
        (self.starts_at, self.ends_at) = (span.start, span.end);
        follow!(title, description, time_zone, is_all_day, organizer_id, room_id, resource_ids, seats);
        follow!(min_age, max_age, allows_guests, work_ids);
    }
}

/// The whole series, or none of it.
pub async fn create_event(tx: &mut Transaction<'_>, mut plan: Plan, repeat: Option<Repeat>) -> Result<Vec<Event>> {
    let room = tx.find_some::<Room>(plan.event.room_id, "roomId").await?;
    if plan.event.kind == EventKind::Organized {
        plan.event.organizer_id = plan.event.organizer_id.or(tx.actor.staff());
        plan.event.seats = plan.event.seats.or(room.as_ref().and_then(|room| room.seats));
    }
    let branches = plan.branches.get_or_insert_with(|| Vec::from_iter(room.as_ref().map(|it| it.branch_id)));
    plan.event.time_zone = zone_of(tx, room.map(|it| it.branch_id).or(branches.first().copied())).await?;
    plan.schedule()?;
    let mut events: Vec<(Event, Option<Event>)> = Vec::new();
    for span in occurrences(plan.event.time_zone, plan.event.span(), repeat.as_ref())? {
        let id = tx.new_id(Kind::Event).await?;
        let series_id = repeat.as_ref().map(|_| events.first().map_or(id, |first| first.0.id));
        events.push((Event { id, series_id, starts_at: span.start, ends_at: span.end, ..plan.event.clone() }, None));
    }
    keep_events(tx, events, plan.branches).await
}

/// One that the actor may change, and that has not been cancelled.
pub async fn own_event(tx: &Transaction<'_>, id: Id) -> Result<Event> {
    let event: Event = tx.find(id, "eventId").await?;
    refuse_outsider(tx, &event)?;
    if event.cancelled_at.is_some() {
        return refuse(Code::WrongStatus, "eventId", "The event has been cancelled.");
    }
    Ok(event)
}

pub async fn change_event(
    tx: &mut Transaction<'_>,
    mut plan: Plan,
    before: &Event,
    reach: Reach,
) -> Result<Vec<Event>> {
    if plan.event.room_id != before.room_id
        && let Some(room) = tx.find_some::<Room>(plan.event.room_id, "roomId").await?
        && !before.is_all_day
    {
        plan.event.time_zone = zone_of(tx, Some(room.branch_id)).await?;
    }
    plan.schedule()?;
    let changed = |earlier: Event| {
        let mut event = earlier.clone();
        event.change_like(before, &plan.event);
        (event, Some(earlier))
    };
    let events = events_reached(tx, before, reach).await?.into_iter().map(changed).collect();
    keep_events(tx, events, plan.branches).await
}

pub async fn cancel_event(
    tx: &mut Transaction<'_>,
    id: Id,
    reach: Reach,
    mut reason: Option<String>,
) -> Result<Vec<Event>> {
    checking::paragraph("reason", &mut reason)?;
    let event = own_event(tx, id).await?;
    if event.ends_at <= tx.now {
        return refuse(Code::TooLate, "eventId", "The event is over.");
    }
    call_off_events(tx, events_reached(tx, &event, reach).await?, reason.as_deref()).await
}

/// Cancels it if it is still to come, and takes it off the calendars.
pub async fn delete_event(tx: &mut Transaction<'_>, id: Id, reach: Reach) -> Result<Vec<Id>> {
    let first: Event = tx.find(id, "eventId").await?;
    let reached = match (first.series_id, reach) {
        (Some(series), Reach::Following) => sql!("series_id = ? AND starts_at >= ?", series, first.starts_at),
        _ => sql!("id = ?", id),
    };
    call_off_events(tx, Event::coming(tx.sql(), reached.clone(), tx.now).await?, None).await?;
    let ids: Vec<Id> = tx.sql().select::<Event>(reached).await?.iter().map(|event| event.id).collect();
    tx.write.run(sql!("UPDATE event SET deleted_at = ? WHERE id IN ?", tx.now, ids.as_slice())).await?;
    tx.write.run(sql!("DELETE FROM booking WHERE event_id IN ?", ids.as_slice())).await?;
    Ok(ids)
}

/// Frees what they had booked, and tells everyone who is registered.
pub async fn call_off_events(
    tx: &mut Transaction<'_>,
    mut events: Vec<Event>,
    reason: Option<&str>,
) -> Result<Vec<Event>> {
    for event in &mut events {
        (event.cancelled_at, event.reason) = (Some(tx.now), reason.map(String::from));
        save_event(tx, event).await?;
        tx.write.run(sql!("DELETE FROM booking WHERE event_id = ?", event.id)).await?;
        for mut it in tx.sql().under::<Registration>("event_id", &[event.id], OPEN).await? {
            it.status = RegistrationStatus::Cancelled;
            tx.save(&it).await?;
            seating::tell_registered(tx, &it, event, "An event was cancelled", "This will not take place:", reason)
                .await?;
        }
    }
    Ok(events)
}

pub(super) fn refuse_outsider(tx: &Transaction<'_>, event: &Event) -> Result<()> {
    match tx.actor.is_librarian() || event.organizer_id.is_some_and(|it| Some(it) == tx.actor.account) {
        true => Ok(()),
        false => Err(Error::Forbidden("Only the event's organizer, a librarian or an admin may do this.")),
    }
}

/// Each comes with how it was, unless it is new.
async fn keep_events(
    tx: &mut Transaction<'_>,
    mut events: Vec<(Event, Option<Event>)>,
    branches: Option<Vec<Id>>,
) -> Result<Vec<Event>> {
    let needs = |it: &Event| (it.span(), it.room_id, it.resource_ids.clone());
    let is_moved = |event: &Event, before: &Option<Event>| before.as_ref().map(needs) != Some(needs(event));
    // All let go first, since one may move to where the next now is.
    for (event, before) in &events {
        if before.is_some() && is_moved(event, before) {
            tx.write.run(sql!("DELETE FROM booking WHERE event_id = ?", event.id)).await?;
        }
    }
    let mut displaced = Vec::new();
    for (event, before) in &mut events {
        let books = is_moved(event, before);
        check_event(tx, event, before.as_ref()).await?;
        save_event(tx, event).await?;
        if let Some(branches) = &branches {
            list_event(tx, event.id, branches).await?;
        }
        if books {
            displaced.extend(book_needs(tx, event, before.as_ref()).await?);
        }
        if let Some(before) = before {
            tell_of_change(tx, event, before).await?;
            seating::fill_seats(tx, event).await?;
        }
    }
    notices::tell_displaced(tx, &displaced).await?;
    Ok(events.into_iter().map(|(event, _)| event).collect())
}

async fn check_event(tx: &Transaction<'_>, event: &mut Event, before: Option<&Event>) -> Result<()> {
    event.check()?;
    if event.kind == EventKind::Organized && before.is_none_or(|it| it.organizer_id != event.organizer_id) {
        staff::staff_name(tx, event.organizer_id.unwrap_or_default(), "organizerId").await?;
    }
    if before.is_none_or(|it| (it.room_id, it.seats) != (event.room_id, event.seats))
        && let Some(most) = tx.find_some::<Room>(event.room_id, "roomId").await?.and_then(|room| room.seats)
        && *event.seats.get_or_insert(most) > most
    {
        return refuse(Code::Invalid, "seats", format!("The room has {}.", counted(most, "seat", "seats")));
    }
    let seated = event.seated(tx.sql()).await?;
    if event.seats.is_some_and(|seats| i64::from(seats) < seated) {
        return refuse(Code::InUse, "seats", format!("{} a seat.", counted(seated, "person has", "people have")));
    }
    if before.is_none_or(|it| it.work_ids != event.work_ids) {
        for work in event.work_ids.iter_mut() {
            match lineage::live(tx.write.sql(), *work).await? {
                Some((id, _)) if id.kind() == Kind::Work => *work = id,
                _ => return refuse(Code::NotFound, "workIds", "There is no such work."),
            }
        }
        event.work_ids.0 = distinct(event.work_ids.iter().copied());
    }
    Ok(())
}

async fn book_needs(tx: &mut Transaction<'_>, event: &Event, before: Option<&Event>) -> Result<Vec<Booking>> {
    let mut needed = Vec::new();
    if let Some(room) = event.room_id {
        needed.push((resources::resource_of_room(tx, room).await?, "roomId"));
    }
    for id in distinct(event.resource_ids.iter().copied()) {
        match tx.sql().live::<Resource>(id).await? {
            Some(resource) if needed.iter().any(|(it, _)| it.id == resource.id) => {}
            Some(resource) => needed.push((resource, "resourceIds")),
            // It was deleted since, which should not keep the event from moving.
            None if before.is_some_and(|it| it.resource_ids.contains(&id)) => {}
            None => return refuse(Code::NotFound, "resourceIds", "There is no such resource."),
        }
    }
    let mut displaced = Vec::new();
    for (resource, field) in needed {
        displaced.extend(placing::book_for_event(tx, event.id, &resource, event.span(), field).await?);
    }
    Ok(displaced)
}

async fn list_event(tx: &Transaction<'_>, event: Id, branches: &[Id]) -> Result<()> {
    tx.write.run(sql!("DELETE FROM event_listing WHERE event_id = ?", event)).await?;
    for branch in distinct(branches.iter().copied()) {
        tx.find::<Branch>(branch, "branchIds").await?;
        tx.write.run(sql!("INSERT INTO event_listing VALUES (?, ?)", event, branch)).await?;
    }
    Ok(())
}

async fn tell_of_change(tx: &mut Transaction<'_>, event: &Event, before: &Event) -> Result<()> {
    let changes = [
        (event.title != before.title, "title"),
        (event.span() != before.span(), "time"),
        (event.room_id != before.room_id, "room"),
        (event.description != before.description, "description"),
        (event.work_ids != before.work_ids, "reading list"),
        ((event.min_age, event.max_age) != (before.min_age, before.max_age), "age range"),
    ];
    let changed: Vec<&str> = changes.into_iter().filter(|it| it.0).map(|it| it.1).collect();
    if changed.is_empty() || event.ends_at <= tx.now {
        return Ok(());
    }
    let lead = format!("{} has a new {}. It is now:", before.called(), changed.join(", "));
    for registration in tx.sql().under::<Registration>("event_id", &[event.id], OPEN).await? {
        seating::tell_registered(tx, &registration, event, "An event has changed", &lead, event.description.as_deref())
            .await?;
    }
    Ok(())
}

async fn save_event(tx: &Transaction<'_>, event: &mut Event) -> Result<()> {
    (event.changed_at, event.revision) = (tx.now, event.revision + 1);
    Ok(tx.save(event).await?)
}

async fn events_reached(tx: &Transaction<'_>, event: &Event, reach: Reach) -> Result<Vec<Event>> {
    let (Some(series), Reach::Following) = (event.series_id, reach) else { return Ok(vec![event.clone()]) };
    let later = "cancelled_at IS NULL AND series_id = ? AND starts_at >= ? ORDER BY starts_at, id";
    let events: Vec<Event> = tx.sql().select(sql!(later, series, event.starts_at)).await?;
    events.iter().try_for_each(|event| refuse_outsider(tx, event)).map(|()| events)
}

/// That of a branch, or else of the actor's own, or else of the first.
async fn zone_of(tx: &Transaction<'_>, branch: Option<Id>) -> Result<Zone> {
    if let Some(branch) = tx.find_some::<Branch>(branch, "branchIds").await? {
        return Ok(branch.time_zone);
    }
    match tx.sql().first::<Branch>(sql!("TRUE")).await? {
        Some(first) => Ok(tx.branch_here(None, first.id).await?.time_zone),
        None => refuse(Code::NotFound, "branchIds", "The library has no branch yet."),
    }
}
