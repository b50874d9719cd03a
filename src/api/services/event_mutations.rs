//! Creating, changing and cancelling events.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_model::time::Timestamp;
use stemma_services::events::{self, Events, Scheduling};

use super::events::{Event, EventKind};
use super::first_and_all;
use super::schedule::{RepeatInput, SeriesReach, reach_or_default};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Date, GraphqlValue, ParseId, set_if_given, set_or_clear};

/// When an event takes place, and where it is listed.
#[derive(InputObject)]
pub struct SchedulingInput {
    /// The start of the event, on a whole minute. A new event needs this with `endsAt`, or else `firstDay`.
    starts_at: Option<DateTime<Utc>>,
    /// The end of the event. If only the start changes, the event keeps its length.
    ends_at: Option<DateTime<Utc>>,
    /// The first day of an event that covers whole days.
    first_day: Option<Date>,
    /// The last day of an event that covers whole days. By default it lasts one day, or as long as it did.
    last_day: Option<Date>,
    /// The branches that list the event. An empty list means all. A new event is by default listed at its room's
    /// branch, or everywhere if it has no room.
    branch_ids: Option<Vec<ID>>,
    /// Whether to refuse, as `WARNING`, a change that displaces bookings, lies in the past or on a closed day, or leaves
    /// somebody who is registered outside the event's ages. Send it again without this to go ahead.
    warn_first: Option<bool>,
}

impl From<SchedulingInput> for Scheduling {
    fn from(input: SchedulingInput) -> Self {
        Self {
            starts_at: input.starts_at.map(Timestamp::from),
            ends_at: input.ends_at.map(Timestamp::from),
            first_day: input.first_day.map(|day| day.0),
            last_day: input.last_day.map(|day| day.0),
            branches: input.branch_ids.parse_id(),
            warns_first: input.warn_first.unwrap_or(false),
        }
    }
}

#[derive(Default)]
pub struct EventMutation;

#[Object]
impl EventMutation {
    /// Schedules an event, or a series whole or not at all. It displaces any patrons' bookings that can still be
    /// displaced.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn event_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The event to schedule.")] input: EventCreateInput,
    ) -> Result<EventCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let event = events::Event {
            title: input.title,
            allows_guests: input.allows_guests.unwrap_or(false),
            resource_ids: GraphqlValue::from_graphql(input.resource_ids.unwrap_or_default()),
            work_ids: GraphqlValue::from_graphql(input.work_ids.unwrap_or_default()),
            description: input.description,
            organizer_id: GraphqlValue::from_graphql(input.organizer_id),
            room_id: input.room_id.parse_id(),
            seats: input.seats,
            min_age: input.min_age,
            max_age: input.max_age,
            kind: input.kind.map(Into::into).unwrap_or_default(),
            ..Default::default()
        };
        let repeat = input.repeat.map(Into::into);
        let outcome = Events::new(&request.circulation).create(&caller, event, input.scheduling.into(), repeat).await;
        let (series, errors) = split_refusals(outcome)?;
        let (event, events) = first_and_all(series);
        Ok(EventCreatePayload { event, events, errors })
    }

    /// Changes an event, for its organizer or a librarian. Everyone who is registered is notified of what concerns
    /// them.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn event_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The event to change, and its new values.")] input: EventUpdateInput,
    ) -> Result<EventUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.event_id.parse_id();
        let reach = reach_or_default(input.reach);
        let scheduling = Scheduling::from(input.scheduling);
        let change = |event: &mut events::Event| {
            set_if_given(&mut event.title, input.title);
            set_if_given(&mut event.allows_guests, input.allows_guests);
            set_if_given(&mut event.resource_ids, input.resource_ids);
            set_if_given(&mut event.work_ids, input.work_ids);
            set_or_clear(&mut event.description, input.description);
            set_or_clear(&mut event.organizer_id, input.organizer_id);
            set_or_clear(&mut event.room_id, input.room_id);
            set_or_clear(&mut event.seats, input.seats);
            set_or_clear(&mut event.min_age, input.min_age);
            set_or_clear(&mut event.max_age, input.max_age);
        };
        let outcome = Events::new(&request.circulation).update(&caller, id, reach, scheduling, change).await;
        let (series, errors) = split_refusals(outcome)?;
        let (event, events) = first_and_all(series);
        Ok(EventUpdatePayload { event, events, errors })
    }

    /// Cancels an event, for its organizer or a librarian. It stays on the calendar, marked as cancelled.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn event_cancel(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The event to cancel.")] input: EventCancelInput,
    ) -> Result<EventCancelPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.event_id.parse_id();
        let reach = reach_or_default(input.reach);
        let outcome = Events::new(&request.circulation).cancel(&caller, id, reach, input.reason).await;
        let (series, errors) = split_refusals(outcome)?;
        let (event, events) = first_and_all(series);
        Ok(EventCancelPayload { event, events, errors })
    }

    /// Takes an event off the calendars. An event that has not ended is first cancelled, with notice.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn event_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The event to delete.")] input: EventDeleteInput,
    ) -> Result<EventDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.event_id.parse_id();
        let reach = reach_or_default(input.reach);
        let outcome = Events::new(&request.circulation).delete(&caller, id, reach).await;
        let (ids, errors) = split_refusals(outcome)?;
        Ok(EventDeletePayload { deleted_ids: ids.to_graphql(), errors })
    }
}

