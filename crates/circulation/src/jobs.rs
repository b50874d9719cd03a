//! What happens by itself as time passes.
//!
//! Each row holds the time of its own next step, and that step clears or advances it in the same transaction. So a
//! job catches up after any pause, and one that a second server also runs finds nothing left to do.

use crate::holds;
use crate::loans;
use crate::notices;
use crate::privacy;
use crate::tables::{Branch, Hold, HoldStatus, Loan, NoticeKind, Patron};
use crate::{Circulation, GRACE, Result, Transaction};
use stemma_db::query::{Query, Reader, sql};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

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

    fn due(self, now: Timestamp) -> Query {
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
        let (reader, mut steps): (&dyn Reader, usize) = (self.database.reader(), 0);
        for job in Job::ALL {
            while reader.value::<Id>(job.due(self.clock.now())).await?.is_some() {
                let mut write = self.database.write().await?;
                let mut tx = self.join(&mut write, None).await?;
                for id in tx.sql().values::<Id>(job.due(tx.now)).await? {
                    step(&mut tx, job, id).await?;
                    steps += 1;
                }
                tx.commit().await?;
                write.commit().await?;
            }
        }
        for hooks in &self.hooks {
            steps += hooks.run_jobs(self).await?;
        }
        Ok(steps)
    }
}

async fn step(tx: &mut Transaction<'_>, job: Job, id: Id) -> Result<()> {
    match job {
        Job::Fine => loans::accrue(tx, &mut tx.sql().referred(id).await?, tx.now).await.map(|_| ()),
        Job::Remind => remind_of_due_days(tx, &tx.sql().referred(id).await?).await,
        Job::Wake => Ok(holds::wait_again(tx, &mut tx.sql().referred(id).await?).await?),
        Job::Expire => {
            let hold: Hold = tx.sql().referred(id).await?;
            notices::tell_of_hold(tx, NoticeKind::HoldExpired, &hold).await?;
            holds::close_hold(tx, hold, HoldStatus::Expired, None).await.map(|_| ())
        }
        Job::Erase => privacy::erase(tx, &tx.sql().referred(id).await?).await,
    }
}

/// A loan that fell due while no server ran gets only the notice that it is overdue.
async fn remind_of_due_days(tx: &mut Transaction<'_>, patron: &Patron) -> Result<()> {
    let (mut soon, mut overdue) = (Vec::new(), Vec::new());
    let due = sql!("patron_id = ? AND reminds_at <= ? ORDER BY due_at, id", patron.id, tx.now);
    for mut loan in tx.sql().select::<Loan>(due).await? {
        let late_from = tx.sql().referred::<Branch>(loan.branch_id).await?.start_of_next(loan.due_on);
        loan.reminds_at = Some(late_from).filter(|it| *it > tx.now);
        tx.save(&loan).await?;
        if loan.reminds_at.is_some() { soon.push(loan) } else { overdue.push(loan) }
    }
    for (kind, loans) in [(NoticeKind::DueSoon, soon), (NoticeKind::Overdue, overdue)] {
        if !loans.is_empty() {
            notices::tell_of_loans(tx, kind, patron, &loans, None).await?;
        }
    }
    Ok(())
}
