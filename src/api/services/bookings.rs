//! Bookings of rooms, equipment and appointments.

use async_graphql::{Context, Enum, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_model::time::Timestamp;
use stemma_services::bookings::{self, BookingChange, BookingFilter, BookingRequest, Bookings};
use stemma_services::schedule::Span;

use super::first_and_all;
use super::schedule::{RepeatInput, SeriesReach, reach_or_default};
use super::{Event, Resource};
use crate::access::{Access, access};
use crate::circulation::Patron;
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::{FromRow, StaffMember};
use crate::scalars::{GraphqlValue, ParseId};

#[derive(Clone)]
pub struct Booking(pub bookings::Booking);

impl From<bookings::Booking> for Booking {
    fn from(row: bookings::Booking) -> Self {
        Self(row)
    }
}

impl FromRow for Booking {
    type Row = bookings::Booking;
}

/// A patron's or an event's time with a resource. The patron, their guardians and the desk may see it.
#[Object]
impl Booking {
    /// The booking's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The room, equipment or appointment that is booked.
    async fn resource(&self, ctx: &Context<'_>) -> Result<Resource> {
        RequestContext::of(ctx).referred(self.0.resource_id).await
    }

    /// The patron whom the booking is for. Null for an event's booking.
    async fn patron(&self, ctx: &Context<'_>) -> Result<Option<Patron>> {
        RequestContext::of(ctx).record(self.0.patron_id).await
    }

    /// The event that the booking is for. Null for a patron's booking.
    async fn event(&self, ctx: &Context<'_>) -> Result<Option<Event>> {
        RequestContext::of(ctx).live(self.0.event_id).await
    }

    /// The start of the booking.
    async fn starts_at(&self) -> DateTime<Utc> {
        self.0.starts_at.to_graphql()
    }

    /// The end of the booking, at which another may start.
    async fn ends_at(&self) -> DateTime<Utc> {
        self.0.ends_at.to_graphql()
    }

    /// Whether the booking is requested or confirmed, or how it ended.
    async fn status(&self) -> BookingStatus {
        self.0.status.into()
    }

    /// The priority that decides which other bookings this one can displace.
    async fn priority(&self) -> BookingPriority {
        self.0.priority.into()
    }

    /// The time until which a higher priority can displace the booking. Null if none can any longer.
    async fn displaceable_until(&self, ctx: &Context<'_>) -> Option<DateTime<Utc>> {
        self.0.displaceable_until(RequestContext::of(ctx).now()).to_graphql()
    }

    /// An id that all the bookings of one series share. Null for a single booking.
    async fn series_id(&self) -> Option<ID> {
        self.0.series_id.to_graphql()
    }

    /// The patron's note for staff.
    async fn note(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// Why the booking was declined or cancelled.
    async fn reason(&self) -> Option<&str> {
        self.0.reason.as_deref()
    }

    /// When the booking was made.
    async fn created_at(&self) -> DateTime<Utc> {
        self.0.created_at.to_graphql()
    }

    /// Up to three free slots that are like a displaced booking, the nearest first. `bookingRebook` takes one. Empty
    /// for any other booking.
    async fn alternatives(&self, ctx: &Context<'_>) -> Result<Vec<Alternative>> {
        let request = RequestContext::of(ctx);
        let slots = self.0.alternatives(request.db(), request.now()).await?;
        Ok(slots.into_iter().map(Alternative::from).collect())
    }

    /// The bookings that approving this request would displace.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn would_displace(&self, ctx: &Context<'_>) -> Option<Result<Vec<Booking>>> {
        let request = RequestContext::of(ctx);
        Access::Clerk
            .guard(request, async {
                let bookings = self.0.would_displace(request.db()).await?;
                request.records(bookings).map(Some)
            })
            .await
    }

    /// The member of staff who approved, declined or cancelled the booking.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn decided_by(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Clerk.guard(request, request.staff_member(self.0.decided_by)).await
    }
}

/// A free slot that is offered in place of a displaced booking.
#[derive(SimpleObject)]
pub struct Alternative {
    /// The same resource, or one like it at the same branch.
    resource: Resource,
    /// The start of the slot.
    starts_at: DateTime<Utc>,
    /// The end of the slot.
    ends_at: DateTime<Utc>,
}

impl From<(bookings::Resource, Span)> for Alternative {
    fn from((resource, span): (bookings::Resource, Span)) -> Self {
        Self { resource: Resource(resource), starts_at: span.start.utc(), ends_at: span.end.utc() }
    }
}

/// The state of a booking.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "bookings::BookingStatus")]
pub enum BookingStatus {
    /// The booking holds its slot while it waits for approval.
    Requested,
    /// The booking has its slot.
    Confirmed,
    /// Staff did not approve the booking.
    Declined,
    /// The patron or the library cancelled the booking.
    Cancelled,
    /// A booking of higher priority took the slot.
    Displaced,
    /// The booking had not been approved by its start.
    Lapsed,
}

