//! What of a record anyone may see. Source systems keep donors, prices and even borrowers in their records.

use super::made::{Made, insert, linkage};
use super::{number, set_control};
use crate::formats::marc::mapping::tables::{NOTES, Shown};
use crate::formats::marc::record::{Field, Record};
use crate::model::id::Id;

/// Fields whose `$x` is a note for staff.
const WITH_STAFF_NOTE: [u16; 8] = [016, 526, 583, 856, 857, 866, 867, 868];

pub fn restrict(record: &mut Record, id: Id) {
    record.fields.retain_mut(|field| {
        let tag = number(field.tag).and_then(|own| if own == 880 { linkage(field).map(|it| it.0) } else { Some(own) });
        tag.is_some_and(|tag| keep_public(tag, field))
    });
    // Numbers from different sources may be the same, so the id takes their place, as MARC 21 has a receiver do.
    let control = |tag| record.control(tag).map(str::trim).filter(|value| !value.is_empty());
    let agency = control("003").map(|agency| format!("({agency})")).unwrap_or_default();
    let former = control("001").filter(|it| *it != id.to_string()).map(|number| format!("{agency}{number}"));
    if former.is_some() && !record.tagged("035").any(|field| field.first('a') == former.as_deref()) {
        insert(record, Made::new(035, b"  ").with('a', former));
    }
    record.control_fields.retain(|field| matches!(number(field.tag), Some(005..=008)));
    set_control(record, 001, id.to_string());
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
