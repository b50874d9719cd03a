//! Deleting a member of staff, whose events and appointments must first be seen to.

use crate::bookings::Resource;
use crate::events::Event;
use crate::events::planning;
use stemma_circulation::accounts::{AccountId, Caller};
use stemma_circulation::{Result, Transaction, refuse};
use stemma_db::query::sql;
use stemma_model::refusal::Code;

/// The name of a member of staff who can sign in.
pub(crate) async fn staff_name(tx: &Transaction<'_>, id: AccountId, field: &'static str) -> Result<String> {
    let name = sql!("SELECT name FROM account WHERE id = ? AND role <> 'patron' AND NOT is_disabled", id);
    let missing = || refuse(Code::NotFound, field, "There is no such staff account, or it is disabled.");
    tx.sql().value(name).await?.map_or_else(missing, Ok)
}

/// Their coming events go to `heir`, or are cancelled if that is asked for.
pub async fn delete_staff(
    tx: &mut Transaction<'_>,
    caller: &Caller,
    id: AccountId,
    heir: Option<AccountId>,
    cancels_events: bool,
) -> Result<()> {
    caller.allow_deletion(&mut tx.write, id).await?;
    let events = Event::coming(tx.sql(), sql!("organizer_id = ?", id), tx.now).await?;
    match heir {
        Some(heir) if heir == id || cancels_events => {
            return refuse(Code::Invalid, "handEventsToId", "Hand the events to somebody else, or cancel them.");
        }
        Some(heir) => {
            staff_name(tx, heir, "handEventsToId").await?;
            for event in events {
                tx.save(&Event { organizer_id: Some(heir), ..event }).await?;
            }
        }
        None if events.is_empty() || cancels_events => {
            planning::call_off_events(tx, events, Some("Its organizer has left.")).await?;
        }
        None => {
            let message = "They organize coming events. Name who takes those over, or give `cancelsEvents`.";
            return refuse(Code::InUse, "handEventsToId", message);
        }
    }
    // Also those of a deleted branch, which may be restored.
    let appointments = sql!("SELECT * FROM resource WHERE deleted_at IS NULL AND librarian_id = ?", id);
    for resource in tx.sql().all::<Resource>(appointments).await? {
        resource.discard(tx).await?;
    }
    tx.write.run(sql!("DELETE FROM account WHERE id = ?", id)).await?;
    Ok(())
}
