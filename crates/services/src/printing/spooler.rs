//! Sends released jobs to their printers, and follows them to their end.
//!
//! A job is marked as printing before it is sent. So no two servers send it, and one whose server died on the way is
//! refunded and never printed twice.

use std::sync::Arc;

use chrono::TimeDelta;

use super::ipp::{self, Client, Progress};
use super::{PrintJob, PrintStatus, Step, Upload, bytes_of};
use crate::bookings::Equipment;
use crate::printing::queue;
use stemma_circulation::{Circulation, Result};
use stemma_db::query::{Reader, Record, column, sql};

const PAUSE: TimeDelta = TimeDelta::seconds(1);
/// Longer than the two requests of one turn can take.
const LEASE: TimeDelta = TimeDelta::seconds(3 * ipp::TIMEOUT.as_secs() as i64);
/// How long after its release a job is given up.
const PATIENCE: TimeDelta = TimeDelta::minutes(30);

pub struct Spooler {
    circulation: Arc<Circulation>,
    client: Client,
}

impl Spooler {
    pub fn new(circulation: Arc<Circulation>) -> reqwest::Result<Arc<Self>> {
        Ok(Arc::new(Self { circulation, client: Client::new()? }))
    }

    /// Starts a turn for the first job of each printer, if that is due. A slow printer holds up no other.
    pub async fn run(self: &Arc<Self>) -> Result<()> {
        self.recall().await?;
        let Circulation { database, clock, .. } = &*self.circulation;
        let due = "spools_at <= ? AND NOT EXISTS (SELECT 1 FROM print_job AS other WHERE other.spools_at IS NOT NULL
            AND other.printer_id = print_job.printer_id
            AND (other.released_at, other.id) < (print_job.released_at, print_job.id))";
        while (database.reader() as &dyn Reader).first::<PrintJob>(sql!(due, clock.now())).await?.is_some() {
            let write = database.write().await?;
            let Some(job) = (write.sql() as &dyn Reader).first::<PrintJob>(sql!(due, clock.now())).await? else {
                break;
            };
            let status = job.status.after(Step::Send, false).unwrap_or(job.status);
            let leased = PrintJob { status, spools_at: Some(clock.now().plus(LEASE)), ..job.clone() };
            stemma_db::batch::upsert::<<PrintJob as sea_orm::ModelTrait>::Entity>(write.sql(), vec![leased]).await?;
            write.commit().await?;
            let spooler = self.clone();
            tokio::spawn(async move {
                if let Err(cause) = spooler.take_turn(&job).await {
                    tracing::error!("{} could not be spooled: {cause}", job.id);
                }
            });
        }
        Ok(())
    }

    /// Tells printers, once, to stop the jobs that were ended here.
    async fn recall(self: &Arc<Self>) -> Result<()> {
        let database = &self.circulation.database;
        if (database.reader() as &dyn Reader).count("print_recall", sql!("TRUE")).await? == 0 {
            return Ok(());
        }
        let write = database.write().await?;
        let rows = (write.sql() as &dyn Reader).fetch(sql!("SELECT address, printer_number FROM print_recall")).await?;
        write.run(sql!("DELETE FROM print_recall")).await?;
        write.commit().await?;
        for row in rows {
            let (address, number): (String, i32) = (column(&row, "address")?, column(&row, "printer_number")?);
            let spooler = self.clone();
            tokio::spawn(async move { spooler.client.cancel(&address, number).await });
        }
        Ok(())
    }

    /// `job` is as it was before its lease.
    async fn take_turn(&self, job: &PrintJob) -> Result<()> {
        let Circulation { database, clock, .. } = &*self.circulation;
        let reader: &dyn Reader = database.reader();
        let address = reader.referred::<Equipment>(job.printer_id).await?.address;
        let is_overdue = job.released_at.is_none_or(|released| released.plus(PATIENCE) < clock.now());
        let progress = match (&address, job.status, job.printer_number) {
            (None, ..) => Progress::Failed("The printer is no longer connected."),
            (Some(address), _, Some(number)) => match self.client.progress(address, number).await {
                Progress::Silent if is_overdue => {
                    self.client.cancel(address, number).await;
                    Progress::Failed("The printer did not finish it in time.")
                }
                progress => progress,
            },
            (_, PrintStatus::Printing, None) => Progress::Failed("The server stopped while it was being sent."),
            _ if is_overdue => Progress::Failed("The printer did not take it in time."),
            (Some(address), ..) => {
                let upload = reader.get::<Upload>(job.upload_id).await?;
                match upload.zip(bytes_of(database.reader(), job.upload_id.unwrap_or_default()).await?) {
                    Some((upload, bytes)) => self.client.print(address, job, upload.file_type, bytes).await,
                    None => Progress::Failed("Its file is gone."),
                }
            }
        };
        let taken = if let Progress::Taken(number) = &progress { Some(*number) } else { None };
        let was_open = self.record(job, progress).await?;
        if !was_open && let Some((address, number)) = address.zip(taken) {
            self.client.cancel(&address, number).await;
        }
        Ok(())
    }

    /// Returns whether the job was still open.
    async fn record(&self, job: &PrintJob, progress: Progress) -> Result<bool> {
        let mut write = self.circulation.database.write().await?;
        let mut tx = self.circulation.join(&mut write, None).await?;
        // Staff may have ended it meanwhile.
        let Some(mut job) = tx.sql().first::<PrintJob>(sql!("id = ? AND closed_at IS NULL", job.id)).await? else {
            return Ok(false);
        };
        job.spools_at = Some(tx.now.plus(PAUSE));
        match progress {
            Progress::Taken(number) => tx.save(&PrintJob { printer_number: Some(number), ..job }).await?,
            Progress::Busy => tx.save(&PrintJob { status: PrintStatus::Released, ..job }).await?,
            Progress::Silent => tx.save(&job).await?,
            Progress::Done => queue::move_print_job(&mut tx, &mut job, Step::Finish, None).await?,
            Progress::Failed(reason) => {
                queue::move_print_job(&mut tx, &mut job, Step::Fail, Some(reason.into())).await?
            }
        }
        tx.commit().await?;
        write.commit().await?;
        Ok(true)
    }
}
