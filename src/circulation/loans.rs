//! Lending, renewing and ending loans, and the fines that they run up.

use chrono::{NaiveDate, TimeDelta};

use super::actor::Sight;
use super::calendar::spoken;
pub use super::desk::Discretion;
use super::rules::Standing;
use super::stock::{Claim, Copy, Stock};
use super::tables::{Branch, ChargeReason, Hold, HoldStatus, Item, Loan, Mark, Patron, Receipt, Whereabouts};
use super::{Desk, Result, counted, refuse};
use crate::db::query::sql;
use crate::db::stored::Packed;
use crate::db::{self};
use crate::model::id::{Id, Kind};
use crate::model::money::Money;
use crate::model::refusal::{Code, Refusal};
use crate::model::time::{Moment, Period};

/// How long before the due day a patron is told.
const WARNING: TimeDelta = TimeDelta::days(7);

impl Loan {
    /// In all, with what it was late at its renewals.
    pub fn days_late(&self, branch: &Branch, at: Moment) -> i64 {
        i64::from(self.days_late_before)
            + (branch.day_of(self.returned_at.unwrap_or(at)) - self.due_on).num_days().max(0)
    }

    pub fn fine(&self, branch: &Branch, at: Moment) -> Money {
        self.fine_per_day.times(self.days_late(branch, at)).min(self.fine_cap.unwrap_or(Money(i64::MAX)))
    }

    fn run_for(&mut self, branch: &Branch, from: Moment, period: Period, last_day: Option<NaiveDate>) {
        let first_day = branch.day_of(from);
        self.due_on = branch.due_day(first_day, period).min(last_day.unwrap_or(NaiveDate::MAX).max(first_day));
        self.due_at = branch.end_of(self.due_on);
        self.reminds_at = Some(branch.start_of(self.due_on - WARNING));
        self.accrues_at = (self.fine_per_day > Money::ZERO).then(|| branch.start_of_next(self.due_on));
    }
}

