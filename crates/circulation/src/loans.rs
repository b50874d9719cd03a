//! Lending, renewing and ending loans, and the fines that they run up.

use chrono::{NaiveDate, TimeDelta};

use crate::actor;
use crate::actor::PatronAccess;
use crate::calendar::spoken;
use crate::copies;
use crate::holds;
use crate::ledger;
use crate::rules::Standing;
use crate::scan;
use crate::stock::{Claim, Copy, Stock};
use crate::tables::{Branch, ChargeReason, Hold, HoldStatus, Item, ItemCondition, Loan, Patron, Receipt, Whereabouts};
pub use crate::transaction::StaffOverrides;
use crate::{Result, Transaction, counted, refuse};
use stemma_db::query::sql;
use stemma_db::stored::Json;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::{Period, Timestamp};

/// How long before the due day a patron is told.
const WARNING: TimeDelta = TimeDelta::days(7);

impl Loan {
    /// In all, with what it was late at its renewals.
    pub fn days_late(&self, branch: &Branch, at: Timestamp) -> i64 {
        i64::from(self.days_late_before)
            + (branch.day_of(self.returned_at.unwrap_or(at)) - self.due_on).num_days().max(0)
    }

    pub fn fine(&self, branch: &Branch, at: Timestamp) -> Money {
        self.fine_per_day.times(self.days_late(branch, at)).min(self.fine_cap.unwrap_or(Money(i64::MAX)))
    }

    fn run_for(&mut self, branch: &Branch, from: Timestamp, period: Period, last_day: Option<NaiveDate>) {
        let first_day = branch.day_of(from);
        self.due_on = branch.due_day(first_day, period).min(last_day.unwrap_or(NaiveDate::MAX).max(first_day));
        self.due_at = branch.end_of(self.due_on);
        self.reminds_at = Some(branch.start_of(self.due_on - WARNING));
        self.accrues_at = (self.fine_per_day > Money::ZERO).then(|| branch.start_of_next(self.due_on));
    }
}

pub async fn check_out(
    tx: &mut Transaction<'_>,
    barcode: &str,
    card: Option<&str>,
    branch: Option<Id>,
    staff_overrides: &StaffOverrides,
) -> Result<Loan> {
    let is_at_desk = card.is_some() && tx.actor.works_desk();
    let at = tx.moment(staff_overrides, is_at_desk)?;
    let patron = actor::patron_with(tx, card).await?;
    actor::refuse_self_favor(tx, Some(patron.id), staff_overrides).await?;
    let mut item = copies::scanned(tx, barcode).await?;
    let mut obstacles = obstacles_of_copy(&item, is_at_desk)?;
    let branch = match is_at_desk {
        true => tx.branch_here(branch, item.destination_id.unwrap_or(item.seen_at_id)).await?,
        false => tx.sql().referred(item.seen_at_id).await?,
    };
    let holds: Vec<Hold> = tx.sql().under("family_id", &[item.family_id], "closed_at IS NULL").await?;
    let served = tx.sql().get::<Hold>(item.hold_id).await?;
    let is_owed = match &served {
        Some(hold) => hold.patron_id != patron.id,
        None if holds.is_empty() => false,
        None => {
            Stock::of(tx.sql(), item.family_id, tx.now).await?.is_owed_to_others(&Copy::from(&item), Some(patron.id))
        }
    };
    obstacles.extend(is_owed.then(|| Refusal::new(Code::HeldForAnother, "Another patron is waiting for this copy.")));
    let standing = standing(tx, patron).await?;
    obstacles.extend(standing.obstacles_to_loan(&branch, item.formats(), at, is_at_desk));
    let overrides = Json(tx.overcome(obstacles, staff_overrides)?);

    let terms = standing.rules.terms(Some(branch.id), item.formats());
    let mut loan = Loan {
        id: tx.new_id(Kind::Loan).await?,
        item_id: item.id,
        patron_id: Some(standing.patron.id),
        category_id: Some(standing.patron.category_id),
        branch_id: branch.id,
        formats: Json(item.formats().to_vec()),
        lent_at: at,
        lent_on: branch.day_of(at),
        lent_by: tx.actor.staff().filter(|_| is_at_desk),
        fine_per_day: terms.fine_per_day.value,
        fine_cap: terms.fine_cap.value,
        overrides,
        ..Loan::default()
    };
    loan.run_for(&branch, at, terms.loan_period.value, item.due_back_on);
    tx.save(&loan).await?;
    scan::take_from_hold(tx, &mut item, loan.patron_id).await?;
    (item.whereabouts, item.seen_at_id, item.destination_id) = (Whereabouts::OnLoan, branch.id, None);
    (item.due_at, item.last_lent_on) = (Some(loan.due_at), item.last_lent_on.max(Some(loan.lent_on)));
    tx.save_item(&item).await?;
    let own = holds.into_iter().chain(served).filter(|hold| hold.patron_id == standing.patron.id);
    let own = stemma_model::distinct(own.map(|hold| hold.id));
    fulfil(tx, own, &item).await?;
    Ok(loan)
}

