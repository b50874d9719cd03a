//! The 001 of a record. Numbers from different sources may be the same.

use rustc_hash::FxHashSet;

use super::made::{Made, insert};
use super::{number, set_control};
use crate::marc::record::Record;
use stemma_model::id::Id;
use stemma_model::text::digest;

/// The 001s of one file. An import takes two records with one number for two versions of one record.
#[derive(Default)]
pub struct Numbers(FxHashSet<i64>);

impl Numbers {
    /// A record whose number is taken goes by its id.
    pub fn make_unique(&mut self, record: &mut Record, id: Id) {
        let Some(own) = control(record, "001") else { return };
        if self.0.insert(digest([own])) {
            return;
        }
        // Records that came from another Stemma have numbers like our ids.
        let (mut free, mut attempt) = (id.to_string(), 1_u64);
        while !self.0.insert(digest([free.as_str()])) {
            attempt += 1;
            free = format!("{id}-{attempt}");
        }
        renumber(record, free);
    }
}

/// The former number moves to 035, as MARC 21 has a receiver do.
pub fn renumber(record: &mut Record, new: String) {
    let agency = control(record, "003").map(|agency| format!("({agency})")).unwrap_or_default();
    let former = control(record, "001").filter(|it| *it != new).map(|former| format!("{agency}{former}"));
    if former.is_some() && !record.tagged("035").any(|field| field.first('a') == former.as_deref()) {
        insert(record, Made::new(035, b"  ").with('a', former));
    }
    record.control_fields.retain(|field| number(field.tag) != Some(003));
    set_control(record, 001, new);
}

fn control<'a>(record: &'a Record, tag: &str) -> Option<&'a str> {
    record.control(tag).map(str::trim).filter(|value| !value.is_empty())
}