/// The priority of a booking. Once it is approved, a booking displaces those of a lower priority.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "bookings::Priority")]
pub enum BookingPriority {
    /// The lowest priority, which most patrons have.
    Ordinary,
    /// The priority of a patron who has a confirmed enrollment.
    Student,
    /// The highest priority, which a library event has.
    Event,
}

#[derive(Default)]
pub struct BookingQuery;

#[Object]
impl BookingQuery {
    /// Looks up a booking by its id, for its patron, their guardians and the desk.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn booking(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The booking's id.")] id: ID,
    ) -> Option<Result<Booking>> {
        let request = RequestContext::of(ctx);
        Access::SignedIn.guard(request, super::node::booking(request, id.parse_id())).await
    }

    /// The bookings that have not ended, the soonest first.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn bookings(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only the bookings at this branch.")] branch_id: Option<ID>,
        #[graphql(desc = "Lists only the bookings of this resource.")] resource_id: Option<ID>,
        #[graphql(desc = "Lists only this status. The default is `REQUESTED` and `CONFIRMED` together.")]
        status: Option<BookingStatus>,
    ) -> Option<Result<Connection<Booking>>> {
        let request = RequestContext::of(ctx);
        let filter = BookingFilter {
            branch: branch_id.parse_id(),
            resource: resource_id.parse_id(),
            status: status.map(Into::into),
        };
        let listing = bookings::list_bookings(filter, request.now());
        Some(Access::Clerk.admit(request).and_then(|()| Connection::from_rows(ctx, listing)))
    }
}

#[derive(Default)]
pub struct BookingMutation;

#[Object]
impl BookingMutation {
    /// Books a room, equipment or an appointment. A series is booked whole or not at all. A booking waits for approval
    /// if its resource requires that, or if it would displace another.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn booking_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The resource and the time to book.")] input: BookingCreateInput,
    ) -> Result<BookingCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let booking = BookingRequest {
            resource: input.resource_id.parse_id(),
            card: input.card_number,
            span: Span { start: input.starts_at.into(), end: input.ends_at.into() },
            repeat: input.repeat.map(Into::into),
            note: input.note,
        };
        let outcome = Bookings::new(&request.circulation).place(&caller, booking).await;
        let (series, errors) = split_refusals(outcome)?;
        let (booking, bookings) = first_and_all(series);
        Ok(BookingCreatePayload { booking, bookings, errors })
    }

    /// Moves a booking, or changes its note. If that is refused, the booking keeps its slot. A move may need approval
    /// again.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn booking_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The booking to change, and its new values.")] input: BookingUpdateInput,
    ) -> Result<BookingUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let change = BookingChange {
            resource: input.resource_id.parse_id(),
            starts_at: input.starts_at.map(Timestamp::from),
            ends_at: input.ends_at.map(Timestamp::from),
            note: input.note.into(),
        };
        let id = input.booking_id.parse_id();
        let reach = reach_or_default(input.reach);
        let outcome = Bookings::new(&request.circulation).update(&caller, id, change, reach).await;
        let (series, errors) = split_refusals(outcome)?;
        let (booking, bookings) = first_and_all(series);
        Ok(BookingUpdatePayload { booking, bookings, errors })
    }

    /// Gives a displaced booking another slot of the same length, such as one of its `alternatives`.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn booking_rebook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The displaced booking, and its new slot.")] input: BookingRebookInput,
    ) -> Result<BookingRebookPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.booking_id.parse_id();
        let resource = input.resource_id.parse_id();
        let outcome = Bookings::new(&request.circulation).rebook(&caller, id, resource, input.starts_at.into()).await;
        let (booking, errors) = split_refusals(outcome)?;
        Ok(BookingRebookPayload { booking: booking.map(Booking), errors })
    }

    /// Cancels a booking. Its patron is notified if somebody else cancels it.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn booking_cancel(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The booking to cancel.")] input: BookingCancelInput,
    ) -> Result<BookingCancelPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.booking_id.parse_id();
        let reach = reach_or_default(input.reach);
        let outcome = Bookings::new(&request.circulation).cancel(&caller, id, reach, input.reason).await;
        let (series, errors) = split_refusals(outcome)?;
        let (booking, bookings) = first_and_all(series);
        Ok(BookingCancelPayload { booking, bookings, errors })
    }

    /// Approves a requested booking. Any patron whom it displaces is notified, and offered alternatives.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn booking_approve(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The booking to approve.")] input: BookingApproveInput,
    ) -> Result<BookingApprovePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.booking_id.parse_id();
        let reach = reach_or_default(input.reach);
        let outcome = Bookings::new(&request.circulation).approve(&caller, id, reach).await;
        let (series, errors) = split_refusals(outcome)?;
        let (booking, bookings) = first_and_all(series);
        Ok(BookingApprovePayload { booking, bookings, errors })
    }

    /// Declines a requested booking, and notifies its patron.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn booking_decline(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The booking to decline.")] input: BookingDeclineInput,
    ) -> Result<BookingDeclinePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.booking_id.parse_id();
        let reach = reach_or_default(input.reach);
        let outcome = Bookings::new(&request.circulation).decline(&caller, id, reach, input.reason).await;
        let (series, errors) = split_refusals(outcome)?;
        let (booking, bookings) = first_and_all(series);
        Ok(BookingDeclinePayload { booking, bookings, errors })
    }
}

