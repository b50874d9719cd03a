//! Who may be registered for an event, and by whom.

use super::{Event, EventKind, Guest, OPEN, Registration, RegistrationStatus};
use crate::bookings::placing;
use crate::events::planning;
use crate::events::seating;
use crate::schedule::ZoneExt;
use stemma_circulation::actor;
use stemma_circulation::policy::Policy;
use stemma_circulation::tables::{Branch, Patron};
use stemma_circulation::{Error, Result, Transaction, checking, refuse};
use stemma_db::query::sql;
use stemma_db::stored::Json;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

pub enum Attendee {
    /// With no card, the actor's own. The desk names the guardian who has come with a child.
    Patron {
        card: Option<String>,
        guardian_card: Option<String>,
    },
    Guest(Guest),
}

/// Gives a seat, or else a place in line.
pub async fn register(
    tx: &mut Transaction<'_>,
    event: Id,
    attendee: Attendee,
    mut note: Option<String>,
) -> Result<Registration> {
    let event: Event = tx.find(event, "eventId").await?;
    let mut registration = match attendee {
        Attendee::Patron { card, guardian_card } => admit_patron(tx, &event, card, guardian_card).await?,
        Attendee::Guest(guest) => admit_guest(tx, &event, guest).await?,
    };
    refuse_closed_event(tx, &event)?;
    checking::paragraph("note", &mut note)?;
    let id = tx.new_id(Kind::Registration).await?;
    registration = Registration { id, event_id: event.id, note, created_at: tx.now, ..registration };
    if event.seats_left(tx.sql()).await? == Some(0) {
        registration.status = RegistrationStatus::Waiting;
    } else {
        registration.take_seat();
    }
    tx.save(&registration).await?;
    seating::tell_standing(tx, &registration, &event, None).await?;
    Ok(registration)
}

/// Staff can still register somebody at the door.
fn refuse_closed_event(tx: &Transaction<'_>, event: &Event) -> Result<()> {
    let closes_at = if tx.actor.role.is_staff() { event.ends_at } else { event.starts_at };
    match () {
        () if event.kind == EventKind::Observed => refuse(Code::Invalid, "eventId", "The event is only observed."),
        () if event.cancelled_at.is_some() => refuse(Code::WrongStatus, "eventId", "The event has been cancelled."),
        () if closes_at <= tx.now => refuse(Code::TooLate, "eventId", "Registration has closed."),
        () => Ok(()),
    }
}

async fn admit_patron(
    tx: &Transaction<'_>,
    event: &Event,
    card: Option<String>,
    guardian_card: Option<String>,
) -> Result<Registration> {
    let patron = actor::patron_with(tx, card.as_deref()).await?;
    let is_child = patron.is_child(tx.sql(), tx.now).await?;
    let guardian_id = if is_child { Some(guardian_of(tx, &patron, guardian_card).await?) } else { None };
    let adult_age = Policy::load(tx.sql()).await?.adult_age;
    let day = event.time_zone.local(event.starts_at).date();
    let ages = match patron.birth_date.map(|born| day.years_since(born).unwrap_or(0) as i32) {
        Some(age) => (age, age),
        None if is_child => (0, adult_age - 1),
        None => (adult_age, i32::MAX),
    };
    refuse_age(event, ages, "cardNumber")?;
    placing::refuse_blocked(tx, &patron, &tx.sql().referred::<Branch>(patron.branch_id).await?, &[Code::CardExpired])
        .await?;
    let again = sql!(format!("{OPEN} AND event_id = ? AND patron_id = ?"), event.id, patron.id);
    if tx.sql().count("registration", again).await? > 0 {
        return refuse(Code::Conflict, "cardNumber", "This card is already registered for the event.");
    }
    Ok(Registration { patron_id: Some(patron.id), guardian_id, needs_review: is_child, ..Registration::default() })
}

async fn guardian_of(tx: &Transaction<'_>, child: &Patron, card: Option<String>) -> Result<Id> {
    let claimed = match card {
        Some(card) if tx.actor.works_desk() => Patron::by_card(tx.sql(), &card).await?,
        _ => tx.actor.own_card(tx.sql()).await?,
    };
    let guardians = child.guardians(tx.sql(), tx.now).await?;
    match claimed.filter(|claimed| guardians.iter().any(|it| it.id == claimed.id)) {
        Some(guardian) => Ok(guardian.id),
        None if tx.actor.works_desk() => {
            refuse(Code::GuardianNeeded, "guardianCardNumber", "Give the card of one of the child's guardians.")
        }
        None => refuse(Code::GuardianNeeded, "cardNumber", "A minor is registered by their guardian."),
    }
}

async fn admit_guest(tx: &Transaction<'_>, event: &Event, mut guest: Guest) -> Result<Registration> {
    if !tx.actor.works_desk() && planning::refuse_outsider(tx, event).is_err() {
        return Err(Error::Forbidden("Only the desk or the organizer registers people who have no card."));
    }
    if !event.allows_guests {
        return refuse(Code::Invalid, "guest", "This event is only for people who have a card.");
    }
    checking::line("guest", &mut guest.name)?;
    checking::email("guest", &mut guest.email)?;
    checking::optional_line("guest", &mut guest.phone)?;
    checking::optional_line("guest", &mut guest.guardian)?;
    if guest.age.is_some_and(|age| !(0..=150).contains(&age)) {
        return refuse(Code::Invalid, "guest", "An age is from 0 to 150.");
    }
    let adult_age = Policy::load(tx.sql()).await?.adult_age;
    refuse_age(event, guest.age.map_or((adult_age, i32::MAX), |age| (age, age)), "guest")?;
    let needs_review = guest.age.is_some_and(|age| age < adult_age);
    if needs_review && guest.guardian.is_none() {
        return refuse(Code::GuardianNeeded, "guest", "A minor is registered by their guardian. Give that name.");
    }
    Ok(Registration { guest: Some(Json(guest)), needs_review, ..Registration::default() })
}

/// Takes the least and the most that somebody's age can be.
fn refuse_age(event: &Event, (youngest, oldest): (i32, i32), field: &'static str) -> Result<()> {
    let range = match (event.min_age, event.max_age) {
        (least, most) if least.is_none_or(|it| it <= oldest) && most.is_none_or(|it| youngest <= it) => return Ok(()),
        (least, Some(most)) => format!("{} to {most}", least.unwrap_or(0)),
        (least, None) => format!("{} and over", least.unwrap_or(0)),
    };
    refuse(Code::OutsideAgeRange, field, format!("The event is for ages {range}."))
}
