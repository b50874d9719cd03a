//! Submitting, releasing and ending print jobs.

use super::{PrintJob, PrintStatus, Step, Upload};
use crate::circulation::actor::Sight;
use crate::circulation::policy::Policy;
use crate::circulation::tables::{Branch, NoticeKind, Patron, Receipt};
use crate::circulation::{Desk, Error, Result, checking, refuse};
use crate::db::query::{Query, sql};
use crate::model::id::{Id, Kind};
use crate::model::money::Money;
use crate::model::refusal::Code;
use crate::services::bookings::Equipment;
use crate::services::telling::News;
use crate::services::{DESK_MEMORY, within, wrong_status};

const MOST_COPIES: i32 = 100;
const BLOCKS: [Code; 2] = [Code::CardExpired, Code::DebtLimit];

impl Desk<'_> {
    /// `wanted` has the printer and what the patron chose. Nothing is paid yet.
    pub async fn submit_print_job(&mut self, upload: Id, mut wanted: PrintJob) -> Result<PrintJob> {
        let (upload, printer): (Upload, Equipment) =
            (self.own_upload(upload).await?, self.find(wanted.printer_id, "printerId").await?);
        let branch: Branch = self.find(printer.branch_id, "printerId").await?;
        within("copies", wanted.copies, 1..=MOST_COPIES)?;
        checking::paragraph("note", &mut wanted.note)?;
        if let Some((field, reason)) = printer.misfit(&upload, wanted.is_color, wanted.is_two_sided) {
            return refuse(Code::PrinterUnfit, field, format!("{} {reason}.", printer.name));
        }
        if self.job_of(&upload).await?.is_some() {
            return refuse(Code::Conflict, "uploadId", "The file is already in a queue. Cancel that job first.");
        }
        self.refuse_blocked(&self.find(upload.patron_id, "uploadId").await?, &branch, &BLOCKS).await?;
        let job = PrintJob {
            id: self.mint(Kind::PrintJob).await?,
            patron_id: upload.patron_id,
            upload_id: Some(upload.id),
            name: upload.name.clone(),
            is_3d: printer.is_3d(),
            pages: upload.pages,
            status: if printer.is_3d() { PrintStatus::InReview } else { PrintStatus::Queued },
            price: printer.price_of(upload.pages, wanted.copies, wanted.is_color),
            created_at: self.now,
            ..wanted
        };
        self.save(&job).await?;
        self.save(&Upload { expires_at: self.upload_expiry().await?, ..upload }).await?;
        Ok(job)
    }

    /// Releases a job at the station, or hands over a 3D print. Either is paid for now.
    pub async fn claim_print_job(&mut self, id: Id, card: &str, step: Step) -> Result<PrintJob> {
        let (mut job, shown): (PrintJob, Patron) =
            (self.find(id, "printJobId").await?, self.patron_with(Some(card)).await?);
        let owner: Patron = self.sql().referred(job.patron_id).await?;
        if shown.id != owner.id && !owner.guardians(self.sql(), self.now).await?.iter().any(|it| it.id == shown.id) {
            return refuse(Code::Invalid, "cardNumber", "The job is for another card.");
        }
        next(&job, step)?;
        if step == Step::Release {
            let printer: Equipment = self.sql().referred(job.printer_id).await?;
            if !printer.takes_jobs {
                return refuse(Code::PrinterUnfit, "printJobId", format!("{} takes no jobs at present.", printer.name));
            }
            self.refuse_blocked(&owner, &self.sql().referred(printer.branch_id).await?, &BLOCKS).await?;
            (job.released_at, job.spools_at) = (Some(self.now), printer.address.map(|_| self.now));
        }
        self.pay_for(&mut job, &owner).await?;
        self.move_print_job(&mut job, step, None).await.map(|()| job)
    }

    /// What staff say of a job. A librarian who accepts a 3D job may price it anew.
    pub async fn work_print_job(
        &mut self,
        id: Id,
        step: Step,
        price: Option<Money>,
        mut reason: Option<String>,
    ) -> Result<PrintJob> {
        let mut job: PrintJob = self.find(id, "printJobId").await?;
        if job.is_3d && !self.actor.is_librarian() {
            return Err(Error::Forbidden("Only a librarian or an admin works on a 3D job."));
        }
        if job.closed_at.is_some_and(|end| end.plus(DESK_MEMORY) <= self.now) && !self.actor.is_librarian() {
            return Err(Error::Forbidden("Only a librarian or an admin works on a job that ended over a day ago."));
        }
        checking::paragraph("reason", &mut reason)?;
        if step == Step::Finish && job.spools_at.is_some() {
            return refuse(Code::WrongStatus, "printJobId", "The printer will say when this job is done.");
        }
        (job.price, job.handled_by) = (price.unwrap_or(job.price), self.actor.staff());
        self.recall_print_job(&job).await?;
        self.move_print_job(&mut job, step, reason).await.map(|()| job)
    }

    pub async fn cancel_print_job(&mut self, id: Id) -> Result<PrintJob> {
        let mut job: PrintJob = self.find(id, "printJobId").await?;
        self.act_for(Some(job.patron_id), Sight::Desk).await?;
        self.move_print_job(&mut job, Step::Cancel, None).await.map(|()| job)
    }

    /// Ends the open jobs that meet a condition, with a refund where they were paid for.
    pub async fn call_off_print_jobs(&mut self, condition: Query, reason: &str) -> Result<()> {
        for mut job in self.sql().select::<PrintJob>(sql!("closed_at IS NULL").and(condition)).await? {
            let step = if job.status.after(Step::Cancel, job.is_3d).is_some() { Step::Cancel } else { Step::Fail };
            self.recall_print_job(&job).await?;
            self.move_print_job(&mut job, step, Some(reason.into())).await?;
        }
        Ok(())
    }

    /// Has the spooler stop a job that a printer has taken. The row outlasts the job's patron and its printer.
    async fn recall_print_job(&self, job: &PrintJob) -> Result<()> {
        let (PrintStatus::Printing, Some(number)) = (job.status, job.printer_number) else { return Ok(()) };
        if let Some(address) = self.sql().referred::<Equipment>(job.printer_id).await?.address {
            let recall = sql!("INSERT INTO print_recall VALUES (?, ?, ?)", job.id, address, i64::from(number));
            self.write.run(recall).await?;
        }
        Ok(())
    }

    /// The file of a job that failed or was cancelled stays until it expires, so that it can be sent again.
    pub(super) async fn move_print_job(
        &mut self,
        job: &mut PrintJob,
        step: Step,
        reason: Option<String>,
    ) -> Result<()> {
        (job.status, job.reason) = (next(job, step)?, reason);
        if !job.status.is_open() {
            (job.closed_at, job.spools_at) = (Some(self.now), None);
        }
        if step == Step::Fail {
            self.refund_print_job(job).await?;
        }
        if matches!(step, Step::Finish | Step::Decline | Step::Expire) {
            self.write.run(sql!("DELETE FROM upload WHERE id = ?", job.upload_id.take().unwrap_or_default())).await?;
        }
        self.save(job).await?;
        self.tell_of_print_job(job).await
    }

    async fn tell_of_print_job(&mut self, job: &PrintJob) -> Result<()> {
        let printer: Equipment = self.sql().referred(job.printer_id).await?;
        let policy = Policy::load(self.sql()).await?;
        let (price, refund) = (policy.priced(job.price), self.sql().get::<Receipt>(job.refund_id).await?);
        let (subject, rest) = match job.status {
            PrintStatus::Printing if job.is_3d => {
                ("Your 3D print was accepted", format!("is being printed, for {price}"))
            }
            PrintStatus::Ready => {
                let branch = self.sql().referred::<Branch>(printer.branch_id).await?.name;
                ("Your 3D print is ready", format!("can be collected at {branch} with your card, for {price}"))
            }
            PrintStatus::Declined => ("Your 3D print was declined", "will not be printed".into()),
            PrintStatus::Failed => {
                let money = refund.map_or_else(
                    || "You pay nothing for it".to_owned(),
                    |it| format!("Collect the {} that you paid at the desk, with {}", policy.priced(it.amount), it.id),
                );
                ("Your print job failed", format!("has failed. {money}"))
            }
            PrintStatus::Expired => {
                ("Your print job has expired", "was not printed in time, and its file is deleted".into())
            }
            PrintStatus::Cancelled if job.reason.is_some() => {
                ("Your print job was cancelled", "will not be printed".into())
            }
            _ => return Ok(()),
        };
        let body = format!("\"{}\" on {} {rest}.", job.name, printer.name);
        let news = News { kind: NoticeKind::Printing, topic: job.id, subject, body };
        Ok(self.inform(Some(job.patron_id), news.because(job.reason.as_deref())).await?)
    }
}

fn next(job: &PrintJob, step: Step) -> Result<PrintStatus> {
    job.status.after(step, job.is_3d).map_or_else(|| wrong_status("printJobId", "a print job", job.status.code()), Ok)
}
