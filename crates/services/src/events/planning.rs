//! Creates and changes events, with the bookings that they need.

use chrono::TimeDelta;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_cataloging::visible;
use stemma_circulation::accounts::Caller;
use stemma_circulation::tables::{Branch, Room, Zone, branch};
use stemma_circulation::{Result, Transaction, checking, counted, refuse};
use stemma_db::{LoadModels, Record, batch};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::visibility::Viewer;

use super::warnings::Warnings;
use super::{Event, EventKind, Events, MAX_AGE, Scheduling, notices, seating};
use crate::bookings::{self, Booking, MAX_BOOKING_LENGTH, Resource};
use crate::schedule::{Reach, Repeat, ZoneExt, occurrences};
use crate::staff::find_staff_name;
use crate::tables::{booking, event, event_listing};
use crate::validation::{check_length, check_range};

const MAX_EVENT_LENGTH: TimeDelta = TimeDelta::days(366);
/// The limit on an event's works, and on its resources.
const MAX_LINKS: usize = 50;

/// An event that is about to be stored.
struct Draft {
    event: Event,
    /// The stored event, unless it is new.
    before: Option<Event>,
}

impl Draft {
    /// Whether the event is new, or its time, its room or its resources have changed.
    fn needs_new_bookings(&self) -> bool {
        self.before.as_ref().is_none_or(|before| {
            before.span() != self.event.span()
                || before.room_id != self.event.room_id
                || before.resource_ids != self.event.resource_ids
        })
    }
}

impl Events<'_> {
    /// Schedules an event. A series is scheduled whole or not at all.
    pub async fn create(
        self,
        caller: &Caller,
        event: Event,
        scheduling: Scheduling,
        repeat: Option<Repeat>,
    ) -> Result<Vec<Event>> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let events = create(&mut tx, event, scheduling, repeat).await?;
        tx.commit().await?;
        Ok(events)
    }

    /// Changes an event. Those of its series within reach take over only the fields that changed.
    pub async fn update(
        self,
        caller: &Caller,
        id: Id,
        reach: Reach,
        scheduling: Scheduling,
        change: impl FnOnce(&mut Event) + Send,
    ) -> Result<Vec<Event>> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let before = find_managed(&tx, id).await?;
        let mut after = before.clone();
        change(&mut after);
        if after.room_id != before.room_id
            && let Some(room) = tx.find_some::<Room>(after.room_id, "roomId").await?
            && !before.is_all_day
        {
            after.time_zone = zone_of(&tx, Some(room.branch_id)).await?;
        }
        scheduling.apply_times(&mut after)?;

        let mut drafts = Vec::new();
        for stored in load_series(&tx, &before, reach).await? {
            let mut event = stored.clone();
            event.copy_changes(&before, &after);
            drafts.push(Draft { event, before: Some(stored) });
        }
        let events = save_all(&mut tx, drafts, scheduling.branches.as_deref(), scheduling.warns_first).await?;
        tx.commit().await?;
        Ok(events)
    }
}

/// Does what [`Events::create`] does, within a transaction.
pub async fn create(
    tx: &mut Transaction<'_>,
    mut event: Event,
    scheduling: Scheduling,
    repeat: Option<Repeat>,
) -> Result<Vec<Event>> {
    let room = tx.find_some::<Room>(event.room_id, "roomId").await?;
    if event.kind == EventKind::Organized {
        event.organizer_id = event.organizer_id.or(tx.actor.staff());
        event.seats = event.seats.or(room.as_ref().and_then(|room| room.seats));
    }
    let room_branch = room.map(|room| room.branch_id);
    let branches = scheduling.branches.clone().unwrap_or_else(|| Vec::from_iter(room_branch));
    event.time_zone = zone_of(tx, room_branch.or(branches.first().copied())).await?;
    scheduling.apply_times(&mut event)?;

    let mut drafts = Vec::new();
    for span in occurrences(event.time_zone, event.span(), repeat.as_ref())? {
        event.id = tx.new_id(Kind::Event).await?;
        event.set_span(span);
        if repeat.is_some() {
            event.series_id.get_or_insert(event.id);
        }
        drafts.push(Draft { event: event.clone(), before: None });
    }
    save_all(tx, drafts, Some(&branches), scheduling.warns_first).await
}

