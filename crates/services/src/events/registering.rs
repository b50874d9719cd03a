//! Who may be registered for an event, and by whom.

use std::ops::RangeInclusive;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_circulation::accounts::Caller;
use stemma_circulation::policy::Policy;
use stemma_circulation::tables::{Branch, Patron};
use stemma_circulation::{Error, Result, Transaction, actor, checking, refuse};
use stemma_db::{Json, LoadModels, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::{Event, EventKind, Events, Guest, MAX_AGE, Registration, RegistrationStatus, notices};
use crate::schedule::ZoneExt;
use crate::tables::registration;
use crate::validation::check_card;

/// The person to register.
pub enum Attendee {
    Patron {
        /// Without a card number, the attendee is the actor.
        card: Option<String>,
        /// The card of the guardian who has come to the desk with a child.
        guardian_card: Option<String>,
    },
    Guest(Guest),
}

impl Attendee {
    /// Refuses if both a guest and a card are given.
    pub fn new(guest: Option<Guest>, card: Option<String>, guardian_card: Option<String>) -> Result<Self> {
        match (guest, card) {
            (None, card) => Ok(Self::Patron { card, guardian_card }),
            (Some(guest), None) => Ok(Self::Guest(guest)),
            (Some(_), Some(_)) => refuse(Code::Invalid, "guest", "Give `guest` or `cardNumber`, and not both."),
        }
    }
}

impl Events<'_> {
    /// Gives somebody a seat, or a place on the waiting list if the event is full.
    pub async fn register(
        self,
        caller: &Caller,
        event: Id,
        attendee: Attendee,
        note: Option<String>,
    ) -> Result<Registration> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let registration = register(&mut tx, event, attendee, note).await?;
        tx.commit().await?;
        Ok(registration)
    }
}

/// Does what [`Events::register`] does, within a transaction.
pub async fn register(
    tx: &mut Transaction<'_>,
    event: Id,
    attendee: Attendee,
    mut note: Option<String>,
) -> Result<Registration> {
    let event: Event = tx.find(event, "eventId").await?;
    let admitted = match attendee {
        Attendee::Patron { card, guardian_card } => admit_patron(tx, &event, card, guardian_card).await?,
        Attendee::Guest(guest) => admit_guest(tx, &event, guest).await?,
    };
    check_registration_is_open(tx, &event)?;
    checking::paragraph("note", &mut note)?;

    let id = tx.new_id(Kind::Registration).await?;
    let mut registration = Registration { id, event_id: event.id, note, created_at: tx.now, ..admitted };
    if event.seats_left(tx.db()).await? == Some(0) {
        registration.status = RegistrationStatus::Waiting;
    } else {
        registration.take_seat();
    }
    tx.save(&registration).await?;
    notices::notify_of_status(tx, &registration, &event, None).await?;
    Ok(registration)
}

fn check_registration_is_open(tx: &Transaction<'_>, event: &Event) -> Result<()> {
    if event.kind == EventKind::Observed {
        return refuse(Code::Invalid, "eventId", "The event is only observed.");
    }
    if event.cancelled_at.is_some() {
        return refuse(Code::WrongStatus, "eventId", "The event has been cancelled.");
    }
    // Staff can still register somebody at the door.
    let closes_at = if tx.actor.role.is_staff() { event.ends_at } else { event.starts_at };
    if closes_at <= tx.now {
        return refuse(Code::TooLate, "eventId", "Registration has closed.");
    }
    Ok(())
}

/// Checks that a patron may attend, and returns the start of their registration.
async fn admit_patron(
    tx: &Transaction<'_>,
    event: &Event,
    card: Option<String>,
    guardian_card: Option<String>,
) -> Result<Registration> {
    let patron = actor::patron_by_card(tx, card.as_deref()).await?;
    let is_child = patron.is_child(tx.db(), tx.now).await?;
    let guardian_id = if is_child { Some(find_guardian(tx, &patron, guardian_card).await?) } else { None };

    let adult_age = Policy::load(tx.db()).await?.adult_age;
    check_age(event, possible_ages(event, &patron, is_child, adult_age), "cardNumber")?;
    let home_branch = Branch::load_required(tx.db(), patron.branch_id).await?;
    check_card(tx, &patron, &home_branch, &[Code::PatronBlocked, Code::CardExpired]).await?;

    let earlier = registration::Entity::find()
        .filter(registration::is_open())
        .filter(registration::Column::EventId.eq(event.id))
        .filter(registration::Column::PatronId.eq(patron.id));
    if earlier.load_count(tx.db()).await? > 0 {
        return refuse(Code::Conflict, "cardNumber", "This card is already registered for the event.");
    }
    Ok(Registration { patron_id: Some(patron.id), guardian_id, needs_review: is_child, ..Registration::default() })
}

