//! A branch's calendar and a patron's own, as entries for a page or a feed.

mod feed;
mod keys;

use chrono::{NaiveDate, TimeDelta};
use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, Condition, QueryFilter, QueryOrder};
use stemma_circulation::tables::{Branch, Zone, branch};
use stemma_db::{LoadModels, OwnedBy, Reader, Record, Result};
use stemma_model::id::Id;

pub use feed::Publisher;
pub use keys::{FeedKeys, has_feed};

use crate::bookings::{self, Booking, BookingStatus, Resource, ResourceKind};
use crate::events::{self, Event, Registration, RegistrationStatus};
use crate::schedule::{Span, ZoneExt};
use crate::tables::{booking, event, registration, resource};

/// What an entry stands for.
pub enum Subject {
    Closure,
    Event(Event),
    Booking(Booking),
}

/// The status of an entry, as iCalendar has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EntryStatus {
    Confirmed,
    Tentative,
    Cancelled,
}

/// One entry of a calendar. Its title and its place never name a patron.
pub struct Entry {
    pub subject: Subject,
    pub title: String,
    pub span: Span,
    /// The first and the last day of an all-day entry.
    pub days: Option<(NaiveDate, NaiveDate)>,
    pub place: Option<String>,
    pub status: EntryStatus,
}

impl Entry {
    /// An all-day event has the same dates in every zone, so its span is taken in `zone`, which is the viewer's.
    async fn of_event(db: &dyn Reader, event: Event, zone: Zone, status: EntryStatus) -> Result<Self> {
        let days = event.is_all_day.then(|| event.time_zone.days_of(event.span()));
        Ok(Self {
            title: event.title.clone(),
            span: days.map_or(event.span(), |(first, last)| zone.span_of_days(first, last)),
            days,
            place: event.venue(db).await?,
            status: if event.cancelled_at.is_some() { EntryStatus::Cancelled } else { status },
            subject: Subject::Event(event),
        })
    }

    fn of_booking(booking: Booking, title: String, branch: &Branch) -> Self {
        let is_confirmed = booking.status == BookingStatus::Confirmed;
        Self {
            title,
            span: booking.span(),
            days: None,
            place: Some(branch.name.clone()),
            status: if is_confirmed { EntryStatus::Confirmed } else { EntryStatus::Tentative },
            subject: Subject::Booking(booking),
        }
    }
}

/// Returns a branch's closures and events in `window`, and the bookings of its rooms and equipment in
/// `booking_window`, in order.
pub async fn of_branch(
    db: &dyn Reader,
    branch: &Branch,
    window: Span,
    booking_window: Option<Span>,
) -> Result<Vec<Entry>> {
    let mut entries = closures(branch, window);
    // The window is widened because an all-day event starts earlier or later in its own zone.
    let events = Event::find_live()
        .filter(event_overlaps(window.widened(TimeDelta::days(1))))
        .filter(events::is_listed_at(branch::Column::Id.eq(branch.id)));
    for event in events.load(db).await? {
        entries.push(Entry::of_event(db, event, branch.time_zone, EntryStatus::Confirmed).await?);
    }
    entries.retain(|entry| entry.span.overlaps(window));
    if let Some(booking_window) = booking_window {
        entries.extend(bookings_at(db, branch, booking_window).await?);
    }
    Ok(sorted(entries))
}

/// Returns the bookings of some patrons and the events that they are registered for, in order.
pub async fn of_patrons(db: &dyn Reader, patrons: &[Id], window: Span) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    let bookings = Booking::find_live().filter(bookings::occupies(window)).owned_by(booking::Column::PatronId, patrons);
    for booking in bookings.load(db).await? {
        let resource = Resource::load_required(db, booking.resource_id).await?;
        let branch = Branch::load_required(db, resource.branch_id).await?;
        entries.push(Entry::of_booking(booking, resource.name, &branch));
    }

    let mut registrations = Registration::find_live()
        .inner_join(event::Entity)
        .filter(registration::is_open())
        .filter(event_overlaps(window))
        .filter(Event::is_live())
        .order_by_asc(registration::Column::EventId)
        .order_by_asc(registration::Column::Status)
        .owned_by(registration::Column::PatronId, patrons)
        .load(db)
        .await?;
    // A family's registrations for one event make one entry. A confirmed one sorts first, and so is the one kept.
    registrations.dedup_by_key(|registration| registration.event_id);
    for registration in registrations {
        let event = Event::load_required(db, registration.event_id).await?;
        let zone = event.time_zone;
        let is_confirmed = registration.status == RegistrationStatus::Confirmed;
        let status = if is_confirmed { EntryStatus::Confirmed } else { EntryStatus::Tentative };
        entries.push(Entry::of_event(db, event, zone, status).await?);
    }
    Ok(sorted(entries))
}

async fn bookings_at(db: &dyn Reader, branch: &Branch, window: Span) -> Result<Vec<Entry>> {
    let resources = Resource::find_live()
        .filter(resource::Column::BranchId.eq(branch.id))
        .filter(resource::Column::Kind.ne(ResourceKind::Appointment))
        .load(db)
        .await?;
    let ids: Vec<Id> = resources.iter().map(|resource| resource.id).collect();
    let names: FxHashMap<Id, String> = resources.into_iter().map(|resource| (resource.id, resource.name)).collect();

    let bookings = Booking::find_live().filter(bookings::occupies(window)).owned_by(booking::Column::ResourceId, &ids);
    let mut entries = Vec::new();
    for booking in bookings.load(db).await? {
        let title = format!("{}: booked", names[&booking.resource_id]);
        entries.push(Entry::of_booking(booking, title, branch));
    }
    Ok(entries)
}

/// Returns one entry for each closed day, so that an entry is the same wherever a window starts.
fn closures(branch: &Branch, window: Span) -> Vec<Entry> {
    let (first, last) = branch.time_zone.days_of(window);
    let mut entries = Vec::new();
    for day in first.iter_days().take_while(|day| *day <= last) {
        let Some(closure) = branch.closed_days.iter().find(|closure| closure.covers(day)) else { continue };
        entries.push(Entry {
            subject: Subject::Closure,
            title: closure.reason.as_ref().map_or("Closed".into(), |reason| format!("Closed: {reason}")),
            span: branch.time_zone.span_of_days(day, day),
            days: Some((day, day)),
            place: Some(branch.name.clone()),
            status: EntryStatus::Confirmed,
        });
    }
    entries
}

fn event_overlaps(window: Span) -> Condition {
    Condition::all().add(event::Column::EndsAt.gt(window.start)).add(event::Column::StartsAt.lt(window.end))
}

fn sorted(mut entries: Vec<Entry>) -> Vec<Entry> {
    entries.sort_by(|one, other| (one.span, &one.title).cmp(&(other.span, &other.title)));
    entries
}