impl Desk<'_> {
    pub async fn check_out(
        &mut self,
        barcode: &str,
        card: Option<&str>,
        branch: Option<Id>,
        discretion: &Discretion,
    ) -> Result<Loan> {
        let is_at_desk = card.is_some() && self.actor.works_desk();
        let at = self.moment(discretion, is_at_desk)?;
        let patron = self.patron_with(card).await?;
        self.refuse_self_favor(Some(patron.id), discretion).await?;
        let mut item = self.scanned(barcode).await?;
        let mut obstacles = obstacles_of_copy(&item, is_at_desk)?;
        let branch = match is_at_desk {
            true => self.branch_here(branch, item.destination_id.unwrap_or(item.seen_at_id)).await?,
            false => self.sql().referred(item.seen_at_id).await?,
        };
        let holds: Vec<Hold> = self.sql().under("family_id", &[item.family_id], "closed_at IS NULL").await?;
        let served = self.sql().get::<Hold>(item.hold_id).await?;
        let is_owed = match &served {
            Some(hold) => hold.patron_id != patron.id,
            None if holds.is_empty() => false,
            None => Stock::of(self.sql(), item.family_id, self.now)
                .await?
                .is_owed_to_others(&Copy::from(&item), Some(patron.id)),
        };
        obstacles
            .extend(is_owed.then(|| Refusal::new(Code::HeldForAnother, "Another patron is waiting for this copy.")));
        let standing = self.standing(patron).await?;
        obstacles.extend(standing.obstacles_to_loan(&branch, item.formats(), at, is_at_desk));
        let overrides = Packed(self.overcome(obstacles, discretion)?);

        let terms = standing.rules.terms(Some(branch.id), item.formats());
        let mut loan = Loan {
            id: self.mint(Kind::Loan).await?,
            item_id: item.id,
            patron_id: Some(standing.patron.id),
            category_id: Some(standing.patron.category_id),
            branch_id: branch.id,
            formats: Packed(item.formats().to_vec()),
            lent_at: at,
            lent_on: branch.day_of(at),
            lent_by: self.actor.staff().filter(|_| is_at_desk),
            fine_per_day: terms.fine_per_day.value,
            fine_cap: terms.fine_cap.value,
            overrides,
            ..Loan::default()
        };
        loan.run_for(&branch, at, terms.loan_period.value, item.due_back_on);
        self.save(&loan).await?;
        self.take_from_hold(&mut item, loan.patron_id).await?;
        (item.whereabouts, item.seen_at_id, item.destination_id) = (Whereabouts::OnLoan, branch.id, None);
        (item.due_at, item.last_lent_on) = (Some(loan.due_at), item.last_lent_on.max(Some(loan.lent_on)));
        self.save_item(&item).await?;
        let own = holds.into_iter().chain(served).filter(|hold| hold.patron_id == standing.patron.id);
        let own = crate::model::distinct(own.map(|hold| hold.id));
        self.fulfil(own, &item).await?;
        Ok(loan)
    }

    /// Ends each of a patron's holds that asked for what they have now borrowed.
    async fn fulfil(&mut self, holds: Vec<Id>, item: &Item) -> Result<()> {
        let copy = Copy::from(item);
        for id in holds {
            let Some(hold) = self.sql().get::<Hold>(id).await? else { continue };
            let mut claim = Claim::of(&hold, self.now);
            if let Some(named) = self.sql().get::<Item>(claim.target).await? {
                claim.target = named.instance_id.unwrap_or(named.id);
                claim.volume = Copy::from(&named).volume;
            }
            if claim.wants(&copy) || hold.family_id != item.family_id {
                self.close_hold(hold, HoldStatus::Fulfilled, Some(item.id)).await?;
            }
        }
        Ok(())
    }

    /// The new period runs from the old due day, or from the renewal if that is later. An earlier `at` may bring a refund.
    pub async fn renew(&mut self, id: Id, discretion: &Discretion) -> Result<(Loan, Option<Receipt>)> {
        let is_at_desk = self.actor.works_desk();
        let at = self.moment(discretion, is_at_desk)?;
        let mut loan: Loan = self.find(id, "loanId").await?;
        self.act_for(loan.patron_id, Sight::Desk).await?;
        self.refuse_self_favor(loan.patron_id, discretion).await?;
        let (Some(patron), None) = (self.sql().get::<Patron>(loan.patron_id).await?, loan.returned_at) else {
            return refuse(Code::NotOnLoan, "loanId", "This loan has already ended.");
        };
        refuse_before_loan(&loan, at)?;
        let (mut item, branch): (Item, Branch) =
            (self.sql().referred(loan.item_id).await?, self.sql().referred(loan.branch_id).await?);
        if let Some(last) = item.due_back_on.filter(|last| *last <= loan.due_on.max(branch.day_of(at))) {
            let message = format!("The library that owns this copy wants it back by {}.", spoken(last));
            return refuse(Code::RenewalLimit, "loanId", message);
        }
        // The debt counts as it stood at the renewal.
        let refund = self.accrue(&mut loan, at).await?;
        loan.accrues_at = None;
        self.save(&loan).await?;
        let standing = self.standing(patron).await?;
        let terms = standing.rules.terms(Some(branch.id), item.formats());
        let mut obstacles = standing.blocks(&branch, at);
        if let Some(most) = terms.max_renewals.value.filter(|most| loan.renewals >= *most) {
            let message = format!("This loan is at its limit of {}.", counted(most, "renewal", "renewals"));
            obstacles.push(Refusal::new(Code::RenewalLimit, message));
        }
        if Stock::of(self.sql(), item.family_id, self.now).await?.is_owed_to_others(&Copy::from(&item), loan.patron_id)
        {
            obstacles.push(Refusal::new(Code::HeldForAnother, "Another patron is waiting for this copy."));
        }
        let overrides = self.overcome(obstacles, discretion)?;
        loan.overrides.extend(overrides);
        loan.days_late_before = loan.days_late(&branch, at).try_into().unwrap_or(i32::MAX);
        loan.renewals += 1;
        loan.run_for(&branch, loan.due_at.max(at), terms.loan_period.value, item.due_back_on);
        if chrono::Datelike::year(&loan.due_on) > 9_000 {
            return refuse(Code::RenewalLimit, "loanId", "This loan cannot run any longer.");
        }
        item.due_at = Some(loan.due_at);
        self.save_item(&item).await?;
        self.save(&loan).await?;
        Ok((loan, refund))
    }

    pub(super) async fn open_loan(&self, item: &Item) -> db::Result<Option<Loan>> {
        if item.whereabouts != Whereabouts::OnLoan {
            return Ok(None);
        }
        self.sql().first(sql!("item_id = ? AND returned_at IS NULL", item.id)).await
    }

    /// Returns the refund, if more had been paid than the fine came to.
    pub(super) async fn end_loan(&mut self, loan: &mut Loan, item: &mut Item, at: Moment) -> Result<Option<Receipt>> {
        refuse_before_loan(loan, at)?;
        (loan.returned_at, loan.returned_by, loan.reminds_at) = (Some(at), self.actor.staff(), None);
        (item.whereabouts, item.due_at) = (Whereabouts::Shelved, None);
        self.accrue(loan, at).await
    }

    /// Brings a loan's fine to what it is at some time, up or down, and stores the loan. Doing it again does nothing.
    pub(super) async fn accrue(&mut self, loan: &mut Loan, at: Moment) -> Result<Option<Receipt>> {
        let branch: Branch = self.sql().referred(loan.branch_id).await?;
        let fine = loan.fine(&branch, at);
        let can_grow = loan.returned_at.is_none() && loan.fine_per_day > Money::ZERO && Some(fine) != loan.fine_cap;
        loan.accrues_at = can_grow.then(|| branch.start_of_next(branch.day_of(at).max(loan.due_on)));
        self.save(loan).await?;
        self.charge_loan(loan, ChargeReason::Overdue, fine).await
    }

    /// With the fines that the jobs have not yet entered.
    pub(super) async fn standing(&mut self, patron: Patron) -> Result<Standing> {
        let mut standing = Standing::load(self.sql(), patron).await?;
        let mut has_accrued = false;
        for loan in &mut standing.loans {
            if loan.accrues_at.is_some_and(|at| at <= self.now) {
                self.accrue(loan, self.now).await?;
                has_accrued = true;
            }
        }
        if has_accrued {
            standing.balance = super::ledger::balance(self.sql(), standing.patron.id).await?;
        }
        Ok(standing)
    }
}

