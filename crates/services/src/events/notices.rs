//! The notices that attendees and their guardians get about an event.

use stemma_circulation::Transaction;
use stemma_circulation::calendar::long_date;
use stemma_circulation::tables::{Branch, NoticeKind, Patron, Room};
use stemma_db::{Reader, Record, Result};

use super::{Event, Registration, RegistrationStatus};
use crate::notices::{Message, notify_guest, notify_patron};
use crate::schedule::ZoneExt;

impl Event {
    /// Returns the room and its branch, such as `Hall, Central`.
    pub(crate) async fn venue(&self, db: &dyn Reader) -> Result<Option<String>> {
        let Some(room) = Room::load_any(db, self.room_id).await? else { return Ok(None) };
        let branch = Branch::load_required(db, room.branch_id).await?;
        Ok(Some(format!("{}, {}", room.name, branch.name)))
    }

    /// Returns the title and the time, such as `"Story hour", Friday 27 December 2030, 14:00 to 15:00`.
    fn describe(&self) -> String {
        let (first, last) = self.time_zone.days_of(self.span());
        let time = if !self.is_all_day {
            self.time_zone.format_span(self.span())
        } else if first == last {
            long_date(first)
        } else {
            format!("{} to {}", long_date(first), long_date(last))
        };
        format!("\"{}\", {time}", self.title)
    }
}

/// Tells an attendee the status that their registration now has.
pub(super) async fn notify_of_status(
    tx: &mut Transaction<'_>,
    registration: &Registration,
    event: &Event,
    reason: Option<&str>,
) -> Result<()> {
    let (subject, introduction) = match registration.status {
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
    notify(tx, registration, event, subject, introduction, reason).await
}

/// Tells everyone who is registered for an upcoming event what has changed, if it concerns them.
pub(super) async fn notify_of_change(tx: &mut Transaction<'_>, event: &Event, before: &Event) -> Result<()> {
    let parts = [
        ("title", event.title != before.title),
        ("time", event.span() != before.span()),
        ("room", event.room_id != before.room_id),
        ("description", event.description != before.description),
        ("reading list", event.work_ids != before.work_ids),
        ("age range", event.min_age != before.min_age || event.max_age != before.max_age),
    ];
    let changed: Vec<&str> = parts.into_iter().filter_map(|(name, has_changed)| has_changed.then_some(name)).collect();
    if changed.is_empty() || event.ends_at <= tx.now {
        return Ok(());
    }
    let introduction = format!("{} has a new {}. It is now:", before.describe(), changed.join(", "));
    for registration in event.open_registrations(tx.db()).await? {
        notify(tx, &registration, event, "An event has changed", &introduction, event.description.as_deref()).await?;
    }
    Ok(())
}

/// Sends a notice to an attendee, and to the guardian who registered them if they are a minor.
pub(super) async fn notify(
    tx: &mut Transaction<'_>,
    registration: &Registration,
    event: &Event,
    subject: &'static str,
    introduction: &str,
    reason: Option<&str>,
) -> Result<()> {
    let venue = event.venue(tx.db()).await?.map(|venue| format!(", in {venue}")).unwrap_or_default();
    let body = format!("{introduction}\n\n{}{venue}.", event.describe());
    let message = Message { kind: NoticeKind::Event, topic: event.id, subject, body }.with_reason(reason);
    if let Some(guest) = &registration.guest {
        let addressee = guest.guardian.as_ref().unwrap_or(&guest.name);
        return notify_guest(tx, Some(addressee), guest.email.as_deref(), &message).await;
    }

    let Some(patron) = Patron::load_any(tx.db(), registration.patron_id).await? else { return Ok(()) };
    let sends_mail = tx.sends_mail;
    let guardians = patron.guardians(tx.db(), tx.now).await?;
    if guardians.iter().any(|guardian| Some(guardian.id) == registration.guardian_id) {
        let body = format!("This is about {}. {}", patron.name, message.body);
        notify_patron(tx, registration.guardian_id, Message { body, topic: registration.id, ..message }).await?;
        // The notice of a child who has no address would be mailed to the guardian, who would then get two.
        tx.sends_mail &= patron.email.is_some();
    }
    let outcome = notify_patron(tx, Some(patron.id), message).await;
    tx.sends_mail = sends_mail;
    outcome
}
