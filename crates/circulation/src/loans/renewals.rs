//! Renewing loans, on request or automatically, and taking renewals back.

use chrono::Datelike;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_db::{LoadModels, Reader, Record};
use stemma_model::id::Id;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::{Period, Timestamp};

use super::due_dates::{self, MAX_DUE_YEAR};
use super::{ChangedLoan, accrue_fine, current_standing, find_changeable, held_for_another, is_owed_to_others};
use crate::accounts::Caller;
use crate::actor::{self, PatronAccess};
use crate::ledger::Overpayment;
use crate::notices::{self, NoticedLoan};
use crate::rules::{LoanFacts, Rules, Terms};
use crate::tables::{Branch, Item, Loan, NoticeKind, PastRenewal, Patron, loan};
use crate::{Circulation, Error, Result, StaffOverrides, Transaction, counted, refuse};

impl Circulation {
    /// Renews a loan. The new period runs from the old due date, or from the renewal if that is later.
    pub async fn renew(&self, caller: &Caller, loan: Id, overrides: &StaffOverrides) -> Result<ChangedLoan> {
        let mut tx = self.begin(Some(caller)).await?;
        let renewal = renew(&mut tx, loan, overrides).await?;
        tx.commit().await?;
        Ok(renewal)
    }

    /// Takes back a loan's latest renewal. The fine becomes what it would have been without it.
    pub async fn undo_renewal(&self, caller: &Caller, id: Id) -> Result<ChangedLoan> {
        let mut tx = self.begin(Some(caller)).await?;
        let (mut loan, patron) = find_changeable(&tx, id).await?;
        let Some(renewal) = loan.renewal_history.pop() else {
            return refuse(
                Code::WrongStatus,
                "loanId",
                "No renewal of this loan is recorded. Change its due date instead.",
            );
        };
        loan.take_back(&Branch::load_required(tx.db(), loan.branch_id).await?, &renewal);
        loan.renews_at.take_if(|at| *at <= tx.now);
        let refund = due_dates::save_changed(&mut tx, &mut loan, &patron, Overpayment::Refund).await?;
        tx.commit().await?;
        Ok(ChangedLoan { loan, refund })
    }
}

impl Loan {
    /// Returns how many more renewals the rules allow, or `None` if they set no limit or the loan has ended.
    pub async fn renewals_left(&self, db: &dyn Reader) -> stemma_db::Result<Option<i32>> {
        if self.returned_at.is_some() {
            return Ok(None);
        }
        let Some(patron) = Patron::load_any(db, self.patron_id).await? else { return Ok(None) };
        let item = Item::load_required(db, self.item_id).await?;
        let terms = Rules::load(db, patron.category_id).await?.terms(&LoanFacts::of(&item, self.branch_id));
        Ok(terms.max_renewals.value.map(|limit| (limit - self.renewals).max(0)))
    }

    /// Schedules an automatic renewal for the start of the due day, if the terms give one and that is after `at`.
    pub fn schedule_renewal(&mut self, branch: &Branch, terms: &Terms, at: Timestamp) {
        let is_automatic = terms.renews_automatically.value && !self.is_hourly;
        self.renews_at = Some(branch.start_of(self.due_on)).filter(|start| is_automatic && *start > at);
    }

    /// Returns when the period that the latest renewal added begins, if that is still to come.
    fn wait_for_added_period(&self, branch: &Branch, period: Period, at: Timestamp) -> Option<Timestamp> {
        let start = match self.renewal_history.last() {
            Some(renewal) => renewal.former_due_at(branch),
            None if self.renewals == 0 || self.is_hourly => return None,
            // The renewal was not recorded, so its period is taken to have the present length.
            None => branch.end_of(self.due_on - (period.after(self.due_on) - self.due_on)),
        };
        (at <= start).then_some(start)
    }

    /// Records a renewal, and what the period that it ends was fined for.
    fn end_period(&mut self, branch: &Branch, at: Timestamp) {
        let renewal = PastRenewal {
            at,
            due_on: self.due_on,
            due_at: Some(self.due_at),
            was_hourly: self.is_hourly,
            days_late_before: self.days_late_before,
            hours_late_before: self.hours_late_before,
            renews_at: self.renews_at,
            notified_until: self.notified_until,
        };
        self.renewal_history.push(renewal);
        self.renewals += 1;
        self.days_late_before = self.fined_days(branch, at).try_into().unwrap_or(i32::MAX);
        self.hours_late_before = self.hours_late(at).try_into().unwrap_or(i32::MAX);
    }

