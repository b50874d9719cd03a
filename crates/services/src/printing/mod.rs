//! Uploads, the queues of printers, and paying for what is printed.

mod document;
pub mod inspector;
mod ipp;
mod lifecycle;
mod lists;
mod notices;
mod outcome;
mod pricing;
mod queue;
mod spooler;
mod uploads;

use stemma_circulation::Circulation;

pub use document::Document;
pub(crate) use ipp::endpoint as ipp_endpoint;
pub(crate) use lists::is_at_branch;
pub use lists::{JobFilter, list_ended_jobs, list_open_jobs};
pub use pricing::{PrintOptions, credit_left};
pub(crate) use queue::cancel_where;
pub use queue::{JobRequest, submit};
pub use spooler::Spooler;
pub(crate) use uploads::expire_upload;
pub use uploads::save_upload;

pub use crate::tables::print_job::{Model as PrintJob, PrintStatus};
pub use crate::tables::upload::{FileType, Model as Upload};

/// What people do with uploads and print jobs. Each method that writes is one transaction.
#[derive(Clone, Copy)]
pub struct Printing<'a> {
    circulation: &'a Circulation,
}

impl<'a> Printing<'a> {
    pub fn new(circulation: &'a Circulation) -> Self {
        Self { circulation }
    }
}
