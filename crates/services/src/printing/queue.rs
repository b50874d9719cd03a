//! Submits, releases and ends print jobs.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_circulation::accounts::Caller;
use stemma_circulation::actor::{self, PatronAccess};
use stemma_circulation::tables::{Branch, Patron, Receipt};
use stemma_circulation::{Error, Result, Transaction, checking, refuse};
use stemma_db::{LoadModels, Record, batch};
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;

use super::lifecycle::Transition;
use super::outcome::Outcome;
use super::{PrintJob, PrintOptions, PrintStatus, Printing, Upload, notices, pricing, uploads};
use crate::bookings::Equipment;
use crate::tables::{print_job, print_recall, upload};
use crate::validation::{check_card, check_range};

const MAX_COPIES: i32 = 100;
/// The states of a card that keep it from printing.
const BLOCKS: [Code; 3] = [Code::PatronBlocked, Code::CardExpired, Code::DebtLimit];

/// A file that a patron wants printed.
pub struct JobRequest {
    pub upload: Id,
    pub printer: Id,
    pub options: PrintOptions,
    pub note: Option<String>,
}

impl Printing<'_> {
    /// Puts an uploaded file in a printer's queue. Nothing is paid yet.
    pub async fn submit(self, caller: &Caller, request: JobRequest) -> Result<PrintJob> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let job = submit(&mut tx, request).await?;
        tx.commit().await?;
        Ok(job)
    }

    /// Releases a job at the station, where its owner or their guardian has shown a card. It is paid for now.
    pub async fn release(self, caller: &Caller, id: Id, card: &str) -> Result<PrintJob> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let (mut job, owner) = find_for_card(&tx, id, card, Transition::Release).await?;
        let printer = Equipment::load_required(tx.db(), job.printer_id).await?;
        if !printer.takes_jobs {
            return refuse(Code::PrinterUnfit, "printJobId", format!("{} takes no jobs at present.", printer.name));
        }
        let branch = Branch::load_required(tx.db(), printer.branch_id).await?;
        check_card(&tx, &owner, &branch, &BLOCKS).await?;

        job.released_at = Some(tx.now);
        job.spools_at = printer.address.is_some().then_some(tx.now);
        pricing::charge(&mut tx, &mut job, &owner).await?;
        advance(&mut tx, &mut job, Transition::Release, None).await?;
        tx.commit().await?;
        Ok(job)
    }

    /// Hands over a 3D print to its owner or their guardian, who has shown a card. It is paid for now.
    pub async fn collect(self, caller: &Caller, id: Id, card: &str) -> Result<PrintJob> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let (mut job, owner) = find_for_card(&tx, id, card, Transition::Collect).await?;
        pricing::charge(&mut tx, &mut job, &owner).await?;
        advance(&mut tx, &mut job, Transition::Collect, None).await?;
        tx.commit().await?;
        Ok(job)
    }

    /// Accepts a 3D job, at the printer's price or at another. A higher price waits for its owner to agree.
    pub async fn accept(self, caller: &Caller, id: Id, price: Option<Money>) -> Result<PrintJob> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut job = find_for_staff(&tx, id).await?;
        let is_dearer = price.is_some_and(|price| price > job.price);
        job.price = price.unwrap_or(job.price);
        advance(&mut tx, &mut job, if is_dearer { Transition::Quote } else { Transition::Accept }, None).await?;
        if is_dearer && let Some(upload) = Upload::load_any(tx.db(), job.upload_id).await? {
            uploads::postpone_expiry(&tx, upload).await?;
        }
        tx.commit().await?;
        Ok(job)
    }

    /// Agrees to the higher price of a 3D job, for its owner.
    pub async fn confirm(self, caller: &Caller, id: Id) -> Result<PrintJob> {
        self.advance_for_owner(caller, id, Transition::Confirm).await
    }

    /// Declines a 3D job, and deletes its file.
    pub async fn decline(self, caller: &Caller, id: Id, mut reason: Option<String>) -> Result<PrintJob> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut job = find_for_staff(&tx, id).await?;
        checking::paragraph("reason", &mut reason)?;
        advance(&mut tx, &mut job, Transition::Decline, reason).await?;
        tx.commit().await?;
        Ok(job)
    }

    /// Records that staff have printed a job by hand, and deletes its file.
    pub async fn finish(self, caller: &Caller, id: Id) -> Result<PrintJob> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut job = find_for_staff(&tx, id).await?;
        if job.spools_at.is_some() {
            return refuse(Code::WrongStatus, "printJobId", "The printer will say when this job is done.");
        }
        advance(&mut tx, &mut job, Transition::Finish, None).await?;
        tx.commit().await?;
        Ok(job)
    }

    /// Stops and refunds a job that went wrong. The receipt is for money to hand back, if the job had been paid for.
    pub async fn fail(
        self,
        caller: &Caller,
        id: Id,
        mut reason: Option<String>,
    ) -> Result<(PrintJob, Option<Receipt>)> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut job = find_for_staff(&tx, id).await?;
        checking::paragraph("reason", &mut reason)?;
        recall(&tx, &job).await?;
        advance(&mut tx, &mut job, Transition::Fail, reason).await?;
        let refund = Receipt::load_any(tx.db(), job.refund_id).await?;
        tx.commit().await?;
        Ok((job, refund))
    }

    /// Takes a job out of its queue before it has cost anything.
    pub async fn cancel(self, caller: &Caller, id: Id) -> Result<PrintJob> {
        self.advance_for_owner(caller, id, Transition::Cancel).await
    }

    async fn advance_for_owner(self, caller: &Caller, id: Id, transition: Transition) -> Result<PrintJob> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut job: PrintJob = tx.find(id, "printJobId").await?;
        actor::ensure_access(&tx, Some(job.patron_id), PatronAccess::Desk).await?;
        advance(&mut tx, &mut job, transition, None).await?;
        tx.commit().await?;
        Ok(job)
    }
}

