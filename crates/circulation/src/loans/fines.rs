//! How late a loan is, and the fine that it accrues.

use chrono::TimeDelta;
use stemma_db::Record;
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

use crate::ledger::{self, Overpayment};
use crate::rules::PatronStanding;
use crate::tables::{Branch, ChargeReason, Loan, Patron, Receipt};
use crate::{Result, Transaction};

const MICROSECONDS_PER_HOUR: u64 = 3_600_000_000;

impl Loan {
    /// Returns the days by which the loan is late at some time, including those for which it was fined at its renewals.
    pub fn days_late(&self, branch: &Branch, at: Timestamp) -> i64 {
        i64::from(self.days_late_before) + self.days_overdue(branch, at)
    }

    /// Returns the same as [`Self::days_late`] in begun hours, for the periods that are fined by the hour.
    pub fn hours_late(&self, at: Timestamp) -> i64 {
        i64::from(self.hours_late_before) + if self.hourly_rate().is_some() { self.hours_overdue(at) } else { 0 }
    }

    pub fn fine(&self, branch: &Branch, at: Timestamp) -> Money {
        (self.fine_by_rules(branch, at) + self.fine_adjustment).max(Money::ZERO)
    }

    fn fine_by_rules(&self, branch: &Branch, at: Timestamp) -> Money {
        let by_day = self.fine_per_day.times(self.fined_days(branch, at));
        let uncapped = by_day + self.fine_per_hour.unwrap_or_default().times(self.hours_late(at));
        self.fine_cap.map_or(uncapped, |cap| uncapped.min(cap))
    }

    /// Once the days of grace are exceeded, they are fined too.
    pub(super) fn fined_days(&self, branch: &Branch, at: Timestamp) -> i64 {
        let overdue = self.days_overdue(branch, at);
        let is_fined = self.hourly_rate().is_none() && overdue > self.grace_days.into();
        i64::from(self.days_late_before) + if is_fined { overdue } else { 0 }
    }

    /// Returns when the fine next grows after some time, if it ever does.
    pub(super) fn next_accrual(&self, branch: &Branch, at: Timestamp) -> Option<Timestamp> {
        let has_stopped = self.returned_at.or(self.claimed_at).is_some();
        let rate = self.hourly_rate().unwrap_or(self.fine_per_day);
        if has_stopped || rate == Money::ZERO || Some(self.fine_by_rules(branch, at)) == self.fine_cap {
            return None;
        }
        Some(match self.hourly_rate() {
            Some(_) => self.due_at.plus(TimeDelta::hours(self.hours_overdue(at)) + TimeDelta::minutes(1)),
            None => branch.start_of_next(branch.day_of(at).max(self.due_on + TimeDelta::days(self.grace_days.into()))),
        })
    }

    fn hourly_rate(&self) -> Option<Money> {
        self.fine_per_hour.filter(|_| self.is_hourly)
    }

    /// Returns the time up to which lateness counts: the return or the claim of one, whichever is earlier, or else `at`.
    fn late_until(&self, at: Timestamp) -> Timestamp {
        self.returned_at.into_iter().chain(self.claimed_at).min().unwrap_or(at)
    }

    fn days_overdue(&self, branch: &Branch, at: Timestamp) -> i64 {
        (branch.day_of(self.late_until(at)) - self.due_on).num_days().max(0)
    }

    /// A return within the minute in which the loan is due is on time.
    fn hours_overdue(&self, at: Timestamp) -> i64 {
        let late = u64::try_from(self.late_until(at).to_minute().0 - self.due_at.0).unwrap_or(0);
        late.div_ceil(MICROSECONDS_PER_HOUR).cast_signed()
    }
}

/// Raises or lowers a loan's fine to what it is at some time, and saves the loan. It is idempotent.
///
/// What was paid too much is refunded, or becomes credit if nobody is at the desk to hand it back.
pub(crate) async fn accrue_fine(tx: &mut Transaction<'_>, loan: &mut Loan, at: Timestamp) -> Result<Option<Receipt>> {
    let overpayment = if tx.actor.account.is_some() { Overpayment::Refund } else { Overpayment::Credit };
    set_fine(tx, loan, at, overpayment).await
}

pub(super) async fn set_fine(
    tx: &mut Transaction<'_>,
    loan: &mut Loan,
    at: Timestamp,
    overpayment: Overpayment,
) -> Result<Option<Receipt>> {
    let branch = Branch::load_required(tx.db(), loan.branch_id).await?;
    loan.accrues_at = loan.next_accrual(&branch, at);
    tx.save(loan).await?;
    ledger::set_loan_charge(tx, loan, ChargeReason::Overdue, loan.fine(&branch, at), overpayment).await
}

/// Loads a patron's standing, and first charges the fines that the scheduled job has not reached yet.
pub(crate) async fn current_standing(tx: &mut Transaction<'_>, patron: Patron) -> Result<PatronStanding> {
    let mut standing = PatronStanding::load(tx.db(), patron).await?;
    let mut has_accrued = false;
    for loan in &mut standing.loans {
        if loan.accrues_at.is_some_and(|at| at <= tx.now) {
            accrue_fine(tx, loan, tx.now).await?;
            has_accrued = true;
        }
    }
    if has_accrued {
        standing.balance = ledger::balance(tx.db(), standing.patron.id).await?;
    }
    Ok(standing)
}
