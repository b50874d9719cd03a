//! Events and series of events.

use async_graphql::{Context, Enum, ID, Object};
use chrono::{DateTime, Utc};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;
use stemma_services::events::{self, EventFilter};
use stemma_services::schedule::ZoneExt;

use super::registrations::RegistrationStatus;
use super::{Registration, Resource};
use crate::access::{Access, access};
use crate::circulation::{Branch, Room};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::{FromRow, StaffMember};
use crate::scalars::{Date, GraphqlValue, ParseId};
use crate::types::Work;

#[derive(Clone)]
pub struct Event(pub events::Event);

impl From<events::Event> for Event {
    fn from(row: events::Event) -> Self {
        Self(row)
    }
}

impl FromRow for Event {
    type Row = events::Event;
}

/// An event on a branch's calendar. Each date of a series is an event of its own.
#[Object]
impl Event {
    /// The event's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The event's title.
    async fn title(&self) -> &str {
        &self.0.title
    }

    /// A description of the event, in plain text.
    async fn description(&self) -> Option<&str> {
        self.0.description.as_deref()
    }

    /// Whether people attend the event, or it only stands on the calendar.
    async fn kind(&self) -> EventKind {
        self.0.kind.into()
    }

    /// The start of the event.
    async fn starts_at(&self) -> DateTime<Utc> {
        self.0.starts_at.to_graphql()
    }

    /// The end of the event.
    async fn ends_at(&self) -> DateTime<Utc> {
        self.0.ends_at.to_graphql()
    }

    /// Whether the event covers whole days, and has no time of day.
    async fn is_all_day(&self) -> bool {
        self.0.is_all_day
    }

    /// The day on which the event starts, in its own time zone.
    async fn first_day(&self) -> Date {
        let (first, _) = self.0.time_zone.days_of(self.0.span());
        Date(first)
    }

    /// The day on which the event ends, in its own time zone.
    async fn last_day(&self) -> Date {
        let (_, last) = self.0.time_zone.days_of(self.0.span());
        Date(last)
    }

    /// The IANA name of the time zone that the event's days and repeats follow.
    async fn time_zone(&self) -> &str {
        self.0.time_zone.0.name()
    }

    /// Whether every branch lists the event.
    async fn is_everywhere(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(self.0.is_everywhere(RequestContext::of(ctx).db()).await?)
    }

    /// The branches that list the event. Empty if it is listed everywhere.
    async fn branches(&self, ctx: &Context<'_>) -> Result<Vec<Branch>> {
        let request = RequestContext::of(ctx);
        request.records(self.0.listing_branches(request.db()).await?)
    }

    /// The room that the event books.
    async fn room(&self, ctx: &Context<'_>) -> Result<Option<Room>> {
        RequestContext::of(ctx).live(self.0.room_id).await
    }

    /// The resources that the event books besides its room.
    async fn resources(&self, ctx: &Context<'_>) -> Result<Vec<Resource>> {
        let request = RequestContext::of(ctx);
        request.records(self.0.resources(request.db()).await?)
    }

    /// The organizer's name. Null if their account has only a username, which is never public.
    async fn organizer_name(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        RequestContext::of(ctx).public_name(self.0.organizer_id).await
    }

