//! Counts what became of the entries of an import.

use serde::{Deserialize, Serialize};

/// What became of one entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Created,
    Updated,
    Unchanged,
    Skipped,
    Rejected,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    /// The sum of the other counts.
    pub read: u64,
    pub created: u64,
    pub updated: u64,
    pub unchanged: u64,
    pub skipped: u64,
    pub rejected: u64,
}

/// The counts of a whole import.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Report {
    #[serde(flatten)]
    pub entries: Tally,
    /// Copies are counted separately, because one record may list many.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub copies: Option<Tally>,
}

impl Tally {
    pub fn count(&mut self, outcome: Outcome) {
        self.add(outcome, 1);
    }

    pub fn add(&mut self, outcome: Outcome, entries: u64) {
        let count = match outcome {
            Outcome::Created => &mut self.created,
            Outcome::Updated => &mut self.updated,
            Outcome::Unchanged => &mut self.unchanged,
            Outcome::Skipped => &mut self.skipped,
            Outcome::Rejected => &mut self.rejected,
        };
        *count += entries;
        self.read += entries;
    }
}
