//! Seats, the line for them, the review of minors, and attendance.

use chrono::TimeDelta;

use super::{Event, OPEN, Registration, RegistrationStatus, SEATED};
use crate::events::planning;
use crate::telling;
use crate::telling::News;
use crate::{DESK_MEMORY, wrong_status};
use stemma_circulation::actor;
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::tables::{Branch, NoticeKind, Patron, Room};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::listing::Listing;
use stemma_db::query::{Reader, sql};
use stemma_model::id::Id;
use stemma_model::refusal::Code;

/// How long before the start people can be ticked off.
const DOORS_OPEN: TimeDelta = TimeDelta::hours(1);

impl Event {
    pub async fn seated(&self, sql: &dyn Reader) -> stemma_db::Result<i64> {
        Listing::<Registration>::under("event_id", self.id).and(sql!(SEATED)).count(sql).await
    }

    /// `None` if it has no limit.
    pub async fn seats_left(&self, sql: &dyn Reader) -> stemma_db::Result<Option<i64>> {
        let Some(seats) = self.seats else { return Ok(None) };
        Ok(Some((i64::from(seats) - self.seated(sql).await?).max(0)))
    }

    /// `Hall, Central`
    pub async fn venue(&self, sql: &dyn Reader) -> stemma_db::Result<Option<String>> {
        let Some(room) = sql.get::<Room>(self.room_id).await? else { return Ok(None) };
        Ok(Some(format!("{}, {}", room.name, sql.referred::<Branch>(room.branch_id).await?.name)))
    }
}

impl Registration {
    pub(super) fn take_seat(&mut self) {
        self.status = if self.needs_review { RegistrationStatus::InReview } else { RegistrationStatus::Confirmed };
    }

    /// From 1, while it waits.
    pub async fn position(&self, sql: &dyn Reader) -> stemma_db::Result<Option<usize>> {
        if self.status != RegistrationStatus::Waiting {
            return Ok(None);
        }
        let line = "SELECT id, event_id AS owner FROM registration WHERE event_id IN @owners AND status = 'waiting'";
        let line: Vec<Id> = sql.values(sql!(line).of(&[self.event_id])).await?;
        Ok(Some(line.into_iter().filter(|id| *id <= self.id).count()))
    }
}

pub async fn cancel_registration(tx: &mut Transaction<'_>, id: Id) -> Result<Registration> {
    let (registration, event) = registration(tx, id).await?;
    if planning::refuse_outsider(tx, &event).is_err() {
        actor::act_for(tx, registration.patron_id, PatronAccess::Transaction).await?;
    }
    if !registration.is_open() {
        return wrong_status("registrationId", "a registration", registration.status);
    }
    if event.ends_at <= tx.now || registration.attended.is_some() {
        return refuse(Code::TooLate, "registrationId", "The event has taken place.");
    }
    end_registration(tx, registration, &event, RegistrationStatus::Cancelled, None).await
}

/// The organizer's word on a minor. One who is still in line is confirmed once a seat is free.
pub async fn review_registration(
    tx: &mut Transaction<'_>,
    id: Id,
    confirms: bool,
    mut reason: Option<String>,
) -> Result<Registration> {
    let (mut registration, event) = registration(tx, id).await?;
    planning::refuse_outsider(tx, &event)?;
    checking::paragraph("reason", &mut reason)?;
    if !registration.is_open() || !registration.needs_review {
        return refuse(Code::WrongStatus, "registrationId", "This registration is not waiting for a review.");
    }
    (registration.needs_review, registration.reviewed_by) = (false, tx.actor.staff());
    if !confirms {
        return end_registration(tx, registration, &event, RegistrationStatus::Declined, reason.as_deref()).await;
    }
    if registration.status == RegistrationStatus::InReview {
        registration.take_seat();
        tell_standing(tx, &registration, &event, None).await?;
    }
    tx.save(&registration).await?;
    Ok(registration)
}

pub async fn record_attendance(tx: &mut Transaction<'_>, id: Id, attended: bool) -> Result<Registration> {
    let (mut registration, event) = registration(tx, id).await?;
    if !tx.actor.works_desk() || event.ends_at.plus(DESK_MEMORY) <= tx.now {
        planning::refuse_outsider(tx, &event)?;
    }
    if registration.status != RegistrationStatus::Confirmed {
        return wrong_status("registrationId", "a registration", registration.status);
    }
    if tx.now < event.starts_at.plus(-DOORS_OPEN) {
        return refuse(Code::TooFarAhead, "registrationId", "Attendance is taken from an hour before the start.");
    }
    registration.attended = Some(attended);
    tx.save(&registration).await?;
    Ok(registration)
}