    /// The member of staff who runs the event.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn organizer(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Staff.guard(request, request.staff_member(self.0.organizer_id)).await
    }

    /// The number of seats. Null if there is no limit.
    async fn seats(&self) -> Option<i32> {
        self.0.seats
    }

    /// The number of free seats. At 0, whoever registers joins the waiting list. Null if there is no limit.
    async fn seats_left(&self, ctx: &Context<'_>) -> Result<Option<i64>> {
        Ok(self.0.seats_left(RequestContext::of(ctx).db()).await?)
    }

    /// The number of people on the waiting list.
    async fn waiting_count(&self, ctx: &Context<'_>) -> Result<i64> {
        let request = RequestContext::of(ctx);
        let waiting = self.0.registrations(Some(events::RegistrationStatus::Waiting));
        Ok(waiting.count(request.db()).await?)
    }

    /// The lowest age that an attendee may be on the day of the event.
    async fn min_age(&self) -> Option<i32> {
        self.0.min_age
    }

    /// The highest age that an attendee may be on the day of the event.
    async fn max_age(&self) -> Option<i32> {
        self.0.max_age
    }

    /// Whether staff can register people who have no card.
    async fn allows_guests(&self) -> bool {
        self.0.allows_guests
    }

    /// The works on the event's reading list.
    async fn works(&self, ctx: &Context<'_>) -> Result<Vec<Work>> {
        RequestContext::of(ctx).many(&self.0.work_ids).await
    }

    /// An id that all the events of one series share. Null for a single event.
    async fn series_id(&self) -> Option<ID> {
        self.0.series_id.to_graphql()
    }

    /// When the event was cancelled. Null unless it was.
    async fn cancelled_at(&self) -> Option<DateTime<Utc>> {
        self.0.cancelled_at.to_graphql()
    }

    /// Why the event was cancelled.
    async fn reason(&self) -> Option<&str> {
        self.0.reason.as_deref()
    }

    /// The open registrations of the caller's own card and their children's. Empty for an anonymous user.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn my_registrations(&self, ctx: &Context<'_>) -> Option<Result<Vec<Registration>>> {
        Some(self.registrations_of_caller(RequestContext::of(ctx)).await)
    }

    /// The registrations, in the order in which they were made. The organizer and librarians may see them, and so may
    /// the desk until a day after the event.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn registrations(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only this status. The default is all but declined and cancelled ones.")] status: Option<
            RegistrationStatus,
        >,
    ) -> Option<Result<Connection<Registration>>> {
        let request = RequestContext::of(ctx);
        Access::Staff
            .guard(request, async {
                self.0.require_attendee_access(&request.actor()?, request.now())?;
                Connection::from_rows(ctx, self.0.registrations(status.map(Into::into))).map(Some)
            })
            .await
    }

    /// The number of people who were recorded as having come.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn attendance(&self, ctx: &Context<'_>) -> Option<Result<i64>> {
        let request = RequestContext::of(ctx);
        Access::Staff.guard(request, async { Ok(Some(self.0.attendance(request.db()).await?)) }).await
    }
}

impl Event {
    async fn registrations_of_caller(&self, request: &RequestContext) -> Result<Vec<Registration>> {
        let Ok(actor) = request.actor() else { return Ok(Vec::new()) };
        let cards = actor.cards(request.db(), request.now()).await?;
        let patrons: Vec<Id> = cards.iter().map(|card| card.id).collect();
        request.records(self.0.registrations_of(request.db(), &patrons).await?)
    }
}

/// Whether people attend an event.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "events::EventKind")]
pub enum EventKind {
    /// The event has an organizer, and people register for it.
    Organized,
    /// The event only stands on the calendar, like a holiday.
    Observed,
}

#[derive(Default)]
pub struct EventQuery;

#[Object]
impl EventQuery {
    /// The library's events, the soonest first. Cancelled events are included, and say so.
    #[allow(clippy::too_many_arguments, reason = "each is an argument of the field")]
    async fn events(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only the events that this branch lists.")] branch_id: Option<ID>,
        #[graphql(desc = "Lists only events that end after this time. The default is now.")] from: Option<
            DateTime<Utc>,
        >,
        #[graphql(desc = "Lists only events that start before this time.")] to: Option<DateTime<Utc>>,
        #[graphql(desc = "Lists only events of this kind.")] kind: Option<EventKind>,
        #[graphql(desc = "Lists only events that somebody of this age may attend.")] age: Option<i32>,
        #[graphql(desc = "Lists only the events of this series.")] series_id: Option<ID>,
        #[graphql(desc = "Lists only the events that this staff account organizes.")] organizer_id: Option<ID>,
    ) -> Result<Connection<Event>> {
        let request = RequestContext::of(ctx);
        let filter = EventFilter {
            ends_after: from.map_or(request.now(), Timestamp::from),
            starts_before: to.map(Timestamp::from),
            branch: branch_id.parse_id(),
            kind: kind.map(Into::into),
            age,
            series: series_id.parse_id(),
            organizer: GraphqlValue::from_graphql(organizer_id),
        };
        Connection::from_rows(ctx, events::list_events(filter))
    }

    /// Looks up an event by its id.
    async fn event(&self, ctx: &Context<'_>, #[graphql(desc = "The event's id.")] id: ID) -> Result<Option<Event>> {
        RequestContext::of(ctx).live(id.parse_id()).await
    }
}
