//! Who may be registered for an event, and by whom.

use super::{Event, EventKind, Guest, OPEN, Registration, RegistrationStatus};
use crate::circulation::policy::Policy;
use crate::circulation::tables::{Branch, Patron};
use crate::circulation::{Desk, Error, Result, checking, refuse};
use crate::db::query::sql;
use crate::db::stored::Packed;
use crate::model::id::{Id, Kind};
use crate::model::refusal::Code;

pub enum Attendee {
    /// With no card, the actor's own. The desk names the guardian who has come with a child.
    Patron {
        card: Option<String>,
        guardian_card: Option<String>,
    },
    Guest(Guest),
}

impl Desk<'_> {
    /// Gives a seat, or else a place in line.
    pub async fn register(&mut self, event: Id, attendee: Attendee, mut note: Option<String>) -> Result<Registration> {
        let event: Event = self.find(event, "eventId").await?;
        let mut registration = match attendee {
            Attendee::Patron { card, guardian_card } => self.admit_patron(&event, card, guardian_card).await?,
            Attendee::Guest(guest) => self.admit_guest(&event, guest).await?,
        };
        self.refuse_closed_event(&event)?;
        checking::paragraph("note", &mut note)?;
        let id = self.mint(Kind::Registration).await?;
        registration = Registration { id, event_id: event.id, note, created_at: self.now, ..registration };
        if event.seats_left(self.sql()).await? == Some(0) {
            registration.status = RegistrationStatus::Waiting;
        } else {
            registration.take_seat();
        }
        self.save(&registration).await?;
        self.tell_standing(&registration, &event, None).await?;
        Ok(registration)
    }

    /// Staff can still register somebody at the door.
    fn refuse_closed_event(&self, event: &Event) -> Result<()> {
        let closes_at = if self.actor.role.is_staff() { event.ends_at } else { event.starts_at };
        match () {
            () if event.kind == EventKind::Observed => refuse(Code::Invalid, "eventId", "The event is only observed."),
            () if event.cancelled_at.is_some() => refuse(Code::WrongStatus, "eventId", "The event has been cancelled."),
            () if closes_at <= self.now => refuse(Code::TooLate, "eventId", "Registration has closed."),
            () => Ok(()),
        }
    }

    async fn admit_patron(
        &self,
        event: &Event,
        card: Option<String>,
        guardian_card: Option<String>,
    ) -> Result<Registration> {
        let patron = self.patron_with(card.as_deref()).await?;
        let is_child = patron.is_child(self.sql(), self.now).await?;
        let guardian_id = if is_child { Some(self.guardian_of(&patron, guardian_card).await?) } else { None };
        let adult_age = Policy::load(self.sql()).await?.adult_age;
        let day = event.time_zone.local(event.starts_at).date();
        let ages = match patron.birth_date.map(|born| day.years_since(born).unwrap_or(0) as i32) {
            Some(age) => (age, age),
            None if is_child => (0, adult_age - 1),
            None => (adult_age, i32::MAX),
        };
        refuse_age(event, ages, "cardNumber")?;
        self.refuse_blocked(&patron, &self.sql().referred::<Branch>(patron.branch_id).await?, &[Code::CardExpired])
            .await?;
        let again = sql!(format!("{OPEN} AND event_id = ? AND patron_id = ?"), event.id, patron.id);
        if self.sql().count("registration", again).await? > 0 {
            return refuse(Code::Conflict, "cardNumber", "This card is already registered for the event.");
        }
        Ok(Registration { patron_id: Some(patron.id), guardian_id, needs_review: is_child, ..Registration::default() })
    }

    async fn guardian_of(&self, child: &Patron, card: Option<String>) -> Result<Id> {
        let claimed = match card {
            Some(card) if self.actor.works_desk() => Patron::by_card(self.sql(), &card).await?,
            _ => self.actor.own_card(self.sql()).await?,
        };
        let guardians = child.guardians(self.sql(), self.now).await?;
        match claimed.filter(|claimed| guardians.iter().any(|it| it.id == claimed.id)) {
            Some(guardian) => Ok(guardian.id),
            None if self.actor.works_desk() => {
                refuse(Code::GuardianNeeded, "guardianCardNumber", "Give the card of one of the child's guardians.")
            }
            None => refuse(Code::GuardianNeeded, "cardNumber", "A minor is registered by their guardian."),
        }
    }

    async fn admit_guest(&self, event: &Event, mut guest: Guest) -> Result<Registration> {
        if !self.actor.works_desk() && self.refuse_outsider(event).is_err() {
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
        let adult_age = Policy::load(self.sql()).await?.adult_age;
        refuse_age(event, guest.age.map_or((adult_age, i32::MAX), |age| (age, age)), "guest")?;
        let needs_review = guest.age.is_some_and(|age| age < adult_age);
        if needs_review && guest.guardian.is_none() {
            return refuse(Code::GuardianNeeded, "guest", "A minor is registered by their guardian. Give that name.");
        }
        Ok(Registration { guest: Some(Packed(guest)), needs_review, ..Registration::default() })
    }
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
