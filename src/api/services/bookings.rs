//! Bookings.

use async_graphql::{ID, MaybeUndefined, SimpleObject};
use chrono::{DateTime, TimeDelta, Utc};

use super::schedule::{RepeatInput, SeriesReach, reach};
use super::{Event, Resource, private, sight_while, with_first};
use crate::circulation::Patron;
use crate::records::{ParseId, StaffMember, actions, at_desk, enums, object};
use stemma_db::listing::{Listing, Order};
use stemma_db::query::sql;
use stemma_model::time::Timestamp;
use stemma_services::bookings::{self as tables, Request, slots};
use stemma_services::schedule::Span;

object! {
    /// A patron's or an event's time with a resource. It is for that patron, their guardians and the desk.
    Booking(tables::Booking) |booking, request_context| {
        /// What is booked.
        resource: Resource = request_context.referred(booking.resource_id).await?;
        /// Whose it is. Null for an event's.
        patron: Option<Patron> = request_context.record(booking.patron_id).await?;
        /// The event that it is for.
        event: Option<Event> = request_context.live(booking.event_id).await?;
        /// Its first moment.
        starts_at: DateTime<Utc>;
        /// The moment when it is over.
        ends_at: DateTime<Utc>;
        /// How it stands.
        status: BookingStatus;
        /// Whom it can displace.
        priority: BookingPriority;
        /// Until then a higher priority can displace it. Null if none can any longer.
        displaceable_until: Option<DateTime<Utc>> =
            booking.yields_until.filter(|until| booking.is_holding() && *until > request_context.now()).map(Timestamp::utc);
        /// The same for all the bookings of one series.
        series_id: Option<ID>;
        /// What the patron said.
        note: Option<String>;
        /// Why it was declined or cancelled.
        reason: Option<String>;
        /// When it was made.
        created_at: DateTime<Utc>;
        /// If it was displaced: up to three free slots like it, the nearest first. `bookingRebook` takes one.
        alternatives: Vec<Alternative> = match booking.status {
            tables::BookingStatus::Displaced => {
                let found = slots::alternatives(request_context.sql(), booking, request_context.now()).await?.into_iter();
                found.map(|(it, span)| Alternative { resource: it.into(), starts_at: span.start.utc(), ends_at: span.end.utc() }).collect()
            }
            _ => Vec::new(),
        };
        /// If it is a request: the bookings that approving it would displace.
        for Clerk would_displace: Vec<Booking> = Some(request_context.records(booking.contested(request_context.sql()).await?)?);
        /// Who approved, declined or cancelled it.
        for Clerk decided_by: StaffMember = request_context.staff_member(booking.decided_by).await?;
    }
}

/// A free slot in place of one that was lost.
#[derive(SimpleObject)]
pub struct Alternative {
    /// The same resource, or one like it at the same branch.
    resource: Resource,
    /// Its first moment.
    starts_at: DateTime<Utc>,
    /// The moment when it is over.
    ends_at: DateTime<Utc>,
}

enums! {
    /// How a booking stands.
    BookingStatus(tables::BookingStatus) {
        /** It holds its slot while it waits for approval. */ Requested,
        /** The slot is its own. */ Confirmed,
        /** Staff did not approve it. */ Declined,
        /** It was called off. */ Cancelled,
        /** A higher priority took its slot. */ Displaced,
        /** It had not been approved by its start. */ Lapsed,
    }
    /// A booking displaces one of a lower priority once it is approved.
    BookingPriority(tables::Priority) {
        /** The lowest. */ Ordinary,
        /** That of a patron with a confirmed enrollment. */ Student,
        /** The highest: a library event's. */ Event,
    }
}

/// Those that have not ended or been cancelled, the soonest first.
pub fn coming(listing: Listing<tables::Booking>, now: Timestamp) -> Listing<tables::Booking> {
    listing.and(sql!("ends_at > ? AND status <> 'cancelled'", now.to_minute())).by(Order::Rising("starts_at"))
}

#[derive(Default)]
pub struct BookingQuery;

