//! The item fields of Koha, FOLIO and Evergreen, which are told apart by their shape.

use super::rules::{FieldReader, Rule, apply};
use crate::marc::record::{Field, Record};
use stemma_model::stated::CopyField::*;
use stemma_model::stated::{Shape, StatedCopy};

/// Koha's 952.
const KOHA: &[Rule] = &[
    (Withdrawn, "0"),
    (Lost, "1"),
    (Materials, "3"),
    (Damaged, "4"),
    (Restricted, "5"),
    (ReferenceOnly, "7"),
    (Collection, "8"),
    (LocalId, "9"),
    (Branch, "a"),
    (Branch, "b"),
    (HoldingBranch, "b"),
    (Shelf, "c"),
    (AccessionDate, "d"),
    (Vendor, "e"),
    (Price, "g"),
    (Volume, "h"),
    (AccessionNumber, "i"),
    (Loans, "l"),
    (CallNumber, "o"),
    (Barcode, "p"),
    (DueDate, "q"),
    (LastSeen, "r"),
    (LastLent, "s"),
    (CopyNumber, "t"),
    (Address, "u"),
    (ReplacementPrice, "v"),
    (Note, "x"),
    (ItemType, "y"),
    (PublicNote, "z"),
];

/// FOLIO's 952, which has the indicators `ff`.
const FOLIO: &[Rule] = &[
    (Branch, "c"),
    (Shelf, "d"),
    (CallNumber, "feg"),
    (ItemType, "i"),
    (Volume, "jkl"),
    (Barcode, "m"),
    (CopyNumber, "n"),
    (LoanType, "p"),
    (Hidden, "t"),
];

/// Evergreen's 852. Its first `$b` owns the copy, and its second lends it.
const EVERGREEN: &[Rule] = &[
    (Branch, "b"),
    (Shelf, "c"),
    (ItemType, "g"),
    (CallNumber, "kjm"),
    (Barcode, "p"),
    (CopyNumber, "t"),
    (Price, "y"),
    (Status, "z"),
];

/// What Evergreen writes in `$x`.
const EVERGREEN_FLAGS: [&str; 8] =
    ["reference", "nonreference", "holdable", "unholdable", "circulating", "noncirculating", "visible", "hidden"];

/// Returns whether a 952 is or may be a copy.
pub fn is_item_field(field: &Field) -> bool {
    is_folio(field) || field.first('p').or(field.first('9')).is_some() || has_koha_subfields(field)
}

/// Returns `None` for a 952 that cannot be a copy.
pub fn read_952(record: &Record, field: &Field, reader: &mut FieldReader<'_>) -> Option<StatedCopy> {
    if is_folio(field) {
        let mut copy = reader.read(field, FOLIO);
        // FOLIO also writes a 952 for holdings that have no item.
        if [Barcode, ItemType, LoanType].iter().all(|it| copy.get(*it).is_none()) {
            copy.shape = Shape::Summary;
        }
        return Some(copy);
    }
    if has_koha_subfields(field) || (is_item_field(field) && has_koha_number(record)) {
        // Koha has no hidden copies and no use for `$k`, so Stemma's own export marks them there.
        let is_hidden = field.first('k') == Some("hidden");
        reader.note_unread(field, KOHA, if is_hidden { "k" } else { "" });
        let mut copy = apply(field, KOHA);
        if is_hidden {
            copy.add(Hidden, "yes");
        }
        copy.shape = Shape::Koha;
        return Some(copy);
    }
    let mut copy = apply(field, KOHA);
    copy.shape = Shape::Local;
    (copy.get(Branch).is_some() || is_item_field(field)).then_some(copy)
}

fn is_folio(field: &Field) -> bool {
    field.indicators == *b"ff"
}

/// Koha needs two branches and an item type for each copy, and numbers the copies that it exports.
fn has_koha_subfields(field: &Field) -> bool {
    let has = |code: char| field.first(code).is_some();
    // A branch's code has at most ten characters.
    let has_branch = field.first('a').or(field.first('b')).is_some_and(|code| code.trim().chars().count() <= 10);
    let is_numbered = field.first('9').is_some_and(is_number);
    (has_branch && is_numbered) || (has_branch && has('a') && has('b') && has('y'))
}

fn has_koha_number(record: &Record) -> bool {
    let has_number = |field: &Field, code: char| field.first(code).is_some_and(is_number);
    record.tagged("999").any(|field| has_number(field, 'c') && has_number(field, 'd') && field.first('a').is_none())
}

fn is_number(text: &str) -> bool {
    text.trim().parse::<u64>().is_ok()
}

/// Returns `None` if an 852 does not have Evergreen's shape.
pub fn read_evergreen(field: &Field, reader: &mut FieldReader<'_>) -> Option<StatedCopy> {
    let has_flag = |wanted: &str| field.all('x').any(|flag| flag.trim() == wanted);
    let lender = field.all('b').nth(1);
    let has_flags = EVERGREEN_FLAGS.into_iter().any(has_flag);
    let has_shape = field.ind1() == b'4' && field.first('p').is_some() && (has_flags || lender.is_some());
    if !has_shape {
        return None;
    }
    reader.note_unread(field, EVERGREEN, "x");
    let mut copy = apply(field, EVERGREEN);
    copy.add(HoldingBranch, lender.unwrap_or_default());
    copy.replace(ReferenceOnly, if has_flag("reference") || has_flag("noncirculating") { "1" } else { "0" });
    copy.replace(Hidden, if has_flag("hidden") { "1" } else { "0" });
    Some(copy)
}
