//! What happens by itself as time passes.
//!
//! Each row holds the time of its own next step, and that step clears or advances it in the same transaction. So a
//! job catches up after any pause, and one that a second server also runs finds nothing left to do.

use super::tables::{Branch, Hold, HoldStatus, Loan, NoticeKind, Patron};
use super::{Circulation, Desk, GRACE, Result};
use crate::db::query::{Query, Read, sql};
use crate::model::id::Id;
use crate::model::time::Moment;

/// How many steps share a transaction, so that the desk does not wait.
const STEPS_AT_ONCE: i64 = 20;

#[derive(Clone, Copy)]
enum Job {
    Fine,
    Remind,
    Wake,
    Expire,
    Erase,
}

impl Job {
    const ALL: [Self; 5] = [Self::Fine, Self::Remind, Self::Wake, Self::Expire, Self::Erase];

    fn due(self, now: Moment) -> Query {
        let ids = match self {
            Self::Fine => sql!("SELECT id FROM loan WHERE accrues_at <= ?", now),
            Self::Remind => sql!("SELECT DISTINCT patron_id FROM loan WHERE reminds_at <= ?", now),
            Self::Wake => sql!("SELECT id FROM hold WHERE sleeps_until <= ?", now),
            Self::Expire => {
                sql!("SELECT id FROM hold WHERE closed_at IS NULL AND expires_at < ? ORDER BY expires_at", now)
            }
            Self::Erase => sql!("SELECT id FROM patron WHERE deleted_at <= ?", now.plus(-GRACE)),
        };
        ids.then(sql!("LIMIT ?", STEPS_AT_ONCE))
    }
}

impl Circulation {
    /// Does all that is due, and returns how many steps that was.
    pub async fn run_jobs(&self) -> Result<usize> {
        let (reader, mut steps): (&dyn Read, usize) = (self.database.reader(), 0);
        for job in Job::ALL {
            while reader.value::<Id>(job.due(self.clock.now())).await?.is_some() {
                let mut write = self.database.write().await?;
                let mut desk = self.desk(&mut write, None).await?;
                for id in desk.sql().values::<Id>(job.due(desk.now)).await? {
                    desk.step(job, id).await?;
                    steps += 1;
                }
                desk.finish().await?;
                write.commit().await?;
            }
        }
        Ok(steps)
    }
}

impl Desk<'_> {
    async fn step(&mut self, job: Job, id: Id) -> Result<()> {
        match job {
            Job::Fine => self.accrue(&mut self.sql().referred(id).await?, self.now).await.map(|_| ()),
            Job::Remind => self.remind_of_due_days(&self.sql().referred(id).await?).await,
            Job::Wake => Ok(self.wait_again(&mut self.sql().referred(id).await?).await?),
            Job::Expire => {
                let hold: Hold = self.sql().referred(id).await?;
                self.tell_of_hold(NoticeKind::HoldExpired, &hold).await?;
                self.close_hold(hold, HoldStatus::Expired, None).await.map(|_| ())
            }
            Job::Erase => self.erase(&self.sql().referred(id).await?).await,
        }
    }

    /// A loan that fell due while no server ran gets only the notice that it is overdue.
    async fn remind_of_due_days(&mut self, patron: &Patron) -> Result<()> {
        let (mut soon, mut overdue) = (Vec::new(), Vec::new());
        let due = sql!("patron_id = ? AND reminds_at <= ? ORDER BY due_at, id", patron.id, self.now);
        for mut loan in self.sql().select::<Loan>(due).await? {
            let late_from = self.sql().referred::<Branch>(loan.branch_id).await?.start_of_next(loan.due_on);
            loan.reminds_at = Some(late_from).filter(|it| *it > self.now);
            self.save(&loan).await?;
            if loan.reminds_at.is_some() { soon.push(loan) } else { overdue.push(loan) }
        }
        for (kind, loans) in [(NoticeKind::DueSoon, soon), (NoticeKind::Overdue, overdue)] {
            if !loans.is_empty() {
                self.tell_of_loans(kind, patron, &loans, None).await?;
            }
        }
        Ok(())
    }
}
