//! Writes each copy as a location (852) and an item (876).

use chrono::NaiveDate;
use rustc_hash::FxHashMap;

use super::builder::{FieldBuilder, insert};
use super::{foreign, tag_number};
use crate::marc::record::{Field, Record};
use stemma_model::copy::PublicCopy;
use stemma_model::id::Id;
use stemma_model::money::Money;

/// The details of a copy that are exported only to the library itself.
pub struct PrivateCopyDetails {
    /// The status, or `None` for a copy that circulates.
    pub status: Option<String>,
    pub price: Option<Money>,
    pub accession_date: NaiveDate,
    pub note: Option<String>,
}

/// Replaces the copies that the source record listed with the library's present ones, even if there are none. The old
/// fields are preserved in 886.
pub fn replace(record: &mut Record, copies: &[PublicCopy], particulars: &FxHashMap<Id, PrivateCopyDetails>) {
    let listed: Vec<Field> = record.fields.extract_if(.., |field| lists_copy(field)).collect();
    for (link, copy) in (1..).zip(copies) {
        let location = FieldBuilder::new(852, b"  ")
            .with('8', [link])
            .with('a', [&copy.branch_name])
            .with('b', [&copy.branch_code]);
        insert(record, location.with('c', &copy.shelf).with('h', &copy.call_number).with('u', &copy.address));
        let item = FieldBuilder::new(876, b"  ").with('8', [format!("{link}.1")]).with('3', &copy.volume);
        let mut item = item.with('a', [copy.id]).with('p', &copy.barcode);
        if let Some(details) = particulars.get(&copy.id) {
            item = item.with('c', details.price).with('d', [details.accession_date]);
            item = item.with('j', &details.status).with('z', &details.note);
        }
        insert(record, item);
    }
    foreign::preserve_copies(record, listed);
}

fn lists_copy(field: &Field) -> bool {
    match tag_number(field.tag) {
        Some(852 | 876..=878) => true,
        Some(952) => field.first('p').or(field.first('9')).is_some(),
        _ => false,
    }
}
