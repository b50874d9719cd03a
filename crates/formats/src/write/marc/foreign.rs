//! Preserves fields in 886 (foreign MARC information), where nothing is lost and no import reads them.

use super::builder::{FieldBuilder, insert};
use crate::marc::record::{Field, Record};

/// Adds a data field to a record, wrapped in an 886.
pub fn preserve(record: &mut Record, field: Field) {
    let indicators = String::from_utf8_lossy(&field.indicators).replace(' ', "#");
    let mut wrapper =
        FieldBuilder::new(886, b"2 ").with('2', ["marc21"]).with('a', [field.tag.as_str()]).with('b', [indicators]);
    for subfield in field.subfields {
        wrapper = wrapper.with(subfield.code, [subfield.value]);
    }
    insert(record, wrapper);
}

/// Preserves those fields of a merged duplicate that the record lacks.
pub fn preserve_duplicate(record: &mut Record, duplicate: Record) {
    for field in duplicate.control_fields {
        if !record.control_fields.contains(&field) {
            let wrapper = FieldBuilder::new(886, b"1 ").with('2', ["marc21"]).with('a', [field.tag.as_str()]);
            insert(record, wrapper.with('b', [field.value]));
        }
    }
    for field in duplicate.fields {
        if !record.fields.contains(&field) {
            preserve(record, field);
        }
    }
}
