//! Interlibrary loans, as borrower and as lender.
//!
//! The lender lends its copy to the partner's card. The borrower enters a copy that stands for it, and holds that for
//! the patron. So shelves, notices, due days and fines are circulation's on both sides.

mod courier;
mod messages;
mod requests;
mod steps;

pub use self::messages::Message;
pub use self::steps::Arrival;

use super::tables::{Interloan, Side, Status};
use stemma_circulation::tables::Patron;
use stemma_circulation::{Result, Transaction, refuse};
use stemma_model::refusal::Code;

impl Status {
    /// The whole life of a loan. A step that only the other library takes may go unrecorded.
    fn leads_to(self, next: Self, side: Side) -> bool {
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

    fn is_final(self, side: Side) -> bool {
        use Status::*;
        matches!(self, Completed | Cancelled | Declined | Lost) || self == SentBack && side == Side::Borrower
    }

    /// The last step that this side took itself. A lender never learns whether a patron came for the copy.
    fn as_told_by(self, side: Side) -> Self {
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

    fn words(self) -> String {
        self.code().replace('_', " ")
    }
}

impl Interloan {
    /// Takes a step, or refuses. The caller does what goes with it, and then stores the loan.
    fn step(&mut self, next: Status, tx: &Transaction<'_>) -> Result<()> {
        if !self.status.leads_to(next, self.side) {
            let (now, side, next) = (self.status.words(), self.side.code(), next.words());
            let message = format!("This loan is {now}, so its {side} cannot record it as {next}.");
            return refuse(Code::Conflict, "interloanId", message);
        }
        if self.status == Status::Cancelled {
            self.patron_id = None;
        }
        if self.status.as_told_by(self.side) != next.as_told_by(self.side) {
            self.tell_partner(tx);
        }
        self.status = next;
        self.steps.push((next.code().into(), tx.now));
        self.closed_at = next.is_final(self.side).then(|| self.closed_at.unwrap_or(tx.now));
        Ok(())
    }

    fn tell_partner(&mut self, tx: &Transaction<'_>) {
        (self.sends_at, self.attempts) = (self.shared_key.as_ref().map(|_| tx.now), 0);
    }

    /// One that is over forgets a patron who keeps no history.
    async fn kept(mut self, tx: &Transaction<'_>) -> Result<Self> {
        let patron = tx.sql().get::<Patron>(self.patron_id.filter(|_| self.closed_at.is_some())).await?;
        if patron.is_some_and(|patron| !patron.keeps_history) {
            self.patron_id = None;
        }
        tx.save(&self).await?;
        Ok(self)
    }
}