    fn take_back(&mut self, branch: &Branch, renewal: &PastRenewal) {
        self.renewals -= 1;
        self.is_hourly = renewal.was_hourly;
        self.days_late_before = renewal.days_late_before;
        self.hours_late_before = renewal.hours_late_before;
        self.set_due(branch, renewal.former_due_at(branch));
        self.renews_at = renewal.renews_at;
        self.notified_until = renewal.notified_until;
    }
}

impl PastRenewal {
    fn former_due_at(&self, branch: &Branch) -> Timestamp {
        self.due_at.unwrap_or_else(|| branch.end_of(self.due_on))
    }
}

async fn renew(tx: &mut Transaction<'_>, id: Id, overrides: &StaffOverrides) -> Result<ChangedLoan> {
    let at = tx.effective_time(overrides, tx.actor.works_desk())?;
    let (mut loan, patron) = find_changeable(tx, id).await?;
    actor::forbid_own_override(tx, loan.patron_id, overrides).await?;
    if loan.claimed_at.is_some() {
        return refuse(Code::WrongStatus, "loanId", "This copy is claimed as returned, so it cannot be renewed.");
    }
    super::refuse_time_before_loan(&loan, at)?;
    // Renewals stay in order, so that they can be taken back from the latest.
    let at = loan.renewal_history.last().map_or(at, |latest| at.max(latest.at));
    let from = loan.due_at.max(at);
    let mut item = Item::load_required(tx.db(), loan.item_id).await?;
    let branch = Branch::load_required(tx.db(), loan.branch_id).await?;
    if let Some(last_day) = item.due_back_on.filter(|day| *day <= branch.day_of(from)) {
        return refuse(Code::RenewalLimit, "loanId", due_dates::wanted_back_by(last_day));
    }

    // The debt counts as it stood at the renewal, so this loan's fine must not grow while the standing is read.
    let refund = accrue_fine(tx, &mut loan, at).await?;
    loan.accrues_at = None;
    tx.save(&loan).await?;
    let standing = current_standing(tx, patron).await?;
    let terms = standing.rules.terms(&LoanFacts::of(&item, branch.id));
    let mut obstacles = standing.blocks(&branch, at);
    obstacles.extend(reached_renewal_limit(tx, &loan, &branch, &terms, at).await?);
    if item.has_reference_type {
        obstacles.push(Refusal::new(Code::ReferenceOnly, "This copy is of a type that is not for loan."));
    }
    let wanted = match overrides.due_at {
        Some(given) => due_dates::check_given(given, from, &branch, &item)?,
        None => due_dates::limit_to_owner(next_due(&branch, &terms, at, from, &mut obstacles), from, &branch, &item),
    };
    let due_at = due_dates::limit_to_card(wanted, &branch, &standing.patron, overrides, &mut obstacles);
    if due_at < wanted && due_at <= loan.due_at {
        due_dates::add_card_expiry(&mut obstacles, branch.day_of(due_at));
    }
    if is_owed_to_others(tx, &item, standing.patron.id).await? {
        obstacles.push(held_for_another());
    }
    loan.overrides.extend(tx.apply_overrides(obstacles, overrides)?);
    if branch.day_of(due_at).year() > MAX_DUE_YEAR {
        return refuse(Code::RenewalLimit, "loanId", "This loan cannot run any longer.");
    }

    loan.end_period(&branch, at);
    loan.is_hourly = terms.is_hourly(branch.day_of(at));
    loan.fine_per_hour = loan.fine_per_hour.or(terms.fine_per_hour.value);
    loan.set_due(&branch, due_at);
    loan.schedule_notices(&branch, &standing.rules.category.notice_timing);
    loan.schedule_renewal(&branch, &terms, at);
    loan.renews_at.take_if(|_| overrides.due_at.is_some());
    item.due_at = Some(loan.due_at);
    tx.save_item(&item).await?;
    tx.save(&loan).await?;
    Ok(ChangedLoan { loan, refund })
}

/// Returns when a renewal's period ends. If a fixed day or closing time leaves no room for one, it adds an obstacle,
/// and returns the end of a whole period for staff who override that.
fn next_due(branch: &Branch, terms: &Terms, at: Timestamp, from: Timestamp, obstacles: &mut Vec<Refusal>) -> Timestamp {
    let due_at = terms.due_at(branch, at, from);
    if due_at > from {
        return due_at;
    }
    let message = format!("This loan cannot run past {}.", branch.describe_deadline(from));
    due_dates::add_once(obstacles, Refusal::new(Code::RenewalLimit, message));
    branch.end_of_period(from, from, terms.loan_period.value)
}

