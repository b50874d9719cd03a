//! Fields that are kept in 886, where they lose nothing and no import reads them.

use super::made::{Made, insert};
use crate::marc::record::{Field, Record};

pub fn put(record: &mut Record, field: Field) {
    let indicators = String::from_utf8_lossy(&field.indicators).replace(' ', "#");
    let wrapper = Made::new(886, b"2 ").with('2', ["marc21"]).with('a', [field.tag.as_str()]).with('b', [indicators]);
    insert(record, field.subfields.into_iter().fold(wrapper, |wrapper, it| wrapper.with(it.code, [it.value])));
}

/// Keeps the fields of a merged duplicate that the record lacks.
pub fn keep_duplicate(record: &mut Record, duplicate: Record) {
    for field in duplicate.control_fields {
        if !record.control_fields.contains(&field) {
            let wrapper = Made::new(886, b"1 ").with('2', ["marc21"]).with('a', [field.tag.as_str()]);
            insert(record, wrapper.with('b', [field.value]));
        }
    }
    for field in duplicate.fields {
        if !record.fields.contains(&field) {
            put(record, field);
        }
    }
}
