//! Bookings.

use async_graphql::{ID, MaybeUndefined, SimpleObject};
use chrono::{DateTime, TimeDelta, Utc};

use super::schedule::{RepeatInput, SeriesReach, reach};
use super::{Event, Resource, private, sight_while, with_first};
use crate::api::circulation::Patron;
use crate::api::records::{Named, StaffMember, actions, at_desk, enums, object};
use crate::db::listing::{Listing, Order};
use crate::db::query::sql;
use crate::model::time::Moment;
use crate::services::bookings::{self as tables, Request, slots};
use crate::services::schedule::Span;

object! {
    /// A patron's or an event's time with a resource. It is for that patron, their guardians and the desk.
    Booking(tables::Booking) |booking, visit| {
        /// What is booked.
        resource: Resource = visit.referred(booking.resource_id).await?;
        /// Whose it is. Null for an event's.
        patron: Option<Patron> = visit.record(booking.patron_id).await?;
        /// The event that it is for.
        event: Option<Event> = visit.live(booking.event_id).await?;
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
            booking.yields_until.filter(|until| booking.is_holding() && *until > visit.now()).map(Moment::utc);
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
                let found = slots::alternatives(visit.sql(), booking, visit.now()).await?.into_iter();
                found.map(|(it, span)| Alternative { resource: it.into(), starts_at: span.start.utc(), ends_at: span.end.utc() }).collect()
            }
            _ => Vec::new(),
        };
        /// If it is a request: the bookings that approving it would displace.
        for Clerk would_displace: Vec<Booking> = Some(visit.records(booking.contested(visit.sql()).await?)?);
        /// Who approved, declined or cancelled it.
        for Clerk decided_by: StaffMember = visit.staff_member(booking.decided_by).await?;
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
pub fn coming(listing: Listing<tables::Booking>, now: Moment) -> Listing<tables::Booking> {
    listing.and(sql!("ends_at > ? AND status <> 'cancelled'", now.to_minute())).by(Order::Rising("starts_at"))
}

#[derive(Default)]
pub struct BookingQuery;

object! {
    impl BookingQuery |_root, visit| {
        /// One booking, for its patron, their guardians and the desk.
        for SignedIn booking(#[doc = "Its id."] id: ID): Booking =
            private(visit, id.named(), |it: &tables::Booking| (it.patron_id, sight_while(it.ends_at > visit.now()))).await?;
        /// The bookings that have not ended, the soonest first.
        for Clerk bookings(
            #[doc = "Only those at this branch."] branch_id: Option<ID>,
            #[doc = "Only those of this resource."] resource_id: Option<ID>,
            #[doc = "By default those that hold a slot. `REQUESTED` is the queue for approval."] status: Option<BookingStatus>
        ): list Booking = coming(Listing::all(), visit.now())
            .and(status.map_or(sql!(tables::HOLDING), |it| sql!("status = ?", tables::BookingStatus::from(it))))
            .and_given("resource_id IN (SELECT id FROM resource WHERE branch_id = ?)", branch_id.named())
            .and_given("resource_id = ?", resource_id.named());
    }
}

actions! {
    BookingMutation |visit, input| {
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
        } = at_desk!(visit, |desk| {
            let request = Request {
                resource: input.resource_id.named(),
                card: input.card_number,
                span: Span { start: input.starts_at.into(), end: input.ends_at.into() },
                repeat: input.repeat.map(Into::into),
                note: input.note,
            };
            with_first(desk.create_booking(request).await?)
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
        } => { /** The booking. */ booking: Booking, /** All that were changed. */ bookings: Vec<Booking>, } = at_desk!(visit, |desk| {
            let before = desk.coming_booking(input.booking_id.named()).await?;
            let starts_at = input.starts_at.map_or(before.starts_at, Moment::from);
            let ends_at = input.ends_at.map_or(starts_at.plus(TimeDelta::minutes(before.span().minutes())), Moment::from);
            let resource_id = input.resource_id.named().unwrap_or(before.resource_id);
            let mut wanted = tables::Booking { resource_id, starts_at, ends_at, ..before.clone() };
            input.note.update_to(&mut wanted.note);
            with_first(desk.change_booking(wanted, &before, reach(input.reach)).await?)
        });

        /// Gives a displaced booking another slot of the same length, such as one of its `alternatives`.
        for SignedIn BookingRebook {
            /// The displaced booking.
            booking_id: ID,
            /// The new start.
            starts_at: DateTime<Utc>,
            /// By default the same as before, for which an earlier approval still holds.
            resource_id: Option<ID>,
        } => { /** The booking in its new slot. */ booking: Booking, } = at_desk!(visit, |desk| {
            desk.rebook(input.booking_id.named(), input.resource_id.named(), input.starts_at.into()).await?.into()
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
            at_desk!(visit, |desk| with_first(desk.cancel_booking(input.booking_id.named(), reach(input.reach), input.reason).await?));

        /// Approves a request. Whoever it displaces is told, and offered alternatives.
        for Clerk BookingApprove {
            /// The request.
            booking_id: ID,
            /// The default is `THIS`.
            reach: Option<SeriesReach>,
        } => { /** The booking. */ booking: Booking, /** All that were approved. */ bookings: Vec<Booking>, } =
            at_desk!(visit, |desk| with_first(desk.approve_booking(input.booking_id.named(), reach(input.reach)).await?));

        /// Declines a request, and tells its patron.
        for Clerk BookingDecline {
            /// The request.
            booking_id: ID,
            /// The default is `THIS`.
            reach: Option<SeriesReach>,
            /// Why, for the patron.
            reason: Option<String>,
        } => { /** The booking. */ booking: Booking, /** All that were declined. */ bookings: Vec<Booking>, } =
            at_desk!(visit, |desk| with_first(desk.decline_booking(input.booking_id.named(), reach(input.reach), input.reason).await?));
    }
}
