//! Copies, loans and holds.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::accounts::AccountId;
use stemma_db::stored::{Json, records, stored_enums};
use stemma_model::codes::Format;
use stemma_model::entity::EditionSummary;
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::refusal::Code;
use stemma_model::shelving::EditionChoice;
use stemma_model::time::Timestamp;

stored_enums! {
    ItemKind {
        Book = "book",
        Periodical = "periodical",
        Dvd = "dvd",
        Cd = "cd",
        Map = "map",
        Score = "score",
        Other = "other",
        Ebook = "ebook",
        Image = "image",
    }
    /// What staff have said of a copy.
    ItemCondition {
        Circulating = "circulating",
        ReferenceOnly = "reference_only",
        Lost = "lost",
        Damaged = "damaged",
        Withdrawn = "withdrawn",
        DisposedOf = "disposed_of",
    }
    /// Where a copy is. Only the desk's actions change it.
    Whereabouts { Shelved = "shelved", OnLoan = "on_loan", OnHoldShelf = "on_hold_shelf", InTransit = "in_transit" }
    HoldStatus {
        Waiting = "waiting",
        InTransit = "in_transit",
        Ready = "ready",
        Fulfilled = "fulfilled",
        Cancelled = "cancelled",
        Expired = "expired",
    }
}

/// A refusal that staff set aside.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Override {
    pub code: Code,
    pub by: Option<AccountId>,
    pub at: Timestamp,
    pub reason: Option<String>,
}

records! {
    Item in item "item" if "deleted_at IS NULL" {
        /// The edition that it was given to. The next five follow from it whenever the catalog changes.
        pub entered_under: Option<Id>,
        pub instance_id: Option<Id>,
        pub work_id: Option<Id>,
        /// Its hub, or else its work, or else itself. Copies and holds of one family share a queue.
        pub family_id: Id,
        pub edition: Option<Json<EditionSummary>>,
        /// It outlasts the edition.
        pub edition_title: String,
        pub own_title: Option<String>,
        pub kind: ItemKind,
        pub barcode: Option<String>,
        pub barcode_key: Option<String>,
        pub call_number: Option<String>,
        pub shelf_key: String,
        pub volume: Option<String>,
        pub branch_id: Id,
        pub shelf_id: Option<Id>,
        pub url: Option<String>,
        pub needs_sign_in: bool,
        pub accession_number: String,
        /// The accession number if that is a number, and else 0.
        pub accession_serial: i64,
        pub accession_date: NaiveDate,
        pub price: Option<Money>,
        pub vendor_id: Option<Id>,
        pub cataloged_by: Option<AccountId>,
        pub note: Option<String>,
        pub mark: ItemCondition,
        pub whereabouts: Whereabouts,
        /// The branch where it was last scanned.
        pub seen_at_id: Id,
        pub destination_id: Option<Id>,
        /// The open hold that it serves.
        pub hold_id: Option<Id>,
        pub due_at: Option<Timestamp>,
        pub last_lent_on: Option<NaiveDate>,
        /// Another library's copy is lent no longer than to the day when that library wants it back.
        pub due_back_on: Option<NaiveDate>,
        pub import_key: Option<i64>,
        pub import_digest: Option<i64>,
        /// When its public description last changed.
        pub changed_at: Timestamp,
        pub deleted_at: Option<Timestamp>,
    }

    Loan in loan "loan" {
        pub item_id: Id,
        pub patron_id: Option<Id>,
        pub category_id: Option<Id>,
        pub branch_id: Id,
        pub formats: Json<Vec<Format>>,
        pub lent_at: Timestamp,
        /// Days are those of its branch.
        pub lent_on: NaiveDate,
        pub lent_by: Option<AccountId>,
        pub due_at: Timestamp,
        pub due_on: NaiveDate,
        pub renewals: i32,
        /// The terms when it was lent, which a later change of the rules leaves alone.
        pub fine_per_day: Money,
        pub fine_cap: Option<Money>,
        /// How late it was at its renewals.
        pub days_late_before: i32,
        /// When its fine next grows, and when its next notice is due.
        pub accrues_at: Option<Timestamp>,
        pub reminds_at: Option<Timestamp>,
        pub returned_at: Option<Timestamp>,
        pub returned_by: Option<AccountId>,
        pub is_lost: bool,
        pub overrides: Json<Vec<Override>>,
    }

    Hold in hold "hold" {
        pub patron_id: Id,
        /// What it was placed on. The next three follow from it whenever the catalog changes.
        pub placed_on: Id,
        pub target_id: Id,
        pub family_id: Id,
        pub title: String,
        pub editions: Json<EditionChoice>,
        pub volume: Option<String>,
        pub pickup_branch_id: Id,
        /// With the id, its place in the queue. It never changes.
        pub placed_at: Timestamp,
        pub placed_by: Option<AccountId>,
        pub wanted_from: Option<NaiveDate>,
        pub wanted_until: Option<NaiveDate>,
        pub is_paused: bool,
        pub paused_until: Option<NaiveDate>,
        /// It is passed over until then.
        pub sleeps_until: Option<Timestamp>,
        pub status: HoldStatus,
        pub item_id: Option<Id>,
        pub expires_at: Option<Timestamp>,
        pub closed_at: Option<Timestamp>,
        pub overrides: Json<Vec<Override>>,
    }
}
