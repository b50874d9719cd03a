//! The mutations of print jobs, uploads and printers' addresses.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_services::bookings;
use stemma_services::printing::{JobRequest, PrintOptions, Printing};

use super::PrintJob;
use super::equipment::Equipment;
use crate::access::{Access, access};
use crate::circulation::Receipt;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Money, ParseId};

#[derive(Default)]
pub struct PrintMutation;

#[Object]
impl PrintMutation {
    /// Puts an uploaded file in a printer's queue. Nothing is printed or paid until the job is released at the station.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn print_job_submit(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The file to print, and how to print it.")] input: PrintJobSubmitInput,
    ) -> Result<PrintJobSubmitPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let options = PrintOptions {
            copies: input.copies.unwrap_or(1),
            is_color: input.is_color.unwrap_or(false),
            is_two_sided: input.is_two_sided.unwrap_or(false),
        };
        let job = JobRequest {
            upload: input.upload_id.parse_id(),
            printer: input.printer_id.parse_id(),
            options,
            note: input.note,
        };
        let outcome = Printing::new(&request.circulation).submit(&caller, job).await;
        let (job, errors) = split_refusals(outcome)?;
        Ok(PrintJobSubmitPayload { print_job: job.map(PrintJob), errors })
    }

    /// Releases a job at the station. It is paid from the free credit, and the rest is charged in the ledger.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn print_job_release(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The job to release, and the card that was shown.")] input: PrintJobReleaseInput,
    ) -> Result<PrintJobReleasePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.print_job_id.parse_id();
        let outcome = Printing::new(&request.circulation).release(&caller, id, &input.card_number).await;
        let (job, errors) = split_refusals(outcome)?;
        Ok(PrintJobReleasePayload { print_job: job.map(PrintJob), errors })
    }

    /// Hands over a 3D print, which is paid for now.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn print_job_collect(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The job to hand over, and the card that was shown.")] input: PrintJobCollectInput,
    ) -> Result<PrintJobCollectPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.print_job_id.parse_id();
        let outcome = Printing::new(&request.circulation).collect(&caller, id, &input.card_number).await;
        let (job, errors) = split_refusals(outcome)?;
        Ok(PrintJobCollectPayload { print_job: job.map(PrintJob), errors })
    }

    /// Accepts a 3D job after a look at its file. Its owner is told the price. If that is higher than they were
    /// shown, the job is `QUOTED` until they agree with `printJobConfirm`.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn print_job_accept(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The 3D job to accept.")] input: PrintJobAcceptInput,
    ) -> Result<PrintJobAcceptPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.print_job_id.parse_id();
        let price = input.price.map(|price| price.0);
        let outcome = Printing::new(&request.circulation).accept(&caller, id, price).await;
        let (job, errors) = split_refusals(outcome)?;
        Ok(PrintJobAcceptPayload { print_job: job.map(PrintJob), errors })
    }

    /// Declines a 3D job, deletes its file and notifies its owner.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn print_job_decline(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The 3D job to decline.")] input: PrintJobDeclineInput,
    ) -> Result<PrintJobDeclinePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.print_job_id.parse_id();
        let outcome = Printing::new(&request.circulation).decline(&caller, id, input.reason).await;
        let (job, errors) = split_refusals(outcome)?;
        Ok(PrintJobDeclinePayload { print_job: job.map(PrintJob), errors })
    }

    /// Records that staff have printed a job, and deletes its file. A 3D job needs a librarian, and is then ready to
    /// collect.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn print_job_finish(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The job that staff have printed.")] input: PrintJobFinishInput,
    ) -> Result<PrintJobFinishPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = Printing::new(&request.circulation).finish(&caller, input.print_job_id.parse_id()).await;
        let (job, errors) = split_refusals(outcome)?;
        Ok(PrintJobFinishPayload { print_job: job.map(PrintJob), errors })
    }

    /// Stops and refunds a job that went wrong, even if the printer reported it as done. From a day after the job's
    /// end, this needs a librarian.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn print_job_fail(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The job that went wrong.")] input: PrintJobFailInput,
    ) -> Result<PrintJobFailPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.print_job_id.parse_id();
        let outcome = Printing::new(&request.circulation).fail(&caller, id, input.reason).await;
        let (failed, errors) = split_refusals(outcome)?;
        let (job, refund) = failed.unzip();
        Ok(PrintJobFailPayload { print_job: job.map(PrintJob), refund: refund.flatten().map(Receipt::from), errors })
    }

    /// Agrees to the raised price of a 3D job, which is then printed. It is for the owner, a guardian or the desk.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn print_job_confirm(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The job whose price is agreed to.")] input: PrintJobConfirmInput,
    ) -> Result<PrintJobConfirmPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = Printing::new(&request.circulation).confirm(&caller, input.print_job_id.parse_id()).await;
        let (job, errors) = split_refusals(outcome)?;
        Ok(PrintJobConfirmPayload { print_job: job.map(PrintJob), errors })
    }

    /// Takes a job out of its queue. Its file can be submitted again.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn print_job_cancel(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The job to cancel.")] input: PrintJobCancelInput,
    ) -> Result<PrintJobCancelPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = Printing::new(&request.circulation).cancel(&caller, input.print_job_id.parse_id()).await;
        let (job, errors) = split_refusals(outcome)?;
        Ok(PrintJobCancelPayload { print_job: job.map(PrintJob), errors })
    }

    /// Deletes an uploaded file, and cancels a job that waits for it.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn upload_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The file to delete.")] input: UploadDeleteInput,
    ) -> Result<UploadDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = Printing::new(&request.circulation).delete_upload(&caller, input.upload_id.parse_id()).await;
        let (id, errors) = split_refusals(outcome)?;
        Ok(UploadDeletePayload { deleted_id: id.map(ID::from), errors })
    }

    /// Sets the address to which a printer's jobs are sent. The server sends jobs to no other address.
    #[graphql(directive = access::apply(Access::Admin))]
    async fn printer_address_set(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The printer and its address.")] input: PrinterAddressSetInput,
    ) -> Result<PrinterAddressSetPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.printer_id.parse_id();
        let change = |printer: &mut bookings::Equipment| printer.address = input.address;
        let outcome = request.circulation.update(&caller, id, "printerId", change).await;
        let (printer, errors) = split_refusals(outcome)?;
        Ok(PrinterAddressSetPayload { printer: printer.map(Equipment), errors })
    }
}

