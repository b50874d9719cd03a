//! Uploads and print jobs, and the life of a job.

use stemma_circulation::accounts::AccountId;
use stemma_db::stored::{records, stored_enums};
use stemma_db::table;
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

stored_enums! {
    /// Each code is its media type.
    FileType { Pdf = "application/pdf", Jpeg = "image/jpeg", Png = "image/png", Stl = "model/stl", ThreeMf = "model/3mf" }
    PrintStatus {
        Queued = "queued",
        InReview = "in_review",
        Released = "released",
        Printing = "printing",
        Ready = "ready",
        Done = "done",
        Failed = "failed",
        Declined = "declined",
        Cancelled = "cancelled",
        Expired = "expired",
    }
}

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

records! {
    /// Its bytes are in `upload_content`.
    Upload in upload "upload" {
        pub patron_id: Id,
        pub name: String,
        pub file_type: FileType,
        pub size: i32,
        pub pages: i32,
        pub created_at: Timestamp,
        pub expires_at: Timestamp,
    }

    PrintJob in print_job "print_job" {
        pub patron_id: Id,
        pub printer_id: Id,
        pub upload_id: Option<Id>,
        pub name: String,
        #[sea_orm(column_name = "is_3d")]
        pub is_3d: bool,
        pub pages: i32,
        pub copies: i32,
        pub is_color: bool,
        pub is_two_sided: bool,
        pub note: Option<String>,
        pub status: PrintStatus,
        pub price: Money,
        /// What of the price was free, and from which month's credit.
        pub credit: Money,
        pub credit_month: Option<String>,
        pub charge_id: Option<Id>,
        /// The receipt for what had been paid when it failed.
        pub refund_id: Option<Id>,
        /// Why it failed or was declined.
        pub reason: Option<String>,
        pub handled_by: Option<AccountId>,
        /// The printer's own number for it.
        pub printer_number: Option<i32>,
        /// When a server next sends it, or asks after it.
        pub spools_at: Option<Timestamp>,
        pub created_at: Timestamp,
        pub released_at: Option<Timestamp>,
        pub closed_at: Option<Timestamp>,
    }
}

table! {
    content "upload_content" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub upload_id: i64,
        pub bytes: Vec<u8>,
    }
}
