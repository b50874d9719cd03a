//! Sends released jobs to their printers, and polls them until they end.
//!
//! A job is marked as printing before it is sent. So no two servers send it, and a job whose server died while sending
//! it is refunded and never printed twice.

use std::sync::Arc;

use chrono::TimeDelta;
use rustc_hash::FxHashSet;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_circulation::{Circulation, Result};
use stemma_db::{LoadModels, Reader, Record};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use super::ipp::{self, Client, Progress};
use super::lifecycle::Transition;
use super::{PrintJob, PrintStatus, Upload, queue};
use crate::bookings::Equipment;
use crate::tables::{print_job, print_recall};

const POLL_INTERVAL: TimeDelta = TimeDelta::seconds(1);
/// How long other servers leave a job alone. It is longer than the two requests of one attempt can take.
const LEASE: TimeDelta = TimeDelta::seconds(3 * ipp::TIMEOUT.as_secs() as i64);
/// How long after its release a job that has not ended is given up.
const JOB_TIMEOUT: TimeDelta = TimeDelta::minutes(30);

pub struct Spooler {
    circulation: Arc<Circulation>,
    client: Client,
}

impl Spooler {
    pub fn new(circulation: Arc<Circulation>) -> reqwest::Result<Arc<Self>> {
        Ok(Arc::new(Self { circulation, client: Client::new()? }))
    }

    /// Sends or polls the first job of each printer, if that is due. It does not wait for the printers' answers, so a
    /// slow printer holds up no other.
    pub async fn run(self: &Arc<Self>) -> Result<()> {
        self.send_recalls().await?;
        while let Some(job) = self.lease_next().await? {
            let spooler = self.clone();
            tokio::spawn(async move {
                if let Err(cause) = spooler.process(&job).await {
                    tracing::error!("{} could not be spooled: {cause}", job.id);
                }
            });
        }
        Ok(())
    }

    /// Leases a job that is due, and returns it as it was before the lease.
    async fn lease_next(&self) -> Result<Option<PrintJob>> {
        // Looking first leaves the write lock alone when nothing is due.
        if next_due(self.circulation.database.reader(), self.circulation.clock.now()).await?.is_none() {
            return Ok(None);
        }
        let tx = self.circulation.begin(None).await?;
        let Some(job) = next_due(tx.db(), tx.now).await? else { return Ok(None) };
        let status = job.status_after(Transition::Send).unwrap_or(job.status);
        tx.save(&PrintJob { status, spools_at: Some(tx.now.plus(LEASE)), ..job.clone() }).await?;
        tx.commit().await?;
        Ok(Some(job))
    }

    /// Tells printers, once, to stop the jobs that were ended here.
    async fn send_recalls(self: &Arc<Self>) -> Result<()> {
        let database = &self.circulation.database;
        if print_recall::Entity::find().load_count(database.reader()).await? == 0 {
            return Ok(());
        }
        let tx = self.circulation.begin(None).await?;
        let recalls = print_recall::Entity::find().load(tx.db()).await?;
        print_recall::Entity::delete_many().exec(tx.db()).await?;
        tx.commit().await?;
        for recall in recalls {
            let spooler = self.clone();
            tokio::spawn(async move { spooler.client.cancel(&recall.address, recall.printer_number).await });
        }
        Ok(())
    }

    /// Makes one attempt at a job, which is given as it was before its lease, and records the outcome.
    async fn process(&self, job: &PrintJob) -> Result<()> {
        let printer = Equipment::load_required(self.circulation.database.reader(), job.printer_id).await?;
        let Some(address) = printer.address else {
            self.record(job.id, Progress::Failed("The printer is no longer connected.")).await?;
            return Ok(());
        };
        let progress = self.send_or_poll(&address, job).await?;
        let was_open = self.record(job.id, progress).await?;
        // Staff ended the job while it was being sent, when there was no number to recall it by.
        if !was_open && let Progress::Accepted(number) = progress {
            self.client.cancel(&address, number).await;
        }
        Ok(())
    }

    async fn send_or_poll(&self, address: &str, job: &PrintJob) -> Result<Progress> {
        let now = self.circulation.clock.now();
        let is_overdue = job.released_at.is_none_or(|released| released.plus(JOB_TIMEOUT) < now);
        if let Some(number) = job.printer_number {
            let progress = self.client.poll(address, number).await;
            if is_overdue && matches!(progress, Progress::Pending) {
                self.client.cancel(address, number).await;
                return Ok(Progress::Failed("The printer did not finish it in time."));
            }
            return Ok(progress);
        }
        if job.status == PrintStatus::Printing {
            return Ok(Progress::Failed("The server stopped while it was being sent."));
        }
        if is_overdue {
            return Ok(Progress::Failed("The printer did not take it in time."));
        }
        let db = self.circulation.database.reader();
        if let Some(upload) = Upload::load_any(db, job.upload_id).await?
            && let Some(bytes) = upload.bytes(db).await?
        {
            return Ok(self.client.print(address, job, upload.file_type, bytes).await);
        }
        Ok(Progress::Failed("Its file is gone."))
    }

    /// Stores what a printer said of a job. Returns `false`, and stores nothing, if the job has ended meanwhile.
    async fn record(&self, id: Id, progress: Progress) -> Result<bool> {
        let mut tx = self.circulation.begin(None).await?;
        let Some(mut job) = PrintJob::load_any(tx.db(), id).await?.filter(|job| job.closed_at.is_none()) else {
            return Ok(false);
        };
        job.spools_at = Some(tx.now.plus(POLL_INTERVAL));
        match progress {
            Progress::Accepted(number) => tx.save(&PrintJob { printer_number: Some(number), ..job }).await?,
            Progress::Busy => tx.save(&PrintJob { status: PrintStatus::Released, ..job }).await?,
            Progress::Pending => tx.save(&job).await?,
            Progress::Done => queue::advance(&mut tx, &mut job, Transition::Finish, None).await?,
            Progress::Failed(reason) => {
                queue::advance(&mut tx, &mut job, Transition::Fail, Some(reason.into())).await?
            }
        }
        tx.commit().await?;
        Ok(true)
    }
}

/// Returns a job that is due and is the first in its printer's queue.
async fn next_due(db: &dyn Reader, now: Timestamp) -> stemma_db::Result<Option<PrintJob>> {
    let spooling = print_job::Entity::find()
        .filter(print_job::Column::SpoolsAt.is_not_null())
        .order_by_asc(print_job::Column::ReleasedAt)
        .order_by_asc(print_job::Column::Id)
        .load(db)
        .await?;
    let mut printers = FxHashSet::default();
    let mut first_jobs = spooling.into_iter().filter(|job| printers.insert(job.printer_id));
    Ok(first_jobs.find(|job| job.spools_at <= Some(now)))
}
