//! Ends bookings: by cancelling them, by declining them, or because they lapse.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, QueryFilter, QueryOrder};
use stemma_circulation::accounts::Caller;
use stemma_circulation::tables::enrollment;
use stemma_circulation::{Error, Result, Transaction, checking};
use stemma_db::{LoadModels, Record};
use stemma_model::id::Id;

use super::{Booking, BookingStatus, Bookings, Priority, Resource, changes, notices, placing};
use crate::conditions::select_where;
use crate::schedule::Reach;
use crate::tables::booking;

impl Bookings<'_> {
    /// Cancels a booking. Its patron is notified, unless it is they who cancel it.
    pub async fn cancel(
        self,
        caller: &Caller,
        id: Id,
        reach: Reach,
        mut reason: Option<String>,
    ) -> Result<Vec<Booking>> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        checking::paragraph("reason", &mut reason)?;
        let booking = changes::find_active(&tx, id).await?;
        let own_card = tx.actor.own_card(tx.db()).await?.map(|card| card.id);
        let mut bookings = changes::load_series(&tx, &booking, reach).await?;
        if own_card == booking.patron_id {
            end(&tx, &mut bookings, BookingStatus::Cancelled, reason.as_deref()).await?;
        } else {
            end_and_notify(&mut tx, &mut bookings, BookingStatus::Cancelled, reason.as_deref()).await?;
        }
        tx.commit().await?;
        Ok(bookings)
    }

    /// Declines a request, and notifies its patron.
    pub async fn decline(
        self,
        caller: &Caller,
        id: Id,
        reach: Reach,
        mut reason: Option<String>,
    ) -> Result<Vec<Booking>> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        checking::paragraph("reason", &mut reason)?;
        let mut bookings = changes::find_requests(&tx, id, reach).await?;
        end_and_notify(&mut tx, &mut bookings, BookingStatus::Declined, reason.as_deref()).await?;
        tx.commit().await?;
        Ok(bookings)
    }
}

/// Ends a request that nobody approved before its start.
pub async fn lapse(tx: &mut Transaction<'_>, booking: Booking) -> Result<()> {
    end_and_notify(tx, &mut [booking], BookingStatus::Lapsed, None).await
}

/// Cancels the upcoming bookings that meet a condition, with one notice for each patron.
pub async fn cancel_where(tx: &mut Transaction<'_>, condition: Expr, reason: &str) -> Result<()> {
    let mut bookings = Booking::find_upcoming(tx.now)
        .filter(condition)
        .order_by_asc(booking::Column::PatronId)
        .order_by_asc(booking::Column::StartsAt)
        .load(tx.db())
        .await?;
    for of_patron in bookings.chunk_by_mut(|one, other| one.patron_id == other.patron_id) {
        end_and_notify(tx, of_patron, BookingStatus::Cancelled, Some(reason)).await?;
    }
    Ok(())
}

/// Takes the student's priority from the upcoming bookings of patrons who are no longer confirmed students.
///
/// A request that could only have been granted by displacing another booking is declined.
pub async fn revoke_lapsed_priority(tx: &mut Transaction<'_>) -> Result<()> {
    const REASON: &str = "You no longer have a student's priority.";
    let students = select_where(enrollment::Column::PatronId, enrollment::Column::IsConfirmed.eq(true));
    let bookings = Booking::find_upcoming(tx.now)
        .filter(booking::Column::Priority.eq(Priority::Student))
        .filter(booking::Column::PatronId.not_in_subquery(students))
        .order_by_asc(booking::Column::PatronId)
        .order_by_asc(booking::Column::StartsAt)
        .load(tx.db())
        .await?;

    for of_patron in bookings.chunk_by(|one, other| one.patron_id == other.patron_id) {
        let mut kept = Vec::new();
        let mut declined = Vec::new();
        for booking in of_patron {
            let booking = Booking { priority: Priority::Ordinary, ..booking.clone() };
            tx.save(&booking).await?;
            let resource = Resource::load_required(tx.db(), booking.resource_id).await?;
            match placing::find_displaceable(tx, &resource, &booking, "bookingId").await {
                Err(Error::Refused(_)) if booking.status == BookingStatus::Requested => declined.push(booking),
                Ok(_) | Err(Error::Refused(_)) => kept.push(booking),
                Err(error) => return Err(error),
            }
        }
        end_and_notify(tx, &mut declined, BookingStatus::Declined, Some(REASON)).await?;
        notices::notify(tx, "Your bookings have lost their priority", REASON, &kept).await?;
    }
    Ok(())
}

async fn end(
    tx: &Transaction<'_>,
    bookings: &mut [Booking],
    status: BookingStatus,
    reason: Option<&str>,
) -> Result<()> {
    for booking in bookings {
        booking.reason = reason.map(String::from);
        booking.decided_by = tx.actor.staff();
        placing::save_with_status(tx, booking, status).await?;
    }
    Ok(())
}

/// Ends some bookings of one patron, and sends one notice for all of them.
async fn end_and_notify(
    tx: &mut Transaction<'_>,
    bookings: &mut [Booking],
    status: BookingStatus,
    reason: Option<&str>,
) -> Result<()> {
    end(tx, bookings, status, reason).await?;
    let (subject, default_reason) = match status {
        BookingStatus::Declined => ("Your booking was declined", "The library cannot give you this time."),
        BookingStatus::Lapsed => ("Your booking has lapsed", "Your request was not approved in time."),
        _ => ("Your booking was cancelled", "This is no longer booked for you."),
    };
    Ok(notices::notify(tx, subject, reason.unwrap_or(default_reason), bookings).await?)
}
