//! Accounts, places, copies, patrons, loans, holds, money and notices.
//!
//! The methods of [`Circulation`] are the entry points, and each owns its transaction. Steps that can share a
//! transaction are functions that take a [`Transaction`]. Code that only reads takes a `&dyn Reader`, so that it serves
//! both a transaction and the batched reads of a request.
//!
//! This crate knows nothing of GraphQL, the graph or the index. It never names the tables of services or partners,
//! which it reaches only through [`hooks::Hooks`].

pub mod accounts;
pub mod actor;
pub mod availability;
pub mod branches;
pub mod bulk;
pub mod calendar;
pub mod checking;
pub mod copies;
pub mod courses;
pub mod dataset;
pub mod editing;
mod enrollments;
mod error;
pub mod events;
mod export;
pub mod facts;
pub mod follow;
pub mod holdings;
pub mod holds;
pub mod hooks;
mod intake;
mod item_types;
pub mod job_steps;
mod jobs;
pub mod labels;
pub mod ledger;
pub mod lists;
pub mod loans;
pub mod messages;
pub mod notices;
pub mod outbox;
mod password_reset;
pub mod patrons;
pub mod places;
pub mod policy;
mod privacy;
mod rate_limit;
pub mod rejects_privacy;
pub mod reports;
pub mod rule_sets;
pub mod rules;
pub mod scan;
pub mod selection;
pub mod sheets;
pub mod shelving;
pub mod slips;
pub mod stock;
pub mod stocktake;
pub mod tables;
pub mod templates;
#[cfg(test)]
mod tests;
mod transaction;
pub mod transfer;
pub mod versions;

use std::sync::Arc;

use chrono::{DateTime, TimeDelta, Utc};
use stemma_db::Database;
use stemma_model::time::Timestamp;

pub use error::{Error, Result, refuse, refuse_any};
pub use intake::IntakeOptions;
pub use transaction::{StaffOverrides, Transaction, WriteHandle};

/// How long a deleted patron, copy or branch can be restored.
pub const RESTORE_PERIOD: TimeDelta = TimeDelta::days(30);

/// The clock that circulation runs by. It is the real time, unless a test has shifted it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clock {
    offset: TimeDelta,
}

impl Clock {
    /// Returns a clock that runs on from the given time.
    pub fn starting_at(time: DateTime<Utc>) -> Self {
        Self { offset: time - Utc::now() }
    }

    pub fn now(self) -> Timestamp {
        (Utc::now() + self.offset).into()
    }
}

/// One process's handle on a library's circulation.
pub struct Circulation {
    pub database: Database,
    pub clock: Clock,
    mailer: Option<outbox::Mailer>,
    shelving_cache: tokio::sync::Mutex<shelving::ShelvingCache>,
    events: events::Events,
    rate_limit: std::sync::Mutex<rate_limit::RateLimit>,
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
            shelving_cache: Default::default(),
            events: Default::default(),
            rate_limit: Default::default(),
            hooks,
        })
    }
}

/// Writes a count with its noun, such as `1 loan` or `2 loans`.
pub fn counted(count: impl TryInto<i64>, singular: &str, plural: &str) -> String {
    match count.try_into().unwrap_or(i64::MAX) {
        1 => format!("1 {singular}"),
        count => format!("{count} {plural}"),
    }
}
