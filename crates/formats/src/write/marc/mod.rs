//! Writes MARC 21: the source record with later edits applied, or else a new record made from the description.

// A tag is written with three digits, as catalogers know it.
#![allow(clippy::zero_prefixed_literal)]

mod builder;
mod fields;
mod fixed;
mod foreign;
mod headings;
mod holdings;
pub mod iso2709;
mod numbers;
mod public;
mod revise;
mod suppression;
pub mod xml;

use chrono::{DateTime, Utc};
use rustc_hash::FxHashMap;

use self::builder::{FieldBuilder, insert};
pub use self::foreign::preserve_duplicate;
pub use self::holdings::PrivateCopyDetails;
pub use self::numbers::Numbers;
use super::Edition;
use crate::marc::record::{ControlField, Record, Tag};
use stemma_model::copy::PublicCopy;
use stemma_model::description::Description;
use stemma_model::id::Id;

/// Who a record is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// The library itself, which gets every field and the source's own control number.
    Owner,
    /// Anyone. Private and local fields are left out, and the 001 is the edition's id.
    Public,
}

/// An imported record, and the description that it gave before any edit.
pub struct Source {
    pub record: Record,
    pub stated: Description,
}

/// Returns the MARC record for an edition in its present state, which was last changed at `changed_at`.
pub fn record(
    edition: &Edition,
    source: Option<Source>,
    copies: &[PublicCopy],
    particulars: &FxHashMap<Id, PrivateCopyDetails>,
    changed_at: DateTime<Utc>,
    audience: Audience,
) -> Record {
    let (mut record, is_changed) = match source {
        Some(Source { mut record, stated }) => {
            let is_revised = revise::apply(&mut record, &stated, &edition.description);
            (record, is_revised)
        }
        None => (from_description(edition, changed_at), true),
    };
    let is_changed = suppression::mark(&mut record, edition.description.suppressed) || is_changed;
    // A harvester skips a record whose 005 has gone back, which would otherwise happen when an edit is undone.
    if is_changed || audience == Audience::Public {
        let stamp = changed_at.format("%Y%m%d%H%M%S.0").to_string();
        let is_later = |own: &str| own.starts_with(|first: char| first.is_ascii_digit()) && own > stamp.as_str();
        if audience == Audience::Owner || !record.control("005").is_some_and(is_later) {
            set_control(&mut record, 005, stamp);
        }
    }
    if audience == Audience::Public {
        public::restrict(&mut record, edition.id);
    } else if record.control("001").is_none_or(|number| number.trim().is_empty()) {
        set_control(&mut record, 001, edition.id.to_string());
    }
    if !record.tagged("024").any(|field| field.first('a') == Some(&edition.uri)) {
        insert(&mut record, FieldBuilder::new(024, b"7 ").with('a', [&edition.uri]).with('2', ["uri"]));
    }
    holdings::replace(&mut record, copies, particulars);
    record
}

fn from_description(edition: &Edition, changed_at: DateTime<Utc>) -> Record {
    let description = &edition.description;
    let mut record = Record { leader: fixed::leader(description), control_fields: Vec::new(), fields: Vec::new() };
    set_control(&mut record, 001, edition.control_number.clone().unwrap_or(edition.id.to_string()));
    let date_entered = changed_at.format("%y%m%d").to_string();
    set_control(&mut record, 008, date_entered + &fixed::field_008(description)[6..]);
    for field in fields::build(description) {
        insert(&mut record, field);
    }
    record
}

fn tag(number: u16) -> Tag {
    Tag::new(format!("{:03}", number % 1000).as_bytes()).expect("three digits are a tag")
}

fn tag_number(tag: Tag) -> Option<u16> {
    tag.as_str().parse().ok()
}

/// Replaces or adds a control field, in the order of tags.
fn set_control(record: &mut Record, number: u16, value: String) {
    let tag = tag(number);
    let fields = &mut record.control_fields;
    fields.retain(|field| field.tag != tag);
    let index = fields.iter().position(|field| field.tag.as_str() > tag.as_str()).unwrap_or(fields.len());
    fields.insert(index, ControlField { tag, value });
}

/// Returns the leader to write, which always states UTF-8 and MARC 21's standard lengths.
fn output_leader(record: &Record, length: usize, base_address: usize) -> String {
    let part = |range: std::ops::Range<usize>| String::from_utf8_lossy(&record.leader[range]);
    format!("{length:05}{}a22{base_address:05}{}4500", part(5..9), part(17..20))
}

/// Replaces control characters with spaces. MARC has no line breaks, and a value must not hold its separators.
fn without_controls(value: &str) -> std::borrow::Cow<'_, str> {
    let is_illegal = |letter: char| letter < ' ';
    if value.contains(is_illegal) { value.replace(is_illegal, " ").into() } else { value.into() }
}
