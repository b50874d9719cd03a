//! When a patron is reminded of a loan, and when an overdue copy counts as lost.

use chrono::TimeDelta;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use serde::{Deserialize, Serialize};
use stemma_db::{LoadModels, Record};
use stemma_model::money::Money;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use crate::notices::{self, NoticedLoan};
use crate::tables::{Branch, Category, ChargeReason, ItemCondition, Loan, NoticeKind, Patron, loan};
use crate::{Error, Result, Transaction, copies, ledger, refuse};

const MAX_OVERDUE_NOTICES: usize = 10;
const MAX_DAYS: i32 = 3_650;

/// When the patrons of a category get notices of a loan. The day after the due day is the first day overdue.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct NoticeTiming {
    /// How many days before the due day a patron is reminded, if at all.
    pub due_soon_days: Option<i32>,
    /// The days overdue on which a notice goes out, in order.
    pub overdue_days: Vec<i32>,
    /// The day overdue on which the copy is marked as lost, and charged for.
    pub lost_after_days: Option<i32>,
}

#[derive(Clone, Copy)]
enum Step {
    DueSoon,
    /// The notice's number, from 1.
    Overdue(usize),
    Lost,
}

impl Default for NoticeTiming {
    fn default() -> Self {
        Self { due_soon_days: Some(7), overdue_days: vec![1], lost_after_days: None }
    }
}

impl NoticeTiming {
    /// Puts the days in order, and refuses those that make no sense.
    pub(crate) fn check(&mut self) -> Result<()> {
        self.overdue_days.sort_unstable();
        self.overdue_days.dedup();
        if self.due_soon_days.is_some_and(|days| !(0..=MAX_DAYS).contains(&days)) {
            return refuse(
                Code::Invalid,
                "dueSoonDays",
                format!("The days before the due date must be from 0 to {MAX_DAYS}."),
            );
        }
        let is_day = |day: &i32| (1..=MAX_DAYS).contains(day);
        if self.overdue_days.len() > MAX_OVERDUE_NOTICES || !self.overdue_days.iter().all(is_day) {
            let message = format!("Give at most {MAX_OVERDUE_NOTICES} days, each from 1 to {MAX_DAYS}.");
            return refuse(Code::Invalid, "overdueNoticeDays", message);
        }
        if self.lost_after_days.is_some_and(|day| !is_day(&day) || self.overdue_days.last() >= Some(&day)) {
            let message = format!("A copy can be lost only after the last overdue notice, and by day {MAX_DAYS}.");
            return refuse(Code::Invalid, "lostAfterDays", message);
        }
        Ok(())
    }

    /// Returns the steps that a loan still has to go through, in order, with their times.
    fn steps_left(&self, loan: &Loan, branch: &Branch) -> Vec<(Timestamp, Step)> {
        if loan.returned_at.or(loan.claimed_at).is_some() {
            return Vec::new();
        }
        let start_of = |days: i32| branch.start_of(loan.due_on + TimeDelta::days(days.into()));
        // A loan by the hour is in its first day overdue as soon as it is late.
        let overdue_on = |day: i32| {
            if loan.is_hourly {
                loan.due_at.plus(TimeDelta::days((day - 1).into()) + TimeDelta::minutes(1))
            } else {
                start_of(day)
            }
        };
        let due_soon = self.due_soon_days.filter(|_| !loan.is_hourly).map(|days| (start_of(-days), Step::DueSoon));
        let overdue = self.overdue_days.iter().zip(1..).map(|(day, number)| (overdue_on(*day), Step::Overdue(number)));
        let lost = self.lost_after_days.map(|day| (overdue_on(day), Step::Lost));
        due_soon.into_iter().chain(overdue).chain(lost).filter(|(at, _)| Some(*at) > loan.notified_until).collect()
    }
}

impl Loan {
    /// Sets when the loan's next notice is due.
    pub fn schedule_notices(&mut self, branch: &Branch, timing: &NoticeTiming) {
        self.reminds_at = timing.steps_left(self, branch).first().map(|(at, _)| *at);
    }
}

/// Makes the job look at some open loans again, after the timing of their notices has changed.
pub(crate) async fn reschedule_notices(tx: &Transaction<'_>, loans: Expr) -> stemma_db::Result<()> {
    loan::Entity::update_many()
        .col_expr(loan::Column::RemindsAt, Expr::value(tx.now))
        .filter(loan::Column::ReturnedAt.is_null())
        .filter(loans)
        .exec(tx.db())
        .await?;
    Ok(())
}

/// Sends a patron the notices that are due. Of the steps that a loan passed while no server ran, only the last is taken.
pub(crate) async fn send_due_notices(tx: &mut Transaction<'_>, patron: &Patron) -> Result<()> {
    let timing = Category::load_required(tx.db(), patron.category_id).await?.notice_timing;
    let loans = loan::Entity::find()
        .filter(loan::Column::PatronId.eq(patron.id))
        .filter(loan::Column::RemindsAt.lte(tx.now))
        .order_by_asc(loan::Column::DueAt)
        .order_by_asc(loan::Column::Id);
    let (mut due_soon, mut overdue, mut lost) = (Vec::new(), Vec::new(), Vec::new());
    for mut loan in loans.load(tx.db()).await? {
        let branch = Branch::load_required(tx.db(), loan.branch_id).await?;
        let reached = timing.steps_left(&loan, &branch).into_iter().rfind(|(at, _)| *at <= tx.now);
        if reached.is_some() {
            loan.notified_until = Some(tx.now);
        }
        loan.schedule_notices(&branch, &timing);
        tx.save(&loan).await?;
        match reached.map(|(_, step)| step) {
            Some(Step::DueSoon) if !loan.is_overdue(tx.now) => due_soon.push(NoticedLoan::from(loan)),
            Some(Step::Overdue(step)) => overdue.push(NoticedLoan { step, ..loan.into() }),
            Some(Step::Lost) => lost.push(declare_lost(tx, loan).await?),
            Some(Step::DueSoon) | None => {}
        }
    }
    for (kind, loans) in [(NoticeKind::DueSoon, due_soon), (NoticeKind::Overdue, overdue), (NoticeKind::Lost, lost)] {
        notices::notify_if_any(tx, kind, patron, &loans).await?;
    }
    Ok(())
}

async fn declare_lost(tx: &mut Transaction<'_>, loan: Loan) -> Result<NoticedLoan> {
    match copies::mark_item(tx, loan.item_id, ItemCondition::Lost, None).await {
        // Neither the copy nor the category has a price, and nobody is there to name one.
        Err(Error::Refused(_)) => copies::mark_item(tx, loan.item_id, ItemCondition::Lost, Some(Money::ZERO)).await?,
        outcome => outcome?,
    };
    let charge = ledger::charge_of_loan(tx, &loan, ChargeReason::Lost).await?.map(|charge| charge.amount);
    Ok(NoticedLoan { charge, ..loan.into() })
}
