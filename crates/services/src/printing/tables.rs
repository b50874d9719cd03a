//! Uploads and print jobs, and the life of a job.

pub use crate::tables::print_job::{Model as PrintJob, PrintStatus};
pub use crate::tables::upload::{FileType, Model as Upload};
pub use crate::tables::upload_content as content;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    Release,
    Accept,
    Decline,
    Send,
    Finish,
    Collect,
    Fail,
    Cancel,
    Expire,
}

impl PrintStatus {
    pub fn after(self, step: Step, is_3d: bool) -> Option<Self> {
        use PrintStatus::*;
        Some(match (self, step) {
            (Queued, Step::Release) => Released,
            (InReview, Step::Accept) | (Released, Step::Send) => Printing,
            (InReview, Step::Decline) => Declined,
            (Printing, Step::Finish) if is_3d => Ready,
            (Released | Printing, Step::Finish) | (Ready, Step::Collect) => Done,
            (Released | Printing | Ready | Done, Step::Fail) => Failed,
            (Queued | InReview, Step::Cancel) => Cancelled,
            (Queued | InReview, Step::Expire) => Expired,
            _ => return None,
        })
    }

    pub fn is_open(self) -> bool {
        matches!(self, Self::Queued | Self::InReview | Self::Released | Self::Printing | Self::Ready)
    }
}
