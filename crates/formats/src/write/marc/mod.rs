//! MARC 21 out: the source record with what has changed since, or else a record made from the description.

// A tag is written with three digits, as catalogers know it.
#![allow(clippy::zero_prefixed_literal)]

mod fields;
mod fixed;
mod foreign;
mod headings;
mod holdings;
pub mod iso2709;
mod made;
mod numbers;
mod public;
mod revise;
pub mod xml;

use chrono::{DateTime, Utc};
use rustc_hash::FxHashMap;

pub use self::foreign::keep_duplicate;
pub use self::holdings::Particulars;
use self::made::{Made, insert};
pub use self::numbers::Numbers;
use super::Edition;
use crate::marc::record::{ControlField, Record, Tag};
use stemma_model::copy::CopyFacts;
use stemma_model::description::Description;
use stemma_model::id::Id;

/// Who a record is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// The library itself, which gets every field under the source's own number.
    Owner,
    /// Anyone. Private and local fields are left out, and the 001 is the edition's id.
    Public,
}

/// An imported record, and what it said when it came.
pub struct Source {
    pub record: Record,
    pub stated: Description,
}

/// `edition` is as it now stands, and was last changed at `changed_at`.
pub fn record(
    edition: &Edition,
    source: Option<Source>,
    copies: &[CopyFacts],
    particulars: &FxHashMap<Id, Particulars>,
    changed_at: DateTime<Utc>,
    audience: Audience,
) -> Record {
    let (mut record, is_new) = match source {
        Some(Source { mut record, stated }) => {
            let is_revised = revise::apply(&mut record, &stated, &edition.description);
            (record, is_revised)
        }
        None => (from_description(edition, changed_at), true),
    };
    // A harvester passes over a record whose 005 has gone back, as it would when an edit is undone.
    if is_new || audience == Audience::Public {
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
        insert(&mut record, Made::new(024, b"7 ").with('a', [&edition.uri]).with('2', ["uri"]));
    }
    holdings::put(&mut record, copies, particulars);
    record
}

fn from_description(edition: &Edition, changed_at: DateTime<Utc>) -> Record {
    let description = &edition.description;
    let mut record = Record { leader: fixed::leader(description), control_fields: Vec::new(), fields: Vec::new() };
    set_control(&mut record, 001, edition.control_number.clone().unwrap_or(edition.id.to_string()));
    set_control(&mut record, 008, changed_at.format("%y%m%d").to_string() + &fixed::elements(description)[6..]);
    fields::of(description).into_iter().for_each(|field| insert(&mut record, field));
    record
}

fn tag(number: u16) -> Tag {
    Tag::new(format!("{:03}", number % 1000).as_bytes()).expect("three digits are a tag")
}

fn number(tag: Tag) -> Option<u16> {
    tag.as_str().parse().ok()
}

fn set_control(record: &mut Record, number: u16, value: String) {
    let (tag, fields) = (tag(number), &mut record.control_fields);
    fields.retain(|field| field.tag != tag);
    let place = fields.iter().position(|field| field.tag.as_str() > tag.as_str()).unwrap_or(fields.len());
    fields.insert(place, ControlField { tag, value });
}

/// The leader, with what is true of every record that is written: UTF-8, and MARC 21's lengths.
fn written_leader(record: &Record, length: usize, base_address: usize) -> String {
    let part = |range: std::ops::Range<usize>| String::from_utf8_lossy(&record.leader[range]);
    format!("{length:05}{}a22{base_address:05}{}4500", part(5..9), part(17..20))
}

/// MARC has no line breaks, and its own separators must not be in a value.
fn legal(value: &str) -> std::borrow::Cow<'_, str> {
    let is_illegal = |letter: char| letter < ' ';
    if value.contains(is_illegal) { value.replace(is_illegal, " ").into() } else { value.into() }
}
