//! The entry points for the steps of an interlibrary loan. Each is one transaction.

use chrono::NaiveDate;
use stemma_circulation::accounts::Caller;
use stemma_circulation::{Result, StaffOverrides, Transaction};
use stemma_model::id::Id;
use stemma_model::money::Money;

use super::steps::{self, Arrival};
use crate::partners::Partners;
use crate::partners::tables::Interloan;

impl Partners {
    /// At the lender, lends the scanned copy to the partner's card. At the borrower, only records the step.
    pub async fn ship_interloan(
        &self,
        caller: &Caller,
        id: Id,
        barcode: Option<&str>,
        overrides: &StaffOverrides,
    ) -> Result<Interloan> {
        let (mut tx, mut interloan) = self.begin_step(caller, id).await?;
        steps::ship(&mut tx, &mut interloan, barcode, overrides).await?;
        commit_step(tx, interloan).await
    }

    /// At the borrower, creates a temporary copy and holds it for the patron. At the lender, only records the step.
    pub async fn receive_interloan(&self, caller: &Caller, id: Id, arrival: Arrival) -> Result<Interloan> {
        let (mut tx, mut interloan) = self.begin_step(caller, id).await?;
        steps::receive(&mut tx, &mut interloan, arrival).await?;
        commit_step(tx, interloan).await
    }

    /// Checks the temporary copy out to the patron who asked for it.
    pub async fn lend_interloan(
        &self,
        caller: &Caller,
        id: Id,
        branch: Option<Id>,
        overrides: &StaffOverrides,
    ) -> Result<Interloan> {
        let (mut tx, mut interloan) = self.begin_step(caller, id).await?;
        steps::lend(&mut tx, &mut interloan, branch, overrides).await?;
        commit_step(tx, interloan).await
    }

    /// At the borrower, deletes the temporary copy and ends any hold on it. At the lender, only records the step.
    pub async fn send_back_interloan(&self, caller: &Caller, id: Id) -> Result<Interloan> {
        let (mut tx, mut interloan) = self.begin_step(caller, id).await?;
        steps::send_back(&mut tx, &mut interloan).await?;
        commit_step(tx, interloan).await
    }

    /// At the lender, checks the copy in unless a scan already has. At the borrower, only records the step.
    pub async fn complete_interloan(&self, caller: &Caller, id: Id, branch: Option<Id>) -> Result<Interloan> {
        let (mut tx, mut interloan) = self.begin_step(caller, id).await?;
        steps::complete(&mut tx, &mut interloan, branch).await?;
        commit_step(tx, interloan).await
    }

    /// Withdraws a request. Its patron may do this, as well as the desk.
    pub async fn cancel_interloan(&self, caller: &Caller, id: Id) -> Result<Interloan> {
        let (tx, mut interloan) = self.begin_step(caller, id).await?;
        steps::cancel(&tx, &mut interloan).await?;
        commit_step(tx, interloan).await
    }

    /// Records that the lender cannot supply the title. At the borrower, the patron gets a notice.
    pub async fn decline_interloan(&self, caller: &Caller, id: Id, reason: Option<String>) -> Result<Interloan> {
        let (mut tx, mut interloan) = self.begin_step(caller, id).await?;
        steps::decline(&mut tx, &mut interloan, reason).await?;
        commit_step(tx, interloan).await
    }

    /// Marks the copy as lost, which charges the card that has it on loan.
    pub async fn lose_interloan(&self, caller: &Caller, id: Id, charge: Option<Money>) -> Result<Interloan> {
        let (mut tx, mut interloan) = self.begin_step(caller, id).await?;
        steps::lose(&mut tx, &mut interloan, charge).await?;
        commit_step(tx, interloan).await
    }

    /// At the borrower, records the day by which the lender wants its copy back.
    pub async fn set_interloan_due_date(&self, caller: &Caller, id: Id, due_on: NaiveDate) -> Result<Interloan> {
        let (mut tx, mut interloan) = self.begin_step(caller, id).await?;
        steps::set_due_date(&mut tx, &mut interloan, due_on).await?;
        commit_step(tx, interloan).await
    }

    async fn begin_step(&self, caller: &Caller, id: Id) -> Result<(Transaction<'static>, Interloan)> {
        let tx = self.circulation.begin(Some(caller)).await?;
        let interloan = tx.find(id, "interloanId").await?;
        Ok((tx, interloan))
    }
}

async fn commit_step(tx: Transaction<'_>, mut interloan: Interloan) -> Result<Interloan> {
    interloan.save(&tx).await?;
    tx.commit().await?;
    Ok(interloan)
}
