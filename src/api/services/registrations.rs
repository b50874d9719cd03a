//! Registrations for events.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::actor::PatronAccess;
use stemma_services::events::{self, Attendee, Events};

use super::Event;
use crate::access::{Access, access};
use crate::circulation::Patron;
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::{FromRow, StaffMember};
use crate::scalars::{GraphqlValue, ParseId};

#[derive(Clone)]
pub struct Registration(pub events::Registration);

impl From<events::Registration> for Registration {
    fn from(row: events::Registration) -> Self {
        Self(row)
    }
}

impl FromRow for Registration {
    type Row = events::Registration;
}

/// A seat at an event, or a place on its waiting list. The attendee, their guardians, the organizer and the desk may
/// see it.
#[Object]
impl Registration {
    /// The registration's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The event that the registration is for.
    async fn event(&self, ctx: &Context<'_>) -> Result<Event> {
        RequestContext::of(ctx).referred(self.0.event_id).await
    }

    /// Whether the registration has a seat or is waiting, or how it ended.
    async fn status(&self) -> RegistrationStatus {
        self.0.status.into()
    }

    /// The place on the waiting list, counted from 1. Null unless the registration is waiting.
    async fn position(&self, ctx: &Context<'_>) -> Result<Option<usize>> {
        Ok(self.0.position(RequestContext::of(ctx).db()).await?)
    }

    /// The attendee's name. Null once they have been erased or anonymized.
    async fn name(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        Ok(self.0.attendee_name(RequestContext::of(ctx).db()).await?)
    }

    /// The name of the guardian who registered a minor.
    async fn guardian_name(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        Ok(self.0.guardian_name(RequestContext::of(ctx).db()).await?)
    }

    /// The attendee, if they have a card. An organizer who does not work at the desk may see only `name`.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn patron(&self, ctx: &Context<'_>) -> Option<Result<Patron>> {
        let request = RequestContext::of(ctx);
        Access::SignedIn
            .guard(request, async {
                request.require_patron_access(self.0.patron_id, PatronAccess::Desk).await?;
                request.record(self.0.patron_id).await
            })
            .await
    }

    /// The attendee, if they have no card.
    async fn guest(&self) -> Option<Guest> {
        self.0.guest.as_deref().cloned().map(Guest::from)
    }

    /// Whether it is a minor's registration that the organizer has not yet reviewed.
    async fn needs_review(&self) -> bool {
        self.0.needs_review
    }

    /// The member of staff who confirmed or declined a minor's registration.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn reviewed_by(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Staff.guard(request, request.staff_member(self.0.reviewed_by)).await
    }

    /// The attendee's note for the organizer.
    async fn note(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// Whether the attendee came. Null until attendance is recorded.
    async fn attended(&self) -> Option<bool> {
        self.0.attended
    }

    /// When the registration was made.
    async fn created_at(&self) -> DateTime<Utc> {
        self.0.created_at.to_graphql()
    }
}

/// An attendee who has no card. Their details are deleted a month after the event.
#[derive(SimpleObject, InputObject)]
#[graphql(input_name = "GuestInput")]
pub struct Guest {
    /// The guest's name.
    name: String,
    /// The email address to which changes and cancellations are sent.
    email: Option<String>,
    /// The guest's telephone number.
    phone: Option<String>,
    /// The guest's age. A guest with no age counts as an adult.
    age: Option<i32>,
    /// The name of the guardian who registers a minor.
    guardian: Option<String>,
}

impl From<events::Guest> for Guest {
    fn from(guest: events::Guest) -> Self {
        let events::Guest { name, email, phone, age, guardian } = guest;
        Self { name, email, phone, age, guardian }
    }
}

impl From<Guest> for events::Guest {
    fn from(guest: Guest) -> Self {
        let Guest { name, email, phone, age, guardian } = guest;
        Self { name, email, phone, age, guardian }
    }
}

/// The state of a registration.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "events::RegistrationStatus")]
pub enum RegistrationStatus {
    /// The attendee has a seat.
    Confirmed,
    /// A seat is held for a minor until the organizer has reviewed the registration.
    InReview,
    /// The attendee is on the waiting list.
    Waiting,
    /// The organizer declined the registration.
    Declined,
    /// The registration or its event was cancelled.
    Cancelled,
}

#[derive(Default)]
pub struct RegistrationQuery;

#[Object]
impl RegistrationQuery {
    /// Looks up a registration by its id, for its patron, their guardians, the organizer and the desk.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn registration(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The registration's id.")] id: ID,
    ) -> Option<Result<Registration>> {
        let request = RequestContext::of(ctx);
        Access::SignedIn.guard(request, super::node::registration(request, id.parse_id())).await
    }

    /// The minors' registrations that wait for a review, the soonest first: at your own events, or at any if you are a
    /// librarian.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn registrations_to_review(&self, ctx: &Context<'_>) -> Option<Result<Connection<Registration>>> {
        let request = RequestContext::of(ctx);
        Access::Staff
            .guard(request, async {
                let listing = events::registrations_to_review(&request.actor()?, request.now());
                Connection::from_rows(ctx, listing).map(Some)
            })
            .await
    }
}

