//! Uploads and print jobs.

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_services::printing::{self, JobFilter, PrintOptions};

use super::equipment::Equipment;
use crate::access::{Access, access};
use crate::circulation::{Charge, Patron, Receipt};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::{FromRow, StaffMember};
use crate::scalars::{GraphqlValue, Money, ParseId};

#[derive(Clone)]
pub struct Upload(pub printing::Upload);

impl From<printing::Upload> for Upload {
    fn from(row: printing::Upload) -> Self {
        Self(row)
    }
}

impl FromRow for Upload {
    type Row = printing::Upload;
}

/// A file that was sent with `POST /uploads`. Its owner, their guardians and the desk may see it.
#[Object]
impl Upload {
    /// The upload's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The name that the file was sent with.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The media type that was detected from the file's content, such as `application/pdf`.
    async fn media_type(&self) -> String {
        self.0.file_type.media_type()
    }

    /// The size of the file, in bytes.
    async fn size(&self) -> i32 {
        self.0.size
    }

    /// The number of pages. A picture or a 3D model counts as one.
    async fn pages(&self) -> i32 {
        self.0.pages
    }

    /// The address from which to download the file, with the same `Authorization` header.
    async fn url(&self, ctx: &Context<'_>) -> String {
        RequestContext::of(ctx).url(&format!("uploads/{}", self.0.id))
    }

    /// When the file is deleted, unless it is printed first.
    async fn expires_at(&self) -> DateTime<Utc> {
        self.0.expires_at.to_graphql()
    }

    /// The printers that can print the file, by name, with the price on each.
    async fn quotes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only the printers at this branch.")] branch_id: Option<ID>,
        #[graphql(desc = "The number of copies to price.", default_with = "Some(1)")] copies: Option<u8>,
        #[graphql(desc = "Whether to print in color.", default_with = "Some(false)")] is_color: Option<bool>,
        #[graphql(desc = "Whether to print on both sides.", default_with = "Some(false)")] is_two_sided: Option<bool>,
    ) -> Result<Vec<PrintQuote>> {
        let request = RequestContext::of(ctx);
        let options = PrintOptions {
            copies: copies.unwrap_or(1).into(),
            is_color: is_color.unwrap_or(false),
            is_two_sided: is_two_sided.unwrap_or(false),
        };
        let quotes = self.0.quotes(request.db(), branch_id.parse_id(), options).await?;
        request.spend(quotes.len())?;
        let to_quote = |(printer, price)| PrintQuote { printer: Equipment(printer), price: Money(price) };
        Ok(quotes.into_iter().map(to_quote).collect())
    }
}

/// The price of printing a file on one printer.
#[derive(SimpleObject)]
pub struct PrintQuote {
    /// A printer that can print the file.
    printer: Equipment,
    /// The price of all copies, before any free credit.
    price: Money,
}

#[derive(Clone)]
pub struct PrintJob(pub printing::PrintJob);

impl From<printing::PrintJob> for PrintJob {
    fn from(row: printing::PrintJob) -> Self {
        Self(row)
    }
}

impl FromRow for PrintJob {
    type Row = printing::PrintJob;
}

/// A file in a printer's queue. Its owner, their guardians and the desk may see it.
#[Object]
impl PrintJob {
    /// The print job's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The name of the file.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// How far the job has come.
    async fn status(&self) -> PrintJobStatus {
        self.0.status.into()
    }

    /// The patron who owns the job.
    async fn patron(&self, ctx: &Context<'_>) -> Result<Patron> {
        RequestContext::of(ctx).referred(self.0.patron_id).await
    }

    /// The printer that the job is for.
    async fn printer(&self, ctx: &Context<'_>) -> Result<Equipment> {
        RequestContext::of(ctx).referred(self.0.printer_id).await
    }

    /// The file to print. Null once it has been deleted.
    async fn upload(&self, ctx: &Context<'_>) -> Result<Option<Upload>> {
        RequestContext::of(ctx).live(self.0.upload_id).await
    }

    /// The number of pages in one copy.
    async fn pages(&self) -> i32 {
        self.0.pages
    }

    /// The number of copies.
    async fn copies(&self) -> i32 {
        self.0.copies
    }

    /// Whether the job is printed in color.
    async fn is_color(&self) -> bool {
        self.0.is_color
    }

    /// Whether the job is printed on both sides.
    async fn is_two_sided(&self) -> bool {
        self.0.is_two_sided
    }

    /// The price of all copies, before any free credit.
    async fn price(&self) -> Money {
        self.0.price.to_graphql()
    }

    /// The part of the price that free credit paid for. It is taken when the job is released, or when a 3D print is
    /// collected.
    async fn credit(&self) -> Money {
        self.0.credit.to_graphql()
    }

    /// The free credit that the job's owner has left this month.
    async fn credit_left(&self, ctx: &Context<'_>) -> Result<Money> {
        let request = RequestContext::of(ctx);
        Ok(Money(self.0.credit_left(request.db(), request.now()).await?))
    }

