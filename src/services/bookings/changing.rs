//! Changing, approving and ending bookings.

use super::{Booking, BookingStatus, HOLDING, Priority, Resource};
use crate::circulation::actor::Sight;
use crate::circulation::tables::{Branch, Patron};
use crate::circulation::{Desk, Result, checking, refuse};
use crate::db::query::{Query, sql};
use crate::model::id::Id;
use crate::model::refusal::Code;
use crate::model::time::Moment;
use crate::services::schedule::{Reach, Span};
use crate::services::wrong_status;

impl Desk<'_> {
    /// A patron's booking that the actor may change, and that has not ended.
    pub async fn coming_booking(&self, id: Id) -> Result<Booking> {
        let booking = self.own_booking(id).await?;
        if !booking.is_holding() {
            return wrong_status("bookingId", "a booking", booking.status.code());
        }
        if booking.ends_at <= self.now {
            return refuse(Code::TooLate, "bookingId", "The booking is over.");
        }
        Ok(booking)
    }

    /// Stores a change of its resource, times or note. If that is refused, it keeps its slot.
    pub async fn change_booking(&mut self, wanted: Booking, before: &Booking, reach: Reach) -> Result<Vec<Booking>> {
        let resource: Resource = self.find(wanted.resource_id, "resourceId").await?;
        let zone = self.sql().referred::<Branch>(resource.branch_id).await?.time_zone;
        let (from, to, mut note) = (before.span(), wanted.span().checked()?, wanted.note);
        checking::paragraph("note", &mut note)?;
        let is_moved = (resource.id, to) != (before.resource_id, from);
        if is_moved && before.starts_at <= self.now {
            return refuse(Code::TooLate, "bookingId", "The booking has begun, so it can only be cancelled.");
        }
        let mut bookings = self.bookings_reached(before, reach).await?;
        for booking in &mut bookings {
            if note != before.note {
                booking.note.clone_from(&note);
            }
            // All let go first, since one may move to where the next now is.
            self.set_booking(booking, if is_moved { BookingStatus::Cancelled } else { booking.status }).await?;
            let span = zone.moved_like(booking.span(), from, to);
            booking.is_approved &= booking.resource_id == resource.id && booking.span().contains(span);
            (booking.starts_at, booking.ends_at) = (span.start, span.end);
        }
        if is_moved {
            let patron: Patron = self.sql().referred(before.patron_id.unwrap_or_default()).await?;
            self.place_bookings(&patron, &resource, &mut bookings).await?;
        }
        Ok(bookings)
    }

    /// Gives a displaced booking another time of the same length. An approval holds for the same resource.
    pub async fn rebook(&mut self, id: Id, resource: Option<Id>, start: Moment) -> Result<Booking> {
        let mut booking = self.own_booking(id).await?;
        if booking.status != BookingStatus::Displaced {
            return wrong_status("bookingId", "a booking", booking.status.code());
        }
        let resource: Resource = self.find(resource.unwrap_or(booking.resource_id), "resourceId").await?;
        let span = Span { start, end: start.plus(chrono::TimeDelta::minutes(booking.span().minutes())) }.checked()?;
        (booking.starts_at, booking.ends_at) = (span.start, span.end);
        booking.is_approved &= booking.resource_id == resource.id;
        let patron: Patron = self.find(booking.patron_id.unwrap_or_default(), "bookingId").await?;
        self.place_bookings(&patron, &resource, std::slice::from_mut(&mut booking)).await?;
        Ok(booking)
    }

    /// Its patron is told, unless it is they who cancel.
    pub async fn cancel_booking(&mut self, id: Id, reach: Reach, mut reason: Option<String>) -> Result<Vec<Booking>> {
        checking::paragraph("reason", &mut reason)?;
        let booking = self.coming_booking(id).await?;
        let is_own = self.actor.own_card(self.sql()).await?.map(|it| it.id) == booking.patron_id;
        let mut bookings = self.bookings_reached(&booking, reach).await?;
        self.end_bookings(&mut bookings, BookingStatus::Cancelled, reason.as_deref(), !is_own).await?;
        Ok(bookings)
    }

    pub async fn approve_booking(&mut self, id: Id, reach: Reach) -> Result<Vec<Booking>> {
        let (mut bookings, mut displaced) = (self.booking_requests(id, reach).await?, Vec::new());
        for booking in &mut bookings {
            let resource: Resource = self.sql().referred(booking.resource_id).await?;
            booking.is_approved = true;
            let rivals = self.rivals(&resource, booking, "bookingId").await?;
            displaced.extend(self.confirm_over(booking, rivals).await?);
        }
        self.tell_of_placing(&bookings).await?;
        self.tell_displaced(&displaced).await?;
        Ok(bookings)
    }

    pub async fn decline_booking(&mut self, id: Id, reach: Reach, mut reason: Option<String>) -> Result<Vec<Booking>> {
        checking::paragraph("reason", &mut reason)?;
        let mut bookings = self.booking_requests(id, reach).await?;
        self.end_bookings(&mut bookings, BookingStatus::Declined, reason.as_deref(), true).await?;
        Ok(bookings)
    }

    pub async fn lapse_booking(&mut self, booking: Booking) -> Result<()> {
        self.end_bookings(&mut [booking], BookingStatus::Lapsed, None, true).await
    }

    /// Cancels the bookings that meet a condition and have not ended, with one notice for each patron.
    pub async fn call_off_bookings(&mut self, condition: Query, reason: &str) -> Result<()> {
        let coming = sql!(format!("{HOLDING} AND ends_at > ?"), self.now).and(condition);
        let mut bookings: Vec<Booking> = self.sql().select(coming.then(sql!("ORDER BY patron_id, starts_at"))).await?;
        for of_patron in bookings.chunk_by_mut(|one, other| one.patron_id == other.patron_id) {
            self.end_bookings(of_patron, BookingStatus::Cancelled, Some(reason), true).await?;
        }
        Ok(())
    }

    /// For patrons who are no longer students. A request that could only have displaced another is declined.
    pub async fn end_lapsed_priority(&mut self) -> Result<()> {
        const REASON: &str = "You no longer have a student's priority.";
        let lapsed = format!(
            "{HOLDING} AND priority = 'student' AND ends_at > ?
            AND patron_id NOT IN (SELECT patron_id FROM enrollment WHERE is_confirmed) ORDER BY patron_id, starts_at"
        );
        let bookings: Vec<Booking> = self.sql().select(sql!(lapsed, self.now)).await?;
        for of_patron in bookings.chunk_by(|one, other| one.patron_id == other.patron_id) {
            let (mut kept, mut lost) = (Vec::new(), Vec::new());
            for booking in of_patron {
                let booking = Booking { priority: Priority::Ordinary, ..booking.clone() };
                let resource: Resource = self.sql().referred(booking.resource_id).await?;
                self.save(&booking).await?;
                let is_contested = match self.rivals(&resource, &booking, "bookingId").await {
                    Err(crate::circulation::Error::Refused(_)) => booking.status == BookingStatus::Requested,
                    found => found.map(|_| false)?,
                };
                if is_contested { lost.push(booking) } else { kept.push(booking) }
            }
            self.end_bookings(&mut lost, BookingStatus::Declined, Some(REASON), true).await?;
            self.tell_of_bookings("Your bookings have lost their priority", REASON, &kept).await?;
        }
        Ok(())
    }

    async fn end_bookings(
        &mut self,
        bookings: &mut [Booking],
        status: BookingStatus,
        reason: Option<&str>,
        tells: bool,
    ) -> Result<()> {
        for booking in &mut *bookings {
            (booking.reason, booking.decided_by) = (reason.map(String::from), self.actor.staff());
            self.set_booking(booking, status).await?;
        }
        let (subject, usual) = match status {
            BookingStatus::Declined => ("Your booking was declined", "The library cannot give you this time."),
            BookingStatus::Lapsed => ("Your booking has lapsed", "Your request was not approved in time."),
            _ => ("Your booking was cancelled", "This is no longer booked for you."),
        };
        if tells {
            self.tell_of_bookings(subject, reason.unwrap_or(usual), bookings).await?;
        }
        Ok(())
    }

    async fn own_booking(&self, id: Id) -> Result<Booking> {
        let booking: Booking = self.find(id, "bookingId").await?;
        self.act_for(booking.patron_id, Sight::Desk).await?;
        if booking.event_id.is_some() {
            return refuse(Code::Invalid, "bookingId", "It is an event's booking. Change the event.");
        }
        Ok(booking)
    }

    async fn booking_requests(&self, id: Id, reach: Reach) -> Result<Vec<Booking>> {
        let booking = self.coming_booking(id).await?;
        if booking.status != BookingStatus::Requested {
            return wrong_status("bookingId", "a booking", booking.status.code());
        }
        let mut bookings = self.bookings_reached(&booking, reach).await?;
        bookings.retain(|it| it.status == BookingStatus::Requested);
        Ok(bookings)
    }

    async fn bookings_reached(&self, booking: &Booking, reach: Reach) -> Result<Vec<Booking>> {
        let (Some(series), Reach::Following) = (booking.series_id, reach) else { return Ok(vec![booking.clone()]) };
        let later = format!("{HOLDING} AND series_id = ? AND starts_at >= ? ORDER BY starts_at, id");
        Ok(self.sql().select(sql!(later, series, booking.starts_at)).await?)
    }
}