#[derive(Default)]
pub struct RegistrationMutation;

#[Object]
impl RegistrationMutation {
    /// Takes a seat at an event, or a place on the waiting list if it is full. A minor is registered by their guardian.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn event_register(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The event, and the person to register.")] input: EventRegisterInput,
    ) -> Result<EventRegisterPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let event = input.event_id.parse_id();
        let outcome = match Attendee::new(input.guest.map(Into::into), input.card_number, input.guardian_card_number) {
            Ok(attendee) => Events::new(&request.circulation).register(&caller, event, attendee, input.note).await,
            Err(refusal) => Err(refusal),
        };
        let (registration, errors) = split_refusals(outcome)?;
        Ok(EventRegisterPayload { registration: registration.map(Registration), errors })
    }

    /// Gives up a seat or a place on the waiting list. The seat goes to the first who waits.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn registration_cancel(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The registration to cancel.")] input: RegistrationCancelInput,
    ) -> Result<RegistrationCancelPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.registration_id.parse_id();
        let outcome = Events::new(&request.circulation).cancel_registration(&caller, id).await;
        let (registration, errors) = split_refusals(outcome)?;
        Ok(RegistrationCancelPayload { registration: registration.map(Registration), errors })
    }

    /// Confirms a minor's registration, for the organizer or a librarian.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn registration_confirm(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The registration to confirm.")] input: RegistrationConfirmInput,
    ) -> Result<RegistrationConfirmPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.registration_id.parse_id();
        let outcome = Events::new(&request.circulation).confirm_registration(&caller, id).await;
        let (registration, errors) = split_refusals(outcome)?;
        Ok(RegistrationConfirmPayload { registration: registration.map(Registration), errors })
    }

    /// Declines a minor's registration, for the organizer or a librarian.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn registration_decline(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The registration to decline.")] input: RegistrationDeclineInput,
    ) -> Result<RegistrationDeclinePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.registration_id.parse_id();
        let outcome = Events::new(&request.circulation).decline_registration(&caller, id, input.reason).await;
        let (registration, errors) = split_refusals(outcome)?;
        Ok(RegistrationDeclinePayload { registration: registration.map(Registration), errors })
    }

    /// Records whether somebody came to an event, from an hour before its start. The organizer and librarians may do
    /// this, and so may the desk until a day after the event.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn attendance_record(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The registration, and whether its attendee came.")] input: AttendanceRecordInput,
    ) -> Result<AttendanceRecordPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.registration_id.parse_id();
        let outcome = Events::new(&request.circulation).record_attendance(&caller, id, input.attended).await;
        let (registration, errors) = split_refusals(outcome)?;
        Ok(AttendanceRecordPayload { registration: registration.map(Registration), errors })
    }
}

/// The event, and the person to register.
#[derive(InputObject)]
pub struct EventRegisterInput {
    /// The event to register for.
    event_id: ID,
    /// The attendee's card number. A patron who registers themselves leaves it out.
    card_number: Option<String>,
    /// The card number of the guardian who registers a minor at the desk.
    guardian_card_number: Option<String>,
    /// An attendee who has no card. Only staff can register one.
    guest: Option<Guest>,
    /// A note for the organizer.
    note: Option<String>,
}

/// The result of `eventRegister`.
#[derive(SimpleObject)]
pub struct EventRegisterPayload {
    /// The new registration.
    registration: Option<Registration>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The registration to cancel.
#[derive(InputObject)]
pub struct RegistrationCancelInput {
    /// The id of the registration.
    registration_id: ID,
}

/// The result of `registrationCancel`.
#[derive(SimpleObject)]
pub struct RegistrationCancelPayload {
    /// The cancelled registration.
    registration: Option<Registration>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The registration to confirm.
#[derive(InputObject)]
pub struct RegistrationConfirmInput {
    /// A registration that waits for a review.
    registration_id: ID,
}

/// The result of `registrationConfirm`.
#[derive(SimpleObject)]
pub struct RegistrationConfirmPayload {
    /// The reviewed registration. One that is on the waiting list stays there.
    registration: Option<Registration>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The registration to decline.
#[derive(InputObject)]
pub struct RegistrationDeclineInput {
    /// A registration that waits for a review.
    registration_id: ID,
    /// The reason, which the guardian is told.
    reason: Option<String>,
}

/// The result of `registrationDecline`.
#[derive(SimpleObject)]
pub struct RegistrationDeclinePayload {
    /// The declined registration.
    registration: Option<Registration>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The registration, and whether its attendee came.
#[derive(InputObject)]
pub struct AttendanceRecordInput {
    /// A confirmed registration.
    registration_id: ID,
    /// Whether the attendee came.
    attended: bool,
}

/// The result of `attendanceRecord`.
#[derive(SimpleObject)]
pub struct AttendanceRecordPayload {
    /// The registration, with its attendance.
    registration: Option<Registration>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
