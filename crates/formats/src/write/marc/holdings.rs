//! Copies, as an 852 and an 876 each.

use chrono::NaiveDate;
use rustc_hash::FxHashMap;

use super::made::{Made, insert};
use super::{foreign, number};
use crate::marc::record::{Field, Record};
use stemma_model::copy::CopyFacts;
use stemma_model::id::Id;
use stemma_model::money::Money;

/// What only its own library is told of a copy.
pub struct Particulars {
    /// None for one that circulates.
    pub status: Option<String>,
    pub price: Option<Money>,
    pub accession_date: NaiveDate,
    pub note: Option<String>,
}

/// The copies that a record listed when it came give way to those that the library has now, even if it has none.
pub fn put(record: &mut Record, copies: &[CopyFacts], particulars: &FxHashMap<Id, Particulars>) {
    let listed: Vec<Field> = record.fields.extract_if(.., |field| lists_copy(field)).collect();
    for (link, copy) in (1..).zip(copies) {
        let location =
            Made::new(852, b"  ").with('8', [link]).with('a', [&copy.branch_name]).with('b', [&copy.branch_code]);
        insert(record, location.with('c', &copy.shelf).with('h', &copy.call_number).with('u', &copy.address));
        let item = Made::new(876, b"  ").with('8', [format!("{link}.1")]).with('3', &copy.volume);
        let mut item = item.with('a', [copy.id]).with('p', &copy.barcode);
        if let Some(own) = particulars.get(&copy.id) {
            item = item.with('c', own.price).with('d', [own.accession_date]);
            item = item.with('j', &own.status).with('z', &own.note);
        }
        insert(record, item);
    }
    listed.into_iter().for_each(|field| foreign::put(record, field));
}

fn lists_copy(field: &Field) -> bool {
    match number(field.tag) {
        Some(852 | 876..=878) => true,
        Some(952) => field.first('p').or(field.first('9')).is_some(),
        _ => false,
    }
}
