//! Keeps control numbers (001) unique in an export, although different sources may use the same ones.

use rustc_hash::FxHashSet;

use super::builder::{FieldBuilder, insert};
use super::{set_control, tag_number};
use crate::marc::record::Record;
use stemma_model::id::Id;
use stemma_model::text::digest;

/// The control numbers written to one file. An import would take two records with one number for versions of each
/// other.
#[derive(Default)]
pub struct Numbers(FxHashSet<i64>);

impl Numbers {
    /// Renumbers a record with its edition's id, if its own number is already used.
    pub fn make_unique(&mut self, record: &mut Record, id: Id) {
        let Some(own) = control(record, "001") else { return };
        if self.0.insert(digest([own])) {
            return;
        }
        // Records that came from another Stemma have numbers like our ids.
        let mut candidate = id.to_string();
        let mut attempt = 1_u64;
        while !self.0.insert(digest([candidate.as_str()])) {
            attempt += 1;
            candidate = format!("{id}-{attempt}");
        }
        renumber(record, candidate);
    }
}

/// Gives a record a new 001. The former number moves to a 035, as MARC 21 recommends.
pub fn renumber(record: &mut Record, new: String) {
    let agency = control(record, "003").map(|agency| format!("({agency})")).unwrap_or_default();
    let former = control(record, "001").filter(|it| *it != new).map(|former| format!("{agency}{former}"));
    if former.is_some() && !record.tagged("035").any(|field| field.first('a') == former.as_deref()) {
        insert(record, FieldBuilder::new(035, b"  ").with('a', former));
    }
    record.control_fields.retain(|field| tag_number(field.tag) != Some(003));
    set_control(record, 001, new);
}

fn control<'a>(record: &'a Record, tag: &str) -> Option<&'a str> {
    record.control(tag).map(str::trim).filter(|value| !value.is_empty())
}
