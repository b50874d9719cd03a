//! A cataloger's edit of a MARC record, which can be laid over any later version of that record.

mod check;
mod line;
mod merge;
#[cfg(test)]
mod tests;
mod text;

use serde::{Deserialize, Serialize};
use stemma_model::description::Description;
use stemma_model::distinct;

pub use self::check::{Checked, Problem, check};
use self::line::Line;
pub use self::merge::Conflict;
use super::mapping::{self, authority_record};
use super::record::Record;

/// A record before and after a cataloger's edits. It is stored, so its form must never change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordEdit {
    base: Vec<Line>,
    edited: Vec<Line>,
}

/// A record with an edit laid over it.
pub struct Merged {
    pub record: Record,
    /// The fields that both the edit and the record have changed. The edit's version of each is the one that stays.
    pub conflicts: Vec<Conflict>,
}

impl RecordEdit {
    /// Returns the edit that makes one record of another, or `None` if they are the same.
    pub fn between(base: &Record, edited: &Record) -> Option<Self> {
        let edit = Self { base: line::editable(base), edited: line::editable(edited) };
        (edit.base != edit.edited).then_some(edit)
    }

    /// Lays the edit over a version of its record. The fields that it did not change are that version's.
    pub fn apply(&self, record: &Record) -> Merged {
        let (lines, conflicts) = merge::merge(&self.base, &self.edited, &line::all(record));
        Merged { record: line::to_record(&lines), conflicts }
    }

    /// Returns the record as the cataloger saved it.
    pub fn edited(&self) -> Record {
        line::to_record(&self.edited)
    }

    /// Returns the tags of the fields that were added, changed or removed, in order.
    pub fn tags(&self) -> Vec<&str> {
        let removed = self.base.iter().filter(|line| !self.edited.contains(line));
        let added = self.edited.iter().filter(|line| !self.base.contains(line));
        let mut tags: Vec<&str> = removed.chain(added).map(|line| line.tag.as_str()).collect();
        tags.sort_unstable();
        distinct(tags)
    }
}

/// Returns a record in MarcEdit's text form, without its 005 and its copies, which are not edited as MARC.
pub fn editable_text(record: &Record) -> String {
    line::editable(record).iter().map(text::write).collect::<Vec<_>>().join("\n")
}

/// Maps a bibliographic or an authority record.
pub fn describe(record: &Record, warnings: &mut Vec<String>) -> Result<Description, String> {
    if authority_record::is_authority(record) {
        authority_record::describe(record).ok_or_else(|| "the record has no heading".to_owned())
    } else {
        mapping::describe(record, warnings)
    }
}
