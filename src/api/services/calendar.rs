//! Calendars and their feeds.

use async_graphql::{Enum, ID, SimpleObject};
use chrono::{DateTime, Utc};

use super::schedule::window;
use super::{Booking, Event, Resource, sight_while};
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::{Date, ParseId, actions, at_desk, object};
use stemma_circulation::tables::Branch;
use stemma_model::id::Id;
use stemma_services::calendar::{self, Certainty, Entry, Subject, feed};

pub struct CalendarEntry(Entry);

/// What an entry of a calendar is.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub enum CalendarEntryKind {
    /// A day when the branch is shut.
    Closure,
    /// An event.
    Event,
    /// A time when something is booked.
    Booking,
}

object! {
    /// One thing on a calendar. It never says whose a booking is, but to those who may see `booking`.
    impl CalendarEntry |entry, request| {
        /// What it is.
        kind: CalendarEntryKind = match entry.0.subject {
            Subject::Closure => CalendarEntryKind::Closure,
            Subject::Event(_) => CalendarEntryKind::Event,
            Subject::Booking(_) => CalendarEntryKind::Booking,
        };
        /// What to show.
        title: String;
        /// Its first moment.
        starts_at: DateTime<Utc> = entry.0.span.start.utc();
        /// The moment when it is over.
        ends_at: DateTime<Utc> = entry.0.span.end.utc();
        /// Whether it has days and no time of day.
        is_all_day: bool = entry.0.days.is_some();
        /// Whether it still waits for approval, a review or a seat.
        is_tentative: bool = entry.0.certainty == Certainty::Tentative;
        /// Whether it is an event that was called off.
        is_cancelled: bool = entry.0.certainty == Certainty::Cancelled;
        /// The event, or the one that the booking is for.
        event: Option<Event> = match &entry.0.subject {
            Subject::Closure => None,
            Subject::Event(event) => Some(event.clone().into()),
            Subject::Booking(booking) => request.live(booking.event_id).await?,
        };
        /// What is booked.
        resource: Option<Resource> = request.record(entry.booked().map(|it| it.resource_id)).await?;
        /// The booking, for its patron, their guardians and the desk. Null for anyone else.
        for Anyone booking: Booking = match entry.booked().filter(|_| request.caller().is_ok()) {
            Some(it) if request.sight(it.patron_id).await? >= sight_while(it.ends_at > request.now()) => Some(it.clone().into()),
            _ => None,
        };
    }
}

impl CalendarEntry {
    fn booked(&self) -> Option<&stemma_services::bookings::Booking> {
        if let Subject::Booking(booking) = &self.0.subject { Some(booking) } else { None }
    }

    fn all(request: &RequestContext, entries: Vec<Entry>) -> Result<Vec<Self>> {
        request.spend(entries.len()).map(|()| entries.into_iter().map(Self).collect())
    }
}

/// Some days of a branch.
#[derive(SimpleObject)]
pub struct Calendar {
    /// Its closures, its events, and the bookings of its rooms and equipment, in order.
    entries: Vec<CalendarEntry>,
    /// The iCalendar feed of the same. Add `?bookings=false` for one with no bookings.
    feed_url: String,
}

impl Calendar {
    pub async fn of(
        request: &RequestContext,
        branch: &Branch,
        from: Option<Date>,
        days: Option<i32>,
        has_bookings: bool,
    ) -> Result<Self> {
        let window = window(branch.time_zone, request.now(), from, days)?;
        let entries = calendar::of_branch(request.sql(), branch, window, has_bookings.then_some(window)).await?;
        Ok(Self {
            entries: CalendarEntry::all(request, entries)?,
            feed_url: request.url(&format!("calendars/{}.ics", branch.id)),
        })
    }
}

/// Some days of a patron and their children.
#[derive(SimpleObject)]
pub struct OwnCalendar {
    /// Their bookings, and the events that they are registered for, in order.
    entries: Vec<CalendarEntry>,
    /// Whether `calendarFeedCreate` has made an address that still works.
    has_feed: bool,
}

#[derive(Default)]
pub struct CalendarQuery;

object! {
    impl CalendarQuery |_root, request| {
        /// The calendar of your own card and your children's. Null if you have no card.
        for SignedIn my_calendar(
            #[doc = "The first day, on your home branch's clock. The default is today."] from: Option<Date>,
            #[doc = "How many days: 7 by default, 62 at most."] days: Option<i32>
        ): OwnCalendar = {
            let cards = request.actor()?.cards(request.sql(), request.now()).await?;
            let Some(own) = cards.first() else { return Ok(None) };
            let (home, ids): (Branch, Vec<Id>) = (request.sql().referred(own.branch_id).await?, cards.iter().map(|it| it.id).collect());
            let entries = calendar::of_patrons(request.sql(), &ids, window(home.time_zone, request.now(), from, days)?).await?;
            Some(OwnCalendar { entries: CalendarEntry::all(request, entries)?, has_feed: feed::has_key(request.sql(), own, request.now()).await? })
        };
    }
}

actions! {
    CalendarMutation |request, input| {
        /// Makes the secret address of a patron's iCalendar feed. Any earlier one stops working.
        for SignedIn CalendarFeedCreate {
            /// A child's, or any patron's for a librarian. By default your own card.
            patron_id: Option<ID>,
        } => { /** It is shown only now. Whoever has it can read the calendar. */ url: String, } = at_desk!(request, |tx| {
            let key = stemma_services::calendar::feed::issue_calendar_key(&mut tx, input.patron_id.parse_id()).await?;
            request.url(&format!("calendars/own.ics?key={key}"))
        });

        /// Ends a patron's iCalendar feed.
        for SignedIn CalendarFeedRevoke {
            /// A child's, or any patron's for a librarian. By default your own card.
            patron_id: Option<ID>,
        } => { /** True: no address works any longer. */ is_revoked: bool, } =
            at_desk!(request, |tx| stemma_services::calendar::feed::revoke_calendar_key(&mut tx, input.patron_id.parse_id()).await.map(|_| true)?);
    }
}