/// Ends each of a patron's holds that asked for what they have now borrowed.
async fn fulfil(tx: &mut Transaction<'_>, holds: Vec<Id>, item: &Item) -> Result<()> {
    let copy = Copy::from(item);
    for id in holds {
        let Some(hold) = tx.sql().get::<Hold>(id).await? else { continue };
        let mut claim = Claim::of(&hold, tx.now);
        if let Some(named) = tx.sql().get::<Item>(claim.target).await? {
            claim.target = named.instance_id.unwrap_or(named.id);
            claim.volume = Copy::from(&named).volume;
        }
        if claim.wants(&copy) || hold.family_id != item.family_id {
            holds::close_hold(tx, hold, HoldStatus::Fulfilled, Some(item.id)).await?;
        }
    }
    Ok(())
}

/// The new period runs from the old due day, or from the renewal if that is later. An earlier `at` may bring a refund.
pub async fn renew(
    tx: &mut Transaction<'_>,
    id: Id,
    staff_overrides: &StaffOverrides,
) -> Result<(Loan, Option<Receipt>)> {
    let is_at_desk = tx.actor.works_desk();
    let at = tx.moment(staff_overrides, is_at_desk)?;
    let mut loan: Loan = tx.find(id, "loanId").await?;
    actor::act_for(tx, loan.patron_id, PatronAccess::Transaction).await?;
    actor::refuse_self_favor(tx, loan.patron_id, staff_overrides).await?;
    let (Some(patron), None) = (tx.sql().get::<Patron>(loan.patron_id).await?, loan.returned_at) else {
        return refuse(Code::NotOnLoan, "loanId", "This loan has already ended.");
    };
    refuse_before_loan(&loan, at)?;
    let (mut item, branch): (Item, Branch) =
        (tx.sql().referred(loan.item_id).await?, tx.sql().referred(loan.branch_id).await?);
    if let Some(last) = item.due_back_on.filter(|last| *last <= loan.due_on.max(branch.day_of(at))) {
        let message = format!("The library that owns this copy wants it back by {}.", spoken(last));
        return refuse(Code::RenewalLimit, "loanId", message);
    }
    // The debt counts as it stood at the renewal.
    let refund = accrue(tx, &mut loan, at).await?;
    loan.accrues_at = None;
    tx.save(&loan).await?;
    let standing = standing(tx, patron).await?;
    let terms = standing.rules.terms(Some(branch.id), item.formats());
    let mut obstacles = standing.blocks(&branch, at);
    if let Some(most) = terms.max_renewals.value.filter(|most| loan.renewals >= *most) {
        let message = format!("This loan is at its limit of {}.", counted(most, "renewal", "renewals"));
        obstacles.push(Refusal::new(Code::RenewalLimit, message));
    }
    if Stock::of(tx.sql(), item.family_id, tx.now).await?.is_owed_to_others(&Copy::from(&item), loan.patron_id) {
        obstacles.push(Refusal::new(Code::HeldForAnother, "Another patron is waiting for this copy."));
    }
    let overrides = tx.overcome(obstacles, staff_overrides)?;
    loan.overrides.extend(overrides);
    loan.days_late_before = loan.days_late(&branch, at).try_into().unwrap_or(i32::MAX);
    loan.renewals += 1;
    loan.run_for(&branch, loan.due_at.max(at), terms.loan_period.value, item.due_back_on);
    if chrono::Datelike::year(&loan.due_on) > 9_000 {
        return refuse(Code::RenewalLimit, "loanId", "This loan cannot run any longer.");
    }
    item.due_at = Some(loan.due_at);
    tx.save_item(&item).await?;
    tx.save(&loan).await?;
    Ok((loan, refund))
}

