//! Registrations for events.

use async_graphql::{ID, InputObject, SimpleObject};
use chrono::{DateTime, Utc};

use super::Event;
use crate::circulation::Patron;
use crate::records::{ParseId, StaffMember, actions, at_desk, enums, object};
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::refuse;
use stemma_circulation::tables::Patron as PatronRow;
use stemma_db::listing::{Listing, Order};
use stemma_db::query::sql;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;
use stemma_services::events::{self as tables, Attendee, OPEN};

object! {
    /// Somebody's seat at an event, or place in line. It is for them, their guardians, the organizer and the desk.
    Registration(tables::Registration) |registration, request| {
        /// The event.
        event: Event = request.referred(registration.event_id).await?;
        /// How it stands.
        status: RegistrationStatus;
        /// From 1. Null unless it is waiting.
        position: Option<usize> = registration.0.position(request.sql()).await?;
        /// Who comes. Null once they are erased or forgotten.
        name: Option<String> = match &registration.guest {
            Some(guest) => Some(guest.name.clone()),
            None => request.sql().get::<PatronRow>(registration.patron_id).await?.map(|it| it.name),
        };
        /// Who registered a minor.
        guardian_name: Option<String> = match &registration.guest {
            Some(guest) => guest.guardian.clone(),
            None => request.sql().get::<PatronRow>(registration.guardian_id).await?.map(|it| it.name),
        };
        /// Their card. An organizer who does not work at the desk sees only `name`.
        for SignedIn patron: Patron = {
            request.oversee(registration.patron_id, PatronAccess::Transaction).await?;
            request.record(registration.patron_id).await?
        };
        /// What is known of somebody with no card.
        guest: Option<Guest> = registration.guest.clone().map(|it| Guest::from(it.0));
        /// Whether it is a minor's that the organizer has yet to see.
        needs_review: bool;
        /// Who confirmed or declined a minor's.
        for Staff reviewed_by: StaffMember = request.staff_member(registration.reviewed_by).await?;
        /// What the organizer should know.
        note: Option<String>;
        /// Null until attendance is recorded.
        attended: Option<bool>;
        /// When it was made.
        created_at: DateTime<Utc>;
    }
}

/// Somebody with no card. They are forgotten a month after the event.
#[derive(SimpleObject, InputObject)]
#[graphql(input_name = "GuestInput")]
pub struct Guest {
    /// Their name.
    name: String,
    /// Where changes and cancellations are mailed.
    email: Option<String>,
    /// Their telephone number.
    phone: Option<String>,
    /// With none they count as an adult.
    age: Option<i32>,
    /// The name of the guardian who registers a minor.
    guardian: Option<String>,
}

impl From<tables::Guest> for Guest {
    fn from(tables::Guest { name, email, phone, age, guardian }: tables::Guest) -> Self {
        Self { name, email, phone, age, guardian }
    }
}

enums! {
    /// How a registration stands.
    RegistrationStatus(tables::RegistrationStatus) {
        /** It has a seat. */ Confirmed,
        /** It is a minor's, and holds a seat until the organizer has reviewed it. */ InReview,
        /** It is in line for a seat. */ Waiting,
        /** The organizer did not confirm it. */ Declined,
        /** It, or its event, was called off. */ Cancelled,
    }
}

/// The open ones for events that are not over, the soonest first.
pub fn coming(listing: Listing<tables::Registration>, now: Timestamp) -> Listing<tables::Registration> {
    let coming = sql!(format!("{OPEN} AND event_id IN (SELECT id FROM event WHERE ends_at > ?)"), now.to_minute());
    listing.and(coming).by(Order::Rising("(SELECT starts_at FROM event WHERE event.id = event_id)"))
}

#[derive(Default)]
pub struct RegistrationQuery;

object! {
    impl RegistrationQuery |_root, request| {
        /// One registration, for its patron, their guardians, the organizer and the desk.
        for SignedIn registration(#[doc = "Its id."] id: ID): Registration = {
            let Some(found) = request.live::<Registration>(id.parse_id()).await? else { return Ok(None) };
            if request.referred::<Event>(found.event_id).await?.oversee(request).is_err() {
                request.oversee(found.patron_id, PatronAccess::Whole).await?;
            }
            Some(found)
        };
        /// The minors who wait for a review: at your own events, or at any for a librarian. The soonest is first.
        for Staff registrations_to_review: list Registration = {
            let actor = request.actor()?;
            let own = actor.account.filter(|_| !actor.is_librarian());
            coming(Listing::all(), request.now())
                .and(sql!("needs_review"))
                .and_given("event_id IN (SELECT id FROM event WHERE organizer_id = ?)", own)
        };
    }
}

actions! {
    RegistrationMutation |request, input| {
        /// Takes a seat at an event, or a place in line if it is full. A minor is registered by their guardian.
        for SignedIn EventRegister {
            /// The event.
            event_id: ID,
            /// The card of whoever comes. A patron who acts for themselves leaves it out.
            card_number: Option<String>,
            /// At the desk: the card of the guardian who registers a minor.
            guardian_card_number: Option<String>,
            /// For staff: somebody with no card.
            guest: Option<Guest>,
            /// What the organizer should know.
            note: Option<String>,
        } => { /** The new registration. */ registration: Registration, } = at_desk!(request, |tx| {
            let attendee = match (input.guest, input.card_number) {
                (None, card) => Attendee::Patron { card, guardian_card: input.guardian_card_number },
                (Some(Guest { name, email, phone, age, guardian }), None) => {
                    Attendee::Guest(tables::Guest { name, email, phone, age, guardian })
                }
                _ => refuse(Code::Invalid, "guest", "Give `guest` or `cardNumber`, and not both.")?,
            };
            stemma_services::events::registering::register(&mut tx, input.event_id.parse_id(), attendee, input.note).await?.into()
        });

        /// Gives up a seat or a place in line. The seat goes to the first who waits.
        for SignedIn RegistrationCancel {
            /// The registration.
            registration_id: ID,
        } => { /** The cancelled registration. */ registration: Registration, } =
            at_desk!(request, |tx| stemma_services::events::seating::cancel_registration(&mut tx, input.registration_id.parse_id()).await?.into());

        /// Confirms a minor's registration, for the organizer or a librarian.
        for Staff RegistrationConfirm {
            /// The registration.
            registration_id: ID,
        } => { /** The registration. One that is in line stays there. */ registration: Registration, } =
            at_desk!(request, |tx| stemma_services::events::seating::review_registration(&mut tx, input.registration_id.parse_id(), true, None).await?.into());

        /// Declines a minor's registration, for the organizer or a librarian.
        for Staff RegistrationDecline {
            /// The registration.
            registration_id: ID,
            /// Why, for the guardian.
            reason: Option<String>,
        } => { /** The declined registration. */ registration: Registration, } =
            at_desk!(request, |tx| stemma_services::events::seating::review_registration(&mut tx, input.registration_id.parse_id(), false, input.reason).await?.into());

        /// Records whether somebody came, from an hour before the start. It is for the organizer and librarians, and
        /// for the desk until a day after the end.
        for Staff AttendanceRecord {
            /// A confirmed registration.
            registration_id: ID,
            /// Whether they came.
            attended: bool,
        } => { /** The registration. */ registration: Registration, } =
            at_desk!(request, |tx| stemma_services::events::seating::record_attendance(&mut tx, input.registration_id.parse_id(), input.attended).await?.into());
    }
}
