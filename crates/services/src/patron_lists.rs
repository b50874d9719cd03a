//! The lists of one patron's records. The lists of many patrons load in one statement.

use sea_orm::ColumnTrait;
use stemma_db::listing::Listing;
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use crate::acquisitions::PurchaseRequest;
use crate::bookings::{self, Booking};
use crate::events::{self, Registration};
use crate::forms::FormAnswer;
use crate::printing::{PrintJob, Upload};
use crate::tables::{booking, form_answer, print_job, purchase_request, registration, upload};

/// Lists the bookings that have neither ended nor been cancelled, the soonest first.
pub fn upcoming_bookings(patron: Id, now: Timestamp) -> Listing<Booking> {
    bookings::upcoming(Listing::owned_by(booking::Column::PatronId, patron), now)
}

/// Lists the open registrations for events that have not ended, the soonest first.
pub fn upcoming_registrations(patron: Id, now: Timestamp) -> Listing<Registration> {
    events::upcoming_registrations(Listing::owned_by(registration::Column::PatronId, patron), now)
}

/// Lists the files that wait to be printed, the oldest first.
pub fn uploads(patron: Id) -> Listing<Upload> {
    Listing::owned_by(upload::Column::PatronId, patron)
}

/// Lists the print jobs that have not ended, the oldest first.
pub fn open_print_jobs(patron: Id) -> Listing<PrintJob> {
    Listing::owned_by(print_job::Column::PatronId, patron).filter(print_job::Column::ClosedAt.is_null())
}

pub fn all_bookings(patron: Id) -> Listing<Booking> {
    Listing::owned_by(booking::Column::PatronId, patron).newest_first()
}

pub fn all_registrations(patron: Id) -> Listing<Registration> {
    Listing::owned_by(registration::Column::PatronId, patron).newest_first()
}

pub fn all_print_jobs(patron: Id) -> Listing<PrintJob> {
    Listing::owned_by(print_job::Column::PatronId, patron).newest_first()
}

pub fn form_answers(patron: Id) -> Listing<FormAnswer> {
    Listing::owned_by(form_answer::Column::PatronId, patron).newest_first()
}

pub fn purchase_requests(patron: Id) -> Listing<PurchaseRequest> {
    Listing::owned_by(purchase_request::Column::PatronId, patron).newest_first()
}
