//! Uploads and print jobs.

use async_graphql::{ID, SimpleObject};
use chrono::{DateTime, Utc};

use super::equipment::Equipment;
use super::{private, sight_while};
use crate::circulation::{Charge, Patron, Receipt};
use crate::records::{ParseId, StaffMember, actions, at_desk, enums, object};
use crate::scalars::Money;
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::tables::Patron as PatronRow;
use stemma_db::listing::Listing;
use stemma_db::query::sql;
use stemma_services::bookings;
use stemma_services::printing::{self as tables, PrintStatus, Step};

object! {
    /// A file that was sent with `POST /uploads`. It is for its owner, their guardians and the desk.
    Upload(tables::Upload) |upload, request| {
        /// As it was given.
        name: String;
        /// Told from its content, such as `application/pdf`.
        media_type: String = upload.file_type.media_type().into();
        /// In bytes.
        size: i32;
        /// A picture or a 3D model counts as one.
        pages: i32;
        /// Where to get it, with the same `Authorization` header.
        url: String = request.url(&format!("uploads/{}", upload.id));
        /// When it is deleted, unless it is printed first.
        expires_at: DateTime<Utc>;
        /// The printers that fit it, with what it would cost on each, by name.
        quotes(
            #[doc = "Only those at this branch."] branch_id: Option<ID>,
            #[doc = "The default is 1."] copies: Option<u8>,
            #[doc = "The default is false."] is_color: Option<bool>,
            #[doc = "The default is false."] is_two_sided: Option<bool>
        ): Vec<PrintQuote> = {
            let printers = sql!("kind = 'printer' AND branch_id IN (SELECT id FROM branch WHERE deleted_at IS NULL)");
            let printers = printers.and_given("branch_id = ?", branch_id.parse_id()).then(sql!("ORDER BY name_key, id"));
            let (mut printers, is_color): (Vec<bookings::Equipment>, bool) = (request.sql().select(printers).await?, is_color == Some(true));
            printers.retain(|printer| printer.misfit(upload, is_color, is_two_sided == Some(true)).is_none());
            request.spend(printers.len())?;
            let quote = |it: bookings::Equipment| PrintQuote { price: crate::scalars::GraphqlValue::to_graphql(&it.price_of(upload.pages, copies.unwrap_or(1).into(), is_color)), printer: it.into() };
            printers.into_iter().map(quote).collect()
        };
    }
}

/// What a file would cost on one printer.
#[derive(SimpleObject)]
pub struct PrintQuote {
    /// The printer.
    printer: Equipment,
    /// Before any free credit.
    price: Money,
}

object! {
    /// A file in a printer's queue. It is for its owner, their guardians and the desk.
    PrintJob(tables::PrintJob) |job, request| {
        /// The file's name.
        name: String;
        /// How far it has come.
        status: PrintJobStatus;
        /// Whose it is.
        patron: Patron = request.referred(job.patron_id).await?;
        /// Where it is printed.
        printer: Equipment = request.referred(job.printer_id).await?;
        /// The file. Null once that is deleted.
        upload: Option<Upload> = request.live(job.upload_id).await?;
        /// Of one copy.
        pages: i32;
        /// How many times it is printed.
        copies: i32;
        /// Whether it is printed in color.
        is_color: bool;
        /// Whether it is printed on both sides.
        is_two_sided: bool;
        /// What it costs, before any free credit.
        price: Money;
        /// How much of that free credit paid for. It is taken at the release, or at the pickup of a 3D print.
        credit: Money;
        /// How much free credit its owner has left this month.
        credit_left: Money = Money(tables::credit_left(request.sql(), &request.sql().referred(job.patron_id).await?, request.now()).await?);
        /// The rest of its price, in the ledger.
        charge: Option<Charge> = request.record(job.charge_id).await?;
        /// Money to hand back, if it was paid for and then failed.
        refund: Option<Receipt> = request.record(job.refund_id).await?;
        /// What the patron said.
        note: Option<String>;
        /// Why it failed, or was declined or cancelled.
        reason: Option<String>;
        /// When it was submitted.
        created_at: DateTime<Utc>;
        /// When it was released.
        released_at: Option<DateTime<Utc>>;
        /// When it ended.
        closed_at: Option<DateTime<Utc>>;
        /// Who last worked on it.
        for Clerk handled_by: StaffMember = request.staff_member(job.handled_by).await?;
    }
}

