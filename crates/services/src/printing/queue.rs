//! Submitting, releasing and ending print jobs.

use super::{PrintJob, PrintStatus, Step, Upload};
use crate::bookings::Equipment;
use crate::bookings::placing;
use crate::printing::paying;
use crate::printing::uploads;
use crate::telling;
use crate::telling::News;
use crate::{DESK_MEMORY, within, wrong_status};
use stemma_circulation::actor;
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::policy::Policy;
use stemma_circulation::tables::{Branch, NoticeKind, Patron, Receipt};
use stemma_circulation::{Error, Result, Transaction, checking, refuse};
use stemma_db::query::{Query, sql};
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;

const MAX_COPIES: i32 = 100;
const BLOCKS: [Code; 2] = [Code::CardExpired, Code::DebtLimit];

/// `wanted` has the printer and what the patron chose. Nothing is paid yet.
pub async fn submit_print_job(tx: &mut Transaction<'_>, upload: Id, mut wanted: PrintJob) -> Result<PrintJob> {
    let (upload, printer): (Upload, Equipment) =
        (uploads::own_upload(tx, upload).await?, tx.find(wanted.printer_id, "printerId").await?);
    let branch: Branch = tx.find(printer.branch_id, "printerId").await?;
    within("copies", wanted.copies, 1..=MAX_COPIES)?;
    checking::paragraph("note", &mut wanted.note)?;
    if let Some((field, reason)) = printer.misfit(&upload, wanted.is_color, wanted.is_two_sided) {
        return refuse(Code::PrinterUnfit, field, format!("{} {reason}.", printer.name));
    }
    if uploads::job_of(tx, &upload).await?.is_some() {
        return refuse(Code::Conflict, "uploadId", "The file is already in a queue. Cancel that job first.");
    }
    placing::refuse_blocked(tx, &tx.find(upload.patron_id, "uploadId").await?, &branch, &BLOCKS).await?;
    let job = PrintJob {
        id: tx.new_id(Kind::PrintJob).await?,
        patron_id: upload.patron_id,
        upload_id: Some(upload.id),
        name: upload.name.clone(),
        is_3d: printer.is_3d(),
        pages: upload.pages,
        status: if printer.is_3d() { PrintStatus::InReview } else { PrintStatus::Queued },
        price: printer.price_of(upload.pages, wanted.copies, wanted.is_color),
        created_at: tx.now,
        ..wanted
    };
    tx.save(&job).await?;
    tx.save(&Upload { expires_at: uploads::upload_expiry(tx).await?, ..upload }).await?;
    Ok(job)
}

/// Releases a job at the station, or hands over a 3D print. Either is paid for now.
pub async fn claim_print_job(tx: &mut Transaction<'_>, id: Id, card: &str, step: Step) -> Result<PrintJob> {
    let (mut job, shown): (PrintJob, Patron) =
        (tx.find(id, "printJobId").await?, actor::patron_with(tx, Some(card)).await?);
    let owner: Patron = tx.sql().referred(job.patron_id).await?;
    if shown.id != owner.id && !owner.guardians(tx.sql(), tx.now).await?.iter().any(|it| it.id == shown.id) {
        return refuse(Code::Invalid, "cardNumber", "The job is for another card.");
    }
    next(&job, step)?;
    if step == Step::Release {
        let printer: Equipment = tx.sql().referred(job.printer_id).await?;
        if !printer.takes_jobs {
            return refuse(Code::PrinterUnfit, "printJobId", format!("{} takes no jobs at present.", printer.name));
        }
        placing::refuse_blocked(tx, &owner, &tx.sql().referred(printer.branch_id).await?, &BLOCKS).await?;
        (job.released_at, job.spools_at) = (Some(tx.now), printer.address.map(|_| tx.now));
    }
    paying::pay_for(tx, &mut job, &owner).await?;
    move_print_job(tx, &mut job, step, None).await.map(|()| job)
}

