//! Moves, rebooks and approves bookings.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_circulation::accounts::Caller;
use stemma_circulation::actor::{self, PatronAccess};
use stemma_circulation::tables::{Branch, Patron};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::{LoadModels, Record};
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use super::{Booking, BookingStatus, Bookings, Resource, notices, placing};
use crate::schedule::{Reach, ZoneExt};
use crate::tables::booking;
use crate::validation::wrong_status;

/// A change to a booking. A field that is `None` stays as it is.
#[derive(Default)]
pub struct BookingChange {
    pub resource: Option<Id>,
    /// With a new start and no new end, the booking keeps its length.
    pub starts_at: Option<Timestamp>,
    pub ends_at: Option<Timestamp>,
    pub note: Option<Option<String>>,
}

impl Bookings<'_> {
    /// Changes the resource, the times or the note of a booking. If that is refused, the booking keeps its slot.
    pub async fn update(self, caller: &Caller, id: Id, change: BookingChange, reach: Reach) -> Result<Vec<Booking>> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let before = find_active(&tx, id).await?;
        let resource: Resource = tx.find(change.resource.unwrap_or(before.resource_id), "resourceId").await?;
        let zone = Branch::load_required(tx.db(), resource.branch_id).await?.time_zone;

        let mut new_span = before.span().moved_to(change.starts_at.unwrap_or(before.starts_at));
        new_span.end = change.ends_at.unwrap_or(new_span.end);
        new_span.check()?;
        let mut note = change.note.unwrap_or_else(|| before.note.clone());
        checking::paragraph("note", &mut note)?;
        let is_moved = resource.id != before.resource_id || new_span != before.span();
        if is_moved && before.starts_at <= tx.now {
            return refuse(Code::TooLate, "bookingId", "The booking has begun, so it can only be cancelled.");
        }

        let mut bookings = load_series(&tx, &before, reach).await?;
        for booking in &mut bookings {
            if note != before.note {
                booking.note.clone_from(&note);
            }
            // Every slot is released before any is taken, because one booking may move to where the next now is.
            let status = if is_moved { BookingStatus::Cancelled } else { booking.status };
            placing::save_with_status(&tx, booking, status).await?;
            let span = zone.move_in_series(booking.span(), before.span(), new_span);
            booking.is_approved &= booking.resource_id == resource.id && booking.span().contains(span);
            booking.set_span(span);
        }
        if is_moved {
            let patron = Patron::load_required(tx.db(), before.patron_id.unwrap_or_default()).await?;
            placing::take_slots(&mut tx, &patron, &resource, &mut bookings).await?;
        }
        tx.commit().await?;
        Ok(bookings)
    }

    /// Gives a displaced booking another slot of the same length. An approval still holds for the same resource.
    pub async fn rebook(self, caller: &Caller, id: Id, resource: Option<Id>, start: Timestamp) -> Result<Booking> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut booking = find_own(&tx, id).await?;
        actor::ensure_access(&tx, booking.patron_id, booking.required_access(tx.now)).await?;
        if booking.status != BookingStatus::Displaced {
            return wrong_status("bookingId", "a booking", booking.status);
        }
        let resource: Resource = tx.find(resource.unwrap_or(booking.resource_id), "resourceId").await?;
        let span = booking.span().moved_to(start);
        span.check()?;
        booking.set_span(span);
        booking.is_approved &= booking.resource_id == resource.id;

        let patron: Patron = tx.find(booking.patron_id.unwrap_or_default(), "bookingId").await?;
        placing::take_slots(&mut tx, &patron, &resource, std::slice::from_mut(&mut booking)).await?;
        tx.commit().await?;
        Ok(booking)
    }

    /// Approves a request. The patrons whom it displaces are notified, and offered alternatives.
    pub async fn approve(self, caller: &Caller, id: Id, reach: Reach) -> Result<Vec<Booking>> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut bookings = find_requests(&tx, id, reach).await?;
        let mut displaced = Vec::new();
        for booking in &mut bookings {
            let resource = Resource::load_required(tx.db(), booking.resource_id).await?;
            displaced.extend(placing::confirm(&tx, &resource, booking, "bookingId").await?);
        }
        notices::notify_placed(&mut tx, &bookings).await?;
        notices::notify_displaced(&mut tx, &displaced).await?;
        tx.commit().await?;
        Ok(bookings)
    }
}

impl Booking {
    /// Returns the access to its patron that is needed to see the booking. The desk sees it only until it ends.
    pub fn required_access(&self, now: Timestamp) -> PatronAccess {
        if self.ends_at > now { PatronAccess::Desk } else { PatronAccess::Full }
    }

    /// Returns the time until which a higher priority can displace the booking, if any still can.
    pub fn displaceable_until(&self, now: Timestamp) -> Option<Timestamp> {
        self.yields_until.filter(|until| self.is_active() && *until > now)
    }
}

/// Finds a patron's booking that the actor may change.
async fn find_own(tx: &Transaction<'_>, id: Id) -> Result<Booking> {
    let booking: Booking = tx.find(id, "bookingId").await?;
    actor::ensure_access(tx, booking.patron_id, PatronAccess::Desk).await?;
    if booking.event_id.is_some() {
        return refuse(Code::Invalid, "bookingId", "It is an event's booking. Change the event.");
    }
    Ok(booking)
}

/// Finds a patron's booking that the actor may change, that occupies a slot, and that has not ended.
pub(super) async fn find_active(tx: &Transaction<'_>, id: Id) -> Result<Booking> {
    let booking = find_own(tx, id).await?;
    if !booking.is_active() {
        return wrong_status("bookingId", "a booking", booking.status);
    }
    if booking.ends_at <= tx.now {
        return refuse(Code::TooLate, "bookingId", "The booking is over.");
    }
    Ok(booking)
}

/// Finds a booking that waits for approval, and those of its series within reach that wait too.
pub(super) async fn find_requests(tx: &Transaction<'_>, id: Id, reach: Reach) -> Result<Vec<Booking>> {
    let booking = find_active(tx, id).await?;
    if booking.status != BookingStatus::Requested {
        return wrong_status("bookingId", "a booking", booking.status);
    }
    let mut bookings = load_series(tx, &booking, reach).await?;
    bookings.retain(|booking| booking.status == BookingStatus::Requested);
    Ok(bookings)
}

/// Loads the active bookings that a change to one of a series applies to, in order.
pub(super) async fn load_series(tx: &Transaction<'_>, booking: &Booking, reach: Reach) -> Result<Vec<Booking>> {
    let (Some(series), Reach::Following) = (booking.series_id, reach) else { return Ok(vec![booking.clone()]) };
    let following = booking::Entity::find()
        .filter(booking::is_active())
        .filter(booking::Column::SeriesId.eq(series))
        .filter(booking::Column::StartsAt.gte(booking.starts_at))
        .order_by_asc(booking::Column::StartsAt)
        .order_by_asc(booking::Column::Id);
    Ok(following.load(tx.db()).await?)
}
