//! The tables of partners and interlibrary loans.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use stemma_db::stored::{Json, records, stored_enums};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

stored_enums! {
    /// This library's part in an interlibrary loan.
    Side { Borrower = "borrower", Lender = "lender" }
    Status {
        Requested = "requested",
        Shipped = "shipped",
        Received = "received",
        Lent = "lent",
        SentBack = "sent_back",
        Completed = "completed",
        Cancelled = "cancelled",
        Declined = "declined",
        Lost = "lost",
    }
}

/// What a partner's SRU server calls things.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Dialect {
    pub version: String,
    pub schema: String,
    pub keyword_index: String,
    pub title_index: String,
    pub author_index: String,
    pub isbn_index: String,
}

impl Default for Dialect {
    fn default() -> Self {
        Self {
            version: "1.2".into(),
            schema: "marcxml".into(),
            keyword_index: "cql.serverChoice".into(),
            title_index: "dc.title".into(),
            author_index: "dc.creator".into(),
            isbn_index: "bath.isbn".into(),
        }
    }
}

/// The title that is asked for. It is all that a lender learns.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Wanted {
    pub title: String,
    pub author: Option<String>,
    pub year: Option<i32>,
    pub isbn: Option<String>,
    pub volume: Option<String>,
    /// The 001 of the lender's record.
    pub control_number: Option<String>,
}

records! {
    Partner in partner "partner" {
        pub name: String,
        pub name_key: String,
        /// The source of the records that are taken from it. It never changes, so a record is known again.
        pub source: String,
        pub sru_url: String,
        pub dialect: Json<Dialect>,
        pub oai_url: Option<String>,
        pub interloan_url: Option<String>,
        pub is_searched: bool,
        pub supplies_records: bool,
        pub lends: bool,
        pub borrows: bool,
        /// The card that copies are lent to when they are shipped to it.
        pub card_id: Option<Id>,
        /// What it gave this library. It has to be sent, so it cannot be kept as a digest.
        pub token_to_send: Option<String>,
        /// Of what this library gave it.
        pub token_digest: Option<String>,
    }

    Interloan in interloan "interloan" {
        pub partner_id: Id,
        pub side: Side,
        pub status: Status,
        /// What both servers know it by. One that staff carry on by hand has none.
        pub shared_key: Option<String>,
        pub wanted: Json<Wanted>,
        pub patron_id: Option<Id>,
        pub pickup_branch_id: Option<Id>,
        /// The lender's edition, where the request names one.
        pub instance_id: Option<Id>,
        /// The lender's own copy, or the one that stands for it at the borrower.
        pub item_id: Option<Id>,
        /// The lender's loan to the partner's card.
        pub loan_id: Option<Id>,
        pub due_on: Option<NaiveDate>,
        /// The lender's reason for declining.
        pub note: Option<String>,
        /// The code and the time of each status that it has had.
        pub steps: Json<Vec<(String, Timestamp)>>,
        pub closed_at: Option<Timestamp>,
        /// Set while the partner has yet to be told how it stands.
        pub sends_at: Option<Timestamp>,
        pub attempts: i32,
        pub delivery_problem: Option<String>,
    }
}