enums! {
    /// How far a print job has come.
    PrintJobStatus(PrintStatus) {
        /** It waits to be released at the station. */ Queued,
        /** It is a 3D job that waits for a librarian. */ InReview,
        /** It is paid for, and waits for the printer or for staff. */ Released,
        /** It is being printed. */ Printing,
        /** It is a 3D print that can be collected. */ Ready,
        /** It has been printed, and if it is a 3D print collected. */ Done,
        /** It went wrong, and was refunded. */ Failed,
        /** A librarian did not accept it. */ Declined,
        /** It was called off before it cost anything. */ Cancelled,
        /** Its file expired first. */ Expired,
    }
}

#[derive(Default)]
pub struct PrintQuery;

object! {
    impl PrintQuery |_root, request| {
        /// One file, for its owner, their guardians and the desk.
        for SignedIn upload(#[doc = "Its id."] id: ID): Upload =
            private(request, id.parse_id(), |it: &tables::Upload| (Some(it.patron_id), PatronAccess::Transaction)).await?;
        /// One print job, for its owner, their guardians and librarians, and for the desk until a day after its end.
        for SignedIn print_job(#[doc = "Its id."] id: ID): PrintJob = {
            let yesterday = request.now().plus(-stemma_services::DESK_MEMORY);
            private(request, id.parse_id(), |it: &tables::PrintJob| (Some(it.patron_id), sight_while(it.closed_at.is_none_or(|end| end > yesterday)))).await?
        };
        /// The open print jobs, the oldest first.
        for Clerk print_jobs(
            #[doc = "Only those of this card and of its children, as at a station."] card_number: Option<String>,
            #[doc = "Only those for this printer."] printer_id: Option<ID>,
            #[doc = "Only those at this branch."] branch_id: Option<ID>,
            #[doc = "Only those with this status. `IN_REVIEW` is the queue of 3D jobs."] status: Option<PrintJobStatus>
        ): list PrintJob = {
            let holder = PatronRow::by_card(request.sql(), card_number.as_deref().unwrap_or_default()).await?;
            let mut cards = Vec::from_iter(holder.as_ref().map(|it| it.id));
            if let Some(holder) = holder {
                cards.extend(holder.children(request.sql(), request.now()).await?.iter().map(|child| child.id));
            }
            Listing::where_only(sql!("closed_at IS NULL"))
                .and_given("patron_id IN ?", card_number.map(|_| stemma_db::query::ids(&cards)))
                .and_given("printer_id = ?", printer_id.parse_id())
                .and_given("printer_id IN (SELECT id FROM equipment WHERE branch_id = ?)", branch_id.parse_id())
                .and_given("status = ?", status.map(PrintStatus::from))
        };
    }
}

actions! {
    PrintMutation |request, input| {
        /// Puts an uploaded file in a printer's queue. Nothing is printed or paid until it is released at the station.
        for SignedIn PrintJobSubmit {
            /// From `POST /uploads`.
            upload_id: ID,
            /// A printer that fits it. `Upload.quotes` lists those.
            printer_id: ID,
            /// From 1, the default, to 100.
            copies: Option<i32>,
            /// The default is false.
            is_color: Option<bool>,
            /// The default is false.
            is_two_sided: Option<bool>,
            /// What staff should know.
            note: Option<String>,
        } => { /** The job, with its `pages`, `price` and `creditLeft`. */ print_job: PrintJob, } = at_desk!(request, |tx| {
            let wanted = tables::PrintJob {
                printer_id: input.printer_id.parse_id(),
                copies: input.copies.unwrap_or(1),
                is_color: input.is_color == Some(true),
                is_two_sided: input.is_two_sided == Some(true),
                note: input.note,
                ..Default::default()
            };
            stemma_services::printing::queue::submit_print_job(&mut tx, input.upload_id.parse_id(), wanted).await?.into()
        });

        /// Releases a job at the station. It is paid from the free credit, and the rest goes to the ledger.
        for Clerk PrintJobRelease {
            /// A queued job.
            print_job_id: ID,
            /// The card that was shown: its owner's, or their guardian's.
            card_number: String,
        } => { /** The job, with its `creditLeft`. */ print_job: PrintJob, } =
            at_desk!(request, |tx| stemma_services::printing::queue::claim_print_job(&mut tx, input.print_job_id.parse_id(), &input.card_number, Step::Release).await?.into());

        /// Hands over a 3D print, which is paid for now.
        for Clerk PrintJobCollect {
            /// A job that is ready.
            print_job_id: ID,
            /// The card that was shown: its owner's, or their guardian's.
            card_number: String,
        } => { /** The job, with its `creditLeft`. */ print_job: PrintJob, } =
            at_desk!(request, |tx| stemma_services::printing::queue::claim_print_job(&mut tx, input.print_job_id.parse_id(), &input.card_number, Step::Collect).await?.into());

        /// Accepts a 3D job after a look at its file. Its owner is told the price.
        for Librarian PrintJobAccept {
            /// A job that is in review.
            print_job_id: ID,
            /// What all its copies cost, if not the printer's price.
            price: Option<Money>,
        } => { /** The job. */ print_job: PrintJob, } =
            at_desk!(request, |tx| stemma_services::printing::queue::work_print_job(&mut tx, input.print_job_id.parse_id(), Step::Accept, input.price.map(|it| it.0), None).await?.into());

        /// Declines a 3D job, deletes its file and tells its owner.
        for Librarian PrintJobDecline {
            /// A job that is in review.
            print_job_id: ID,
            /// Why, for its owner.
            reason: Option<String>,
        } => { /** The job. */ print_job: PrintJob, } =
            at_desk!(request, |tx| stemma_services::printing::queue::work_print_job(&mut tx, input.print_job_id.parse_id(), Step::Decline, None, input.reason).await?.into());

        /// Says that staff have printed a job, and deletes its file. A 3D job, which needs a librarian, is then ready.
        for Clerk PrintJobFinish {
            /// A job for a printer with no address.
            print_job_id: ID,
        } => { /** The job. */ print_job: PrintJob, } =
            at_desk!(request, |tx| stemma_services::printing::queue::work_print_job(&mut tx, input.print_job_id.parse_id(), Step::Finish, None, None).await?.into());

        /// Says that a job went wrong, even if the printer said that it was done. It is stopped and refunded. From a
        /// day after its end, this needs a librarian.
        for Clerk PrintJobFail {
            /// The job.
            print_job_id: ID,
            /// Why, for its owner.
            reason: Option<String>,
        } => {
            /** The job. */ print_job: PrintJob,;
            /** Money to hand back, if the job had been paid for. */ refund: Receipt,
        } = at_desk!(request, |tx| {
            let job = stemma_services::printing::queue::work_print_job(&mut tx, input.print_job_id.parse_id(), Step::Fail, None, input.reason).await?;
            let refund = tx.sql().get::<stemma_circulation::tables::Receipt>(job.refund_id).await?;
            (job.into(), refund.map(Into::into))
        });

        /// Takes a job out of its queue. Its file can be submitted again.
        for SignedIn PrintJobCancel {
            /// A job that is queued or in review.
            print_job_id: ID,
        } => { /** The cancelled job. */ print_job: PrintJob, } =
            at_desk!(request, |tx| stemma_services::printing::queue::cancel_print_job(&mut tx, input.print_job_id.parse_id()).await?.into());

        /// Deletes a file, and cancels a job that waits for it.
        for SignedIn UploadDelete {
            /// The file.
            upload_id: ID,
        } => { /** The id that it had. */ deleted_id: ID, } =
            at_desk!(request, |tx| stemma_services::printing::uploads::delete_upload(&mut tx, input.upload_id.parse_id()).await?.into());

        /// Says where a printer's jobs are sent. The server calls no other address.
        for Admin PrinterAddressSet {
            /// A laser or ink printer.
            printer_id: ID,
            /// Such as `ipp://printer.example.org/ipp/print`. With none, staff work it.
            address: Option<String>,
        } => { /** The printer. */ printer: Equipment, } = at_desk!(request, |tx| {
            let mut printer = bookings::Equipment { address: input.address, ..tx.find(input.printer_id.parse_id(), "printerId").await? };
            printer.keep(&mut tx).await?;
            printer.into()
        });
    }
}
