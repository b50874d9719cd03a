//! What patrons are told of their bookings.

use super::slots::alternatives;
use super::{Booking, BookingStatus, Priority, Resource};
use crate::schedule::Span;
use crate::schedule::ZoneExt;
use crate::telling;
use crate::telling::News;
use stemma_circulation::Transaction;
use stemma_circulation::tables::{Branch, NoticeKind};
use stemma_db::Result;

pub(super) async fn tell_of_placing(tx: &mut Transaction<'_>, bookings: &[Booking]) -> Result<()> {
    let (subject, lead) = match bookings.iter().any(|it| it.status == BookingStatus::Requested) {
        true => ("Your booking awaits approval", "You will be told when staff have decided."),
        false => ("Your booking is confirmed", "This is booked for you."),
    };
    tell_of_bookings(tx, subject, lead, bookings).await
}

/// One notice for some bookings of one patron. It warns of each that can be displaced.
pub(super) async fn tell_of_bookings(
    tx: &mut Transaction<'_>,
    subject: &'static str,
    lead: &str,
    bookings: &[Booking],
) -> Result<()> {
    let Some(first) = bookings.first() else { return Ok(()) };
    let mut body = format!("{lead}\n");
    for booking in bookings {
        let resource: Resource = tx.sql().referred(booking.resource_id).await?;
        let branch: Branch = tx.sql().referred(resource.branch_id).await?;
        body += &format!("\n{}", line(&resource, &branch, booking.span()));
        if booking.status == BookingStatus::Requested {
            body += " It needs approval.";
        }
        if let Some(until) = booking.yields_until.filter(|until| booking.is_holding() && *until > tx.now) {
            let who =
                if booking.priority == Priority::Student { "a library event" } else { "a student or a library event" };
            body += &format!(" Until {}, {who} can displace it.", branch.time_zone.told_moment(until));
        }
    }
    telling::inform(tx, first.patron_id, News { kind: NoticeKind::Booking, topic: first.id, subject, body }).await
}

/// Call it once all that displaced them is stored, so that what it offers is free.
pub async fn tell_displaced(tx: &mut Transaction<'_>, bookings: &[Booking]) -> Result<()> {
    for booking in bookings {
        let resource: Resource = tx.sql().referred(booking.resource_id).await?;
        let branch: Branch = tx.sql().referred(resource.branch_id).await?;
        let offers = alternatives(tx.sql(), booking, tx.now).await?;
        let offers: Vec<String> = offers.iter().map(|(other, span)| line(other, &branch, *span)).collect();
        let advice = match offers.as_slice() {
            [] => "Nothing like it is free within a week of that time.".into(),
            offers => format!("These are free, and you can take one in your account:\n\n{}", offers.join("\n")),
        };
        let lost = line(&resource, &branch, booking.span());
        let body = format!("A booking of higher priority has displaced yours:\n\n{lost}\n\n{advice}");
        let (kind, subject) = (NoticeKind::BookingDisplaced, "Your booking was displaced");
        telling::inform(tx, booking.patron_id, News { kind, topic: booking.id, subject, body }).await?;
    }
    Ok(())
}

fn line(resource: &Resource, branch: &Branch, span: Span) -> String {
    format!("{} at {}, {}.", resource.name, branch.name, branch.time_zone.told(span))
}
