//! The limits on a due date, and changing one afterwards.

use chrono::{Datelike, NaiveDate};
use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect, Select};
use stemma_db::{Load, LoadModels, Record};
use stemma_model::id::Id;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::{Period, Timestamp};

use super::{ChangedLoan, find_changeable, find_open, fines};
use crate::accounts::Caller;
use crate::calendar::long_date;
use crate::ledger::Overpayment;
use crate::tables::{Branch, Category, Item, Loan, Patron, Receipt, loan};
use crate::{Circulation, Result, StaffOverrides, Transaction, actor, refuse};

/// Due dates stop here, well before a year would need five digits.
pub(super) const MAX_DUE_YEAR: i32 = 9_000;
/// The loans that are moved in one transaction. They are few, so that the desk does not wait.
const MOVES_PER_TRANSACTION: usize = 20;

/// Which loans to postpone, as for a closure.
#[derive(Clone, Copy)]
pub struct DueDateMove {
    /// The lending branch. By default the loans of all branches move.
    pub branch: Option<Id>,
    /// The first and the last due day that is moved.
    pub from: NaiveDate,
    pub to: NaiveDate,
    /// The new due day. By default it is the first day after `to` on which the loan's branch is open.
    pub due_on: Option<NaiveDate>,
    /// Whether to only count the loans.
    pub is_dry_run: bool,
}

impl Circulation {
    /// Gives a loan the due date in `overrides`, which does not count as a renewal. The fine follows the new date, and
    /// the loan is not renewed automatically when it comes.
    pub async fn change_due_date(&self, caller: &Caller, id: Id, overrides: &StaffOverrides) -> Result<ChangedLoan> {
        let mut tx = self.begin(Some(caller)).await?;
        let (mut loan, patron) = find_changeable(&tx, id).await?;
        actor::forbid_own_override(&tx, loan.patron_id, overrides).await?;
        let branch = Branch::load_required(tx.db(), loan.branch_id).await?;
        let item = Item::load_required(tx.db(), loan.item_id).await?;
        let began_at = loan.renewal_history.last().map_or(loan.lent_at, |renewal| renewal.at);
        let due_at = check_given(overrides.due_at.unwrap_or_default(), began_at, &branch, &item)?;
        if due_at > loan.due_at {
            let mut obstacles = Vec::new();
            limit_to_card(due_at, &branch, &patron, overrides, &mut obstacles);
            if super::is_owed_to_others(&tx, &item, patron.id).await? {
                obstacles.push(super::held_for_another());
            }
            loan.overrides.extend(tx.apply_overrides(obstacles, overrides)?);
        }
        loan.set_due(&branch, due_at);
        loan.renews_at = None;
        let refund = save_changed(&mut tx, &mut loan, &patron, Overpayment::Refund).await?;
        tx.commit().await?;
        Ok(ChangedLoan { loan, refund })
    }

    /// Postpones the open loans that are due on some days, and returns how many there are. What was paid of a fine that
    /// this lowers becomes credit. If it is interrupted, running it again moves the rest.
    pub async fn move_due_dates(&self, caller: &Caller, request: DueDateMove) -> Result<usize> {
        if request.to < request.from {
            return refuse(Code::Invalid, "to", "The last day is before the first.");
        }
        if request.due_on.is_some_and(|day| day <= request.to) {
            return refuse(Code::Invalid, "dueOn", "The new due day must be after the days that are moved.");
        }
        let db = self.database.reader();
        if request.branch.is_some() && Branch::load_live(db, request.branch).await?.is_none() {
            return refuse(Code::NotFound, "branchId", "There is no such branch.");
        }
        let ids = request.find_loans().select_only().column(loan::Column::Id).order_by_asc(loan::Column::Id);
        let ids: Vec<Id> = ids.load_values(db).await?;
        if request.is_dry_run {
            return Ok(ids.len());
        }
        let mut moved = 0;
        for ids in ids.chunks(MOVES_PER_TRANSACTION) {
            let mut tx = self.begin(Some(caller)).await?;
            for loan in request.find_loans().filter(loan::Column::Id.is_in(ids.iter().copied())).load(tx.db()).await? {
                moved += usize::from(request.postpone(&mut tx, loan).await?);
            }
            tx.commit().await?;
        }
        Ok(moved)
    }
}

impl DueDateMove {
    fn find_loans(self) -> Select<loan::Entity> {
        let loans = find_open().filter(loan::Column::DueOn.between(self.from, self.to));
        match self.branch {
            Some(branch) => loans.filter(loan::Column::BranchId.eq(branch)),
            None => loans,
        }
    }