/// The resource and the time to book.
#[derive(InputObject)]
pub struct BookingCreateInput {
    /// The room, equipment or appointment to book.
    resource_id: ID,
    /// The start of the booking, on a whole minute.
    starts_at: DateTime<Utc>,
    /// The end of the booking, at which another may start.
    ends_at: DateTime<Utc>,
    /// How the booking repeats, if it is a series.
    repeat: Option<RepeatInput>,
    /// A note for staff.
    note: Option<String>,
    /// The patron's card number. A patron who books for themselves leaves it out.
    card_number: Option<String>,
}

/// The result of `bookingCreate`.
#[derive(SimpleObject)]
pub struct BookingCreatePayload {
    /// The new booking, or the first of the series. Show the patron its `displaceableUntil`.
    booking: Option<Booking>,
    /// All the bookings that were made.
    bookings: Option<Vec<Booking>>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The booking to change, and its new values. A field that is left out stays as it is.
#[derive(InputObject)]
pub struct BookingUpdateInput {
    /// The booking to change.
    booking_id: ID,
    /// Another resource to move the booking to.
    resource_id: Option<ID>,
    /// The new start. Without `endsAt`, the booking keeps its length.
    starts_at: Option<DateTime<Utc>>,
    /// The new end.
    ends_at: Option<DateTime<Utc>>,
    /// A note for staff. Null clears it.
    note: MaybeUndefined<String>,
    /// The bookings of the series to change. Later ones move by as many days, to the same time.
    #[graphql(default_with = "Some(SeriesReach::This)")]
    reach: Option<SeriesReach>,
}

/// The result of `bookingUpdate`.
#[derive(SimpleObject)]
pub struct BookingUpdatePayload {
    /// The booking after the change.
    booking: Option<Booking>,
    /// All the bookings that were changed.
    bookings: Option<Vec<Booking>>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The displaced booking, and its new slot.
#[derive(InputObject)]
pub struct BookingRebookInput {
    /// The displaced booking.
    booking_id: ID,
    /// The start of the new slot.
    starts_at: DateTime<Utc>,
    /// The resource to book. The default is the same as before, for which an earlier approval still holds.
    resource_id: Option<ID>,
}

/// The result of `bookingRebook`.
#[derive(SimpleObject)]
pub struct BookingRebookPayload {
    /// The booking in its new slot.
    booking: Option<Booking>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The booking to cancel.
#[derive(InputObject)]
pub struct BookingCancelInput {
    /// The id of the booking.
    booking_id: ID,
    /// The bookings of the series to cancel.
    #[graphql(default_with = "Some(SeriesReach::This)")]
    reach: Option<SeriesReach>,
    /// The reason, which the patron is told.
    reason: Option<String>,
}

/// The result of `bookingCancel`.
#[derive(SimpleObject)]
pub struct BookingCancelPayload {
    /// The cancelled booking.
    booking: Option<Booking>,
    /// All the bookings that were cancelled.
    bookings: Option<Vec<Booking>>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The booking to approve.
#[derive(InputObject)]
pub struct BookingApproveInput {
    /// A booking that waits for approval.
    booking_id: ID,
    /// The bookings of the series to approve.
    #[graphql(default_with = "Some(SeriesReach::This)")]
    reach: Option<SeriesReach>,
}

/// The result of `bookingApprove`.
#[derive(SimpleObject)]
pub struct BookingApprovePayload {
    /// The confirmed booking.
    booking: Option<Booking>,
    /// All the bookings that were approved.
    bookings: Option<Vec<Booking>>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The booking to decline.
#[derive(InputObject)]
pub struct BookingDeclineInput {
    /// A booking that waits for approval.
    booking_id: ID,
    /// The bookings of the series to decline.
    #[graphql(default_with = "Some(SeriesReach::This)")]
    reach: Option<SeriesReach>,
    /// The reason, which the patron is told.
    reason: Option<String>,
}

/// The result of `bookingDecline`.
#[derive(SimpleObject)]
pub struct BookingDeclinePayload {
    /// The declined booking.
    booking: Option<Booking>,
    /// All the bookings that were declined.
    bookings: Option<Vec<Booking>>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
