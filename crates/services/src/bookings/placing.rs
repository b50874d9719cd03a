//! Makes bookings. Every way to take a slot goes through [`find_displaceable`], inside the one write transaction.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_circulation::accounts::Caller;
use stemma_circulation::tables::{Branch, Patron};
use stemma_circulation::{Result, Transaction, actor, checking, counted, refuse};
use stemma_db::{LoadModels, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::rules::Channel;
use super::{Booking, BookingStatus, Bookings, Priority, Requester, Resource, notices, occupies};
use crate::schedule::{Repeat, Span, ZoneExt, minutes, occurrences};
use crate::tables::booking;
use crate::validation::check_card;

/// A booking, or a series of them, that a patron asks for.
pub struct BookingRequest {
    pub resource: Id,
    /// The patron's card number. Without one, the booking is for the actor's own card.
    pub card: Option<String>,
    pub span: Span,
    pub repeat: Option<Repeat>,
    pub note: Option<String>,
}

impl Bookings<'_> {
    /// Books a resource. A series is booked whole or not at all.
    pub async fn place(self, caller: &Caller, request: BookingRequest) -> Result<Vec<Booking>> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let bookings = place(&mut tx, request).await?;
        tx.commit().await?;
        Ok(bookings)
    }
}

/// Does what [`Bookings::place`] does, within a transaction.
pub async fn place(tx: &mut Transaction<'_>, mut request: BookingRequest) -> Result<Vec<Booking>> {
    let patron = actor::patron_by_card(tx, request.card.as_deref()).await?;
    let resource: Resource = tx.find(request.resource, "resourceId").await?;
    checking::paragraph("note", &mut request.note)?;
    let zone = Branch::load_required(tx.db(), resource.branch_id).await?.time_zone;

    let mut bookings = Vec::new();
    let mut series_id = None;
    for span in occurrences(zone, request.span, request.repeat.as_ref())? {
        let booking = new_booking(tx, resource.id, span).await?;
        if request.repeat.is_some() {
            series_id.get_or_insert(booking.id);
        }
        bookings.push(Booking { patron_id: Some(patron.id), series_id, note: request.note.clone(), ..booking });
    }
    take_slots(tx, &patron, &resource, &mut bookings).await?;
    Ok(bookings)
}

/// Checks and stores some bookings of one patron, none of which occupies a slot yet, and notifies the patron.
pub(super) async fn take_slots(
    tx: &mut Transaction<'_>,
    patron: &Patron,
    resource: &Resource,
    bookings: &mut [Booking],
) -> Result<()> {
    let branch = Branch::load_required(tx.db(), resource.branch_id).await?;
    check_patron(tx, patron, resource, &branch, bookings.len()).await?;
    let priority = Requester::load(tx.db(), Some(patron.id)).await?.priority;
    let is_at_desk = tx.actor.works_desk() && patron.staff_account_id != tx.actor.account;
    let channel = if is_at_desk { Channel::Desk } else { Channel::SelfService };

    let rules = &resource.rules;
    for booking in &mut *bookings {
        booking.span().check()?;
        rules.check_span(&branch, booking.span(), priority, tx.now, channel)?;
        booking.resource_id = resource.id;
        booking.priority = priority;
        booking.reason = None;
        booking.yields_until = rules.yields_until(booking.starts_at, tx.now);
        booking.is_approved |= is_at_desk;

        let would_displace = !find_displaceable(tx, resource, booking, "startsAt").await?.is_empty();
        let needs_approval = would_displace || (rules.needs_approval && !booking.is_approved);
        let status = if needs_approval { BookingStatus::Requested } else { BookingStatus::Confirmed };
        save_with_status(tx, booking, status).await?;
    }
    Ok(notices::notify_placed(tx, bookings).await?)
}

/// Books a resource for an event, which is bound by none of its rules but the gap.
///
/// Returns the bookings that it displaced, whose patrons have yet to be notified.
pub async fn book_for_event(
    tx: &mut Transaction<'_>,
    event: Id,
    resource: &Resource,
    span: Span,
    field: &'static str,
) -> Result<Vec<Booking>> {
    let mut booking = new_booking(tx, resource.id, span).await?;
    booking.event_id = Some(event);
    booking.priority = Priority::Event;
    confirm(tx, resource, &mut booking, field).await
}

