//! Calendars and their feeds.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::tables::Branch;
use stemma_db::Record;
use stemma_model::id::Id;
use stemma_services::bookings;
use stemma_services::calendar::{self, Entry, EntryStatus, FeedKeys, Subject};

use super::schedule::window;
use super::{Booking, Event, Resource};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Date, ParseId};

pub struct CalendarEntry(Entry);

/// A closure, an event or a booking on a calendar. Only its `booking` says whose a booking is.
#[Object]
impl CalendarEntry {
    /// Whether the entry is a closure, an event or a booking.
    async fn kind(&self) -> CalendarEntryKind {
        match self.0.subject {
            Subject::Closure => CalendarEntryKind::Closure,
            Subject::Event(_) => CalendarEntryKind::Event,
            Subject::Booking(_) => CalendarEntryKind::Booking,
        }
    }

    /// The text to show for the entry, which never names a patron.
    async fn title(&self) -> &str {
        &self.0.title
    }

    /// The start of the entry.
    async fn starts_at(&self) -> DateTime<Utc> {
        self.0.span.start.utc()
    }

    /// The end of the entry.
    async fn ends_at(&self) -> DateTime<Utc> {
        self.0.span.end.utc()
    }

    /// Whether the entry covers whole days, and has no time of day.
    async fn is_all_day(&self) -> bool {
        self.0.days.is_some()
    }

    /// Whether the entry still waits for approval, a review or a seat.
    async fn is_tentative(&self) -> bool {
        self.0.status == EntryStatus::Tentative
    }

    /// Whether the entry is an event that was cancelled.
    async fn is_cancelled(&self) -> bool {
        self.0.status == EntryStatus::Cancelled
    }

    /// The event that the entry is, or that its booking is for.
    async fn event(&self, ctx: &Context<'_>) -> Result<Option<Event>> {
        let request = RequestContext::of(ctx);
        match &self.0.subject {
            Subject::Closure => Ok(None),
            Subject::Event(event) => Ok(Some(Event(event.clone()))),
            Subject::Booking(booking) => request.live(booking.event_id).await,
        }
    }

    /// The resource that is booked. Null unless the entry is a booking.
    async fn resource(&self, ctx: &Context<'_>) -> Result<Option<Resource>> {
        RequestContext::of(ctx).record(self.as_booking().map(|booking| booking.resource_id)).await
    }

    /// The booking, for its patron, their guardians and the desk. Null for anyone else.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn booking(&self, ctx: &Context<'_>) -> Option<Result<Booking>> {
        self.visible_booking(RequestContext::of(ctx)).await.transpose()
    }
}

impl CalendarEntry {
    fn from_entries(request: &RequestContext, entries: Vec<Entry>) -> Result<Vec<Self>> {
        request.spend(entries.len())?;
        Ok(entries.into_iter().map(Self).collect())
    }

    fn as_booking(&self) -> Option<&bookings::Booking> {
        match &self.0.subject {
            Subject::Booking(booking) => Some(booking),
            _ => None,
        }
    }

    async fn visible_booking(&self, request: &RequestContext) -> Result<Option<Booking>> {
        let (Some(booking), Ok(_)) = (self.as_booking(), request.caller()) else { return Ok(None) };
        let is_visible = request.patron_access(booking.patron_id).await? >= booking.required_access(request.now());
        Ok(is_visible.then(|| Booking(booking.clone())))
    }
}

/// What an entry of a calendar stands for.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub enum CalendarEntryKind {
    /// A day on which the branch is closed.
    Closure,
    /// An event that the library organizes or observes.
    Event,
    /// A time for which a resource is booked.
    Booking,
}

/// Some days of a branch's calendar.
#[derive(SimpleObject)]
pub struct Calendar {
    /// The branch's closures, its events, and the bookings of its rooms and equipment, in order.
    entries: Vec<CalendarEntry>,
    /// The address of the branch's iCalendar feed. Add `?bookings=false` for a feed without bookings.
    feed_url: String,
}

