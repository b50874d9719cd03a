//! Merges two versions of a record that were made from one base, field by field.

use std::fmt;
use std::ops::Range;

use super::line::{LEADER_TAG, Line};
use super::text;
use crate::marc::align::{added, align, shared_words};

/// The elements of the 008 that have several positions: the dates, the place and the language.
const LONG_ELEMENTS: [Range<usize>; 4] = [0..6, 6..15, 15..18, 35..38];

/// A field that two versions have changed differently. `None` stands for a field that was removed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    kept: Option<Line>,
    overruled: Option<Line>,
}

impl Conflict {
    pub fn tag(&self) -> &str {
        self.kept.as_ref().or(self.overruled.as_ref()).map_or("", |line| &line.tag)
    }

    /// Returns the other version of the field as text, or `None` if that version removed it.
    pub fn overruled(&self) -> Option<String> {
        self.overruled.as_ref().map(text::write)
    }
}

/// The wording of an import's report.
impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "field {} was changed both here and in the file, and the edit made here stays: ", self.tag())?;
        match self.overruled() {
            Some(line) => write!(f, "the file has \"{line:.200}\""),
            None => write!(f, "the file no longer has the field"),
        }
    }
}

/// Returns `ours` with the changes that `theirs` made to `base`, except where both changed a field.
pub fn merge(base: &[Line], ours: &[Line], theirs: &[Line]) -> (Vec<Line>, Vec<Conflict>) {
    let in_ours = align(base, ours, likeness);
    let in_theirs = align(base, theirs, likeness);
    let our_changes: Vec<usize> = (0..ours.len()).filter(|at| !base.contains(&ours[*at])).collect();
    let our_same_change = |line: &Line| our_changes.iter().copied().find(|at| ours[*at] == *line);

    let mut merged: Vec<Option<Line>> = ours.iter().cloned().map(Some).collect();
    // For each of their lines, the position of our version of it.
    let mut positions: Vec<Option<usize>> = vec![None; theirs.len()];
    let mut conflicts = Vec::new();
    for ((line, &our_at), &their_at) in base.iter().zip(&in_ours).zip(&in_theirs) {
        let our_line = our_at.map(|at| &ours[at]);
        let their_line = their_at.map(|at| &theirs[at]);
        if let Some(at) = their_at {
            positions[at] = our_at;
        }
        if their_line == Some(line) || their_line == our_line {
            continue;
        }
        if let Some(at) = our_at.filter(|_| our_line == Some(line)) {
            merged[at] = their_line.filter(|it| our_same_change(it).is_none()).cloned();
        } else if let (Some(at), Some(their_line)) = (our_at, their_line)
            && let Some((codes, is_clean)) = merge_codes(line, &ours[at], their_line)
        {
            merged[at] = Some(codes);
            if !is_clean {
                conflicts.push(Conflict { kept: our_line.cloned(), overruled: Some(their_line.clone()) });
            }
        } else if their_line.is_none_or(|it| our_same_change(it).is_none()) {
            conflicts.push(Conflict { kept: our_line.cloned(), overruled: their_line.cloned() });
        }
    }

    // Each line that they added follows the same line as in their version.
    let mut additions: Vec<Vec<Line>> = vec![Vec::new(); ours.len().max(1)];
    for at in added(&in_theirs, theirs.len()) {
        let line = &theirs[at];
        let is_rival = |our: &&Line| line.unique_role().is_some() && our.unique_role() == line.unique_role();
        if let Some(same) = our_same_change(line) {
            positions[at] = Some(same);
        } else if let Some(rival) = our_changes.iter().map(|at| &ours[*at]).find(is_rival) {
            conflicts.push(Conflict { kept: Some(rival.clone()), overruled: Some(line.clone()) });
        } else {
            let mut after = positions[..at].iter().rev().find_map(|position| *position).unwrap_or(0);
            while our_changes.contains(&(after + 1)) && ours[after + 1].tag < line.tag {
                after += 1;
            }
            positions[at] = Some(after);
            additions[after].push(line.clone());
        }
    }
    let lines = merged.into_iter().zip(additions).flat_map(|(line, added)| line.into_iter().chain(added));
    (lines.collect(), conflicts)
}

fn likeness(one: &Line, other: &Line) -> Option<f32> {
    if one.unique_role().is_some() && one.unique_role() == other.unique_role() {
        return Some(1.0);
    }
    if one.tag != other.tag {
        return None;
    }
    let is_same_link = |subfield: &(char, String)| "069".contains(subfield.0) && other.subfields.contains(subfield);
    if one.subfields.iter().any(is_same_link) {
        return Some(1.0);
    }
    let words = |line: &Line| {
        let texts = line.subfields.iter().filter(|(code, _)| code.is_alphabetic()).map(|(_, value)| value.as_str());
        if line.subfields.is_empty() { line.head.clone() } else { texts.collect::<Vec<_>>().join(" ") }
    };
    Some(shared_words(&words(one), &words(other)))
}

/// Merges a leader or a 008 element by element. Returns it, and whether no element was changed on both sides.
fn merge_codes(base: &Line, ours: &Line, theirs: &Line) -> Option<(Line, bool)> {
    let length = base.head.len();
    let is_coded = matches!((base.tag.as_str(), length), (LEADER_TAG, _) | ("008", 40));
    if !is_coded || [base, ours, theirs].iter().any(|line| line.head.len() != length || !line.head.is_ascii()) {
        return None;
    }
    let mut merged = ours.clone();
    let mut is_clean = true;
    for position in 0..length {
        let long = LONG_ELEMENTS.into_iter().find(|element| base.tag == "008" && element.contains(&position));
        let element = long.unwrap_or(position..position + 1);
        let [was, our, their] = [base, ours, theirs].map(|line| &line.head[element.clone()]);
        if our == was {
            merged.head.replace_range(element, their);
        } else if their != was && their != our {
            is_clean = false;
        }
    }
    Some((merged, is_clean))
}