/// The event to schedule.
#[derive(InputObject)]
pub struct EventCreateInput {
    /// The event's title.
    title: String,
    /// Whether staff can register people who have no card.
    #[graphql(default_with = "Some(false)")]
    allows_guests: Option<bool>,
    /// The equipment and other resources to book besides the room.
    resource_ids: Option<Vec<ID>>,
    /// The works on the event's reading list.
    work_ids: Option<Vec<ID>>,
    /// A description of the event, in plain text.
    description: Option<String>,
    /// The staff account that runs the event. The default is your own.
    organizer_id: Option<ID>,
    /// A reservable room to book for the event.
    room_id: Option<ID>,
    /// The number of seats. Without it, the event has as many as its room, or no limit if it has no room.
    seats: Option<i32>,
    /// The lowest age that an attendee may be on the day of the event.
    min_age: Option<i32>,
    /// The highest age that an attendee may be on the day of the event.
    max_age: Option<i32>,
    #[graphql(flatten)]
    scheduling: SchedulingInput,
    /// Whether people attend the event.
    #[graphql(default_with = "Some(EventKind::Organized)")]
    kind: Option<EventKind>,
    /// How the event repeats, if it is a series.
    repeat: Option<RepeatInput>,
}

/// The result of `eventCreate`.
#[derive(SimpleObject)]
pub struct EventCreatePayload {
    /// The new event, or the first of the series.
    event: Option<Event>,
    /// All the events that were scheduled.
    events: Option<Vec<Event>>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The event to change, and its new values. A field that is left out stays as it is, and null clears one that can be
/// empty.
#[derive(InputObject)]
pub struct EventUpdateInput {
    /// The event to change.
    event_id: ID,
    /// The event's title.
    title: Option<String>,
    /// Whether staff can register people who have no card.
    allows_guests: Option<bool>,
    /// The equipment and other resources to book besides the room.
    resource_ids: Option<Vec<ID>>,
    /// The works on the event's reading list.
    work_ids: Option<Vec<ID>>,
    /// A description of the event, in plain text.
    description: MaybeUndefined<String>,
    /// The staff account that runs the event.
    organizer_id: MaybeUndefined<ID>,
    /// A reservable room to book for the event.
    room_id: MaybeUndefined<ID>,
    /// The number of seats. Without it, the event has as many as its room, or no limit if it has no room.
    seats: MaybeUndefined<i32>,
    /// The lowest age that an attendee may be on the day of the event.
    min_age: MaybeUndefined<i32>,
    /// The highest age that an attendee may be on the day of the event.
    max_age: MaybeUndefined<i32>,
    #[graphql(flatten)]
    scheduling: SchedulingInput,
    /// The events of the series to change. Later ones take over what changes, and move by as
    /// many days.
    #[graphql(default_with = "Some(SeriesReach::This)")]
    reach: Option<SeriesReach>,
}

/// The result of `eventUpdate`.
#[derive(SimpleObject)]
pub struct EventUpdatePayload {
    /// The event after the change.
    event: Option<Event>,
    /// All the events that were changed.
    events: Option<Vec<Event>>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The event to cancel.
#[derive(InputObject)]
pub struct EventCancelInput {
    /// The id of the event.
    event_id: ID,
    /// The events of the series to cancel.
    #[graphql(default_with = "Some(SeriesReach::This)")]
    reach: Option<SeriesReach>,
    /// The reason, which everyone who is registered is told.
    reason: Option<String>,
}

/// The result of `eventCancel`.
#[derive(SimpleObject)]
pub struct EventCancelPayload {
    /// The cancelled event.
    event: Option<Event>,
    /// All the events that were cancelled.
    events: Option<Vec<Event>>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The event to delete.
#[derive(InputObject)]
pub struct EventDeleteInput {
    /// The id of the event.
    event_id: ID,
    /// The events of the series to delete.
    #[graphql(default_with = "Some(SeriesReach::This)")]
    reach: Option<SeriesReach>,
}

/// The result of `eventDelete`.
#[derive(SimpleObject)]
pub struct EventDeletePayload {
    /// The ids of the deleted events.
    deleted_ids: Option<Vec<ID>>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
