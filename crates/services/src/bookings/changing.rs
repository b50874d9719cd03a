//! Changing, approving and ending bookings.

use super::{Booking, BookingStatus, HOLDING, Priority, Resource};
use crate::bookings::notices;
use crate::bookings::placing;
use crate::schedule::ZoneExt;
use crate::schedule::{Reach, Span};
use crate::wrong_status;
use stemma_circulation::actor;
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::tables::{Branch, Patron};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::query::{Query, sql};
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

/// A patron's booking that the actor may change, and that has not ended.
pub async fn coming_booking(tx: &Transaction<'_>, id: Id) -> Result<Booking> {
    let booking = own_booking(tx, id).await?;
    if !booking.is_holding() {
        return wrong_status("bookingId", "a booking", booking.status);
    }
    if booking.ends_at <= tx.now {
        return refuse(Code::TooLate, "bookingId", "The booking is over.");
    }
    Ok(booking)
}

/// Stores a change of its resource, times or note. If that is refused, it keeps its slot.
pub async fn change_booking(
    tx: &mut Transaction<'_>,
    wanted: Booking,
    before: &Booking,
    reach: Reach,
) -> Result<Vec<Booking>> {
    let resource: Resource = tx.find(wanted.resource_id, "resourceId").await?;
    let zone = tx.sql().referred::<Branch>(resource.branch_id).await?.time_zone;
    let (from, to, mut note) = (before.span(), wanted.span().checked()?, wanted.note);
    checking::paragraph("note", &mut note)?;
    let is_moved = (resource.id, to) != (before.resource_id, from);
    if is_moved && before.starts_at <= tx.now {
        return refuse(Code::TooLate, "bookingId", "The booking has begun, so it can only be cancelled.");
    }
    let mut bookings = bookings_reached(tx, before, reach).await?;
    for booking in &mut bookings {
        if note != before.note {
            booking.note.clone_from(&note);
        }
        // All let go first, since one may move to where the next now is.
        placing::set_booking(tx, booking, if is_moved { BookingStatus::Cancelled } else { booking.status }).await?;
        let span = zone.moved_like(booking.span(), from, to);
        booking.is_approved &= booking.resource_id == resource.id && booking.span().contains(span);
        (booking.starts_at, booking.ends_at) = (span.start, span.end);
    }
    if is_moved {
        let patron: Patron = tx.sql().referred(before.patron_id.unwrap_or_default()).await?;
        placing::place_bookings(tx, &patron, &resource, &mut bookings).await?;
    }
    Ok(bookings)
}

/// Gives a displaced booking another time of the same length. An approval holds for the same resource.
pub async fn rebook(tx: &mut Transaction<'_>, id: Id, resource: Option<Id>, start: Timestamp) -> Result<Booking> {
    let mut booking = own_booking(tx, id).await?;
    if booking.status != BookingStatus::Displaced {
        return wrong_status("bookingId", "a booking", booking.status);
    }
    let resource: Resource = tx.find(resource.unwrap_or(booking.resource_id), "resourceId").await?;
    let span = Span { start, end: start.plus(chrono::TimeDelta::minutes(booking.span().minutes())) }.checked()?;
    (booking.starts_at, booking.ends_at) = (span.start, span.end);
    booking.is_approved &= booking.resource_id == resource.id;
    let patron: Patron = tx.find(booking.patron_id.unwrap_or_default(), "bookingId").await?;
    placing::place_bookings(tx, &patron, &resource, std::slice::from_mut(&mut booking)).await?;
    Ok(booking)
}

/// Its patron is told, unless it is they who cancel.
pub async fn cancel_booking(
    tx: &mut Transaction<'_>,
    id: Id,
    reach: Reach,
    mut reason: Option<String>,
) -> Result<Vec<Booking>> {
    checking::paragraph("reason", &mut reason)?;
    let booking = coming_booking(tx, id).await?;
    let is_own = tx.actor.own_card(tx.sql()).await?.map(|it| it.id) == booking.patron_id;
    let mut bookings = bookings_reached(tx, &booking, reach).await?;
    end_bookings(tx, &mut bookings, BookingStatus::Cancelled, reason.as_deref(), !is_own).await?;
    Ok(bookings)
}

pub async fn approve_booking(tx: &mut Transaction<'_>, id: Id, reach: Reach) -> Result<Vec<Booking>> {
    let (mut bookings, mut displaced) = (booking_requests(tx, id, reach).await?, Vec::new());
    for booking in &mut bookings {
        let resource: Resource = tx.sql().referred(booking.resource_id).await?;
        booking.is_approved = true;
        let rivals = placing::rivals(tx, &resource, booking, "bookingId").await?;
        displaced.extend(placing::confirm_over(tx, booking, rivals).await?);
    }
    notices::tell_of_placing(tx, &bookings).await?;
    notices::tell_displaced(tx, &displaced).await?;
    Ok(bookings)
}

