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
    /// How many copies were skipped that may be this library's own, and lack only a branch or a record here.
    #[serde(skip)]
    pub unplaced_copies: u64,
    /// What the source no longer has, if the import was of all that it has.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missing: Option<Missing>,
}

/// What the catalog has from a source, and the source's whole catalog lacks.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Missing {
    pub records: u64,
    /// The number of copies and patrons.
    pub holdings: u64,
    /// How many of both were withdrawn.
    pub withdrawn: u64,
    /// How many were to be withdrawn, but are in use.
    pub in_use: u64,
    /// Whether a withdrawal was left out, because not all of the input could be imported.
    pub is_held_back: bool,
}

impl Report {
    /// Returns whether nothing was rejected, and all that was to be withdrawn was.
    pub fn is_complete(&self) -> bool {
        self.entries.rejected == 0
            && self.copies.is_none_or(|copies| copies.rejected == 0)
            && self.missing.is_none_or(|missing| missing.in_use == 0 && !missing.is_held_back)
    }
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
