//! Writes MARC 21: the source record with later edits applied, or else a new record made from the description.

// A tag is written with three digits, as catalogers know it.
#![allow(clippy::zero_prefixed_literal)]

mod authority_links;
mod builder;
mod fields;
mod fixed;
mod foreign;
mod headings;
mod holdings;
pub mod iso2709;
mod key;
mod numbers;
mod placement;
mod public;
mod revise;
mod suppression;
pub mod xml;

use chrono::{DateTime, Utc};
use rustc_hash::FxHashMap;

pub use self::authority_links::add_authority_links;
use self::builder::insert;
pub use self::foreign::preserve_duplicate;
pub use self::holdings::{HoldingsSummary, PrivateCopyDetails, add_items, add_summaries};
pub use self::key::marc_key;
pub use self::numbers::Numbers;
pub use self::revise::{headings_in_authority_record, names_before_titles};
use super::Edition;
use crate::marc::leader;
use crate::marc::record::{ControlField, Record, Tag};
use stemma_model::copy::PublicCopy;
use stemma_model::description::Description;
use stemma_model::heading::Heading;
use stemma_model::id::Id;

/// Who a record is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// The library itself, which gets every field and the source's own control number.
    Owner,
    /// Anyone. Private and local fields are left out, and the 001 is the edition's id.
    Public,
}

/// An imported record, and the description that it gives.
pub struct Source {
    pub record: Record,
    pub stated: Description,
    /// Pairs of a heading in the record, and the one that catalogers have given it instead.
    pub renames: Vec<(Heading, Heading)>,
    /// Whether a cataloger has edited the record as MARC.
    pub is_edited: bool,
}

impl Source {
    /// Returns the record as it must be to give a description, and whether that differs from what was imported.
    fn revised(mut self, current: &Description) -> (Record, bool) {
        let is_changed = revise::apply(&mut self.record, &self.stated, current, &self.renames) || self.is_edited;
        if is_changed {
            self.record.leader[leader::STATUS] = b'c';
        }
        (self.record, is_changed)
    }
}

/// Returns an authority record with catalogers' edits and renames, the latest of which was at `changed_at`.
pub fn authority_record(source: Source, changed_at: DateTime<Utc>) -> Record {
    let stated = source.stated.clone();
    let (mut record, is_changed) = source.revised(&stated);
    if is_changed {
        set_control(&mut record, 005, timestamp(changed_at));
    }
    record
}

fn timestamp(time: DateTime<Utc>) -> String {
    time.format("%Y%m%d%H%M%S.0").to_string()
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
        Some(source) => source.revised(&edition.description),
        None => (from_description(edition, changed_at), true),
    };
    let is_changed = suppression::mark(&mut record, edition.description.suppressed) || is_changed;
    // A harvester skips a record whose 005 has gone back, which would otherwise happen when an edit is undone.
    if is_changed || audience == Audience::Public {
        let stamp = timestamp(changed_at);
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
    placement::set_uri(&mut record, edition);
    let placement = edition.description.placement.as_deref().filter(|_| audience == Audience::Owner);
    placement::replace(&mut record, placement);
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
