//! Runs a cataloger's change in a transaction of its own.

use chrono::{DateTime, Utc};
use stemma_db::Database;
use stemma_model::id::Id;

use super::draft::Edit;
use super::error::Result;
use crate::changes::{Difference, Effects};
use crate::dependents::Dependents;
use crate::store;

/// Whether a change is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Commit,
    /// The change is made in full and then rolled back, so that its effects can be shown.
    DryRun,
}

/// A cataloger at work on one database.
pub struct Session<'a> {
    pub database: &'a Database,
    /// The username that the history records.
    pub author: &'a str,
    pub dependents: &'a dyn Dependents,
    pub mode: Mode,
}

/// The result of a change that was not refused.
pub struct Outcome<T> {
    /// What the operation returned, which is usually an id.
    pub value: T,
    /// The entry in the history. It is `None` if nothing was committed: in a dry run, or if all was already as asked.
    pub change: Option<Id>,
    pub effects: Effects,
    /// Each entity that the change altered, or that a dry run would have altered.
    pub differences: Vec<Difference>,
    /// The time of the transaction.
    pub at: DateTime<Utc>,
}

impl Session<'_> {
    /// Runs `operation` as one change, and commits it unless it is refused, changes nothing or is a dry run.
    pub async fn run<T>(&self, operation: impl AsyncFnOnce(&mut Edit<'_>) -> Result<T>) -> Result<Outcome<T>> {
        let mut write = self.database.write().await?;
        let at = store::time(write.at());
        let mut edit = Edit::new(&mut write);
        let value = operation(&mut edit).await?;
        // The future is large, and boxing it keeps it out of every caller's own.
        let made = Box::pin(edit.finish(self.author, self.dependents)).await?;

        let change = made.change.filter(|_| self.mode == Mode::Commit);
        if change.is_some() {
            write.commit_with_answer().await?;
        }
        Ok(Outcome { value, change, effects: made.effects, differences: made.differences, at })
    }
}
