//! Writes each copy as a location (852) and an item (876), and each summary of holdings as a location and an 866.

use chrono::NaiveDate;
use rustc_hash::FxHashMap;

use super::builder::{FieldBuilder, insert};
use super::{foreign, tag_number};
use crate::marc::copies::{is_item_field, is_own_export};
use crate::marc::record::{Field, Record};
use stemma_model::copy::PublicCopy;
use stemma_model::id::Id;
use stemma_model::money::Money;

/// The details of a copy that are exported only to the library itself.
pub struct PrivateCopyDetails {
    /// The status, or `None` for a copy that circulates.
    pub status: Option<String>,
    /// The due day of a loan that another system made.
    pub due_on: Option<NaiveDate>,
    pub is_hidden: bool,
    pub item_type: Option<String>,
    /// The address of an online copy that needs a sign-in.
    pub private_address: Option<String>,
    pub collection: Option<String>,
    pub copy_number: Option<String>,
    pub materials: Option<String>,
    pub price: Option<Money>,
    pub replacement_price: Option<Money>,
    pub accession_number: String,
    pub accession_date: Option<NaiveDate>,
    pub note: Option<String>,
    pub public_note: Option<String>,
}

/// What one branch holds of a serial or a set.
pub struct HoldingsSummary {
    pub id: Id,
    pub branch_code: String,
    pub branch_name: String,
    pub location: Option<String>,
    pub call_number: Option<String>,
    pub statement: Option<String>,
    pub public_note: Option<String>,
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
        let location = location.with('c', &copy.shelf).with('h', &copy.call_number).with('u', &copy.address);
        let details = particulars.get(&copy.id);
        let private_address = details.and_then(|it| it.private_address.as_ref());
        let location = location.with('u', private_address);
        insert(record, location.with('z', details.and_then(|it| it.public_note.as_ref())));
        let item = FieldBuilder::new(876, b"  ").with('8', [format!("{link}.1")]).with('3', &copy.volume);
        let mut item = item.with('a', [copy.id]).with('p', &copy.barcode);
        if let Some(details) = details {
            item = item.with('c', details.price).with('d', details.accession_date).with('j', &details.status);
            item = item.with('t', &details.copy_number).with('x', &details.note);
            // The standard does not define these subfields.
            item = item.with('i', [&details.accession_number]).with('k', &details.collection);
            item = item.with('m', &details.materials).with('n', details.is_hidden.then_some(1));
            item = item.with('q', details.due_on).with('v', details.replacement_price).with('y', &details.item_type);
            item = item.with('s', private_address.map(|_| 1));
        }
        insert(record, item);
    }
    foreign::preserve_copies(record, listed);
}

/// Adds summaries of holdings to a record that has its copies already.
pub fn add_summaries(record: &mut Record, summaries: &[HoldingsSummary]) {
    for (link, summary) in (record.tagged("852").count() + 1..).zip(summaries) {
        let location = FieldBuilder::new(852, b"  ").with('8', [link]);
        let location = location.with('a', [&summary.branch_name]).with('b', [&summary.branch_code]);
        let location = location.with('c', &summary.location).with('h', &summary.call_number);
        insert(record, location.with('z', &summary.public_note));
        let statement = FieldBuilder::new(866, b" 0").with('8', [format!("{link}.1")]);
        insert(record, statement.with('a', &summary.statement).with('9', [summary.id]));
    }
}

/// Adds a 952 for each list of subfields.
pub fn add_items(record: &mut Record, items: &[Vec<(char, String)>]) {
    for subfields in items {
        let mut field = FieldBuilder::new(952, b"  ");
        for (code, value) in subfields {
            field = field.with(*code, [value]);
        }
        insert(record, field);
    }
}

fn lists_copy(field: &Field) -> bool {
    match tag_number(field.tag) {
        Some(852 | 876..=878) => true,
        Some(866) => is_own_export(field),
        Some(952) => is_item_field(field),
        _ => false,
    }
}
