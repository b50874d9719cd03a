//! Loans whose patron says that the copy was returned.

use stemma_db::Record;
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use super::{ChangedLoan, due_dates, end_loan, find_changeable, refuse_time_before_loan, renewals};
use crate::accounts::Caller;
use crate::ledger::Overpayment;
use crate::tables::{Item, ItemCondition};
use crate::{Circulation, Error, Result, StaffOverrides, actor, copies, privacy, refuse};

/// How a claim ends, other than by checking the copy in or charging for its loss.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ClaimOutcome {
    /// The patron has the copy after all, so the fine and the notices go on as if there had been no claim.
    StillWithPatron,
    /// The library takes the patron's word. The loan ends, and the copy is lost at no charge.
    LostByLibrary,
}

impl Circulation {
    /// Records that a patron claims to have returned a copy, by default now. The fine and the notices stop there.
    pub async fn claim_return(&self, caller: &Caller, id: Id, at: Option<Timestamp>) -> Result<ChangedLoan> {
        let mut tx = self.begin(Some(caller)).await?;
        let overrides = StaffOverrides { at: at.or(Some(tx.now)), ..StaffOverrides::default() };
        let at = tx.effective_time(&overrides, tx.actor.works_desk())?;
        let (mut loan, patron) = find_changeable(&tx, id).await?;
        actor::forbid_own_override(&tx, loan.patron_id, &overrides).await?;
        if loan.claimed_at.is_some() {
            return refuse(Code::WrongStatus, "loanId", "This copy is already claimed as returned.");
        }
        refuse_time_before_loan(&loan, at)?;
        renewals::take_back_later(&tx, &mut loan, at).await?;
        loan.claimed_at = Some(at);
        loan.renews_at = None;
        let refund = due_dates::save_changed(&mut tx, &mut loan, &patron, Overpayment::Refund).await?;
        tx.commit().await?;
        Ok(ChangedLoan { loan, refund })
    }

    pub async fn resolve_claim(&self, caller: &Caller, id: Id, outcome: ClaimOutcome) -> Result<ChangedLoan> {
        let mut tx = self.begin(Some(caller)).await?;
        if outcome == ClaimOutcome::LostByLibrary && !tx.actor.is_librarian() {
            return Err(Error::Forbidden("Only a librarian or an admin writes a copy off."));
        }
        let (mut loan, patron) = find_changeable(&tx, id).await?;
        let Some(claimed_at) = loan.claimed_at else {
            return refuse(Code::WrongStatus, "loanId", "This copy is not claimed as returned.");
        };
        let refund = match outcome {
            ClaimOutcome::StillWithPatron => {
                loan.claimed_at = None;
                due_dates::save_changed(&mut tx, &mut loan, &patron, Overpayment::Refund).await?
            }
            ClaimOutcome::LostByLibrary => {
                let mut item = Item::load_required(tx.db(), loan.item_id).await?;
                let refund = end_loan(&mut tx, &mut loan, &mut item, claimed_at).await?;
                tx.save_item(&item).await?;
                copies::mark_item(&mut tx, item.id, ItemCondition::Lost, None).await?;
                privacy::forget_settled(&mut tx, patron.id).await?;
                refund
            }
        };
        tx.commit().await?;
        Ok(ChangedLoan { loan, refund })
    }
}
