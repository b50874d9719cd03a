//! Reads a copy's status from the words and flags of a file. A phrase counts only as a whole.

use std::collections::BTreeSet;

use stemma_model::stated::{CopyField as Field, StatedCopy, parse_flag};
use stemma_model::text::fold;

use crate::tables::ItemCondition;

// The conditions that a file can state. Their names are stored, so they must never change.
const AVAILABLE: &str = "available";
const WITHDRAWN: &str = "withdrawn";
const LOST: &str = "lost";
const DAMAGED: &str = "damaged";
const RESTRICTED: &str = "restricted";
const REFERENCE: &str = "reference only";
const ON_ORDER: &str = "on order";
const IN_PROCESS: &str = "in process";
const OUT: &str = "on loan";
/// The copy was missing from a file that had the source's whole catalog.
const ABSENT: &str = "absent";
/// Starts the text of a status that was not understood.
const UNKNOWN: char = '?';

/// The phrases for each condition, besides its name.
const PHRASES: [(&str, &str); 9] = [
    (
        AVAILABLE,
        "in, on shelf, on the shelf, shelved, in library, checked in, circulating, circulates, can circulate, \
         available for loan, for loan, loanable, item in place, in place, in stock, reshelving, recently returned, ok, \
         good, active, normal, no restrictions, unrestricted, none, not checked out, not on loan, undamaged, 0",
    ),
    (WITHDRAWN, "discard, discarded, discard weed, weeded, deaccessioned, disposed of, written off, deleted"),
    (
        LOST,
        "missing, stolen, lost and paid, lost and paid for, long overdue, long overdue lost, declared lost, \
         assumed lost, aged to lost, long missing, missing in inventory, claims returned, claimed returned",
    ),
    (DAMAGED, "repair, in repair, under repair, needs repair, mending, bindery, at bindery, at the bindery"),
    (RESTRICTED, "restricted access, restricted use, staff only, staff collection, by appointment"),
    (
        REFERENCE,
        "reference, not for loan, library use, library use only, in library use, in library use only, non circ, \
         noncirc, non circulating, noncirculating, does not circulate, reading room, reading room only, room use only",
    ),
    (ON_ORDER, "ordered"),
    (
        IN_PROCESS,
        "processing, in processing, being processed, cataloging, cataloguing, in cataloging, in cataloguing, \
         in transit, on hold shelf, on holds shelf, awaiting pickup",
    ),
    (OUT, "out, checked out, charged, issued, borrowed, loaned, lent, overdue"),
];

/// The flags, with the condition that each states.
const FLAGS: [(Field, &str); 5] = [
    (Field::Withdrawn, WITHDRAWN),
    (Field::Lost, LOST),
    (Field::Damaged, DAMAGED),
    (Field::Restricted, RESTRICTED),
    (Field::ReferenceOnly, REFERENCE),
];

/// The marks, the gravest first.
const MARKS: [(&str, ItemCondition); 8] = [
    (ABSENT, ItemCondition::Withdrawn),
    (WITHDRAWN, ItemCondition::Withdrawn),
    (LOST, ItemCondition::Lost),
    (DAMAGED, ItemCondition::Damaged),
    (ON_ORDER, ItemCondition::OnOrder),
    (RESTRICTED, ItemCondition::Restricted),
    (REFERENCE, ItemCondition::ReferenceOnly),
    (IN_PROCESS, ItemCondition::InProcess),
];

/// All the conditions that the files have stated of one copy.
pub struct Status(BTreeSet<String>);

impl Status {
    /// Parses what [`Self::said`] returned.
    pub fn of(said: &str) -> Self {
        Self(said.lines().filter(|name| *name != AVAILABLE).map(String::from).collect())
    }

    /// Replaces the conditions that a file speaks of: all if it has a status, and otherwise those of its flags.
    ///
    /// Returns false if that leaves nothing to say.
    pub fn update(&mut self, stated: &StatedCopy) -> bool {
        let mut is_stated = self.0.remove(ABSENT);
        if stated.said(Field::Status).is_some() {
            self.0.clear();
            is_stated = true;
        }
        for (flag, condition) in FLAGS {
            let Some(text) = stated.said(flag) else { continue };
            is_stated = true;
            self.0.remove(condition);
            if flag == Field::ReferenceOnly {
                self.0.remove(ON_ORDER);
            }
            self.0.extend(of_flag(flag, condition, text).map(String::from));
        }
        for field in [Field::UseRestriction, Field::LoanType] {
            if stated.said(field).is_some() && stated.said(Field::Status).is_none() {
                is_stated = true;
                self.0.retain(|name| name != REFERENCE && name != RESTRICTED);
            }
        }
        for (text, condition) in phrases(stated.get(Field::Status)) {
            self.0.insert(condition.map_or_else(|| format!("{UNKNOWN}{text:.100}"), String::from));
        }
        // Any restriction on use keeps a copy in, but a library's own loan type need not be one.
        let restrictions = phrases(stated.get(Field::UseRestriction)).map(|(_, it)| it.unwrap_or(RESTRICTED));
        let loan_types = phrases(stated.get(Field::LoanType)).filter_map(|(_, condition)| condition);
        self.0.extend(restrictions.chain(loan_types).map(String::from));
        self.0.remove(AVAILABLE);
        is_stated
    }