pub async fn decline_booking(
    tx: &mut Transaction<'_>,
    id: Id,
    reach: Reach,
    mut reason: Option<String>,
) -> Result<Vec<Booking>> {
    checking::paragraph("reason", &mut reason)?;
    let mut bookings = booking_requests(tx, id, reach).await?;
    end_bookings(tx, &mut bookings, BookingStatus::Declined, reason.as_deref(), true).await?;
    Ok(bookings)
}

pub async fn lapse_booking(tx: &mut Transaction<'_>, booking: Booking) -> Result<()> {
    end_bookings(tx, &mut [booking], BookingStatus::Lapsed, None, true).await
}

/// Cancels the bookings that meet a condition and have not ended, with one notice for each patron.
pub async fn call_off_bookings(tx: &mut Transaction<'_>, condition: Query, reason: &str) -> Result<()> {
    let coming = sql!(format!("{HOLDING} AND ends_at > ?"), tx.now).and(condition);
    let mut bookings: Vec<Booking> = tx.sql().select(coming.then(sql!("ORDER BY patron_id, starts_at"))).await?;
    for of_patron in bookings.chunk_by_mut(|one, other| one.patron_id == other.patron_id) {
        end_bookings(tx, of_patron, BookingStatus::Cancelled, Some(reason), true).await?;
    }
    Ok(())
}

/// For patrons who are no longer students. A request that could only have displaced another is declined.
pub async fn end_lapsed_priority(tx: &mut Transaction<'_>) -> Result<()> {
    const REASON: &str = "You no longer have a student's priority.";
    let lapsed = format!(
        "{HOLDING} AND priority = 'student' AND ends_at > ?
        AND patron_id NOT IN (SELECT patron_id FROM enrollment WHERE is_confirmed) ORDER BY patron_id, starts_at"
    );
    let bookings: Vec<Booking> = tx.sql().select(sql!(lapsed, tx.now)).await?;
    for of_patron in bookings.chunk_by(|one, other| one.patron_id == other.patron_id) {
        let (mut kept, mut lost) = (Vec::new(), Vec::new());
        for booking in of_patron {
            let booking = Booking { priority: Priority::Ordinary, ..booking.clone() };
            let resource: Resource = tx.sql().referred(booking.resource_id).await?;
            tx.save(&booking).await?;
            let is_contested = match placing::rivals(tx, &resource, &booking, "bookingId").await {
                Err(stemma_circulation::Error::Refused(_)) => booking.status == BookingStatus::Requested,
                found => found.map(|_| false)?,
            };
            if is_contested { lost.push(booking) } else { kept.push(booking) }
        }
        end_bookings(tx, &mut lost, BookingStatus::Declined, Some(REASON), true).await?;
        notices::tell_of_bookings(tx, "Your bookings have lost their priority", REASON, &kept).await?;
    }
    Ok(())
}

async fn end_bookings(
    tx: &mut Transaction<'_>,
    bookings: &mut [Booking],
    status: BookingStatus,
    reason: Option<&str>,
    tells: bool,
) -> Result<()> {
    for booking in &mut *bookings {
        (booking.reason, booking.decided_by) = (reason.map(String::from), tx.actor.staff());
        placing::set_booking(tx, booking, status).await?;
    }
    let (subject, usual) = match status {
        BookingStatus::Declined => ("Your booking was declined", "The library cannot give you this time."),
        BookingStatus::Lapsed => ("Your booking has lapsed", "Your request was not approved in time."),
        _ => ("Your booking was cancelled", "This is no longer booked for you."),
    };
    if tells {
        notices::tell_of_bookings(tx, subject, reason.unwrap_or(usual), bookings).await?;
    }
    Ok(())
}

async fn own_booking(tx: &Transaction<'_>, id: Id) -> Result<Booking> {
    let booking: Booking = tx.find(id, "bookingId").await?;
    actor::act_for(tx, booking.patron_id, PatronAccess::Transaction).await?;
    if booking.event_id.is_some() {
        return refuse(Code::Invalid, "bookingId", "It is an event's booking. Change the event.");
    }
    Ok(booking)
}

async fn booking_requests(tx: &Transaction<'_>, id: Id, reach: Reach) -> Result<Vec<Booking>> {
    let booking = coming_booking(tx, id).await?;
    if booking.status != BookingStatus::Requested {
        return wrong_status("bookingId", "a booking", booking.status);
    }
    let mut bookings = bookings_reached(tx, &booking, reach).await?;
    bookings.retain(|it| it.status == BookingStatus::Requested);
    Ok(bookings)
}

async fn bookings_reached(tx: &Transaction<'_>, booking: &Booking, reach: Reach) -> Result<Vec<Booking>> {
    let (Some(series), Reach::Following) = (booking.series_id, reach) else { return Ok(vec![booking.clone()]) };
    let later = format!("{HOLDING} AND series_id = ? AND starts_at >= ? ORDER BY starts_at, id");
    Ok(tx.sql().select(sql!(later, series, booking.starts_at)).await?)
}