/// Does what [`Printing::submit`] does, within a transaction.
pub async fn submit(tx: &mut Transaction<'_>, request: JobRequest) -> Result<PrintJob> {
    let JobRequest { upload, printer, options, mut note } = request;
    let upload = uploads::find_own(tx, upload).await?;
    let printer: Equipment = tx.find(printer, "printerId").await?;
    let branch: Branch = tx.find(printer.branch_id, "printerId").await?;
    check_range("copies", options.copies, 1..=MAX_COPIES)?;
    checking::paragraph("note", &mut note)?;
    if let Some((field, reason)) = printer.unfit_reason(&upload, options) {
        return refuse(Code::PrinterUnfit, field, format!("{} {reason}.", printer.name));
    }
    if upload.open_job(tx.db()).await?.is_some() {
        return refuse(Code::Conflict, "uploadId", "The file is already in a queue. Cancel that job first.");
    }
    let owner: Patron = tx.find(upload.patron_id, "uploadId").await?;
    check_card(tx, &owner, &branch, &BLOCKS).await?;

    let job = PrintJob {
        id: tx.new_id(Kind::PrintJob).await?,
        patron_id: owner.id,
        printer_id: printer.id,
        upload_id: Some(upload.id),
        name: upload.name.clone(),
        is_3d: printer.is_3d(),
        pages: upload.pages,
        copies: options.copies,
        is_color: options.is_color,
        is_two_sided: options.is_two_sided,
        note,
        status: if printer.is_3d() { PrintStatus::InReview } else { PrintStatus::Queued },
        price: printer.price_of(&upload, options),
        created_at: tx.now,
        ..PrintJob::default()
    };
    tx.save(&job).await?;
    uploads::postpone_expiry(tx, upload).await?;
    Ok(job)
}

/// Ends the open jobs that meet a condition, and refunds those that were paid for.
pub async fn cancel_where(tx: &mut Transaction<'_>, condition: Expr, reason: &str) -> Result<()> {
    let jobs = print_job::Entity::find().filter(print_job::Column::ClosedAt.is_null()).filter(condition);
    for mut job in jobs.load(tx.db()).await? {
        let transition = if job.can_be_cancelled() { Transition::Cancel } else { Transition::Fail };
        recall(tx, &job).await?;
        advance(tx, &mut job, transition, Some(reason.into())).await?;
    }
    Ok(())
}