    /// The most that the job costs after free credit, which the owner's other unpaid jobs may use first. Once the job is
    /// paid for or has ended, it is what was charged.
    async fn highest_charge(&self, ctx: &Context<'_>) -> Result<Money> {
        let request = RequestContext::of(ctx);
        Ok(Money(self.0.highest_charge(request.db(), request.now()).await?))
    }

    /// The charge in the ledger for the part of the price that free credit did not cover.
    async fn charge(&self, ctx: &Context<'_>) -> Result<Option<Charge>> {
        RequestContext::of(ctx).record(self.0.charge_id).await
    }

    /// The receipt for money to hand back, if the job was paid for and then failed.
    async fn refund(&self, ctx: &Context<'_>) -> Result<Option<Receipt>> {
        RequestContext::of(ctx).record(self.0.refund_id).await
    }

    /// The patron's note for staff.
    async fn note(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// Why the job failed, or was declined or cancelled.
    async fn reason(&self) -> Option<&str> {
        self.0.reason.as_deref()
    }

    /// When the job was submitted.
    async fn created_at(&self) -> DateTime<Utc> {
        self.0.created_at.to_graphql()
    }

    /// When the job was released at the station.
    async fn released_at(&self) -> Option<DateTime<Utc>> {
        self.0.released_at.to_graphql()
    }

    /// When the job ended.
    async fn closed_at(&self) -> Option<DateTime<Utc>> {
        self.0.closed_at.to_graphql()
    }

    /// The member of staff who last worked on the job.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn handled_by(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Clerk.guard(request, request.staff_member(self.0.handled_by)).await
    }
}

/// The state of a print job.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "printing::PrintStatus")]
pub enum PrintJobStatus {
    /// The job waits to be released at the station.
    Queued,
    /// The job is a 3D job that waits for a librarian.
    InReview,
    /// The job is a 3D job whose price was raised. It waits for its owner to agree or cancel.
    Quoted,
    /// The job is paid for, and waits for the printer or for staff.
    Released,
    /// The job is being printed.
    Printing,
    /// The job is a 3D print that can be collected.
    Ready,
    /// The job has been printed and, if it is a 3D print, collected.
    Done,
    /// The job went wrong, and was refunded.
    Failed,
    /// A librarian declined the job.
    Declined,
    /// The job was cancelled before it cost anything.
    Cancelled,
    /// The file expired before the job was printed.
    Expired,
}

#[derive(Default)]
pub struct PrintQuery;

#[Object]
impl PrintQuery {
    /// Looks up an uploaded file by its id, for its owner, their guardians and the desk.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn upload(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id that `POST /uploads` returned.")] id: ID,
    ) -> Option<Result<Upload>> {
        let request = RequestContext::of(ctx);
        Access::SignedIn.guard(request, super::node::upload(request, id.parse_id())).await
    }

    /// Looks up a print job by its id, for its owner, their guardians and librarians, and for the desk until a day
    /// after it ends.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn print_job(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The print job's id.")] id: ID,
    ) -> Option<Result<PrintJob>> {
        let request = RequestContext::of(ctx);
        Access::SignedIn.guard(request, super::node::print_job(request, id.parse_id())).await
    }

    /// The print jobs that have ended, the newest first. A clerk gets only those that ended in the last 24 hours.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn ended_print_jobs(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only the jobs of this card's holder and their children.")] card_number: Option<String>,
        #[graphql(desc = "Lists only the jobs at this branch.")] branch_id: Option<ID>,
    ) -> Option<Result<Connection<PrintJob>>> {
        let request = RequestContext::of(ctx);
        let filter = JobFilter { card: card_number, branch: branch_id.parse_id(), ..JobFilter::default() };
        Access::Clerk
            .guard(request, async {
                let actor = request.actor()?;
                let listing = printing::list_ended_jobs(request.db(), filter, &actor, request.now()).await?;
                Connection::from_rows(ctx, listing).map(Some)
            })
            .await
    }

    /// The print jobs that have not ended, the oldest first.
    #[graphql(directive = access::apply(Access::Clerk))]
    async fn print_jobs(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only the jobs of this card's holder and their children, as a station does.")]
        card_number: Option<String>,
        #[graphql(desc = "Lists only the jobs for this printer.")] printer_id: Option<ID>,
        #[graphql(desc = "Lists only the jobs at this branch.")] branch_id: Option<ID>,
        #[graphql(desc = "Lists only jobs with this status. `IN_REVIEW` is the queue of 3D jobs.")] status: Option<
            PrintJobStatus,
        >,
    ) -> Option<Result<Connection<PrintJob>>> {
        let request = RequestContext::of(ctx);
        let filter = JobFilter {
            card: card_number,
            printer: printer_id.parse_id(),
            branch: branch_id.parse_id(),
            status: status.map(Into::into),
        };
        Access::Clerk
            .guard(request, async {
                let listing = printing::list_open_jobs(request.db(), filter, request.now()).await?;
                Connection::from_rows(ctx, listing).map(Some)
            })
            .await
    }
}
