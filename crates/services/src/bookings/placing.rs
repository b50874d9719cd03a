//! Making bookings. Every way to hold a slot goes through `rivals`, inside the one write transaction.

use super::slots::{Asker, holding_in};
use super::{Booking, BookingStatus, HOLDING, Priority, Resource};
use crate::bookings::notices;
use crate::schedule::ZoneExt;
use crate::schedule::{Repeat, Span, minutes, occurrences};
use stemma_circulation::actor;
use stemma_circulation::rules::Standing;
use stemma_circulation::tables::{Branch, Patron};
use stemma_circulation::{Result, Transaction, checking, counted, refuse, refuse_any};
use stemma_db::query::sql;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::{Code, Refusal};

pub struct Request {
    pub resource: Id,
    pub card: Option<String>,
    pub span: Span,
    pub repeat: Option<Repeat>,
    pub note: Option<String>,
}

/// The whole series, or none of it.
pub async fn create_booking(tx: &mut Transaction<'_>, mut request: Request) -> Result<Vec<Booking>> {
    let patron = actor::patron_with(tx, request.card.as_deref()).await?;
    let resource: Resource = tx.find(request.resource, "resourceId").await?;
    checking::paragraph("note", &mut request.note)?;
    let zone = tx.sql().referred::<Branch>(resource.branch_id).await?.time_zone;
    let mut bookings: Vec<Booking> = Vec::new();
    for span in occurrences(zone, request.span, request.repeat.as_ref())? {
        let booking = new_booking(tx, resource.id, span).await?;
        let series_id = request.repeat.as_ref().map(|_| bookings.first().unwrap_or(&booking).id);
        bookings.push(Booking { patron_id: Some(patron.id), series_id, note: request.note.clone(), ..booking });
    }
    place_bookings(tx, &patron, &resource, &mut bookings).await?;
    Ok(bookings)
}

/// Checks and stores some bookings of one patron, none of which holds a slot yet, and tells the patron.
pub(super) async fn place_bookings(
    tx: &mut Transaction<'_>,
    patron: &Patron,
    resource: &Resource,
    bookings: &mut [Booking],
) -> Result<()> {
    let (branch, rules): (Branch, _) = (tx.sql().referred(resource.branch_id).await?, &resource.rules);
    refuse_booker(tx, patron, resource, &branch, bookings.len()).await?;
    let priority = Asker::of(tx.sql(), Some(patron.id)).await?.priority;
    let is_at_desk = tx.actor.works_desk() && patron.staff_account_id != tx.actor.account;
    for booking in &mut *bookings {
        rules.admit(&branch, booking.span().checked()?, priority, tx.now, is_at_desk)?;
        (booking.resource_id, booking.priority, booking.reason) = (resource.id, priority, None);
        booking.yields_until = rules.yields_until(booking.starts_at, tx.now);
        booking.is_approved |= is_at_desk;
        let displaces = !rivals(tx, resource, booking, "startsAt").await?.is_empty();
        let waits = displaces || rules.needs_approval && !booking.is_approved;
        set_booking(tx, booking, if waits { BookingStatus::Requested } else { BookingStatus::Confirmed }).await?;
    }
    Ok(notices::tell_of_placing(tx, bookings).await?)
}

/// An event is bound by no rule of the resource but its gap. Returns those that it displaced, who are yet to be told.
pub async fn book_for_event(
    tx: &mut Transaction<'_>,
    event: Id,
    resource: &Resource,
    span: Span,
    field: &'static str,
) -> Result<Vec<Booking>> {
    let booking = new_booking(tx, resource.id, span).await?;
    let mut booking = Booking { event_id: Some(event), priority: Priority::Event, ..booking };
    let rivals = rivals(tx, resource, &booking, field).await?;
    Ok(confirm_over(tx, &mut booking, rivals).await?)
}

