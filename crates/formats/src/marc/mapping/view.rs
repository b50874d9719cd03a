//! A record as the mapping reads it: with numeric tags, and with each 880 attached to the field that it is linked to.

use std::ops::{Deref, Range};

use rustc_hash::FxHashMap;

use super::punctuation;
use super::tables::NON_REPEATABLE;
use crate::marc::leader;
use crate::marc::record::{Field, Record, Subfield};

/// A record whose 880 fields are attached to their regular fields.
pub struct RecordView<'a> {
    pub raw: &'a Record,
    pub fields: Vec<LinkedField<'a>>,
    /// The headings and work-level fields that have a `$5`. They are about one library's copy, and are not in `fields`.
    pub copy_specific: Vec<LinkedField<'a>>,
    field_008: &'a str,
}

/// A data field with its alternate graphic representations (880).
///
/// An 880 that is linked to no other field stands by itself, under the tag that its `$6` names.
pub struct LinkedField<'a> {
    pub tag: u16,
    pub field: &'a Field,
    /// The 880 fields that give the same data in other scripts.
    pub alternates: Vec<&'a Field>,
}

impl<'a> RecordView<'a> {
    pub fn new(record: &'a Record) -> Self {
        let mut fields = Vec::with_capacity(record.fields.len());
        let mut fields_880 = Vec::new();
        for field in &record.fields {
            match field.tag.as_str().parse() {
                Ok(880) => fields_880.push(field),
                Ok(tag) => fields.push(LinkedField { tag, field, alternates: Vec::new() }),
                Err(_) => {}
            }
        }
        if !fields_880.is_empty() {
            link_880_fields(&mut fields, &fields_880);
        }
        let is_copy_specific = |field: &mut LinkedField| is_shared_by_editions(field.tag) && field.first('5').is_some();
        let copy_specific = fields.extract_if(.., is_copy_specific).collect();
        Self { raw: record, fields, copy_specific, field_008: record.control("008").unwrap_or_default() }
    }

    pub fn tagged(&self, tag: u16) -> impl Iterator<Item = &LinkedField<'a>> {
        self.fields.iter().filter(move |field| field.tag == tag)
    }

    /// Returns the type of record, leader/06.
    pub fn record_type(&self) -> u8 {
        self.raw.leader[leader::TYPE]
    }

    /// Returns the bibliographic level, leader/07.
    pub fn bibliographic_level(&self) -> u8 {
        self.raw.leader[leader::BIBLIOGRAPHIC_LEVEL]
    }

    /// Returns whether the record is for language material.
    pub fn is_text(&self) -> bool {
        !b"cdefgijkmopr".contains(&self.record_type())
    }

    /// Returns whether the record is for a serial or an integrating resource.
    pub fn is_continuing(&self) -> bool {
        matches!(self.bibliographic_level(), b's' | b'i')
    }

    /// Returns one position of the 008, or the fill character if the field is too short.
    pub fn fixed_code(&self, position: usize) -> u8 {
        self.field_008.as_bytes().get(position).copied().unwrap_or(b'|')
    }

    /// Returns several positions of the 008, or an empty string if the field is too short.
    pub fn fixed_text(&self, positions: Range<usize>) -> &'a str {
        self.field_008.get(positions).unwrap_or_default()
    }
}

/// Returns whether a field is mapped to the work, or to a heading or link that other editions share.
fn is_shared_by_editions(tag: u16) -> bool {
    matches!(tag, 380 | 385 | 502 | 520 | 521 | 600..=662 | 688 | 690 | 691 | 700..=740 | 758..=787 | 800..=830)
}

/// Returns the linking tag and the occurrence number in `$6`.
fn linkage(field: &Field) -> Option<(u16, u16)> {
    let (tag, rest) =
        field.first('6')?.trim_start_matches(|letter: char| !letter.is_ascii_digit()).split_at_checked(3)?;
    let occurrence = rest.trim_start_matches('-').split(|letter: char| !letter.is_ascii_digit()).next()?;
    Some((tag.parse().ok()?, occurrence.parse().unwrap_or(0)))
}

/// Attaches each 880 to its regular field, or adds it as a field of its own.
fn link_880_fields<'a>(fields: &mut Vec<LinkedField<'a>>, fields_880: &[&'a Field]) {
    // Records that were converted from 260 to 264 often keep the old tag in their 880.
    let linking_tag = |tag| if tag == 264 { 260 } else { tag };
    let mut linked = FxHashMap::default();
    let mut non_repeatable = FxHashMap::default();
    for (at, field) in fields.iter().enumerate() {
        if let Some((_, occurrence @ 1..)) = linkage(field) {
            linked.entry((linking_tag(field.tag), occurrence)).or_insert(at);
        }
        if NON_REPEATABLE.contains(&field.tag) {
            non_repeatable.entry(field.tag).or_insert(at);
        }
    }
    for &field in fields_880 {
        // An 880 with no linking tag is read as a general note.
        let (tag, occurrence) = linkage(field).unwrap_or((500, 0));
        match linked.get(&(linking_tag(tag), occurrence)).or(non_repeatable.get(&tag)) {
            Some(&at) => fields[at].alternates.push(field),
            None => fields.push(LinkedField { tag, field, alternates: Vec::new() }),
        }
    }
}

impl<'a> LinkedField<'a> {
    /// Returns the field, and then its alternates.
    pub fn in_every_script(&self) -> impl Iterator<Item = &'a Field> {
        std::iter::once(self.field).chain(self.alternates.iter().copied())
    }
}

impl Deref for LinkedField<'_> {
    type Target = Field;

    fn deref(&self) -> &Field {
        self.field
    }
}

/// Returns the subfields that have one of the codes, in the record's order.
pub fn select<'a>(subfields: &'a [Subfield], codes: &'a str) -> impl Iterator<Item = &'a Subfield> {
    subfields.iter().filter(move |subfield| codes.bytes().any(|code| char::from(code) == subfield.code))
}

/// Joins the subfields that have one of the codes. Where the record omits punctuation, `mark` gives the mark that
/// belongs before a code.
pub fn join_subfields(subfields: &[Subfield], codes: &str, mark: impl Fn(char) -> &'static str) -> String {
    let mut line = String::new();
    for subfield in select(subfields, codes) {
        punctuation::append(&mut line, mark(subfield.code), &subfield.value);
    }
    line
}

/// Joins the subfields that have one of the codes, and adds no punctuation.
pub fn join_as_recorded(field: &Field, codes: &str) -> String {
    join_subfields(&field.subfields, codes, |_| "")
}
