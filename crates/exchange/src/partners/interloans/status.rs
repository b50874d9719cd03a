//! The life of an interlibrary loan: which status may follow which, and what the partner is told of it.

use sea_orm::ActiveEnum;
use stemma_circulation::tables::Patron;
use stemma_circulation::{Result, Transaction, refuse};
use stemma_db::Record;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use crate::partners::tables::{Interloan, Side, Status};

impl Side {
    pub(super) fn opposite(self) -> Self {
        match self {
            Self::Borrower => Self::Lender,
            Self::Lender => Self::Borrower,
        }
    }
}

impl Status {
    /// The table of transitions. A side may skip a step that only the other library takes.
    pub(super) fn leads_to(self, next: Self, side: Side) -> bool {
        use Status::*;
        match (self, next) {
            (Requested, Shipped | Cancelled | Declined) | (Shipped, Received) => true,
            (Received | Lent, SentBack) | (SentBack, Completed) => true,
            (Shipped | Received | Lent | SentBack, Lost) => true,
            // A parcel may cross with a cancellation.
            (Cancelled, Shipped) | (Requested | Cancelled, Received) => side == Side::Borrower,
            (Shipped, Declined) | (Received, Lent) | (Lost, SentBack) => side == Side::Borrower,
            (Shipped, SentBack) | (Shipped | Received | Lost, Completed) => side == Side::Lender,
            _ => false,
        }
    }

    /// Whether a side has nothing more to do or to wait for.
    fn is_final(self, side: Side) -> bool {
        use Status::*;
        matches!(self, Completed | Cancelled | Declined | Lost) || self == SentBack && side == Side::Borrower
    }

    /// Returns the status that a side reports, which is the last step that it took itself.
    ///
    /// So a lender never learns whether a patron came for the copy.
    pub(super) fn as_reported_by(self, side: Side) -> Self {
        use Status::*;
        match (side, self) {
            (Side::Borrower, Shipped) => Requested,
            (Side::Borrower, Lent) => Received,
            (Side::Borrower, Completed) => SentBack,
            (Side::Borrower, Declined) => Cancelled,
            (Side::Lender, Received | Lent | SentBack) => Shipped,
            (Side::Lender, Cancelled) => Declined,
            (_, own) => own,
        }
    }

    fn label(self) -> String {
        self.to_value().replace('_', " ")
    }
}

impl Interloan {
    pub fn is_open(&self) -> bool {
        self.closed_at.is_none()
    }

    /// Changes the status, or refuses. The caller does whatever goes with the step, and then saves the loan.
    pub(super) fn transition(&mut self, next: Status, now: Timestamp) -> Result<()> {
        if !self.status.leads_to(next, self.side) {
            let message = format!(
                "This loan is {}, so its {} cannot record it as {}.",
                self.status.label(),
                self.side.to_value(),
                next.label()
            );
            return refuse(Code::Conflict, "interloanId", message);
        }
        // A copy that comes after a cancellation is for nobody.
        if self.status == Status::Cancelled {
            self.patron_id = None;
        }
        if self.status.as_reported_by(self.side) != next.as_reported_by(self.side) {
            self.queue_message(now);
        }
        self.status = next;
        self.steps.push((next, now));
        self.closed_at = next.is_final(self.side).then(|| self.closed_at.unwrap_or(now));
        Ok(())
    }

    /// Makes a message to the partner due, unless staff handle the loan by hand.
    pub(super) fn queue_message(&mut self, now: Timestamp) {
        self.sends_at = self.shared_key.is_some().then_some(now);
        self.attempts = 0;
    }

    /// Stores the loan. A closed one forgets a patron who keeps no history.
    pub(super) async fn save(&mut self, tx: &Transaction<'_>) -> Result<()> {
        if !self.is_open()
            && let Some(patron) = Patron::load_any(tx.db(), self.patron_id).await?
            && !patron.keeps_history
        {
            self.patron_id = None;
        }
        Ok(tx.save(self).await?)
    }
}
