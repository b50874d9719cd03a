//! The statuses that a print job passes through.

use stemma_circulation::Result;
use stemma_circulation::actor::PatronAccess;
use stemma_model::time::Timestamp;

use super::{PrintJob, PrintStatus};
use crate::DESK_ACCESS_PERIOD;
use crate::validation::wrong_status;

/// Something that happens to a print job.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Transition {
    Release,
    Accept,
    /// Staff accept a 3D job at a higher price than its owner was shown.
    Quote,
    /// The owner agrees to that price.
    Confirm,
    Decline,
    Send,
    Finish,
    Collect,
    Fail,
    Cancel,
    Expire,
}

impl PrintStatus {
    pub(super) fn is_open(self) -> bool {
        matches!(self, Self::Queued | Self::InReview | Self::Quoted | Self::Released | Self::Printing | Self::Ready)
    }
}

impl PrintJob {
    /// Returns the status that a transition leads to, or refuses if the job's status does not allow it.
    pub(super) fn status_after(&self, transition: Transition) -> Result<PrintStatus> {
        use PrintStatus::*;

        Ok(match (self.status, transition) {
            (Queued, Transition::Release) => Released,
            (InReview, Transition::Accept) | (Quoted, Transition::Confirm) | (Released, Transition::Send) => Printing,
            (InReview, Transition::Quote) => Quoted,
            (InReview | Quoted, Transition::Decline) => Declined,
            (Printing, Transition::Finish) if self.is_3d => Ready,
            (Released | Printing, Transition::Finish) | (Ready, Transition::Collect) => Done,
            (Released | Printing | Ready | Done, Transition::Fail) => Failed,
            // Staff may waive the pages that came out before the job failed.
            (Failed, Transition::Fail) if self.spooling.pages_printed > 0 => Failed,
            (Queued | InReview | Quoted, Transition::Cancel) => Cancelled,
            (Queued | InReview | Quoted, Transition::Expire) => Expired,
            _ => return wrong_status("printJobId", "a print job", self.status),
        })
    }

    pub(super) fn can_be_cancelled(&self) -> bool {
        self.status_after(Transition::Cancel).is_ok()
    }

    /// Whether the job is open, or has only just ended.
    pub(super) fn is_open_to_desk(&self, now: Timestamp) -> bool {
        self.closed_at.is_none_or(|end| end.plus(DESK_ACCESS_PERIOD) > now)
    }

    /// Returns the access to its patron that is needed to see the job.
    pub fn required_access(&self, now: Timestamp) -> PatronAccess {
        if self.is_open_to_desk(now) { PatronAccess::Desk } else { PatronAccess::Full }
    }
}
