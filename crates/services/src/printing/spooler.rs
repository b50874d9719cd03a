//! Sends released jobs to their printers, and polls them until they end.
//!
//! A job is marked as printing before it is sent. So no two servers send it. If the printer's answer is lost, or the
//! server dies meanwhile, the job is looked for among the printer's jobs, and is never sent twice.

use std::sync::Arc;
use std::time::Duration;

use chrono::TimeDelta;
use rustc_hash::FxHashSet;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_circulation::{Circulation, Result};
use stemma_db::{LoadModels, Reader, Record};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use super::ipp::{Client, Progress};
use super::lifecycle::Transition;
use super::outcome::Outcome;
use super::{PrintJob, PrintStatus, Upload, queue};
use crate::bookings::Equipment;
use crate::tables::{print_job, print_recall};

const POLL_INTERVAL: TimeDelta = TimeDelta::seconds(1);
/// The delay before a job is sent again grows by a second each time, up to this.
const MAX_RETRY_DELAY: TimeDelta = TimeDelta::seconds(15);
/// How often a printer that cannot be reached is tried again. It is enough for one to wake, while the patron waits.
const MAX_RECONNECTIONS: i32 = 4;
/// How long other servers leave a job alone. The lease is renewed for as long as the printer takes to answer.
const LEASE: TimeDelta = TimeDelta::minutes(2);
const LEASE_RENEWAL_INTERVAL: Duration = Duration::from_secs(20);
/// How long after its release, or its last printed page, a job that has not ended is given up.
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
    pub(crate) async fn lease_next(&self) -> Result<Option<PrintJob>> {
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
    pub(crate) async fn process(&self, job: &PrintJob) -> Result<()> {
        let printer = Equipment::load_required(self.circulation.database.reader(), job.printer_id).await?;
        let Some(address) = printer.address else {
            self.record(job.id, Progress::failed("The printer is no longer connected.")).await?;
            return Ok(());
        };
        let progress = tokio::select! {
            progress = self.send_or_poll(&address, job) => progress?,
            never = self.keep_lease(job.id) => never,
        };
        let number = if let Progress::Accepted(number, _) = &progress { Some(*number) } else { None };
        let was_open = self.record(job.id, progress).await?;
        // Staff ended the job while it was being sent, when there was no number to recall it by.
        if !was_open && let Some(number) = number {
            self.client.cancel(&address, number).await;
        }
        Ok(())
    }

    /// Renews a job's lease until this future is dropped.
    async fn keep_lease<T>(&self, id: Id) -> T {
        loop {
            tokio::time::sleep(LEASE_RENEWAL_INTERVAL).await;
            if let Err(cause) = self.renew_lease(id).await {
                tracing::warn!("the lease on {id} could not be renewed: {cause}");
            }
        }
    }

    async fn renew_lease(&self, id: Id) -> Result<()> {
        let tx = self.circulation.begin(None).await?;
        print_job::Entity::update_many()
            .col_expr(print_job::Column::SpoolsAt, Expr::value(tx.now.plus(LEASE)))
            .filter(print_job::Column::Id.eq(id))
            .filter(print_job::Column::ClosedAt.is_null())
            .exec(tx.db())
            .await?;
        Ok(tx.commit().await?)
    }

    async fn send_or_poll(&self, address: &str, job: &PrintJob) -> Result<Progress> {
        let now = self.circulation.clock.now();
        let is_overdue = job.spooling.progressed_at.or(job.released_at).is_none_or(|at| at.plus(JOB_TIMEOUT) < now);
        if let Some(number) = job.printer_number {
            return Ok(match self.client.poll(address, number).await {
                // The printer may have gone on while no server ran.
                Progress::Running(report) if job.clone().note_report(&report) => Progress::Running(report),
                Progress::Running(_) | Progress::Unknown if is_overdue => self.give_up(address, number).await,
                progress => progress,
            });
        }
        if job.status == PrintStatus::Printing {
            return Ok(match self.client.find(address, job).await {
                Progress::Unknown if is_overdue => Progress::failed("The printer did not answer."),
                progress => progress,
            });
        }
        if is_overdue {
            return Ok(Progress::failed("The printer did not take it in time."));
        }
        let db = self.circulation.database.reader();
        if let Some(upload) = Upload::load_any(db, job.upload_id).await?
            && let Some(bytes) = upload.bytes(db).await?
        {
            return Ok(self.client.print(address, job, upload.file_type, bytes).await);
        }
        Ok(Progress::failed("Its file is gone."))
    }

    /// Stops a job that has taken too long, and asks how much of it was printed.
    async fn give_up(&self, address: &str, number: i32) -> Progress {
        const REASON: &str = "The printer did not finish it in time.";
        self.client.cancel(address, number).await;
        match self.client.poll(address, number).await {
            completed @ Progress::Completed(_) => completed,
            Progress::Running(report) | Progress::Failed(_, report) => Progress::Failed(REASON, report),
            _ => Progress::failed(REASON),
        }
    }

    /// Stores what a printer said of a job. Returns `false`, and stores nothing, if the job has ended meanwhile.
    async fn record(&self, id: Id, progress: Progress) -> Result<bool> {
        let mut tx = self.circulation.begin(None).await?;
        let Some(mut job) = PrintJob::load_any(tx.db(), id).await?.filter(|job| job.closed_at.is_none()) else {
            return Ok(false);
        };
        match apply(&mut job, progress, tx.now) {
            Some(outcome) => queue::end_as_printed(&mut tx, &mut job, &outcome).await?,
            None => tx.save(&job).await?,
        }
        tx.commit().await?;
        Ok(true)
    }
}

/// Updates a job by what its printer said. Returns the outcome, if the job has ended there.
fn apply(job: &mut PrintJob, progress: Progress, now: Timestamp) -> Option<Outcome> {
    job.spools_at = Some(now.plus(POLL_INTERVAL));
    match progress {
        Progress::Accepted(number, report) => {
            job.printer_number = Some(number);
            job.spooling.progressed_at = Some(now);
            job.note_report(&report);
        }
        Progress::Unreachable if job.spooling.retries >= MAX_RECONNECTIONS => {
            return Some(job.failed("The printer could not be reached."));
        }
        Progress::Busy | Progress::Unreachable => {
            job.status = PrintStatus::Released;
            job.spooling.retries += 1;
            job.spools_at = Some(now.plus((POLL_INTERVAL * job.spooling.retries).min(MAX_RETRY_DELAY)));
        }
        Progress::Running(report) => {
            job.spooling.is_stalled = report.is_stalled;
            if job.note_report(&report) {
                job.spooling.progressed_at = Some(now);
            }
        }
        Progress::Completed(report) => {
            job.note_report(&report);
            return Some(job.completed());
        }
        Progress::Failed(reason, report) => {
            job.note_report(&report);
            let is_whole = job.spooling.pages_printed >= job.pages_ordered();
            return Some(if is_whole { job.completed() } else { job.failed(reason) });
        }
        // A printer that was switched off to clear a jam has lost its jobs.
        Progress::Forgotten if job.spooling.is_stalled => return Some(job.failed("The printer has lost it.")),
        // A printer removes a job only once it has ended, and need not keep it for any time (RFC 8011, 5.3.7).
        Progress::Forgotten => {
            job.spooling.pages_printed = 0;
            return Some(job.completed());
        }
        Progress::Unknown => {}
    }
    None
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