    /// Returns false if the copy was already known to be absent.
    pub fn add_absence(&mut self) -> bool {
        self.0.insert(ABSENT.into())
    }

    pub fn said(&self) -> String {
        if self.0.is_empty() { AVAILABLE.into() } else { Vec::from_iter(self.0.iter().map(String::as_str)).join("\n") }
    }

    /// Returns the copy's mark, and the text of a status that was not understood.
    pub fn mark(&self) -> (ItemCondition, Option<String>) {
        let known = MARKS.iter().find(|(name, _)| self.0.contains(*name)).map(|(_, mark)| *mark);
        match (known, self.0.iter().find_map(|name| name.strip_prefix(UNKNOWN))) {
            (Some(mark @ (ItemCondition::Withdrawn | ItemCondition::Lost)), _) => (mark, None),
            (_, Some(text)) => (ItemCondition::Unavailable, Some(text.into())),
            (mark, None) => (mark.unwrap_or_default(), None),
        }
    }

    pub fn is_out(&self) -> bool {
        self.0.contains(OUT)
    }
}

fn of_flag(flag: Field, condition: &'static str, text: &str) -> Option<&'static str> {
    // In Koha, a negative reason not to lend means that the copy is on order.
    if flag == Field::ReferenceOnly && text.parse::<i32>().is_ok_and(|number| number < 0) {
        return Some(ON_ORDER);
    }
    match (parse_flag(text), condition_of(text)) {
        (Some(false), _) | (_, Some(AVAILABLE)) => None,
        (_, Some(ON_ORDER)) if flag == Field::ReferenceOnly => Some(ON_ORDER),
        _ => Some(condition),
    }
}

/// Splits a list of statuses, and returns each with its condition.
fn phrases(text: Option<&str>) -> impl Iterator<Item = (&str, Option<&'static str>)> {
    let text = text.unwrap_or_default();
    let is_one_phrase = condition_of(text).is_some();
    let parts = text.split(move |mark| !is_one_phrase && matches!(mark, ';' | ',' | '|' | '\n'));
    parts.map(str::trim).filter(|part| !part.is_empty()).map(|part| (part, condition_of(part)))
}

fn condition_of(text: &str) -> Option<&'static str> {
    // Folding would turn `-0` or `In?` into a known phrase.
    let folded = Some(fold(text)).filter(|_| !text.starts_with('-') && !text.contains('?'))?;
    let find = |wanted: &str| {
        let is_it = |(name, phrases): &&(&str, &str)| *name == wanted || phrases.split(", ").any(|it| it == wanted);
        PHRASES.iter().find(is_it).map(|(name, _)| *name)
    };
    let denies_harm =
        || matches!(find(folded.strip_prefix("not ")?)?, WITHDRAWN | LOST | DAMAGED | RESTRICTED).then_some(AVAILABLE);
    find(&folded).or_else(denies_harm)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mark_after(earlier: &str, fields: &[(Field, &str)]) -> ItemCondition {
        let mut stated = StatedCopy::default();
        for (field, text) in fields {
            stated.replace(*field, text);
        }
        let mut status = Status::of(earlier);
        status.update(&stated);
        status.mark().0
    }

    #[test]
    fn a_status_is_read_whole_and_an_unknown_one_is_unavailable() {
        use ItemCondition::*;
        for (text, mark) in [
            ("Not lost", Circulating),
            ("Undamaged", Circulating),
            ("Not available", Unavailable),
            ("Not for loan", ReferenceOnly),
            ("Lost property office", Unavailable),
            ("Available, ask at desk", Unavailable),
            ("Stolen", Lost),
            ("Long Overdue (Lost)", Lost),
            ("ON-ORDER", OnOrder),
            ("Reference; damaged", Damaged),
            ("???", Unavailable),
        ] {
            assert_eq!(mark_after("", &[(Field::Status, text)]), mark, "{text}");
        }
        assert_eq!(mark_after("", &[(Field::ReferenceOnly, "-1")]), OnOrder);
        assert_eq!(mark_after("", &[(Field::Lost, "Not lost")]), Circulating);
        assert_eq!(mark_after("", &[(Field::UseRestriction, "Faculty"), (Field::Status, "In")]), Restricted);
    }

    #[test]
    fn a_flag_ends_only_its_own_condition() {
        assert_eq!(mark_after(LOST, &[(Field::Damaged, "0")]), ItemCondition::Lost);
        assert_eq!(mark_after(LOST, &[(Field::Lost, "")]), ItemCondition::Circulating);
    }
}