object! {
    impl BookingQuery |_root, request_context| {
        /// One booking, for its patron, their guardians and the desk.
        for SignedIn booking(#[doc = "Its id."] id: ID): Booking =
            private(request_context, id.parse_id(), |it: &tables::Booking| (it.patron_id, sight_while(it.ends_at > request_context.now()))).await?;
        /// The bookings that have not ended, the soonest first.
        for Clerk bookings(
            #[doc = "Only those at this branch."] branch_id: Option<ID>,
            #[doc = "Only those of this resource."] resource_id: Option<ID>,
            #[doc = "By default those that hold a slot. `REQUESTED` is the queue for approval."] status: Option<BookingStatus>
        ): list Booking = coming(Listing::all(), request_context.now())
            .and(status.map_or(sql!(tables::HOLDING), |it| sql!("status = ?", tables::BookingStatus::from(it))))
            .and_given("resource_id IN (SELECT id FROM resource WHERE branch_id = ?)", branch_id.parse_id())
            .and_given("resource_id = ?", resource_id.parse_id());
    }
}

actions! {
    BookingMutation |request_context, input| {
        /// Books a room, equipment or an appointment. A series is made whole or not at all. It waits for approval if
        /// the resource asks for that, or if it would displace another.
        for SignedIn BookingCreate {
            /// What to book.
            resource_id: ID,
            /// A whole minute.
            starts_at: DateTime<Utc>,
            /// Another booking may start at this very moment.
            ends_at: DateTime<Utc>,
            /// Makes it a series.
            repeat: Option<RepeatInput>,
            /// What staff should know.
            note: Option<String>,
            /// The patron's card. A patron who acts for themselves leaves it out.
            card_number: Option<String>,
        } => {
            /** The booking, or the first of the series. Show its `displaceableUntil`. */ booking: Booking,
            /** All that were made. */ bookings: Vec<Booking>,
        } = at_desk!(request_context, |tx| {
            let request = Request {
                resource: input.resource_id.parse_id(),
                card: input.card_number,
                span: Span { start: input.starts_at.into(), end: input.ends_at.into() },
                repeat: input.repeat.map(Into::into),
                note: input.note,
            };
            with_first(stemma_services::bookings::placing::create_booking(&mut tx, request).await?)
        });

        /// Moves a booking, or changes its note. If that is refused it keeps its slot. A move may need approval again.
        for SignedIn BookingUpdate {
            /// The booking.
            booking_id: ID,
            /// Another resource.
            resource_id: Option<ID>,
            /// With no `endsAt`, it keeps its length.
            starts_at: Option<DateTime<Utc>>,
            /// When it is over.
            ends_at: Option<DateTime<Utc>>,
            /// What staff should know.
            note: MaybeUndefined<String>,
            /// The default is `THIS`. Those that follow move by as many days, to the same time.
            reach: Option<SeriesReach>,
        } => { /** The booking. */ booking: Booking, /** All that were changed. */ bookings: Vec<Booking>, } = at_desk!(request_context, |tx| {
            let before = stemma_services::bookings::changing::coming_booking(&mut tx, input.booking_id.parse_id()).await?;
            let starts_at = input.starts_at.map_or(before.starts_at, Timestamp::from);
            let ends_at = input.ends_at.map_or(starts_at.plus(TimeDelta::minutes(before.span().minutes())), Timestamp::from);
            let resource_id = input.resource_id.parse_id().unwrap_or(before.resource_id);
            let mut wanted = tables::Booking { resource_id, starts_at, ends_at, ..before.clone() };
            input.note.update_to(&mut wanted.note);
            with_first(stemma_services::bookings::changing::change_booking(&mut tx, wanted, &before, reach(input.reach)).await?)
        });

        /// Gives a displaced booking another slot of the same length, such as one of its `alternatives`.
        for SignedIn BookingRebook {
            /// The displaced booking.
            booking_id: ID,
            /// The new start.
            starts_at: DateTime<Utc>,
            /// By default the same as before, for which an earlier approval still holds.
            resource_id: Option<ID>,
        } => { /** The booking in its new slot. */ booking: Booking, } = at_desk!(request_context, |tx| {
            stemma_services::bookings::changing::rebook(&mut tx, input.booking_id.parse_id(), input.resource_id.parse_id(), input.starts_at.into()).await?.into()
        });

        /// Cancels a booking. Its patron is told if somebody else does.
        for SignedIn BookingCancel {
            /// The booking.
            booking_id: ID,
            /// The default is `THIS`.
            reach: Option<SeriesReach>,
            /// Why, for the patron.
            reason: Option<String>,
        } => { /** The booking. */ booking: Booking, /** All that were cancelled. */ bookings: Vec<Booking>, } =
            at_desk!(request_context, |tx| with_first(stemma_services::bookings::changing::cancel_booking(&mut tx, input.booking_id.parse_id(), reach(input.reach), input.reason).await?));

        /// Approves a request. Whoever it displaces is told, and offered alternatives.
        for Clerk BookingApprove {
            /// The request.
            booking_id: ID,
            /// The default is `THIS`.
            reach: Option<SeriesReach>,
        } => { /** The booking. */ booking: Booking, /** All that were approved. */ bookings: Vec<Booking>, } =
            at_desk!(request_context, |tx| with_first(stemma_services::bookings::changing::approve_booking(&mut tx, input.booking_id.parse_id(), reach(input.reach)).await?));

        /// Declines a request, and tells its patron.
        for Clerk BookingDecline {
            /// The request.
            booking_id: ID,
            /// The default is `THIS`.
            reach: Option<SeriesReach>,
            /// Why, for the patron.
            reason: Option<String>,
        } => { /** The booking. */ booking: Booking, /** All that were declined. */ bookings: Vec<Booking>, } =
            at_desk!(request_context, |tx| with_first(stemma_services::bookings::changing::decline_booking(&mut tx, input.booking_id.parse_id(), reach(input.reach), input.reason).await?));
    }
}
