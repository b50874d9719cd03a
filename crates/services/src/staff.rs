//! Deletes a member of staff, whose events and appointments must first be handed over or cancelled.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_circulation::accounts::{self, AccountId, Caller, directory};
use stemma_circulation::editing::Deletable;
use stemma_circulation::{Circulation, Result, Transaction, refuse};
use stemma_db::LoadModels;
use stemma_model::refusal::Code;

use crate::events::{self, Event};
use crate::tables::{event, resource};

/// The changes to staff accounts that affect the services.
#[derive(Clone, Copy)]
pub struct Staff<'a> {
    circulation: &'a Circulation,
}

impl<'a> Staff<'a> {
    pub fn new(circulation: &'a Circulation) -> Self {
        Self { circulation }
    }

    /// Deletes a staff account and cancels its appointments. Its upcoming events go to `heir`, or are cancelled.
    pub async fn delete(
        self,
        caller: &Caller,
        id: AccountId,
        heir: Option<AccountId>,
        cancels_events: bool,
    ) -> Result<()> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        caller.allow_deletion(&tx.write, id).await?;

        let events = Event::load_upcoming(tx.db(), event::Column::OrganizerId.eq(id), tx.now).await?;
        match heir {
            Some(heir) if heir == id || cancels_events => {
                return refuse(Code::Invalid, "handEventsToId", "Hand the events to somebody else, or cancel them.");
            }
            Some(heir) => {
                find_staff_name(&tx, heir, "handEventsToId").await?;
                for event in events {
                    tx.save(&Event { organizer_id: Some(heir), ..event }).await?;
                }
            }
            None if events.is_empty() || cancels_events => {
                events::cancel_all(&mut tx, events, Some("Its organizer has left.")).await?;
            }
            None => {
                let message = "They organize coming events. Name who takes those over, or have them cancelled.";
                return refuse(Code::InUse, "handEventsToId", message);
            }
        }

        // This includes the resources at a deleted branch, which may be restored.
        let appointments = resource::Entity::find()
            .filter(resource::Column::DeletedAt.is_null())
            .filter(resource::Column::LibrarianId.eq(id));
        for resource in appointments.load(tx.db()).await? {
            resource.delete(&mut tx).await?;
        }
        accounts::delete(&tx.write, id).await?;
        Ok(tx.commit().await?)
    }
}

/// Returns the name of a member of staff, or refuses if their account does not exist or is disabled.
pub async fn find_staff_name(tx: &Transaction<'_>, id: AccountId, field: &'static str) -> Result<String> {
    match directory::enabled_staff_name(tx.db(), id).await? {
        Some(name) => Ok(name),
        None => refuse(Code::NotFound, field, "There is no such staff account, or it is disabled."),
    }
}