/// The file to print, and how to print it.
#[derive(InputObject)]
pub struct PrintJobSubmitInput {
    /// The id that `POST /uploads` returned.
    upload_id: ID,
    /// A printer that can print the file. `Upload.quotes` lists those.
    printer_id: ID,
    /// The number of copies, from 1 to 100.
    #[graphql(default_with = "Some(1)")]
    copies: Option<i32>,
    /// Whether to print in color.
    #[graphql(default_with = "Some(false)")]
    is_color: Option<bool>,
    /// Whether to print on both sides.
    #[graphql(default_with = "Some(false)")]
    is_two_sided: Option<bool>,
    /// A note for staff.
    note: Option<String>,
}

/// The result of `printJobSubmit`.
#[derive(SimpleObject)]
pub struct PrintJobSubmitPayload {
    /// The new job. Show the patron its `pages`, `price` and `creditLeft`.
    print_job: Option<PrintJob>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The job to release, and the card that was shown.
#[derive(InputObject)]
pub struct PrintJobReleaseInput {
    /// A queued job.
    print_job_id: ID,
    /// The number of the card that was shown, which must be the owner's or their guardian's.
    card_number: String,
}

/// The result of `printJobRelease`.
#[derive(SimpleObject)]
pub struct PrintJobReleasePayload {
    /// The released job, with its owner's `creditLeft`.
    print_job: Option<PrintJob>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The job to hand over, and the card that was shown.
#[derive(InputObject)]
pub struct PrintJobCollectInput {
    /// A job that is ready.
    print_job_id: ID,
    /// The number of the card that was shown, which must be the owner's or their guardian's.
    card_number: String,
}

/// The result of `printJobCollect`.
#[derive(SimpleObject)]
pub struct PrintJobCollectPayload {
    /// The collected job, with its owner's `creditLeft`.
    print_job: Option<PrintJob>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The 3D job to accept.
#[derive(InputObject)]
pub struct PrintJobAcceptInput {
    /// A job that is in review.
    print_job_id: ID,
    /// The price of all copies, if it differs from the printer's.
    price: Option<Money>,
}

/// The result of `printJobAccept`.
#[derive(SimpleObject)]
pub struct PrintJobAcceptPayload {
    /// The accepted job.
    print_job: Option<PrintJob>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The 3D job to decline.
#[derive(InputObject)]
pub struct PrintJobDeclineInput {
    /// A job that is in review.
    print_job_id: ID,
    /// The reason, which the owner is told.
    reason: Option<String>,
}

/// The result of `printJobDecline`.
#[derive(SimpleObject)]
pub struct PrintJobDeclinePayload {
    /// The declined job.
    print_job: Option<PrintJob>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The job that staff have printed.
#[derive(InputObject)]
pub struct PrintJobFinishInput {
    /// A job for a printer that has no address.
    print_job_id: ID,
}

/// The result of `printJobFinish`.
#[derive(SimpleObject)]
pub struct PrintJobFinishPayload {
    /// The finished job.
    print_job: Option<PrintJob>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The job that went wrong.
#[derive(InputObject)]
pub struct PrintJobFailInput {
    /// The id of the job.
    print_job_id: ID,
    /// The reason, which the owner is told.
    reason: Option<String>,
}

/// The result of `printJobFail`.
#[derive(SimpleObject)]
pub struct PrintJobFailPayload {
    /// The failed job.
    print_job: Option<PrintJob>,
    /// The receipt for money to hand back. Null unless the job had been paid for.
    refund: Option<Receipt>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The job whose price is agreed to.
#[derive(InputObject)]
pub struct PrintJobConfirmInput {
    /// A job that is quoted.
    print_job_id: ID,
}

/// The result of `printJobConfirm`.
#[derive(SimpleObject)]
pub struct PrintJobConfirmPayload {
    /// The job, which is now being printed.
    print_job: Option<PrintJob>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The job to cancel.
#[derive(InputObject)]
pub struct PrintJobCancelInput {
    /// A job that is queued, in review or quoted.
    print_job_id: ID,
}

/// The result of `printJobCancel`.
#[derive(SimpleObject)]
pub struct PrintJobCancelPayload {
    /// The cancelled job.
    print_job: Option<PrintJob>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The file to delete.
#[derive(InputObject)]
pub struct UploadDeleteInput {
    /// The id of the upload.
    upload_id: ID,
}

/// The result of `uploadDelete`.
#[derive(SimpleObject)]
pub struct UploadDeletePayload {
    /// The id of the deleted upload.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The printer and its address.
#[derive(InputObject)]
pub struct PrinterAddressSetInput {
    /// A laser or ink printer.
    printer_id: ID,
    /// An address such as `ipp://printer.example.org/ipp/print`. Without one, staff print the jobs by hand.
    address: Option<String>,
}

/// The result of `printerAddressSet`.
#[derive(SimpleObject)]
pub struct PrinterAddressSetPayload {
    /// The printer, with its new address.
    printer: Option<Equipment>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
