//! Checks the text that a cataloger has typed for a record.

use std::fmt;

use rustc_hash::FxHashMap;

use super::line::{self, LEADER_TAG, Line, TIMESTAMP_TAG};
use super::{describe, text};
use crate::marc::leader;
use crate::marc::mapping::authority_record;
use crate::marc::record::Record;
use crate::text::Warnings;

const MAX_BYTES: usize = 1_000_000;
const MAX_LINES: usize = 5_000;
/// The types of record (leader/06) that are bibliographic.
const BIBLIOGRAPHIC_TYPES: &[u8] = b"acdefgijkmoprt";

pub struct Checked {
    /// The record, unless there are errors.
    pub record: Option<Record>,
    pub errors: Vec<Problem>,
    /// What the catalog will leave out or read otherwise. It does not prevent saving.
    pub warnings: Vec<Problem>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The line's number, from 1. It is `None` for a problem of the whole record.
    pub line: Option<usize>,
    pub message: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "Line {line}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// Reads the text of a new version of `current`. A line that was not changed is accepted as it is, faults and all.
pub fn check(typed: &str, current: &Record) -> Checked {
    let mut checked = Checked { record: None, errors: Vec::new(), warnings: Vec::new() };
    if typed.len() > MAX_BYTES || typed.lines().count() > MAX_LINES {
        let message = format!("A record can be edited up to {MAX_BYTES} bytes and {MAX_LINES} lines.");
        checked.errors.push(Problem { line: None, message });
        return checked;
    }
    let existing = line::editable(current);
    let by_text: FxHashMap<String, &Line> = existing.iter().map(|it| (text::write(it).trim().to_owned(), it)).collect();
    let mut numbers = Vec::new();
    let mut lines = Vec::new();
    for (number, typed) in (1..).zip(typed.lines()).filter(|(_, typed)| !typed.trim().is_empty()) {
        let mut warnings = Warnings::default();
        let read = match by_text.get(typed.trim()) {
            Some(&unchanged) => Ok(unchanged.clone()),
            None => text::read(typed, &existing, &mut warnings),
        };
        let at_line = |message| Problem { line: Some(number), message };
        checked.warnings.extend(warnings.into_vec().iter().map(|warning| at_line(sentence(warning))));
        match read {
            Ok(line) if line.tag == TIMESTAMP_TAG => {}
            Ok(line) => {
                checked.errors.extend(fault(&line, &lines, &existing, current).map(at_line));
                numbers.push(number);
                lines.push(line);
            }
            Err(message) => checked.errors.push(at_line(message)),
        }
    }
    if !checked.errors.is_empty() {
        return checked;
    }

    for role in [LEADER_TAG, "001"].into_iter().chain(authority_record::is_authority(current).then_some("1XX")) {
        let has_role = |line: &&Line| line.unique_role() == Some(role);
        if let Some(missing) = existing.iter().find(has_role).filter(|_| !lines.iter().any(|it| has_role(&it))) {
            let message = format!("The record needs its {role}. Restore the line {}", text::write(missing));
            checked.errors.push(Problem { line: None, message });
        }
    }
    let record = line::to_record(&lines);
    let mut known = Vec::new();
    let mut warnings = Vec::new();
    describe(current, &mut known).ok();
    if let Err(cause) = describe(&record, &mut warnings) {
        checked.errors.push(Problem { line: None, message: sentence(&cause) });
    }
    for warning in warnings.iter().filter(|warning| !known.contains(warning)) {
        let is_cause = |line: &Line| warning.starts_with(&format!("field {}", line.tag)) && !existing.contains(line);
        let line = lines.iter().position(is_cause).map(|at| numbers[at]);
        checked.warnings.push(Problem { line, message: sentence(warning) });
    }
    checked.record = checked.errors.is_empty().then_some(record);
    checked
}

/// Says why a well-formed line cannot follow the earlier ones.
fn fault(line: &Line, earlier: &[Line], existing: &[Line], current: &Record) -> Option<String> {
    if let Some(role) = line.unique_role() {
        let count = |lines: &[Line]| lines.iter().filter(|it| it.unique_role() == Some(role)).count();
        if count(earlier) >= count(existing).max(1) {
            return Some(format!("A record has only one {role}, and this is another."));
        }
    }
    if existing.contains(line) {
        return None;
    }
    if line.is_copy() {
        return Some(format!("Field {} describes a copy. Edit the edition's copies instead.", line.tag));
    }
    match line.tag.as_str() {
        "001" => Some("The 001 cannot be changed, because imports find the record by it.".into()),
        LEADER_TAG => leader_fault(line, current).map(String::from),
        _ => None,
    }
}

fn leader_fault(line: &Line, current: &Record) -> Option<&'static str> {
    let edited = line::to_record(std::slice::from_ref(line));
    let kind = edited.leader[leader::TYPE];
    if edited.leader[leader::STATUS] == b'd' || authority_record::is_deleted(&edited) {
        Some("Leader/05 marks the record as deleted. Delete its edition or heading instead.")
    } else if kind == current.leader[leader::TYPE] {
        None
    } else if authority_record::is_authority(current) {
        Some("Leader/06 of an authority record must be z.")
    } else {
        (!BIBLIOGRAPHIC_TYPES.contains(&kind))
            .then_some("Leader/06 must be one of a, c, d, e, f, g, i, j, k, m, o, p, r and t.")
    }
}

/// Makes a sentence of a clause from the mapping.
fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}
