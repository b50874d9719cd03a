//! Deleting a member of staff, whose events and appointments must first be seen to.

use super::bookings::Resource;
use super::events::Event;
use crate::accounts::{AccountId, Caller};
use crate::circulation::{Desk, Result, refuse};
use crate::db::query::sql;
use crate::model::refusal::Code;

impl Desk<'_> {
    /// The name of a member of staff who can sign in.
    pub(super) async fn staff_name(&self, id: AccountId, field: &'static str) -> Result<String> {
        let name = sql!("SELECT name FROM account WHERE id = ? AND role <> 'patron' AND NOT is_disabled", id);
        let missing = || refuse(Code::NotFound, field, "There is no such staff account, or it is disabled.");
        self.sql().value(name).await?.map_or_else(missing, Ok)
    }

    /// Their coming events go to `heir`, or are cancelled if that is asked for.
    pub async fn delete_staff(
        &mut self,
        caller: &Caller,
        id: AccountId,
        heir: Option<AccountId>,
        cancels_events: bool,
    ) -> Result<()> {
        caller.allow_deletion(self.write, id).await?;
        let events = Event::coming(self.sql(), sql!("organizer_id = ?", id), self.now).await?;
        match heir {
            Some(heir) if heir == id || cancels_events => {
                return refuse(Code::Invalid, "handEventsToId", "Hand the events to somebody else, or cancel them.");
            }
            Some(heir) => {
                self.staff_name(heir, "handEventsToId").await?;
                for event in events {
                    self.save(&Event { organizer_id: Some(heir), ..event }).await?;
                }
            }
            None if events.is_empty() || cancels_events => {
                self.call_off_events(events, Some("Its organizer has left.")).await?;
            }
            None => {
                let message = "They organize coming events. Name who takes those over, or give `cancelsEvents`.";
                return refuse(Code::InUse, "handEventsToId", message);
            }
        }
        // Also those of a deleted branch, which may be restored.
        let appointments = sql!("SELECT * FROM resource WHERE deleted_at IS NULL AND librarian_id = ?", id);
        for resource in self.sql().all::<Resource>(appointments).await? {
            resource.discard(self).await?;
        }
        self.write.run(sql!("DELETE FROM account WHERE id = ?", id)).await?;
        Ok(())
    }
}