/// Confirms a booking, and returns those that it displaced, whose patrons have yet to be notified.
pub(super) async fn confirm(
    tx: &Transaction<'_>,
    resource: &Resource,
    booking: &mut Booking,
    field: &'static str,
) -> Result<Vec<Booking>> {
    booking.is_approved = true;
    booking.decided_by = tx.actor.staff();
    let mut displaced = find_displaceable(tx, resource, booking, field).await?;
    for other in &mut displaced {
        save_with_status(tx, other, BookingStatus::Displaced).await?;
    }
    save_with_status(tx, booking, BookingStatus::Confirmed).await?;
    Ok(displaced)
}

/// Returns the bookings that a booking would displace. Refuses if one that it cannot displace is in its way.
pub(super) async fn find_displaceable(
    tx: &Transaction<'_>,
    resource: &Resource,
    booking: &Booking,
    field: &'static str,
) -> Result<Vec<Booking>> {
    let mut conflicts = booking::Entity::find()
        .filter(booking::Column::ResourceId.eq(resource.id))
        .filter(booking::Column::Id.ne(booking.id))
        .filter(occupies(booking.span().widened(minutes(resource.rules.gap_minutes))))
        .load(tx.db())
        .await?;
    // A request can be approved although a later request, which is still undecided, asks to displace it.
    if booking.is_approved && Booking::load_any(tx.db(), booking.id).await?.is_some_and(|stored| stored.is_active()) {
        conflicts.retain(|other| other.status == BookingStatus::Confirmed || booking.priority.outranks(other.priority));
    }
    let can_displace = |other: &Booking| booking.requester().displaces(other.requester(), other.yields_until, tx.now);
    let Some(obstacle) = conflicts.iter().find(|other| !can_displace(other)) else { return Ok(conflicts) };

    let cause = if !obstacle.span().overlaps(booking.span()) {
        format!(", since it needs {} minutes between bookings", resource.rules.gap_minutes)
    } else if booking.priority.outranks(obstacle.priority) && booking.patron_id != obstacle.patron_id {
        ", and the booking there can no longer be displaced".into()
    } else {
        String::new()
    };
    let time = Branch::load_required(tx.db(), resource.branch_id).await?.time_zone.format_span(booking.span());
    refuse(Code::SlotTaken, field, format!("{} is not free on {time}{cause}.", resource.name))
}

/// Stores a booking with a status, as a new revision.
pub(super) async fn save_with_status(
    tx: &Transaction<'_>,
    booking: &mut Booking,
    status: BookingStatus,
) -> stemma_db::Result<()> {
    booking.status = status;
    booking.changed_at = tx.now;
    booking.revision += 1;
    tx.save(booking).await
}

async fn new_booking(tx: &mut Transaction<'_>, resource_id: Id, span: Span) -> stemma_db::Result<Booking> {
    Ok(Booking {
        id: tx.new_id(Kind::Booking).await?,
        resource_id,
        starts_at: span.start,
        ends_at: span.end,
        created_at: tx.now,
        ..Booking::default()
    })
}

/// Refuses unless a patron may make `count` more bookings of a resource.
async fn check_patron(
    tx: &Transaction<'_>,
    patron: &Patron,
    resource: &Resource,
    branch: &Branch,
    count: usize,
) -> Result<()> {
    if !resource.is_offered {
        return refuse(Code::Invalid, "resourceId", format!("{} is booked only for events.", resource.name));
    }
    check_card(tx, patron, branch, &[Code::PatronBlocked, Code::CardExpired]).await?;
    let Some(max) = resource.rules.max_per_patron else { return Ok(()) };
    let upcoming = Booking::find_upcoming(tx.now)
        .filter(booking::Column::PatronId.eq(patron.id))
        .filter(booking::Column::ResourceId.eq(resource.id))
        .load_count(tx.db())
        .await?;
    if upcoming + count as i64 > max.into() {
        let limit = counted(max, "booking", "bookings");
        return refuse(Code::LimitReached, "resourceId", format!("A card can have {limit} of it at a time."));
    }
    Ok(())
}
