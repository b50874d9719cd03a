//! Who may manage an event, and who may see its attendees.

use stemma_circulation::actor::Actor;
use stemma_circulation::{Error, Result};
use stemma_model::time::Timestamp;

use super::Event;
use crate::DESK_ACCESS_PERIOD;

impl Event {
    /// Whether an actor is the event's organizer, a librarian or an admin.
    pub(super) fn is_managed_by(&self, actor: &Actor) -> bool {
        actor.is_librarian() || (self.organizer_id.is_some() && self.organizer_id == actor.account)
    }

    pub(super) fn require_manager(&self, actor: &Actor) -> Result<()> {
        if self.is_managed_by(actor) {
            return Ok(());
        }
        Err(Error::Forbidden("Only the event's organizer, a librarian or an admin may do this."))
    }

    /// Whether an actor works at the desk, and the event is upcoming or has only just ended.
    pub(super) fn is_open_to_desk(&self, actor: &Actor, now: Timestamp) -> bool {
        actor.works_desk() && self.ends_at.plus(DESK_ACCESS_PERIOD) > now
    }

    /// Fails unless an actor may see who is registered.
    pub fn require_attendee_access(&self, actor: &Actor, now: Timestamp) -> Result<()> {
        if self.is_managed_by(actor) || self.is_open_to_desk(actor, now) {
            return Ok(());
        }
        Err(Error::Forbidden("Only the event's organizer or a librarian may see who came, and the desk who comes."))
    }
}
