//! Removes what the public may not see. Source systems keep donors, prices and even borrowers in their records.

use super::builder::linkage;
use super::numbers::renumber;
use super::tag_number;
use crate::marc::mapping::tables::{NOTES, Shown};
use crate::marc::record::{Field, Record};
use stemma_model::id::Id;

/// Fields whose `$x` is a note for staff.
const WITH_STAFF_NOTE: [u16; 8] = [016, 526, 583, 856, 857, 866, 867, 868];

/// Removes private and local fields, and makes the edition's id the 001.
pub fn restrict(record: &mut Record, id: Id) {
    record.fields.retain_mut(|field| {
        let tag = match tag_number(field.tag) {
            Some(880) => linkage(field).map(|(linked_tag, _)| linked_tag),
            own => own,
        };
        tag.is_some_and(|tag| redact(tag, field))
    });
    renumber(record, id.to_string());
    record.control_fields.retain(|field| matches!(tag_number(field.tag), Some(001 | 005..=008)));
}

/// Removes a field's subfields for staff, and returns whether the rest may be shown.
fn redact(tag: u16, field: &mut Field) -> bool {
    let is_shown = match (tag, NOTES.iter().find(|rule| rule.tag == tag)) {
        (_, Some(rule)) if matches!(rule.shown, Shown::Always) => true,
        (_, Some(rule)) => {
            field.subfields.retain(|it| it.code == '6' || rule.subfields.contains(it.code));
            if matches!(rule.shown, Shown::IfPublic) { field.ind1() == b'1' } else { field.ind1() != b'0' }
        }
        // A 361 records ownership, and has a privacy indicator like the 561.
        (361, _) => field.ind1() == b'1',
        // These are local notes, holdings, items, foreign MARC and local fields.
        (591..=599 | 850..=852 | 863..=865 | 876..=878 | 886 | 887 | 890.., _) => false,
        _ => true,
    };
    let has_staff_note = tag == 361 || WITH_STAFF_NOTE.contains(&tag);
    let is_for_staff = |code: char| code == '9' || code == 'x' && has_staff_note;
    field.subfields.retain(|it| !is_for_staff(it.code));
    is_shown && field.subfields.iter().any(|it| it.code != '6')
}
