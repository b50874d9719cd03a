//! Making bookings. Every way to hold a slot goes through `rivals`, inside the one write transaction.

use super::slots::{Asker, holding_in};
use super::{Booking, BookingStatus, HOLDING, Priority, Resource};
use crate::circulation::rules::Standing;
use crate::circulation::tables::{Branch, Patron};
use crate::circulation::{Desk, Result, checking, counted, refuse, refuse_any};
use crate::db;
use crate::db::query::sql;
use crate::model::id::{Id, Kind};
use crate::model::refusal::{Code, Refusal};
use crate::services::schedule::{Repeat, Span, minutes, occurrences};

pub struct Request {
    pub resource: Id,
    pub card: Option<String>,
    pub span: Span,
    pub repeat: Option<Repeat>,
    pub note: Option<String>,
}

impl Desk<'_> {
    /// The whole series, or none of it.
    pub async fn create_booking(&mut self, mut request: Request) -> Result<Vec<Booking>> {
        let patron = self.patron_with(request.card.as_deref()).await?;
        let resource: Resource = self.find(request.resource, "resourceId").await?;
        checking::paragraph("note", &mut request.note)?;
        let zone = self.sql().referred::<Branch>(resource.branch_id).await?.time_zone;
        let mut bookings: Vec<Booking> = Vec::new();
        for span in occurrences(zone, request.span, request.repeat.as_ref())? {
            let booking = self.new_booking(resource.id, span).await?;
            let series_id = request.repeat.as_ref().map(|_| bookings.first().unwrap_or(&booking).id);
            bookings.push(Booking { patron_id: Some(patron.id), series_id, note: request.note.clone(), ..booking });
        }
        self.place_bookings(&patron, &resource, &mut bookings).await?;
        Ok(bookings)
    }

    /// Checks and stores some bookings of one patron, none of which holds a slot yet, and tells the patron.
    pub(super) async fn place_bookings(
        &mut self,
        patron: &Patron,
        resource: &Resource,
        bookings: &mut [Booking],
    ) -> Result<()> {
        let (branch, rules): (Branch, _) = (self.sql().referred(resource.branch_id).await?, &resource.rules);
        self.refuse_booker(patron, resource, &branch, bookings.len()).await?;
        let priority = Asker::of(self.sql(), Some(patron.id)).await?.priority;
        let is_at_desk = self.actor.works_desk() && patron.staff_account_id != self.actor.account;
        for booking in &mut *bookings {
            rules.admit(&branch, booking.span().checked()?, priority, self.now, is_at_desk)?;
            (booking.resource_id, booking.priority, booking.reason) = (resource.id, priority, None);
            booking.yields_until = rules.yields_until(booking.starts_at, self.now);
            booking.is_approved |= is_at_desk;
            let displaces = !self.rivals(resource, booking, "startsAt").await?.is_empty();
            let waits = displaces || rules.needs_approval && !booking.is_approved;
            self.set_booking(booking, if waits { BookingStatus::Requested } else { BookingStatus::Confirmed }).await?;
        }
        Ok(self.tell_of_placing(bookings).await?)
    }

    /// An event is bound by no rule of the resource but its gap. Returns those that it displaced, who are yet to be told.
    pub async fn book_for_event(
        &mut self,
        event: Id,
        resource: &Resource,
        span: Span,
        field: &'static str,
    ) -> Result<Vec<Booking>> {
        let booking = self.new_booking(resource.id, span).await?;
        let mut booking = Booking { event_id: Some(event), priority: Priority::Event, ..booking };
        let rivals = self.rivals(resource, &booking, field).await?;
        Ok(self.confirm_over(&mut booking, rivals).await?)
    }

    /// The bookings that one would displace. It is refused if any other is in its way.
    pub(super) async fn rivals(
        &self,
        resource: &Resource,
        booking: &Booking,
        field: &'static str,
    ) -> Result<Vec<Booking>> {
        let near = holding_in(booking.span().widened(minutes(resource.rules.gap_minutes)));
        let others = sql!("resource_id = ? AND id <> ?", resource.id, booking.id).and(near);
        let mut rivals: Vec<Booking> = self.sql().select(others).await?;
        // Approving a request takes nothing from a later one that asks to displace it.
        if booking.is_approved && self.sql().get::<Booking>(booking.id).await?.is_some_and(|it| it.is_holding()) {
            rivals.retain(|it| it.status == BookingStatus::Confirmed || booking.priority.outranks(it.priority));
        }
        let stands = |it: &&Booking| !booking.asker().displaces(it.asker(), it.yields_until, self.now);
        let Some(obstacle) = rivals.iter().find(stands) else { return Ok(rivals) };
        let time = self.sql().referred::<Branch>(resource.branch_id).await?.time_zone.told(booking.span());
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
        &mut self,
        booking: &mut Booking,
        mut rivals: Vec<Booking>,
    ) -> db::Result<Vec<Booking>> {
        for rival in &mut rivals {
            self.set_booking(rival, BookingStatus::Displaced).await?;
        }
        (booking.is_approved, booking.decided_by) = (true, self.actor.staff());
        self.set_booking(booking, BookingStatus::Confirmed).await?;
        Ok(rivals)
    }

    pub(super) async fn set_booking(&mut self, booking: &mut Booking, status: BookingStatus) -> db::Result<()> {
        (booking.status, booking.changed_at, booking.revision) = (status, self.now, booking.revision + 1);
        self.save(booking).await
    }

    async fn new_booking(&mut self, resource_id: Id, span: Span) -> db::Result<Booking> {
        let (id, created_at) = (self.mint(Kind::Booking).await?, self.now);
        Ok(Booking { id, resource_id, starts_at: span.start, ends_at: span.end, created_at, ..Booking::default() })
    }

    async fn refuse_booker(&self, patron: &Patron, resource: &Resource, branch: &Branch, wanted: usize) -> Result<()> {
        if !resource.is_offered {
            return refuse(Code::Invalid, "resourceId", format!("{} is booked only for events.", resource.name));
        }
        self.refuse_blocked(patron, branch, &[Code::CardExpired]).await?;
        let Some(most) = resource.rules.max_per_patron else { return Ok(()) };
        let coming = format!("{HOLDING} AND patron_id = ? AND resource_id = ? AND ends_at > ?");
        if self.sql().count("booking", sql!(coming, patron.id, resource.id, self.now)).await? + wanted as i64
            > most.into()
        {
            let most = counted(most, "booking", "bookings");
            return refuse(Code::LimitReached, "resourceId", format!("A card can have {most} of it at a time."));
        }
        Ok(())
    }

    /// Refuses a card that has expired or that owes too much, as far as `codes` names those.
    pub async fn refuse_blocked(&self, patron: &Patron, branch: &Branch, codes: &[Code]) -> Result<()> {
        let blocks = Standing::load(self.sql(), patron.clone()).await?.blocks(branch, self.now).into_iter();
        let blocks = blocks.filter(|it| codes.contains(&it.code));
        refuse_any(blocks.map(|it| Refusal { field: Some("cardNumber"), ..it }).collect())
    }
}