/// What staff may override. What they may not is an error.
fn obstacles_of_copy(item: &Item, is_at_desk: bool) -> Result<Vec<Refusal>> {
    let about = |code: Code, state: &str| Refusal::of_field("barcode", code, format!("{} {state}.", item.called()));
    let final_word = match (item.whereabouts, item.mark) {
        (Whereabouts::OnLoan, _) => about(Code::ItemOnLoan, "is already on loan"),
        (_, Mark::Lost) => about(Code::ItemUnavailable, "is marked as lost, and must be checked in first"),
        (_, Mark::Withdrawn | Mark::DisposedOf) => about(Code::ItemUnavailable, "has been withdrawn"),
        (Whereabouts::InTransit, _) if !is_at_desk => about(Code::ItemUnavailable, "is on its way between branches"),
        (_, Mark::Damaged) => return Ok(vec![about(Code::ItemDamaged, "is marked as damaged")]),
        (_, Mark::ReferenceOnly) => return Ok(vec![about(Code::ReferenceOnly, "is for use in the library only")]),
        (_, Mark::Circulating) => return Ok(Vec::new()),
    };
    Err(final_word.into())
}

fn refuse_before_loan(loan: &Loan, at: Moment) -> Result<()> {
    if at < loan.lent_at {
        return refuse(Code::Invalid, "at", format!("That is before the loan began, on {}.", spoken(loan.lent_on)));
    }
    Ok(())
}
