//! What of a record anyone may see. Source systems keep donors, prices and even borrowers in their records.

use super::made::linkage;
use super::number;
use super::numbers::renumber;
use crate::marc::mapping::tables::{NOTES, Shown};
use crate::marc::record::{Field, Record};
use stemma_model::id::Id;

/// Fields whose `$x` is a note for staff.
const WITH_STAFF_NOTE: [u16; 8] = [016, 526, 583, 856, 857, 866, 867, 868];

pub fn restrict(record: &mut Record, id: Id) {
    record.fields.retain_mut(|field| {
        let tag = number(field.tag).and_then(|own| if own == 880 { linkage(field).map(|it| it.0) } else { Some(own) });
        tag.is_some_and(|tag| keep_public(tag, field))
    });
    renumber(record, id.to_string());
    record.control_fields.retain(|field| matches!(number(field.tag), Some(001 | 005..=008)));
}

/// Takes out the subfields for staff, and tells whether the rest may be shown.
fn keep_public(tag: u16, field: &mut Field) -> bool {
    let note = NOTES.iter().find(|(listed, _)| *listed == tag).map(|(_, (_, codes, shown))| (*codes, *shown));
    let is_shown = match (tag, note) {
        (_, Some((_, Shown::Always))) => true,
        (_, Some((codes, shown))) => {
            field.subfields.retain(|it| it.code == '6' || codes.contains(it.code));
            if matches!(shown, Shown::IfPublic) { field.indicators[0] == b'1' } else { field.indicators[0] != b'0' }
        }
        // Ownership, which has the same indicator as provenance.
        (361, _) => field.indicators[0] == b'1',
        (591..=599 | 850..=852 | 863..=865 | 876..=878 | 886 | 887 | 890.., _) => false,
        _ => true,
    };
    field.subfields.retain(|it| it.code != '9' && (it.code != 'x' || !(tag == 361 || WITH_STAFF_NOTE.contains(&tag))));
    is_shown && field.subfields.iter().any(|it| it.code != '6')
}
