//! The notices that patrons get about their bookings.

use stemma_circulation::Transaction;
use stemma_circulation::tables::{Branch, NoticeKind};
use stemma_db::{Record, Result};

use super::{Booking, BookingStatus, Priority, Resource};
use crate::notices::{Message, notify_patron};
use crate::schedule::{Span, ZoneExt};

/// Tells a patron that some bookings are confirmed, or wait for approval.
pub(super) async fn notify_placed(tx: &mut Transaction<'_>, bookings: &[Booking]) -> Result<()> {
    if bookings.iter().any(|booking| booking.status == BookingStatus::Requested) {
        notify(tx, "Your booking awaits approval", "You will be told when staff have decided.", bookings).await
    } else {
        notify(tx, "Your booking is confirmed", "This is booked for you.", bookings).await
    }
}

/// Sends one notice that lists some bookings of one patron, with a warning for each that can be displaced.
pub(super) async fn notify(
    tx: &mut Transaction<'_>,
    subject: &'static str,
    introduction: &str,
    bookings: &[Booking],
) -> Result<()> {
    let Some(first) = bookings.first() else { return Ok(()) };
    let mut body = format!("{introduction}\n");
    for booking in bookings {
        let resource = Resource::load_required(tx.db(), booking.resource_id).await?;
        let branch = Branch::load_required(tx.db(), resource.branch_id).await?;
        body += &format!("\n{}", describe(&resource, &branch, booking.span()));
        if booking.status == BookingStatus::Requested {
            body += " It needs approval.";
        }
        if let Some(until) = booking.displaceable_until(tx.now) {
            let who = match booking.priority {
                Priority::Student => "a library event",
                _ => "a student or a library event",
            };
            body += &format!(" Until {}, {who} can displace it.", branch.time_zone.format_time(until));
        }
    }
    notify_patron(tx, first.patron_id, Message { kind: NoticeKind::Booking, topic: first.id, subject, body }).await
}

/// Tells the patrons of displaced bookings, and offers them alternatives.
///
/// Call it only after everything that displaced them is stored, so that the alternatives really are free.
pub async fn notify_displaced(tx: &mut Transaction<'_>, bookings: &[Booking]) -> Result<()> {
    for booking in bookings {
        let resource = Resource::load_required(tx.db(), booking.resource_id).await?;
        let branch = Branch::load_required(tx.db(), resource.branch_id).await?;
        let alternatives = booking.alternatives(tx.db(), tx.now).await?;
        let offers: Vec<String> = alternatives.iter().map(|(other, span)| describe(other, &branch, *span)).collect();
        let advice = if offers.is_empty() {
            "Nothing like it is free within a week of that time.".into()
        } else {
            format!("These are free, and you can take one in your account:\n\n{}", offers.join("\n"))
        };
        let lost = describe(&resource, &branch, booking.span());
        let message = Message {
            kind: NoticeKind::BookingDisplaced,
            topic: booking.id,
            subject: "Your booking was displaced",
            body: format!("A booking of higher priority has displaced yours:\n\n{lost}\n\n{advice}"),
        };
        notify_patron(tx, booking.patron_id, message).await?;
    }
    Ok(())
}

fn describe(resource: &Resource, branch: &Branch, span: Span) -> String {
    format!("{} at {}, {}.", resource.name, branch.name, branch.time_zone.format_span(span))
}