impl Event {
    /// Tidies what was typed, and refuses what is wrong with the event in itself.
    fn check(&mut self) -> Result<()> {
        checking::line("title", &mut self.title)?;
        checking::paragraph("description", &mut self.description)?;
        checking::count("seats", self.seats)?;
        check_range("minAge", self.min_age, 0..=MAX_AGE)?;
        check_range("maxAge", self.max_age, self.min_age.unwrap_or(0)..=MAX_AGE)?;
        check_length("workIds", &self.work_ids, MAX_LINKS)?;
        check_length("resourceIds", &self.resource_ids, MAX_LINKS)?;

        let has_bookings = self.room_id.is_some() || !self.resource_ids.is_empty();
        let max_length = if has_bookings { MAX_BOOKING_LENGTH } else { MAX_EVENT_LENGTH };
        if self.span().minutes() > max_length.num_minutes() {
            let message = format!("Such an event lasts at most {} days.", max_length.num_days());
            return refuse(Code::Invalid, "endsAt", message);
        }
        let is_attended =
            self.seats.is_some() || self.min_age.is_some() || self.max_age.is_some() || self.allows_guests;
        if self.kind == EventKind::Observed && (has_bookings || is_attended || self.organizer_id.is_some()) {
            let message = "An observed event has no organizer, bookings, seats, ages or guests.";
            return refuse(Code::Invalid, "kind", message);
        }
        Ok(())
    }

    /// Takes over what changed in another event of its series, and keeps the rest of its own fields.
    fn copy_changes(&mut self, before: &Self, after: &Self) {
        self.set_span(after.time_zone.move_in_series(self.span(), before.span(), after.span()));
        copy_if_changed(&mut self.title, &before.title, &after.title);
        copy_if_changed(&mut self.description, &before.description, &after.description);
        copy_if_changed(&mut self.time_zone, &before.time_zone, &after.time_zone);
        copy_if_changed(&mut self.is_all_day, &before.is_all_day, &after.is_all_day);
        copy_if_changed(&mut self.organizer_id, &before.organizer_id, &after.organizer_id);
        copy_if_changed(&mut self.room_id, &before.room_id, &after.room_id);
        copy_if_changed(&mut self.resource_ids, &before.resource_ids, &after.resource_ids);
        copy_if_changed(&mut self.seats, &before.seats, &after.seats);
        copy_if_changed(&mut self.min_age, &before.min_age, &after.min_age);
        copy_if_changed(&mut self.max_age, &before.max_age, &after.max_age);
        copy_if_changed(&mut self.allows_guests, &before.allows_guests, &after.allows_guests);
        copy_if_changed(&mut self.work_ids, &before.work_ids, &after.work_ids);
    }
}

fn copy_if_changed<T: Clone + PartialEq>(target: &mut T, before: &T, after: &T) {
    if before != after {
        target.clone_from(after);
    }
}

/// Finds an event that the actor may change, and that has not been cancelled.
pub(super) async fn find_managed(tx: &Transaction<'_>, id: Id) -> Result<Event> {
    let event: Event = tx.find(id, "eventId").await?;
    event.require_manager(&tx.actor)?;
    if event.cancelled_at.is_some() {
        return refuse(Code::WrongStatus, "eventId", "The event has been cancelled.");
    }
    Ok(event)
}

/// Loads the events that a change to one of a series applies to, in order. The actor must manage all of them.
pub(super) async fn load_series(tx: &Transaction<'_>, first: &Event, reach: Reach) -> Result<Vec<Event>> {
    let (Some(series), Reach::Following) = (first.series_id, reach) else { return Ok(vec![first.clone()]) };
    let events = Event::find_live()
        .filter(event::Column::CancelledAt.is_null())
        .filter(event::Column::SeriesId.eq(series))
        .filter(event::Column::StartsAt.gte(first.starts_at))
        .order_by_asc(event::Column::StartsAt)
        .order_by_asc(event::Column::Id)
        .load(tx.db())
        .await?;
    for event in &events {
        event.require_manager(&tx.actor)?;
    }
    Ok(events)
}

/// Stores an event as a new revision.
pub(super) async fn save_revision(tx: &Transaction<'_>, event: &mut Event) -> Result<()> {
    event.changed_at = tx.now;
    event.revision += 1;
    Ok(tx.save(event).await?)
}

/// Frees the room and the other resources that an event has booked.
pub(super) async fn delete_bookings(tx: &Transaction<'_>, event: Id) -> Result<()> {
    booking::Entity::delete_many().filter(booking::Column::EventId.eq(event)).exec(tx.db()).await?;
    Ok(())
}

/// Checks and stores some events, books what they need, and notifies everyone concerned.
async fn save_all(
    tx: &mut Transaction<'_>,
    drafts: Vec<Draft>,
    branches: Option<&[Id]>,
    warns_first: bool,
) -> Result<Vec<Event>> {
    // Every slot is released before any is taken, because one event may move to where the next now is.
    for draft in &drafts {
        if draft.before.is_some() && draft.needs_new_bookings() {
            delete_bookings(tx, draft.event.id).await?;
        }
    }
    let mut events = Vec::new();
    let mut displaced = Vec::new();
    let mut warnings = Warnings::default();
    for draft in drafts {
        let needs_new_bookings = draft.needs_new_bookings();
        let Draft { mut event, before } = draft;
        check_against_library(tx, &mut event, before.as_ref()).await?;
        save_revision(tx, &mut event).await?;
        if let Some(branches) = branches {
            set_listings(tx, event.id, branches).await?;
        }
        if needs_new_bookings {
            displaced.extend(book_resources(tx, &event, before.as_ref()).await?);
        }
        if warns_first {
            warnings.note_event(tx, &event, before.as_ref()).await?;
        }
        if let Some(before) = &before {
            notices::notify_of_change(tx, &event, before).await?;
            seating::fill_seats(tx, &event).await?;
        }
        events.push(event);
    }
    if warns_first {
        warnings.note_displaced(tx, &displaced).await?;
        warnings.refuse_if_any()?;
    }
    bookings::notify_displaced(tx, &displaced).await?;
    Ok(events)
}

