//! The public description of a copy.

use chrono::{DateTime, Utc};

use crate::id::Id;

/// What anyone may know about a copy. It has no status, loan or hold, so nothing built from it can reveal a patron.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PublicCopy {
    pub id: Id,
    pub edition: Id,
    pub branch_code: String,
    pub branch_name: String,
    pub shelf: Option<String>,
    pub barcode: Option<String>,
    pub call_number: Option<String>,
    pub volume: Option<String>,
    /// The URL of an online copy, if it is public.
    pub address: Option<String>,
    /// When one of these facts last changed.
    pub changed_at: DateTime<Utc>,
}

impl PublicCopy {
    /// Returns a made-up copy with every fact but an address, for the tests of the crates that write copies.
    pub fn example(number: i64, edition: Id) -> Self {
        Self {
            id: Id::new(super::id::Kind::Item, number),
            edition,
            branch_code: "MAIN".into(),
            branch_name: "Main library".into(),
            shelf: Some("Stacks".into()),
            barcode: Some(format!("3100{number}")),
            call_number: Some("598 OKO".into()),
            volume: Some("v. 2".into()),
            address: None,
            changed_at: DateTime::UNIX_EPOCH,
        }
    }
}
