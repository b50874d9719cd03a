//! Runs a scheduled job over the rows that it is due for, so that a row which fails holds up no other.

use std::panic::AssertUnwindSafe;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use rustc_hash::FxHashSet;
use stemma_db::{Outage, Reader};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use crate::{Circulation, Result, Transaction};

/// The steps that share a transaction. They are few, so that the desk does not wait.
const STEPS_PER_TRANSACTION: usize = 20;

pub trait ScheduledJob: Sync {
    /// What the log calls the job, such as "accruing fines".
    fn name(&self) -> &'static str;

    /// Loads the ids of up to `limit` rows that the job is due for.
    fn due<'a>(&'a self, db: &'a dyn Reader, now: Timestamp, limit: u64) -> BoxFuture<'a, stemma_db::Result<Vec<Id>>>;

    /// Handles one row, which must then no longer be due.
    fn step<'a>(&'a self, tx: &'a mut Transaction<'_>, id: Id) -> BoxFuture<'a, Result<()>>;
}

impl Circulation {
    /// Runs a job until nothing is due, and returns how many steps succeeded.
    ///
    /// A row that fails is logged, and left for the next run. Only an outage of the database is returned as an error.
    pub async fn run_job(&self, job: &dyn ScheduledJob) -> Result<usize> {
        let mut steps = 0;
        let outcome = self.run_steps(job, &mut steps).await;
        log_unless_outage(job.name(), outcome)?;
        Ok(steps)
    }

    async fn run_steps(&self, job: &dyn ScheduledJob, steps: &mut usize) -> Result<()> {
        let mut failed = FxHashSet::default();
        // This looks before it takes the write lock, since there is usually nothing to do.
        'batches: while !next_batch(job, self.database.reader(), self.clock.now(), &failed).await?.is_empty() {
            let mut tx = self.begin(None).await?;
            let batch = next_batch(job, tx.db(), tx.now, &failed).await?;
            for &id in &batch {
                let cause = match AssertUnwindSafe(job.step(&mut tx, id)).catch_unwind().await {
                    Ok(Ok(())) => continue,
                    Ok(Err(cause)) if Outage::behind(&cause).is_some() => return Err(cause),
                    Ok(Err(cause)) => cause.to_string(),
                    Err(_) => "it panicked".into(),
                };
                tracing::error!("{} failed for {id}, and will be tried again: {cause}", job.name());
                // The transaction is rolled back, and the batch is done again without this row.
                failed.insert(id);
                continue 'batches;
            }
            tx.commit().await?;
            *steps += batch.len();
        }
        Ok(())
    }
}

/// Logs a job's failure, so that the next job can run. An outage is returned, since that job would fail too.
pub fn log_unless_outage(name: &str, outcome: Result<()>) -> Result<()> {
    match outcome {
        Err(cause) if Outage::behind(&cause).is_none() => {
            tracing::error!("{name} failed, and will be tried again: {cause}");
            Ok(())
        }
        outcome => outcome,
    }
}

async fn next_batch(
    job: &dyn ScheduledJob,
    db: &dyn Reader,
    now: Timestamp,
    failed: &FxHashSet<Id>,
) -> Result<Vec<Id>> {
    let due = job.due(db, now, (STEPS_PER_TRANSACTION + failed.len()) as u64).await?;
    Ok(due.into_iter().filter(|id| !failed.contains(id)).take(STEPS_PER_TRANSACTION).collect())
}