/// Checks an event, and whichever of its organizer, its room and its works have changed.
async fn check_against_library(tx: &Transaction<'_>, event: &mut Event, before: Option<&Event>) -> Result<()> {
    event.check()?;
    if event.kind == EventKind::Organized && before.is_none_or(|before| before.organizer_id != event.organizer_id) {
        find_staff_name(tx, event.organizer_id.unwrap_or_default(), "organizerId").await?;
    }
    if before.is_none_or(|before| before.room_id != event.room_id || before.seats != event.seats)
        && let Some(room) = tx.find_some::<Room>(event.room_id, "roomId").await?
        && let Some(capacity) = room.seats
    {
        let seats = *event.seats.get_or_insert(capacity);
        if seats > capacity {
            return refuse(Code::Invalid, "seats", format!("The room has {}.", counted(capacity, "seat", "seats")));
        }
    }
    let taken = event.seats_taken(tx.db()).await?;
    if event.seats.is_some_and(|seats| i64::from(seats) < taken) {
        return refuse(Code::InUse, "seats", format!("{} a seat.", counted(taken, "person has", "people have")));
    }
    if before.is_none_or(|before| before.work_ids != event.work_ids) {
        event.work_ids.0 = resolve_works(tx, &event.work_ids).await?;
    }
    Ok(())
}

/// Follows the redirects of some works, and drops duplicates.
async fn resolve_works(tx: &Transaction<'_>, ids: &[Id]) -> Result<Vec<Id>> {
    let mut works = Vec::new();
    for &id in ids {
        match visible::live(tx.db(), id, Viewer::Staff).await? {
            Some((work, _)) if work.kind() == Kind::Work => works.push(work),
            _ => return refuse(Code::NotFound, "workIds", "There is no such work."),
        }
    }
    Ok(distinct(works))
}

/// Books an event's room and its other resources, and returns the bookings that it displaced.
async fn book_resources(tx: &mut Transaction<'_>, event: &Event, before: Option<&Event>) -> Result<Vec<Booking>> {
    let mut needed = Vec::new();
    if let Some(room) = event.room_id {
        needed.push((bookings::find_or_create_for_room(tx, room).await?, "roomId"));
    }
    for id in distinct(event.resource_ids.iter().copied()) {
        match Resource::load_live(tx.db(), id).await? {
            Some(resource) if needed.iter().any(|(other, _)| other.id == resource.id) => {}
            Some(resource) => needed.push((resource, "resourceIds")),
            // A resource that has been deleted since does not keep the event from moving.
            None if before.is_some_and(|before| before.resource_ids.contains(&id)) => {}
            None => return refuse(Code::NotFound, "resourceIds", "There is no such resource."),
        }
    }
    let mut displaced = Vec::new();
    for (resource, field) in needed {
        displaced.extend(bookings::book_for_event(tx, event.id, &resource, event.span(), field).await?);
    }
    Ok(displaced)
}

async fn set_listings(tx: &Transaction<'_>, event_id: Id, branches: &[Id]) -> Result<()> {
    let mut listings = Vec::new();
    for branch_id in distinct(branches.iter().copied()) {
        tx.find::<Branch>(branch_id, "branchIds").await?;
        listings.push(event_listing::Model { event_id, branch_id });
    }
    event_listing::Entity::delete_many().filter(event_listing::Column::EventId.eq(event_id)).exec(tx.db()).await?;
    Ok(batch::insert::<event_listing::Entity>(tx.db(), listings).await?)
}

/// Returns the zone of a branch, or else of the actor's own branch, or else of the library's first.
async fn zone_of(tx: &Transaction<'_>, branch: Option<Id>) -> Result<Zone> {
    if let Some(branch) = tx.find_some::<Branch>(branch, "branchIds").await? {
        return Ok(branch.time_zone);
    }
    match Branch::find_live().order_by_asc(branch::Column::Id).load_one(tx.db()).await? {
        Some(first) => Ok(tx.acting_branch(None, first.id).await?.time_zone),
        None => refuse(Code::NotFound, "branchIds", "The library has no branch yet."),
    }
}
