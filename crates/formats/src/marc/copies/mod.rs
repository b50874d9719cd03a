//! Reads the copies that a bibliographic or holdings record lists.

mod holdings;
mod rules;
mod systems;
#[cfg(test)]
mod tests;

pub use self::holdings::is_own_export;
pub use self::rules::CopyMapping;
use self::rules::FieldReader;
pub use self::rules::UnreadSubfields;
pub use self::systems::is_item_field;
use super::record::Record;
use crate::dates;
use crate::scan::ReadContext;
use stemma_model::stated::{CopyField, Shape, StatedCopy};

/// Returns the copies and the summaries of holdings that a record lists, and notes what it did not read of them.
pub(crate) fn read_in_file(record: &Record, scan: &mut ReadContext) -> Vec<StatedCopy> {
    let mut copies = read_noting(record, scan.copy_mapping.as_ref(), &mut scan.unread_subfields);
    for copy in &mut copies {
        dates::normalize(copy, |_| scan.date_order);
    }
    copies
}

/// Returns the copies that a record lists. If there is a mapping, only the field that it names is read.
pub fn read(record: &Record, mapping: Option<&CopyMapping>) -> Vec<StatedCopy> {
    read_noting(record, mapping, &mut UnreadSubfields::default())
}

fn read_noting(record: &Record, mapping: Option<&CopyMapping>, unread: &mut UnreadSubfields) -> Vec<StatedCopy> {
    let mut reader = FieldReader { unread };
    let mut copies: Vec<StatedCopy> = match mapping {
        Some(mapping) => record.tagged(mapping.tag()).map(|field| reader.read(field, &mapping.rules)).collect(),
        None => record.tagged("952").filter_map(|field| systems::read_952(record, field, &mut reader)).collect(),
    };
    if mapping.is_none() && copies.iter().all(|copy| copy.shape == Shape::Local) {
        copies.extend(holdings::read(record, &mut reader));
    }
    copies.retain(|copy| !copy.is_empty());
    for copy in copies.iter_mut().filter(|copy| copy.get(CopyField::Address).is_some()) {
        copy.add(CopyField::NeedsSignIn, if restricts_access(record) { "1" } else { "0" });
    }
    copies
}

/// Returns whether a 506 restricts access. A first indicator of 0, or a standard term in `$f`, says that it does not.
fn restricts_access(record: &Record) -> bool {
    let is_open = |text: &str| {
        let text = text.to_lowercase();
        ["unrestricted", "open access", "no restrictions"].iter().any(|start| text.starts_with(start))
    };
    record.tagged("506").any(|field| match field.ind1() {
        b'0' => false,
        b'1' => true,
        _ => !field.all('f').chain(field.all('a')).any(is_open),
    })
}
