//! Copies, as an 852 and an 876 each.

use super::made::{Made, insert};
use super::number;
use crate::formats::marc::record::{Field, Record};
use crate::model::copy::CopyFacts;

/// The copies that a record listed when it came give way to those that the library has now.
pub fn put(record: &mut Record, copies: &[CopyFacts]) {
    if copies.is_empty() {
        return;
    }
    let listed: Vec<Field> = record.fields.extract_if(.., |field| lists_copy(field)).collect();
    for (link, copy) in (1..).zip(copies) {
        let location =
            Made::new(852, b"  ").with('8', [link]).with('a', [&copy.branch_name]).with('b', [&copy.branch_code]);
        insert(record, location.with('c', &copy.shelf).with('h', &copy.call_number).with('u', &copy.address));
        let item = Made::new(876, b"  ").with('8', [format!("{link}.1")]).with('3', &copy.volume);
        insert(record, item.with('a', [copy.id]).with('p', &copy.barcode));
    }
    // In an 886 they lose nothing, and no import takes them for copies.
    for field in listed {
        let indicators = String::from_utf8_lossy(&field.indicators).replace(' ', "#");
        let wrapper =
            Made::new(886, b"2 ").with('2', ["marc21"]).with('a', [field.tag.as_str()]).with('b', [indicators]);
        insert(record, field.subfields.into_iter().fold(wrapper, |wrapper, it| wrapper.with(it.code, [it.value])));
    }
}

fn lists_copy(field: &Field) -> bool {
    match number(field.tag) {
        Some(852 | 876..=878) => true,
        Some(952) => field.first('p').or(field.first('9')).is_some(),
        _ => false,
    }
}
