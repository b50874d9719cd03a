//! Seats, the waiting list, the review of minors, and attendance.

use chrono::TimeDelta;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_circulation::accounts::Caller;
use stemma_circulation::actor::{self, PatronAccess};
use stemma_circulation::tables::Patron;
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::{Load, LoadModels, OwnedBy, Reader, Record};
use stemma_model::id::Id;
use stemma_model::refusal::Code;

use super::{Event, Events, Registration, RegistrationStatus, notices};
use crate::conditions::eq_literal;
use crate::tables::registration;
use crate::validation::wrong_status;

/// How long before an event starts its attendance can be recorded.
const ATTENDANCE_LEAD: TimeDelta = TimeDelta::hours(1);

impl Events<'_> {
    /// Gives up a seat or a place on the waiting list. The seat goes to the first who waits.
    pub async fn cancel_registration(self, caller: &Caller, id: Id) -> Result<Registration> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let (mut registration, event) = find_with_event(&tx, id).await?;
        if !event.is_managed_by(&tx.actor) {
            actor::ensure_access(&tx, registration.patron_id, PatronAccess::Desk).await?;
        }
        if !registration.is_open() {
            return wrong_status("registrationId", "a registration", registration.status);
        }
        if event.ends_at <= tx.now || registration.attended.is_some() {
            return refuse(Code::TooLate, "registrationId", "The event has taken place.");
        }
        end(&mut tx, &mut registration, &event, RegistrationStatus::Cancelled, None).await?;
        tx.commit().await?;
        Ok(registration)
    }

    /// Accepts a minor's registration. One that is on the waiting list is confirmed once a seat is free.
    pub async fn confirm_registration(self, caller: &Caller, id: Id) -> Result<Registration> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let (mut registration, event) = find_with_event(&tx, id).await?;
        event.require_manager(&tx.actor)?;
        mark_reviewed(&tx, &mut registration)?;
        if registration.status == RegistrationStatus::InReview {
            registration.take_seat();
            notices::notify_of_status(&mut tx, &registration, &event, None).await?;
        }
        tx.save(&registration).await?;
        tx.commit().await?;
        Ok(registration)
    }

    /// Declines a minor's registration.
    pub async fn decline_registration(
        self,
        caller: &Caller,
        id: Id,
        mut reason: Option<String>,
    ) -> Result<Registration> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let (mut registration, event) = find_with_event(&tx, id).await?;
        event.require_manager(&tx.actor)?;
        checking::paragraph("reason", &mut reason)?;
        mark_reviewed(&tx, &mut registration)?;
        end(&mut tx, &mut registration, &event, RegistrationStatus::Declined, reason.as_deref()).await?;
        tx.commit().await?;
        Ok(registration)
    }

    /// Records whether somebody came.
    pub async fn record_attendance(self, caller: &Caller, id: Id, attended: bool) -> Result<Registration> {
        let tx = self.circulation.begin(Some(caller)).await?;
        let (mut registration, event) = find_with_event(&tx, id).await?;
        if !event.is_open_to_desk(&tx.actor, tx.now) {
            event.require_manager(&tx.actor)?;
        }
        if registration.status != RegistrationStatus::Confirmed {
            return wrong_status("registrationId", "a registration", registration.status);
        }
        if tx.now < event.starts_at.plus(-ATTENDANCE_LEAD) {
            return refuse(Code::TooFarAhead, "registrationId", "Attendance is taken from an hour before the start.");
        }
        registration.attended = Some(attended);
        tx.save(&registration).await?;
        tx.commit().await?;
        Ok(registration)
    }
}

impl Event {
    pub(super) async fn seats_taken(&self, db: &dyn Reader) -> stemma_db::Result<i64> {
        let seated = registration::Entity::find().filter(registration::has_seat());
        seated.owned_by(registration::Column::EventId, &[self.id]).load_count(db).await
    }

    /// Returns the number of free seats, or `None` if there is no limit.
    pub async fn seats_left(&self, db: &dyn Reader) -> stemma_db::Result<Option<i64>> {
        let Some(seats) = self.seats else { return Ok(None) };
        let left = i64::from(seats) - self.seats_taken(db).await?;
        Ok(Some(left.max(0)))
    }

    pub(super) async fn open_registrations(&self, db: &dyn Reader) -> stemma_db::Result<Vec<Registration>> {
        registration::Entity::find()
            .filter(registration::Column::EventId.eq(self.id))
            .filter(registration::is_open())
            .order_by_asc(registration::Column::Id)
            .load(db)
            .await
    }
}

