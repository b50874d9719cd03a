//! Tests of the rules, in process and on both databases.

mod bound_withs;
mod claims;
mod courses;
mod credit;
mod due_dates;
mod erasure;
mod holds;
mod idempotency;
mod import_batches;
mod imported_copies;
mod imported_patrons;
mod imported_transactions;
mod item_types;
mod jobs;
mod loans;
mod mail;
mod merging;
mod money;
mod notice_timing;
mod privacy;
mod random_desk;
mod random_nights;
mod renewals;
mod sign_in;
mod table_exports;
mod templates;
mod town;

use chrono::{DateTime, NaiveDate, Utc};
use stemma_model::money::Money;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;
use stemma_testing::on_both_databases;

use crate::{Error, Result};
use town::Town;

fn time(text: &str) -> Timestamp {
    text.parse::<DateTime<Utc>>().unwrap().into()
}

fn day(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

fn money(text: &str) -> Money {
    text.parse().unwrap()
}

/// Returns the codes with which an operation was refused, which are none if it succeeded.
#[track_caller]
fn refusals<T>(outcome: Result<T>) -> Vec<Code> {
    match outcome {
        Ok(_) => Vec::new(),
        Err(Error::Refused(refusals)) => refusals.iter().map(|refusal| refusal.code).collect(),
        Err(error) => panic!("{error}"),
    }
}