/// The bookings that one would displace. It is refused if any other is in its way.
pub(super) async fn rivals(
    tx: &Transaction<'_>,
    resource: &Resource,
    booking: &Booking,
    field: &'static str,
) -> Result<Vec<Booking>> {
    let near = holding_in(booking.span().widened(minutes(resource.rules.gap_minutes)));
    let others = sql!("resource_id = ? AND id <> ?", resource.id, booking.id).and(near);
    let mut rivals: Vec<Booking> = tx.sql().select(others).await?;
    // Approving a request takes nothing from a later one that asks to displace it.
    if booking.is_approved && tx.sql().get::<Booking>(booking.id).await?.is_some_and(|it| it.is_holding()) {
        rivals.retain(|it| it.status == BookingStatus::Confirmed || booking.priority.outranks(it.priority));
    }
    let stands = |it: &&Booking| !booking.asker().displaces(it.asker(), it.yields_until, tx.now);
    let Some(obstacle) = rivals.iter().find(stands) else { return Ok(rivals) };
    let time = tx.sql().referred::<Branch>(resource.branch_id).await?.time_zone.told(booking.span());
    let cause = match obstacle.span().overlaps(booking.span()) {
        true if booking.priority.outranks(obstacle.priority) && booking.patron_id != obstacle.patron_id => {
            ", and the booking there can no longer be displaced".into()
        }
        true => String::new(),
        false => format!(", since it needs {} minutes between bookings", resource.rules.gap_minutes),
    };
    refuse(Code::SlotTaken, field, format!("{} is not free on {time}{cause}.", resource.name))
}

pub(super) async fn confirm_over(
    tx: &mut Transaction<'_>,
    booking: &mut Booking,
    mut rivals: Vec<Booking>,
) -> stemma_db::Result<Vec<Booking>> {
    for rival in &mut rivals {
        set_booking(tx, rival, BookingStatus::Displaced).await?;
    }
    (booking.is_approved, booking.decided_by) = (true, tx.actor.staff());
    set_booking(tx, booking, BookingStatus::Confirmed).await?;
    Ok(rivals)
}

pub(super) async fn set_booking(
    tx: &mut Transaction<'_>,
    booking: &mut Booking,
    status: BookingStatus,
) -> stemma_db::Result<()> {
    (booking.status, booking.changed_at, booking.revision) = (status, tx.now, booking.revision + 1);
    tx.save(booking).await
}

async fn new_booking(tx: &mut Transaction<'_>, resource_id: Id, span: Span) -> stemma_db::Result<Booking> {
    let (id, created_at) = (tx.new_id(Kind::Booking).await?, tx.now);
    Ok(Booking { id, resource_id, starts_at: span.start, ends_at: span.end, created_at, ..Booking::default() })
}

async fn refuse_booker(
    tx: &Transaction<'_>,
    patron: &Patron,
    resource: &Resource,
    branch: &Branch,
    wanted: usize,
) -> Result<()> {
    if !resource.is_offered {
        return refuse(Code::Invalid, "resourceId", format!("{} is booked only for events.", resource.name));
    }
    refuse_blocked(tx, patron, branch, &[Code::CardExpired]).await?;
    let Some(most) = resource.rules.max_per_patron else { return Ok(()) };
    let coming = format!("{HOLDING} AND patron_id = ? AND resource_id = ? AND ends_at > ?");
    if tx.sql().count("booking", sql!(coming, patron.id, resource.id, tx.now)).await? + wanted as i64 > most.into() {
        let most = counted(most, "booking", "bookings");
        return refuse(Code::LimitReached, "resourceId", format!("A card can have {most} of it at a time."));
    }
    Ok(())
}

/// Refuses a card that has expired or that owes too much, as far as `codes` names those.
pub async fn refuse_blocked(tx: &Transaction<'_>, patron: &Patron, branch: &Branch, codes: &[Code]) -> Result<()> {
    let blocks = Standing::load(tx.sql(), patron.clone()).await?.blocks(branch, tx.now).into_iter();
    let blocks = blocks.filter(|it| codes.contains(&it.code));
    refuse_any(blocks.map(|it| Refusal { field: Some("cardNumber"), ..it }).collect())
}