/// Returns the guardian who registers a child: the one whose card is shown at the desk, or else the actor.
async fn find_guardian(tx: &Transaction<'_>, child: &Patron, card: Option<String>) -> Result<Id> {
    let claimed = match card {
        Some(card) if tx.actor.works_desk() => Patron::by_card(tx.db(), &card).await?,
        _ => tx.actor.own_card(tx.db()).await?,
    };
    let guardians = child.guardians(tx.db(), tx.now).await?;
    match claimed {
        Some(claimed) if guardians.iter().any(|guardian| guardian.id == claimed.id) => Ok(claimed.id),
        _ if tx.actor.works_desk() => {
            refuse(Code::GuardianNeeded, "guardianCardNumber", "Give the card of one of the child's guardians.")
        }
        _ => refuse(Code::GuardianNeeded, "cardNumber", "A minor is registered by their guardian."),
    }
}

/// Checks that a guest may attend, and returns the start of their registration.
async fn admit_guest(tx: &Transaction<'_>, event: &Event, mut guest: Guest) -> Result<Registration> {
    if !tx.actor.works_desk() && !event.is_managed_by(&tx.actor) {
        return Err(Error::Forbidden("Only the desk or the organizer registers people who have no card."));
    }
    if !event.allows_guests {
        return refuse(Code::Invalid, "guest", "This event is only for people who have a card.");
    }
    checking::line("guest", &mut guest.name)?;
    checking::email("guest", &mut guest.email)?;
    checking::optional_line("guest", &mut guest.phone)?;
    checking::optional_line("guest", &mut guest.guardian)?;
    if guest.age.is_some_and(|age| !(0..=MAX_AGE).contains(&age)) {
        return refuse(Code::Invalid, "guest", format!("An age is from 0 to {MAX_AGE}."));
    }

    let adult_age = Policy::load(tx.db()).await?.adult_age;
    check_age(event, guest.age.map_or(adult_age..=i32::MAX, |age| age..=age), "guest")?;
    let is_minor = guest.age.is_some_and(|age| age < adult_age);
    if is_minor && guest.guardian.is_none() {
        return refuse(Code::GuardianNeeded, "guest", "A minor is registered by their guardian. Give that name.");
    }
    Ok(Registration { guest: Some(Json(guest)), needs_review: is_minor, ..Registration::default() })
}

/// Returns the ages that a patron could be on the day of an event.
fn possible_ages(event: &Event, patron: &Patron, is_child: bool, adult_age: i32) -> RangeInclusive<i32> {
    match patron.birth_date {
        Some(birth_date) => {
            let day = event.time_zone.to_local(event.starts_at).date();
            let age = day.years_since(birth_date).unwrap_or(0) as i32;
            age..=age
        }
        None if is_child => 0..=adult_age - 1,
        None => adult_age..=i32::MAX,
    }
}

/// Returns the names of those who are registered for an event, but are outside its ages.
pub(super) async fn names_outside_ages(tx: &Transaction<'_>, event: &Event) -> Result<Vec<String>> {
    let adult_age = Policy::load(tx.db()).await?.adult_age;
    let open: Vec<Registration> = registration::Entity::find()
        .filter(registration::is_open())
        .filter(registration::Column::EventId.eq(event.id))
        .load(tx.db())
        .await?;
    let mut names = Vec::new();
    for registration in open {
        let (name, ages) = if let Some(guest) = &registration.guest {
            (guest.name.clone(), guest.age.map_or(adult_age..=i32::MAX, |age| age..=age))
        } else if let Some(patron) = Patron::load_any(tx.db(), registration.patron_id).await? {
            let is_child = patron.is_child(tx.db(), tx.now).await?;
            (patron.name.clone(), possible_ages(event, &patron, is_child, adult_age))
        } else {
            continue;
        };
        if check_age(event, ages, "minAge").is_err() {
            names.push(name);
        }
    }
    names.sort();
    Ok(names)
}

/// Refuses somebody if the event admits none of the ages that they could be.
fn check_age(event: &Event, possible_ages: RangeInclusive<i32>, field: &'static str) -> Result<()> {
    let is_too_young = event.min_age.is_some_and(|min| *possible_ages.end() < min);
    let is_too_old = event.max_age.is_some_and(|max| *possible_ages.start() > max);
    if !is_too_young && !is_too_old {
        return Ok(());
    }
    let min = event.min_age.unwrap_or(0);
    let message = match event.max_age {
        Some(max) => format!("The event is for ages {min} to {max}."),
        None => format!("The event is for ages {min} and over."),
    };
    refuse(Code::OutsideAgeRange, field, message)
}
