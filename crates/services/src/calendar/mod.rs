//! A branch's calendar and a patron's own, as entries that a page or a feed shows.

pub mod feed;

use chrono::NaiveDate;
use rustc_hash::FxHashMap;

use super::bookings::slots::holding_in;
use super::bookings::{Booking, BookingStatus, Resource};
use super::events::{Event, OPEN, Registration, RegistrationStatus};
use super::schedule::Span;
use crate::schedule::ZoneExt;
use stemma_circulation::tables::{Branch, Zone};
use stemma_db::Result;
use stemma_db::query::{Query, Reader, sql};
use stemma_model::id::Id;

pub enum Subject {
    Closure,
    Event(Event),
    Booking(Booking),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Certainty {
    Confirmed,
    Tentative,
    Cancelled,
}

/// Its title and place never name a patron.
pub struct Entry {
    pub subject: Subject,
    pub title: String,
    pub span: Span,
    /// The first and last day of what has no time of day.
    pub days: Option<(NaiveDate, NaiveDate)>,
    pub place: Option<String>,
    pub certainty: Certainty,
}

impl Entry {
    /// A day is the same date in every zone, so it is laid in the zone of whoever looks.
    async fn of_event(sql: &dyn Reader, event: Event, zone: Zone, certainty: Certainty) -> Result<Self> {
        let days = event.is_all_day.then(|| event.time_zone.days_of(event.span()));
        Ok(Self {
            title: event.title.clone(),
            span: days.map_or(event.span(), |(first, last)| zone.days(first, last)),
            days,
            place: event.venue(sql).await?,
            certainty: if event.cancelled_at.is_some() { Certainty::Cancelled } else { certainty },
            subject: Subject::Event(event),
        })
    }

    fn of_booking(booking: Booking, title: String, branch: &Branch) -> Self {
        let certainty =
            if booking.status == BookingStatus::Confirmed { Certainty::Confirmed } else { Certainty::Tentative };
        let (span, place) = (booking.span(), Some(branch.name.clone()));
        Self { subject: Subject::Booking(booking), title, span, days: None, place, certainty }
    }
}

fn meeting(window: Span) -> Query {
    sql!("ends_at > ? AND starts_at < ?", window.start, window.end)
}

/// Its closures and events in one window, and the bookings of its rooms and equipment in another, in order.
pub async fn of_branch(sql: &dyn Reader, branch: &Branch, window: Span, booked: Option<Span>) -> Result<Vec<Entry>> {
    let mut entries = closures(branch, window);
    let listed = Event::listed_at(sql!("SELECT id FROM branch WHERE id = ?", branch.id));
    // A whole day starts earlier or later in the event's own zone.
    for event in sql.select::<Event>(meeting(window.widened(chrono::TimeDelta::days(1))).and(listed)).await? {
        entries.push(Entry::of_event(sql, event, branch.time_zone, Certainty::Confirmed).await?);
    }
    entries.retain(|entry| entry.span.overlaps(window));
    if let Some(booked) = booked {
        let resources: Vec<Resource> = sql.select(sql!("branch_id = ? AND kind <> 'appointment'", branch.id)).await?;
        let names: FxHashMap<Id, String> = resources.into_iter().map(|it| (it.id, it.name)).collect();
        let ids: Vec<Id> = names.keys().copied().collect();
        for booking in sql.select::<Booking>(sql!("resource_id IN ?", ids.as_slice()).and(holding_in(booked))).await? {
            let title = format!("{}: booked", names[&booking.resource_id]);
            entries.push(Entry::of_booking(booking, title, branch));
        }
    }
    Ok(in_order(entries))
}

/// The bookings of some cards, and the events that they are registered for, in order.
pub async fn of_patrons(sql: &dyn Reader, patrons: &[Id], window: Span) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for booking in sql.select::<Booking>(sql!("patron_id IN ?", patrons).and(holding_in(window))).await? {
        let resource: Resource = sql.referred(booking.resource_id).await?;
        entries.push(Entry::of_booking(booking, resource.name, &sql.referred(resource.branch_id).await?));
    }
    let registered = sql!(format!("{OPEN} AND patron_id IN ? AND event_id IN (SELECT id FROM event WHERE"), patrons);
    let registered = registered.then(meeting(window)).then(sql!("AND deleted_at IS NULL) ORDER BY event_id, status"));
    let mut registrations: Vec<Registration> = sql.select(registered).await?;
    registrations.dedup_by_key(|it| it.event_id);
    for registration in registrations {
        let event: Event = sql.referred(registration.event_id).await?;
        let is_sure = registration.status == RegistrationStatus::Confirmed;
        let (zone, certainty) = (event.time_zone, if is_sure { Certainty::Confirmed } else { Certainty::Tentative });
        entries.push(Entry::of_event(sql, event, zone, certainty).await?);
    }
    Ok(in_order(entries))
}

fn in_order(mut entries: Vec<Entry>) -> Vec<Entry> {
    entries.sort_by(|one, other| (one.span, &one.title).cmp(&(other.span, &other.title)));
    entries
}

/// One for each closed day, so that each stays the same entry wherever a window starts.
fn closures(branch: &Branch, window: Span) -> Vec<Entry> {
    let (first, last) = branch.time_zone.days_of(window);
    let closed = |day: NaiveDate| {
        let closure = branch.closed_days.iter().find(|closure| closure.covers(day))?;
        Some(Entry {
            subject: Subject::Closure,
            title: closure.reason.as_ref().map_or("Closed".into(), |reason| format!("Closed: {reason}")),
            span: branch.time_zone.days(day, day),
            days: Some((day, day)),
            place: Some(branch.name.clone()),
            certainty: Certainty::Confirmed,
        })
    };
    first.iter_days().take_while(|day| *day <= last).filter_map(closed).collect()
}