/// Ends a job that a printer has worked on, and charges only for what it printed.
pub(super) async fn end_as_printed(tx: &mut Transaction<'_>, job: &mut PrintJob, outcome: &Outcome) -> Result<()> {
    let reason = outcome.reason(job);
    if reason.is_some() {
        pricing::charge_as_printed(tx, job, outcome).await?;
    }
    let transition = if outcome.failure.is_some() { Transition::Fail } else { Transition::Finish };
    job.status = job.status_after(transition)?;
    job.reason = reason;
    store(tx, job, transition).await
}

/// Applies a transition to a job, stores it, and notifies its owner. A job that fails is refunded in full.
pub(super) async fn advance(
    tx: &mut Transaction<'_>,
    job: &mut PrintJob,
    transition: Transition,
    reason: Option<String>,
) -> Result<()> {
    job.status = job.status_after(transition)?;
    job.reason = reason;
    if transition == Transition::Fail {
        pricing::refund(tx, job).await?;
    }
    store(tx, job, transition).await
}

/// Stores a job after a transition, and notifies its owner.
///
/// The file of a job that failed or was cancelled stays until it expires, so that it can be submitted again.
async fn store(tx: &mut Transaction<'_>, job: &mut PrintJob, transition: Transition) -> Result<()> {
    if !job.status.is_open() {
        job.closed_at = Some(tx.now);
        job.spools_at = None;
    }
    if matches!(transition, Transition::Finish | Transition::Decline | Transition::Expire)
        && let Some(upload) = job.upload_id.take()
    {
        upload::Entity::delete_by_id(upload).exec(tx.db()).await?;
    }
    tx.save(job).await?;
    Ok(notices::notify_of_status(tx, job).await?)
}

/// Finds a job and its owner. Refuses unless the card is theirs or a guardian's, and the job allows the transition.
async fn find_for_card(tx: &Transaction<'_>, id: Id, card: &str, transition: Transition) -> Result<(PrintJob, Patron)> {
    let job: PrintJob = tx.find(id, "printJobId").await?;
    let holder = actor::patron_by_card(tx, Some(card)).await?;
    let owner = Patron::load_required(tx.db(), job.patron_id).await?;
    if holder.id != owner.id {
        let guardians = owner.guardians(tx.db(), tx.now).await?;
        if !guardians.iter().any(|guardian| guardian.id == holder.id) {
            return refuse(Code::Invalid, "cardNumber", "The job is for another card.");
        }
    }
    job.status_after(transition)?;
    Ok((job, owner))
}

/// Finds a job that the actor may work on, and notes them as its handler.
async fn find_for_staff(tx: &Transaction<'_>, id: Id) -> Result<PrintJob> {
    let mut job: PrintJob = tx.find(id, "printJobId").await?;
    if job.is_3d && !tx.actor.is_librarian() {
        return Err(Error::Forbidden("Only a librarian or an admin works on a 3D job."));
    }
    if !job.is_open_to_desk(tx.now) && !tx.actor.is_librarian() {
        return Err(Error::Forbidden("Only a librarian or an admin works on a job that ended over a day ago."));
    }
    job.handled_by = tx.actor.staff();
    Ok(job)
}

/// Has the spooler stop a job, if a printer has accepted it.
async fn recall(tx: &Transaction<'_>, job: &PrintJob) -> Result<()> {
    let (PrintStatus::Printing, Some(printer_number)) = (job.status, job.printer_number) else { return Ok(()) };
    if let Some(address) = Equipment::load_required(tx.db(), job.printer_id).await?.address {
        let recall = print_recall::Model { job_id: job.id, address, printer_number };
        batch::insert::<print_recall::Entity>(tx.db(), vec![recall]).await?;
    }
    Ok(())
}