impl Registration {
    /// A minor's seat is only held until the organizer has reviewed the registration.
    pub(super) fn take_seat(&mut self) {
        self.status = if self.needs_review { RegistrationStatus::InReview } else { RegistrationStatus::Confirmed };
    }

    /// Returns the place on the waiting list, counted from 1, or `None` if the registration is not on it.
    pub async fn position(&self, db: &dyn Reader) -> stemma_db::Result<Option<usize>> {
        if self.status != RegistrationStatus::Waiting {
            return Ok(None);
        }
        let waiting: Vec<Id> = registration::Entity::find()
            .select_only()
            .column(registration::Column::Id)
            .filter(eq_literal(registration::Column::Status, RegistrationStatus::Waiting))
            .owned_by(registration::Column::EventId, &[self.event_id])
            .load_values(db)
            .await?;
        Ok(Some(waiting.into_iter().filter(|id| *id <= self.id).count()))
    }

    /// Returns the attendee's name, or `None` once the registration is anonymized.
    pub async fn attendee_name(&self, db: &dyn Reader) -> stemma_db::Result<Option<String>> {
        match &self.guest {
            Some(guest) => Ok(Some(guest.name.clone())),
            None => Ok(Patron::load_any(db, self.patron_id).await?.map(|patron| patron.name)),
        }
    }

    /// Returns the name of the guardian who registered a minor.
    pub async fn guardian_name(&self, db: &dyn Reader) -> stemma_db::Result<Option<String>> {
        match &self.guest {
            Some(guest) => Ok(guest.guardian.clone()),
            None => Ok(Patron::load_any(db, self.guardian_id).await?.map(|patron| patron.name)),
        }
    }
}

/// Cancels the upcoming registrations of a patron who is deleted. Their notes go too, because the rows outlast them.
pub async fn cancel_registrations_of(tx: &mut Transaction<'_>, patron: Id, reason: &str) -> Result<()> {
    let open = registration::Entity::find()
        .filter(registration::Column::PatronId.eq(patron))
        .filter(registration::is_open())
        .order_by_asc(registration::Column::Id);
    for mut registration in open.load(tx.db()).await? {
        let event = Event::load_required(tx.db(), registration.event_id).await?;
        if event.ends_at > tx.now {
            end(tx, &mut registration, &event, RegistrationStatus::Cancelled, Some(reason)).await?;
        }
    }
    registration::Entity::update_many()
        .col_expr(registration::Column::Note, Expr::null())
        .filter(registration::Column::PatronId.eq(patron))
        .exec(tx.db())
        .await?;
    Ok(())
}

/// Gives the free seats of an event that has not ended to the first on its waiting list.
pub(super) async fn fill_seats(tx: &mut Transaction<'_>, event: &Event) -> Result<()> {
    if event.ends_at <= tx.now {
        return Ok(());
    }
    let seats_left = event.seats_left(tx.db()).await?;
    let waiting = registration::Entity::find()
        .filter(registration::Column::EventId.eq(event.id))
        .filter(eq_literal(registration::Column::Status, RegistrationStatus::Waiting))
        .order_by_asc(registration::Column::Id)
        .limit(seats_left.map(i64::unsigned_abs));
    for mut registration in waiting.load(tx.db()).await? {
        registration.take_seat();
        tx.save(&registration).await?;
        notices::notify_of_status(tx, &registration, event, Some("A seat has become free.")).await?;
    }
    Ok(())
}

fn mark_reviewed(tx: &Transaction<'_>, registration: &mut Registration) -> Result<()> {
    if !registration.is_open() || !registration.needs_review {
        return refuse(Code::WrongStatus, "registrationId", "This registration is not waiting for a review.");
    }
    registration.needs_review = false;
    registration.reviewed_by = tx.actor.staff();
    Ok(())
}

/// Ends a registration, notifies its attendee, and passes on its seat.
async fn end(
    tx: &mut Transaction<'_>,
    registration: &mut Registration,
    event: &Event,
    status: RegistrationStatus,
    reason: Option<&str>,
) -> Result<()> {
    registration.status = status;
    tx.save(registration).await?;
    notices::notify_of_status(tx, registration, event, reason).await?;
    fill_seats(tx, event).await
}

async fn find_with_event(tx: &Transaction<'_>, id: Id) -> Result<(Registration, Event)> {
    let registration: Registration = tx.find(id, "registrationId").await?;
    let event = Event::load_required(tx.db(), registration.event_id).await?;
    Ok((registration, event))
}