async fn reached_renewal_limit(
    tx: &Transaction<'_>,
    loan: &Loan,
    branch: &Branch,
    terms: &Terms,
    at: Timestamp,
) -> stemma_db::Result<Option<Refusal>> {
    let message = if let Some(limit) = terms.max_renewals.value.filter(|limit| loan.renewals >= *limit) {
        format!("This loan is at its limit of {}.", counted(limit, "renewal", "renewals"))
    } else if let Some(start) = loan.wait_for_added_period(branch, terms.loan_period.value, at)
        && is_self_service(tx, loan.patron_id).await?
    {
        format!("This loan has been renewed, and can be renewed again after {}.", branch.describe_deadline(start))
    } else {
        return Ok(None);
    };
    Ok(Some(Refusal::new(Code::RenewalLimit, message)))
}

/// Whether the actor is the patron or their guardian, and not staff who serve them.
async fn is_self_service(tx: &Transaction<'_>, patron: Option<Id>) -> stemma_db::Result<bool> {
    Ok(!tx.actor.is_librarian() && tx.actor.access_to(tx.db(), patron, tx.now).await? == PatronAccess::Full)
}

/// Renews those of a patron's loans that are due for it, and tells the patron what was renewed and what was not.
///
/// Each renewal counts as made when it was due, so a server that was down causes no fine.
pub(crate) async fn renew_automatically(tx: &mut Transaction<'_>, patron: &Patron) -> Result<()> {
    let rules = Rules::load(tx.db(), patron.category_id).await?;
    let due = loan::Entity::find()
        .filter(loan::Column::PatronId.eq(patron.id))
        .filter(loan::Column::RenewsAt.lte(tx.now))
        .order_by_asc(loan::Column::Id);
    let (mut renewed, mut refused) = (Vec::new(), Vec::new());
    for mut loan in due.load(tx.db()).await? {
        let item = Item::load_required(tx.db(), loan.item_id).await?;
        let terms = rules.terms(&LoanFacts::of(&item, loan.branch_id));
        let mut reason = None;
        // The rules, or the copy's type, may have changed since the renewal was scheduled.
        if !terms.renews_automatically.value || terms.loan_period.value.hours().is_some() {
            reason = Some("It is no longer renewed automatically.".into());
        }
        while let Some(at) = loan.renews_at.filter(|at| *at <= tx.now && reason.is_none()) {
            match renew(tx, loan.id, &StaffOverrides { at: Some(at), ..StaffOverrides::default() }).await {
                Ok(renewal) => loan = renewal.loan,
                Err(Error::Refused(refusals)) => reason = Some(Refusal::join_messages(&refusals)),
                Err(error) => return Err(error),
            }
        }
        if reason.is_none() {
            renewed.push(NoticedLoan::from(loan));
            continue;
        }
        // This also puts right what the refused renewal had saved.
        loan.renews_at = None;
        accrue_fine(tx, &mut loan, tx.now).await?;
        refused.push(NoticedLoan { reason, ..loan.into() });
    }
    notices::notify_if_any(tx, NoticeKind::Renewed, patron, &renewed).await?;
    Ok(notices::notify_if_any(tx, NoticeKind::NotRenewed, patron, &refused).await?)
}

/// Takes back the renewals that were made after a copy had really come back, and the days late that they counted.
pub(super) async fn take_back_later(tx: &Transaction<'_>, loan: &mut Loan, returned_at: Timestamp) -> Result<()> {
    let branch = Branch::load_required(tx.db(), loan.branch_id).await?;
    while let Some(renewal) = loan.renewal_history.pop_if(|renewal| renewal.at > returned_at) {
        loan.take_back(&branch, &renewal);
    }
    // Renewals that were not recorded cannot have counted more days than lie between the first due day and the return.
    if loan.renewal_history.is_empty()
        && loan.days_late_before > 0
        && let Some(category) = loan.category_id
    {
        let period = Rules::load(tx.db(), category).await?.terms(&LoanFacts::of_loan(loan)).loan_period.value;
        let most = (branch.day_of(returned_at) - branch.due_day(loan.lent_on, period)).num_days().max(0);
        loan.days_late_before = loan.days_late_before.min(most.try_into().unwrap_or(i32::MAX));
    }
    Ok(())
}
