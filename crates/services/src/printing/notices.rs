//! The notices that patrons get about their print jobs.

use stemma_circulation::Transaction;
use stemma_circulation::policy::Policy;
use stemma_circulation::tables::{Branch, NoticeKind, Receipt};
use stemma_db::{Record, Result};

use super::{PrintJob, PrintStatus};
use crate::bookings::Equipment;
use crate::notices::{Message, notify_patron};

/// Tells a job's owner its new status, unless they were present when it changed.
pub async fn notify_of_status(tx: &mut Transaction<'_>, job: &PrintJob) -> Result<()> {
    let printer = Equipment::load_required(tx.db(), job.printer_id).await?;
    let policy = Policy::load(tx.db()).await?;
    let price = policy.format_amount(job.price);
    let (subject, outcome) = match job.status {
        PrintStatus::Printing if job.is_3d => ("Your 3D print was accepted", format!("is being printed, for {price}")),
        PrintStatus::Quoted => (
            "Your 3D print costs more",
            format!("would cost {price}. Agree to that in your account, or cancel the job and pay nothing"),
        ),
        PrintStatus::Ready => {
            let branch = Branch::load_required(tx.db(), printer.branch_id).await?.name;
            ("Your 3D print is ready", format!("can be collected at {branch} with your card, for {price}"))
        }
        PrintStatus::Declined => ("Your 3D print was declined", "will not be printed".into()),
        PrintStatus::Failed => ("Your print job failed", format!("has failed. {}", cost(tx, job, &policy).await?)),
        PrintStatus::Done if job.reason.is_some() => {
            let cost = cost(tx, job, &policy).await?;
            ("Your print job costs less", format!("was not printed as you asked. {cost}"))
        }
        PrintStatus::Expired => {
            ("Your print job has expired", "was not printed in time, and its file is deleted".into())
        }
        PrintStatus::Cancelled if job.reason.is_some() => {
            ("Your print job was cancelled", "will not be printed".into())
        }
        _ => return Ok(()),
    };
    let body = format!("\"{}\" on {} {outcome}.", job.name, printer.name);
    let message = Message { kind: NoticeKind::Printing, topic: job.id, subject, body };
    notify_patron(tx, Some(job.patron_id), message.with_reason(job.reason.as_deref())).await
}

/// Says what the patron pays or gets back, for a job whose cost was lowered.
async fn cost(tx: &Transaction<'_>, job: &PrintJob, policy: &Policy) -> Result<String> {
    if let Some(receipt) = Receipt::load_any(tx.db(), job.refund_id).await? {
        let amount = policy.format_amount(receipt.amount);
        return Ok(format!("Collect the {amount} that you paid at the desk, with {}", receipt.id));
    }
    if job.status == PrintStatus::Failed && job.spooling.pages_printed == 0 {
        return Ok("You pay nothing for it".into());
    }
    Ok(format!("You pay {} for what was printed", policy.format_amount(job.price)))
}
