//! Copies, patrons, loans, holds and fines.
//!
//! Every action is a method of [`Transaction`], which is one transaction by one person. What only reads takes a `&dyn Read`,
//! so that the same code serves a transaction and a request's batches.

pub mod accounts;
pub mod actor;
pub mod availability;
pub mod branches;
pub mod calendar;
pub mod checking;
pub mod copies;
pub mod dataset;
pub mod demo;
pub mod editing;
pub mod events;
pub mod facts;
pub mod follow;
pub mod holds;
pub mod hooks;
pub mod intake;
pub mod jobs;
pub mod ledger;
pub mod lists;
pub mod loans;
pub mod messages;
pub mod notices;
pub mod outbox;
pub mod pace;
pub mod patrons;
pub mod places;
pub mod policy;
pub mod privacy;
pub mod reports;
pub mod rule_sets;
pub mod rules;
pub mod scan;
pub mod shelving;
pub mod slips;
pub mod stock;
pub mod tables;
pub mod transaction;

use std::sync::Arc;

use chrono::{DateTime, TimeDelta, Utc};

pub use transaction::{StaffOverrides, Transaction};

pub use crate::accounts::{Error, Result};
use stemma_cataloging::edit;
use stemma_db::Database;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::Timestamp;

/// How long a deleted patron, copy or branch can be restored.
pub const GRACE: TimeDelta = TimeDelta::days(30);

/// The time as the desk sees it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clock(TimeDelta);

impl Clock {
    /// One that runs on from some other time.
    pub fn starting_at(time: DateTime<Utc>) -> Self {
        Self(time - Utc::now())
    }

    pub fn now(self) -> Timestamp {
        (Utc::now() + self.0).into()
    }
}

/// One server's share of the running of the library.
pub struct Circulation {
    pub database: Database,
    pub clock: Clock,
    mailer: Option<outbox::Mailer>,
    shelves: tokio::sync::Mutex<shelving::Shelves>,
    events: events::Events,
    pace: std::sync::Mutex<pace::Pace>,
    hooks: Vec<Arc<dyn hooks::Hooks>>,
}

impl Circulation {
    pub fn new(
        database: Database,
        clock: Clock,
        mailer: Option<outbox::Mailer>,
        hooks: Vec<Arc<dyn hooks::Hooks>>,
    ) -> Arc<Self> {
        Arc::new(Self {
            database,
            clock,
            mailer,
            shelves: Default::default(),
            events: events::Events::default(),
            pace: Default::default(),
            hooks,
        })
    }
}

impl From<edit::Error> for Error {
    fn from(cause: edit::Error) -> Self {
        match cause {
            edit::Error::Refused(refusal) => refusal.into(),
            edit::Error::Database(cause) => cause.into(),
        }
    }
}

pub fn refuse<T>(code: Code, field: &'static str, message: impl Into<String>) -> Result<T> {
    Err(Refusal::of_field(field, code, message).into())
}

/// Refuses with all of some reasons, if there are any.
pub fn refuse_any(refusals: Vec<Refusal>) -> Result<()> {
    if refusals.is_empty() { Ok(()) } else { Err(Error::Refused(refusals)) }
}

/// `1 loan`, `2 loans`.
pub fn counted(count: impl TryInto<i64>, one: &str, many: &str) -> String {
    match count.try_into().unwrap_or(i64::MAX) {
        1 => format!("1 {one}"),
        count => format!("{count} {many}"),
    }
}
