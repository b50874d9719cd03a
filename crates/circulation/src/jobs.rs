//! The scheduled jobs: course reserves, renewals, fines, reminders, the waking and expiry of holds,
//! and the erasing of removed patrons.
//!
//! Each row holds the time of its own next step, and that step clears or advances it in the same transaction. So a
//! job catches up after any pause, and a second server that runs the same job finds nothing left to do.

use futures_util::future::BoxFuture;
use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait};
use stemma_db::{Load, Reader, Record};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use crate::job_steps::ScheduledJob;
use crate::tables::{Course, Hold, HoldStatus, Loan, NoticeKind, Patron, course, hold, loan, patron, subquery};
use crate::{Circulation, RESTORE_PERIOD, Result, Transaction, courses, holds, loans, notices, privacy};

#[derive(Clone, Copy)]
enum Job {
    StartOrEndCourse,
    RenewLoans,
    AccrueFine,
    RemindPatron,
    WakeHold,
    ExpireHold,
    ErasePatron,
}

impl Circulation {
    /// Runs every job that is due, including those of the hooks, and returns how many steps they took.
    pub async fn run_jobs(&self) -> Result<usize> {
        let mut steps = 0;
        for job in Job::ALL {
            steps += self.run_job(&job).await?;
        }
        self.scrub_erased().await;
        for hooks in &self.hooks {
            steps += hooks.run_jobs(self).await?;
        }
        Ok(steps)
    }
}

impl ScheduledJob for Job {
    fn name(&self) -> &'static str {
        match self {
            Self::StartOrEndCourse => "starting and ending course reserves",
            Self::RenewLoans => "renewing loans",
            Self::AccrueFine => "accruing fines",
            Self::RemindPatron => "sending reminders",
            Self::WakeHold => "resuming holds",
            Self::ExpireHold => "expiring holds",
            Self::ErasePatron => "erasing removed patrons",
        }
    }

    fn due<'a>(&'a self, db: &'a dyn Reader, now: Timestamp, limit: u64) -> BoxFuture<'a, stemma_db::Result<Vec<Id>>> {
        Box::pin(self.next_due(db, now, limit))
    }

    fn step<'a>(&'a self, tx: &'a mut Transaction<'_>, id: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(self.run_step(tx, id))
    }
}

impl Job {
    /// Renewals come before the fines and notices that they prevent.
    const ALL: [Self; 7] = [
        Self::StartOrEndCourse,
        Self::RenewLoans,
        Self::AccrueFine,
        Self::RemindPatron,
        Self::WakeHold,
        Self::ExpireHold,
        Self::ErasePatron,
    ];

    /// Loads the ids of the next courses, loans, holds or patrons that the job is due for.
    async fn next_due(self, db: &dyn Reader, now: Timestamp, limit: u64) -> stemma_db::Result<Vec<Id>> {
        let mut ids = match self {
            Self::StartOrEndCourse => subquery(course::Column::Id, course::Column::ChangesAt.lte(now)),
            Self::RenewLoans => subquery(loan::Column::PatronId, loan::Column::RenewsAt.lte(now)).distinct().take(),
            Self::AccrueFine => subquery(loan::Column::Id, loan::Column::AccruesAt.lte(now)),
            Self::RemindPatron => subquery(loan::Column::PatronId, loan::Column::RemindsAt.lte(now)).distinct().take(),
            Self::WakeHold => subquery(hold::Column::Id, hold::Column::SleepsUntil.lte(now)),
            Self::ExpireHold => {
                let expired = holds::find_open().filter(hold::Column::ExpiresAt.lt(now));
                let ids = expired.select_only().column(hold::Column::Id).order_by_asc(hold::Column::ExpiresAt);
                QueryTrait::into_query(ids)
            }
            Self::ErasePatron => subquery(patron::Column::Id, patron::Column::DeletedAt.lte(now.plus(-RESTORE_PERIOD))),
        };
        ids.limit(limit);
        ids.load_values(db).await
    }

    async fn run_step(self, tx: &mut Transaction<'_>, id: Id) -> Result<()> {
        match self {
            Self::StartOrEndCourse => {
                let mut course = Course::load_required(tx.db(), id).await?;
                courses::follow_term(tx, &mut course).await?;
            }
            Self::RenewLoans => {
                let patron = Patron::load_required(tx.db(), id).await?;
                loans::renew_automatically(tx, &patron).await?;
            }
            Self::AccrueFine => {
                let mut loan = Loan::load_required(tx.db(), id).await?;
                loans::accrue_fine(tx, &mut loan, tx.now).await?;
            }
            Self::RemindPatron => {
                let patron = Patron::load_required(tx.db(), id).await?;
                loans::send_due_notices(tx, &patron).await?;
            }
            Self::WakeHold => {
                let mut hold = Hold::load_required(tx.db(), id).await?;
                holds::save_as_waiting(tx, &mut hold).await?;
            }
            Self::ExpireHold => {
                let hold = Hold::load_required(tx.db(), id).await?;
                notices::notify_of_hold(tx, NoticeKind::HoldExpired, &hold).await?;
                holds::close_hold(tx, hold, HoldStatus::Expired, None).await?;
            }
            Self::ErasePatron => {
                let patron = Patron::load_required(tx.db(), id).await?;
                privacy::erase(tx, &patron).await?;
            }
        }
        Ok(())
    }
}