/// For a patron who is leaving. What they wrote goes too, since the rows outlast them.
pub async fn call_off_registrations(tx: &mut Transaction<'_>, patron: Id, reason: &str) -> Result<()> {
    for registration in tx.sql().under::<Registration>("patron_id", &[patron], OPEN).await? {
        let event: Event = tx.sql().referred(registration.event_id).await?;
        if event.ends_at > tx.now {
            end_registration(tx, registration, &event, RegistrationStatus::Cancelled, Some(reason)).await?;
        }
    }
    tx.write.run(sql!("UPDATE registration SET note = NULL WHERE patron_id = ?", patron)).await?;
    Ok(())
}

/// Gives the free seats to the first in line.
pub(super) async fn fill_seats(tx: &mut Transaction<'_>, event: &Event) -> Result<()> {
    let free = if event.ends_at > tx.now { event.seats_left(tx.sql()).await?.unwrap_or(i64::MAX) } else { 0 };
    let first = sql!("event_id = ? AND status = 'waiting' ORDER BY id LIMIT ?", event.id, free);
    for mut registration in tx.sql().select::<Registration>(first).await? {
        registration.take_seat();
        tx.save(&registration).await?;
        tell_standing(tx, &registration, event, Some("A seat has become free.")).await?;
    }
    Ok(())
}

pub(super) async fn tell_standing(
    tx: &mut Transaction<'_>,
    it: &Registration,
    event: &Event,
    reason: Option<&str>,
) -> Result<()> {
    let (subject, lead) = match it.status {
        RegistrationStatus::Confirmed => ("You have a seat", "The registration is confirmed for:"),
        RegistrationStatus::InReview => {
            ("A registration awaits review", "A seat is held until the organizer confirms it for:")
        }
        RegistrationStatus::Waiting => ("You are in line for a seat", "You will be told if a seat becomes free at:"),
        RegistrationStatus::Declined => {
            ("A registration was declined", "The organizer has declined the registration for:")
        }
        RegistrationStatus::Cancelled => ("A registration was cancelled", "The registration is cancelled for:"),
    };
    tell_registered(tx, it, event, subject, lead, reason).await
}

/// A child's guardian is told as well.
pub(super) async fn tell_registered(
    tx: &mut Transaction<'_>,
    registration: &Registration,
    event: &Event,
    subject: &'static str,
    lead: &str,
    reason: Option<&str>,
) -> Result<()> {
    let venue = event.venue(tx.sql()).await?.map(|it| format!(", in {it}")).unwrap_or_default();
    let body = format!("{lead}\n\n{}{venue}.", event.called());
    let news = News { kind: NoticeKind::Event, topic: event.id, subject, body }.because(reason);
    if let Some(guest) = &registration.guest {
        let addressee = guest.guardian.as_ref().unwrap_or(&guest.name);
        return Ok(telling::inform_guest(tx, Some(addressee), guest.email.as_deref(), &news).await?);
    }
    let Some(patron) = tx.sql().get::<Patron>(registration.patron_id).await? else { return Ok(()) };
    let sends_mail = tx.sends_mail;
    if patron.guardians(tx.sql(), tx.now).await?.iter().any(|it| Some(it.id) == registration.guardian_id) {
        let body = format!("This is about {}. {}", patron.name, news.body);
        telling::inform(tx, registration.guardian_id, News { body, topic: registration.id, ..news.clone() }).await?;
        // The child's own notice would otherwise be mailed to the guardian too.
        tx.sends_mail &= patron.email.is_some();
    }
    let told = telling::inform(tx, Some(patron.id), news).await;
    tx.sends_mail = sends_mail;
    Ok(told?)
}

async fn end_registration(
    tx: &mut Transaction<'_>,
    mut registration: Registration,
    event: &Event,
    status: RegistrationStatus,
    reason: Option<&str>,
) -> Result<Registration> {
    registration.status = status;
    tx.save(&registration).await?;
    tell_standing(tx, &registration, event, reason).await?;
    fill_seats(tx, event).await.map(|()| registration)
}

async fn registration(tx: &Transaction<'_>, id: Id) -> Result<(Registration, Event)> {
    let registration: Registration = tx.find(id, "registrationId").await?;
    let event = tx.sql().referred(registration.event_id).await?;
    Ok((registration, event))
}
