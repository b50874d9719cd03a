//! Cancels and deletes events.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter};
use stemma_circulation::accounts::Caller;
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::{LoadModels, Record, batch};
use stemma_model::id::Id;
use stemma_model::refusal::Code;

use super::{Event, Events, RegistrationStatus, notices, planning};
use crate::schedule::Reach;
use crate::tables::{booking, event};

impl Events<'_> {
    /// Cancels an event, which stays on the calendars and says so.
    pub async fn cancel(self, caller: &Caller, id: Id, reach: Reach, mut reason: Option<String>) -> Result<Vec<Event>> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        checking::paragraph("reason", &mut reason)?;
        let event = planning::find_managed(&tx, id).await?;
        if event.ends_at <= tx.now {
            return refuse(Code::TooLate, "eventId", "The event is over.");
        }
        let events = planning::load_series(&tx, &event, reach).await?;
        let events = cancel_all(&mut tx, events, reason.as_deref()).await?;
        tx.commit().await?;
        Ok(events)
    }

    /// Takes an event off the calendars, after cancelling it if it has not ended. Returns the ids that it deleted.
    pub async fn delete(self, caller: &Caller, id: Id, reach: Reach) -> Result<Vec<Id>> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let first: Event = tx.find(id, "eventId").await?;
        let is_within_reach = match (first.series_id, reach) {
            (Some(series), Reach::Following) => Condition::all()
                .add(event::Column::SeriesId.eq(series))
                .add(event::Column::StartsAt.gte(first.starts_at)),
            _ => Condition::all().add(event::Column::Id.eq(id)),
        };
        let upcoming = Event::load_upcoming(tx.db(), is_within_reach.clone(), tx.now).await?;
        cancel_all(&mut tx, upcoming, None).await?;

        let events = Event::find_live().filter(is_within_reach).load(tx.db()).await?;
        let ids: Vec<Id> = events.iter().map(|event| event.id).collect();
        event::Entity::update_many()
            .col_expr(event::Column::DeletedAt, Expr::value(tx.now))
            .filter(batch::among(tx.db(), event::Column::Id, ids.iter().copied()))
            .exec(tx.db())
            .await?;
        booking::Entity::delete_many()
            .filter(batch::among(tx.db(), booking::Column::EventId, ids.iter().copied()))
            .exec(tx.db())
            .await?;
        tx.commit().await?;
        Ok(ids)
    }
}

/// Cancels some events, frees what they had booked, and notifies everyone who is registered.
pub async fn cancel_all(tx: &mut Transaction<'_>, mut events: Vec<Event>, reason: Option<&str>) -> Result<Vec<Event>> {
    for event in &mut events {
        event.cancelled_at = Some(tx.now);
        event.reason = reason.map(String::from);
        planning::save_revision(tx, event).await?;
        planning::delete_bookings(tx, event.id).await?;
        for mut registration in event.open_registrations(tx.db()).await? {
            registration.status = RegistrationStatus::Cancelled;
            tx.save(&registration).await?;
            notices::notify(tx, &registration, event, "An event was cancelled", "This will not take place:", reason)
                .await?;
        }
    }
    Ok(events)
}