/// What staff say of a job. A librarian who accepts a 3D job may price it anew.
pub async fn work_print_job(
    tx: &mut Transaction<'_>,
    id: Id,
    step: Step,
    price: Option<Money>,
    mut reason: Option<String>,
) -> Result<PrintJob> {
    let mut job: PrintJob = tx.find(id, "printJobId").await?;
    if job.is_3d && !tx.actor.is_librarian() {
        return Err(Error::Forbidden("Only a librarian or an admin works on a 3D job."));
    }
    if job.closed_at.is_some_and(|end| end.plus(DESK_MEMORY) <= tx.now) && !tx.actor.is_librarian() {
        return Err(Error::Forbidden("Only a librarian or an admin works on a job that ended over a day ago."));
    }
    checking::paragraph("reason", &mut reason)?;
    if step == Step::Finish && job.spools_at.is_some() {
        return refuse(Code::WrongStatus, "printJobId", "The printer will say when this job is done.");
    }
    (job.price, job.handled_by) = (price.unwrap_or(job.price), tx.actor.staff());
    recall_print_job(tx, &job).await?;
    move_print_job(tx, &mut job, step, reason).await.map(|()| job)
}

pub async fn cancel_print_job(tx: &mut Transaction<'_>, id: Id) -> Result<PrintJob> {
    let mut job: PrintJob = tx.find(id, "printJobId").await?;
    actor::act_for(tx, Some(job.patron_id), PatronAccess::Transaction).await?;
    move_print_job(tx, &mut job, Step::Cancel, None).await.map(|()| job)
}

/// Ends the open jobs that meet a condition, with a refund where they were paid for.
pub async fn call_off_print_jobs(tx: &mut Transaction<'_>, condition: Query, reason: &str) -> Result<()> {
    for mut job in tx.sql().select::<PrintJob>(sql!("closed_at IS NULL").and(condition)).await? {
        let step = if job.status.after(Step::Cancel, job.is_3d).is_some() { Step::Cancel } else { Step::Fail };
        recall_print_job(tx, &job).await?;
        move_print_job(tx, &mut job, step, Some(reason.into())).await?;
    }
    Ok(())
}

/// Has the spooler stop a job that a printer has taken. The row outlasts the job's patron and its printer.
async fn recall_print_job(tx: &Transaction<'_>, job: &PrintJob) -> Result<()> {
    let (PrintStatus::Printing, Some(number)) = (job.status, job.printer_number) else { return Ok(()) };
    if let Some(address) = tx.sql().referred::<Equipment>(job.printer_id).await?.address {
        let recall = sql!("INSERT INTO print_recall VALUES (?, ?, ?)", job.id, address, i64::from(number));
        tx.write.run(recall).await?;
    }
    Ok(())
}

/// The file of a job that failed or was cancelled stays until it expires, so that it can be sent again.
pub(super) async fn move_print_job(
    tx: &mut Transaction<'_>,
    job: &mut PrintJob,
    step: Step,
    reason: Option<String>,
) -> Result<()> {
    (job.status, job.reason) = (next(job, step)?, reason);
    if !job.status.is_open() {
        (job.closed_at, job.spools_at) = (Some(tx.now), None);
    }
    if step == Step::Fail {
        paying::refund_print_job(tx, job).await?;
    }
    if matches!(step, Step::Finish | Step::Decline | Step::Expire) {
        tx.write.run(sql!("DELETE FROM upload WHERE id = ?", job.upload_id.take().unwrap_or_default())).await?;
    }
    tx.save(job).await?;
    tell_of_print_job(tx, job).await
}

async fn tell_of_print_job(tx: &mut Transaction<'_>, job: &PrintJob) -> Result<()> {
    let printer: Equipment = tx.sql().referred(job.printer_id).await?;
    let policy = Policy::load(tx.sql()).await?;
    let (price, refund) = (policy.priced(job.price), tx.sql().get::<Receipt>(job.refund_id).await?);
    let (subject, rest) = match job.status {
        PrintStatus::Printing if job.is_3d => ("Your 3D print was accepted", format!("is being printed, for {price}")),
        PrintStatus::Ready => {
            let branch = tx.sql().referred::<Branch>(printer.branch_id).await?.name;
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
    Ok(telling::inform(tx, Some(job.patron_id), news.because(job.reason.as_deref())).await?)
}

fn next(job: &PrintJob, step: Step) -> Result<PrintStatus> {
    job.status.after(step, job.is_3d).map_or_else(|| wrong_status("printJobId", "a print job", job.status), Ok)
}