pub(crate) async fn open_loan(tx: &Transaction<'_>, item: &Item) -> stemma_db::Result<Option<Loan>> {
    if item.whereabouts != Whereabouts::OnLoan {
        return Ok(None);
    }
    tx.sql().first(sql!("item_id = ? AND returned_at IS NULL", item.id)).await
}

/// Returns the refund, if more had been paid than the fine came to.
pub(crate) async fn end_loan(
    tx: &mut Transaction<'_>,
    loan: &mut Loan,
    item: &mut Item,
    at: Timestamp,
) -> Result<Option<Receipt>> {
    refuse_before_loan(loan, at)?;
    (loan.returned_at, loan.returned_by, loan.reminds_at) = (Some(at), tx.actor.staff(), None);
    (item.whereabouts, item.due_at) = (Whereabouts::Shelved, None);
    accrue(tx, loan, at).await
}

/// Brings a loan's fine to what it is at some time, up or down, and stores the loan. Doing it again does nothing.
pub(crate) async fn accrue(tx: &mut Transaction<'_>, loan: &mut Loan, at: Timestamp) -> Result<Option<Receipt>> {
    let branch: Branch = tx.sql().referred(loan.branch_id).await?;
    let fine = loan.fine(&branch, at);
    let can_grow = loan.returned_at.is_none() && loan.fine_per_day > Money::ZERO && Some(fine) != loan.fine_cap;
    loan.accrues_at = can_grow.then(|| branch.start_of_next(branch.day_of(at).max(loan.due_on)));
    tx.save(loan).await?;
    ledger::charge_loan(tx, loan, ChargeReason::Overdue, fine).await
}

/// With the fines that the jobs have not yet entered.
pub(crate) async fn standing(tx: &mut Transaction<'_>, patron: Patron) -> Result<Standing> {
    let mut standing = Standing::load(tx.sql(), patron).await?;
    let mut has_accrued = false;
    for loan in &mut standing.loans {
        if loan.accrues_at.is_some_and(|at| at <= tx.now) {
            accrue(tx, loan, tx.now).await?;
            has_accrued = true;
        }
    }
    if has_accrued {
        standing.balance = super::ledger::balance(tx.sql(), standing.patron.id).await?;
    }
    Ok(standing)
}

/// What staff may override. What they may not is an error.
fn obstacles_of_copy(item: &Item, is_at_desk: bool) -> Result<Vec<Refusal>> {
    let about = |code: Code, state: &str| Refusal::of_field("barcode", code, format!("{} {state}.", item.called()));
    let final_word = match (item.whereabouts, item.mark) {
        (Whereabouts::OnLoan, _) => about(Code::ItemOnLoan, "is already on loan"),
        (_, ItemCondition::Lost) => about(Code::ItemUnavailable, "is marked as lost, and must be checked in first"),
        (_, ItemCondition::Withdrawn | ItemCondition::DisposedOf) => about(Code::ItemUnavailable, "has been withdrawn"),
        (Whereabouts::InTransit, _) if !is_at_desk => about(Code::ItemUnavailable, "is on its way between branches"),
        (_, ItemCondition::Damaged) => return Ok(vec![about(Code::ItemDamaged, "is marked as damaged")]),
        (_, ItemCondition::ReferenceOnly) => {
            return Ok(vec![about(Code::ReferenceOnly, "is for use in the library only")]);
        }
        (_, ItemCondition::Circulating) => return Ok(Vec::new()),
    };
    Err(final_word.into())
}

fn refuse_before_loan(loan: &Loan, at: Timestamp) -> Result<()> {
    if at < loan.lent_at {
        return refuse(Code::Invalid, "at", format!("That is before the loan began, on {}.", spoken(loan.lent_on)));
    }
    Ok(())
}