    /// Returns whether the loan moved. One does not if the library that owns its copy wants that back.
    async fn postpone(self, tx: &mut Transaction<'_>, mut loan: Loan) -> Result<bool> {
        let branch = Branch::load_required(tx.db(), loan.branch_id).await?;
        let item = Item::load_required(tx.db(), loan.item_id).await?;
        let day = self.due_on.unwrap_or_else(|| branch.due_day(self.to, Period::days(1)));
        let opening = branch.openings_from(day).next().filter(|_| loan.is_hourly && branch.opening_hours.is_some());
        let wanted = opening.map_or(branch.end_of(day), |(opens, _)| opens);
        let due_at = limit_to_owner(wanted, loan.due_at, &branch, &item);
        let Some(patron) = Patron::load_any(tx.db(), loan.patron_id).await?.filter(|_| due_at > loan.due_at) else {
            return Ok(false);
        };
        loan.set_due(&branch, due_at);
        loan.renews_at = loan.renews_at.map(|_| branch.start_of(loan.due_on));
        save_changed(tx, &mut loan, &patron, Overpayment::Credit).await?;
        Ok(true)
    }
}

impl Loan {
    /// Makes the loan fall due at some time, from which its fine and its notices start afresh.
    pub fn set_due(&mut self, branch: &Branch, due_at: Timestamp) {
        self.due_at = due_at;
        self.due_on = branch.day_of(due_at);
        self.notified_until = None;
        self.accrues_at = self.next_accrual(branch, due_at);
    }
}

/// Saves a loan whose due date or claim has changed, and brings its copy, its notices and its fine in line.
pub(super) async fn save_changed(
    tx: &mut Transaction<'_>,
    loan: &mut Loan,
    patron: &Patron,
    overpayment: Overpayment,
) -> Result<Option<Receipt>> {
    let branch = Branch::load_required(tx.db(), loan.branch_id).await?;
    loan.schedule_notices(&branch, &Category::load_required(tx.db(), patron.category_id).await?.notice_timing);
    let item = Item { due_at: Some(loan.due_at), ..Item::load_required(tx.db(), loan.item_id).await? };
    tx.save_item(&item).await?;
    fines::set_fine(tx, loan, tx.now, overpayment).await
}

/// Checks a due date that staff have given, which must be later than `after`.
pub(super) fn check_given(due_at: Timestamp, after: Timestamp, branch: &Branch, item: &Item) -> Result<Timestamp> {
    let fault = if due_at <= after {
        format!("The loan must be due after {}.", branch.describe_deadline(after))
    } else if due_at.utc().year() > MAX_DUE_YEAR {
        format!("The loan must be due by the year {MAX_DUE_YEAR}.")
    } else if let Some(last_day) = item.due_back_on.filter(|day| *day < branch.day_of(due_at)) {
        wanted_back_by(last_day)
    } else {
        return Ok(due_at);
    };
    refuse(Code::Invalid, "dueAt", fault)
}

pub(super) fn wanted_back_by(last_day: NaiveDate) -> String {
    format!("The library that owns this copy wants it back by {}.", long_date(last_day))
}

/// Brings a due date forward to the day when another library wants its copy back, but not before the day of `from`.
pub(super) fn limit_to_owner(due_at: Timestamp, from: Timestamp, branch: &Branch, item: &Item) -> Timestamp {
    item.due_back_on.map_or(due_at, |last_day| due_at.min(branch.end_of(last_day.max(branch.day_of(from)))))
}

/// Brings a due date forward to the card's last day. If staff gave the date, or override that, it adds an obstacle.
pub(super) fn limit_to_card(
    due_at: Timestamp,
    branch: &Branch,
    patron: &Patron,
    overrides: &StaffOverrides,
    obstacles: &mut Vec<Refusal>,
) -> Timestamp {
    let Some(last_day) = patron.expiry_date.filter(|last_day| *last_day < branch.day_of(due_at)) else { return due_at };
    if overrides.due_at.is_none() && !overrides.overrides.contains(&Code::CardExpired) {
        return branch.end_of(last_day);
    }
    add_card_expiry(obstacles, last_day);
    due_at
}

pub(super) fn add_card_expiry(obstacles: &mut Vec<Refusal>, last_day: NaiveDate) {
    let message = format!("The card expires on {}, and no loan runs past that day.", long_date(last_day));
    add_once(obstacles, Refusal::new(Code::CardExpired, message));
}

/// Adds an obstacle unless there already is one with its code.
pub(super) fn add_once(obstacles: &mut Vec<Refusal>, obstacle: Refusal) {
    if obstacles.iter().all(|other| other.code != obstacle.code) {
        obstacles.push(obstacle);
    }
}
