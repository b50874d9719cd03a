//! Marks a record as hidden from the public, as Koha does.

use super::builder::{FieldBuilder, insert};
use crate::marc::mapping::is_suppressed;
use crate::marc::record::{Record, Subfield};
use crate::suppression::{MARC_SUBFIELD, MARC_TAG};

/// Makes the 942 `$n` say whether the edition is suppressed. Returns whether the record said otherwise.
pub fn mark(record: &mut Record, suppressed: bool) -> bool {
    if is_suppressed(record) == suppressed {
        return false;
    }
    let value = if suppressed { "1" } else { "0" };
    let mut is_marked = false;
    for field in record.fields.iter_mut().filter(|field| field.tag.as_str() == MARC_TAG) {
        for subfield in field.subfields.iter_mut().filter(|it| it.code == MARC_SUBFIELD) {
            subfield.value = value.into();
            is_marked = true;
        }
    }
    if !is_marked {
        match record.fields.iter_mut().find(|field| field.tag.as_str() == MARC_TAG) {
            Some(field) => field.subfields.push(Subfield { code: MARC_SUBFIELD, value: value.into() }),
            None => insert(record, FieldBuilder::new(942, b"  ").with(MARC_SUBFIELD, [value])),
        }
    }
    true
}
