//! Preserves fields in 886 (foreign MARC information), where nothing is lost and no import reads them.

use rustc_hash::FxHashSet;

use super::builder::{FieldBuilder, insert};
use crate::marc::copies::is_own_export;
use crate::marc::record::{Field, Record};

/// Adds a data field to a record, wrapped in an 886, unless the record has that already.
pub fn preserve(record: &mut Record, field: Field) {
    if field.tag.as_str() == "886" {
        return insert_once(record, FieldBuilder::from_field(field));
    }
    let indicators = String::from_utf8_lossy(&field.indicators).replace(' ', "#");
    let mut wrapper =
        FieldBuilder::new(886, b"2 ").with('2', ["marc21"]).with('a', [field.tag.as_str()]).with('b', [indicators]);
    for subfield in field.subfields {
        wrapper = wrapper.with(subfield.code, [subfield.value]);
    }
    insert_once(record, wrapper);
}

/// Preserves the copy fields that were taken out of a source record.
///
/// Those that an earlier export wrote are dropped, since they say nothing that the present copies do not.
pub fn preserve_copies(record: &mut Record, mut listed: Vec<Field>) {
    let link_number = |field: &Field| Some(field.first('8')?.split('.').next()?.to_owned());
    let own_items = listed.iter().filter(|field| is_own_export(field));
    let own_links: FxHashSet<String> = own_items.filter_map(link_number).collect();
    listed.retain(|field| link_number(field).is_none_or(|link| !own_links.contains(&link)));
    for field in listed {
        preserve(record, field);
    }
}

/// Preserves those fields of a merged duplicate that the record lacks.
pub fn preserve_duplicate(record: &mut Record, duplicate: Record) {
    for field in duplicate.control_fields {
        if !record.control_fields.contains(&field) {
            let wrapper = FieldBuilder::new(886, b"1 ").with('2', ["marc21"]).with('a', [field.tag.as_str()]);
            insert_once(record, wrapper.with('b', [field.value]));
        }
    }
    let lacking = duplicate.fields.into_iter().filter(|field| !record.fields.contains(field)).collect();
    preserve_copies(record, lacking);
}

fn insert_once(record: &mut Record, wrapper: FieldBuilder) {
    if !record.fields.contains(&wrapper.clone().into_field()) {
        insert(record, wrapper);
    }
}