impl Calendar {
    pub async fn of(
        request: &RequestContext,
        branch: &Branch,
        from: Option<Date>,
        days: Option<i32>,
        with_bookings: bool,
    ) -> Result<Self> {
        let window = window(branch.time_zone, request.now(), from, days)?;
        let entries = calendar::of_branch(request.db(), branch, window, with_bookings.then_some(window)).await?;
        Ok(Self {
            entries: CalendarEntry::from_entries(request, entries)?,
            feed_url: request.url(&format!("calendars/{}.ics", branch.id)),
        })
    }
}

/// Some days of the calendar of a patron and their children.
#[derive(SimpleObject)]
pub struct OwnCalendar {
    /// Their bookings, and the events that they are registered for, in order.
    entries: Vec<CalendarEntry>,
    /// Whether the patron has a feed address from `calendarFeedCreate` that still works.
    has_feed: bool,
}

impl OwnCalendar {
    async fn of_caller(request: &RequestContext, from: Option<Date>, days: Option<i32>) -> Result<Option<Self>> {
        let cards = request.actor()?.cards(request.db(), request.now()).await?;
        let Some(own_card) = cards.first() else { return Ok(None) };
        let home_branch = Branch::load_required(request.db(), own_card.branch_id).await?;
        let window = window(home_branch.time_zone, request.now(), from, days)?;
        let patrons: Vec<Id> = cards.iter().map(|card| card.id).collect();
        let entries = calendar::of_patrons(request.db(), &patrons, window).await?;
        Ok(Some(Self {
            entries: CalendarEntry::from_entries(request, entries)?,
            has_feed: calendar::has_feed(request.db(), own_card, request.now()).await?,
        }))
    }
}

#[derive(Default)]
pub struct CalendarQuery;

#[Object]
impl CalendarQuery {
    /// The calendar of your own card and your children's. Null if you have no card.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn my_calendar(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The first day, in your home branch's time zone. The default is today.")] from: Option<Date>,
        #[graphql(desc = "The number of days, 62 at most.", default_with = "Some(7)")] days: Option<i32>,
    ) -> Option<Result<OwnCalendar>> {
        let request = RequestContext::of(ctx);
        Access::SignedIn.guard(request, OwnCalendar::of_caller(request, from, days)).await
    }
}

#[derive(Default)]
pub struct CalendarMutation;

#[Object]
impl CalendarMutation {
    /// Creates the secret address of a patron's iCalendar feed. Any earlier address stops working.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn calendar_feed_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The patron whose feed to create.")] input: CalendarFeedCreateInput,
    ) -> Result<CalendarFeedCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = FeedKeys::new(&request.circulation).issue(&caller, input.patron_id.parse_id()).await;
        let (key, errors) = split_refusals(outcome)?;
        let url = key.map(|key| request.url(&format!("calendars/own.ics?key={key}")));
        Ok(CalendarFeedCreatePayload { url, errors })
    }

    /// Stops a patron's iCalendar feed.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn calendar_feed_revoke(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The patron whose feed to stop.")] input: CalendarFeedRevokeInput,
    ) -> Result<CalendarFeedRevokePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = FeedKeys::new(&request.circulation).revoke(&caller, input.patron_id.parse_id()).await;
        let (revoked, errors) = split_refusals(outcome)?;
        Ok(CalendarFeedRevokePayload { is_revoked: revoked.map(|()| true), errors })
    }
}

/// The patron whose feed to create.
#[derive(InputObject)]
pub struct CalendarFeedCreateInput {
    /// Your child, or any patron if you are a librarian. The default is your own card.
    patron_id: Option<ID>,
}

/// The result of `calendarFeedCreate`.
#[derive(SimpleObject)]
pub struct CalendarFeedCreatePayload {
    /// The address of the feed, which is shown only this once. Whoever has it can read the calendar.
    #[graphql(tag = "secret")]
    url: Option<String>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The patron whose feed to stop.
#[derive(InputObject)]
pub struct CalendarFeedRevokeInput {
    /// Your child, or any patron if you are a librarian. The default is your own card.
    patron_id: Option<ID>,
}

/// The result of `calendarFeedRevoke`.
#[derive(SimpleObject)]
pub struct CalendarFeedRevokePayload {
    /// True once no address of the feed works any longer.
    is_revoked: Option<bool>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
