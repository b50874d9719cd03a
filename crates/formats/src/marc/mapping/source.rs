//! A record as the rules read it: numeric tags, each 880 beside the field that it repeats, and the fixed fields.

use std::ops::Deref;

use rustc_hash::FxHashMap;

use super::punctuation;
use super::tables::ONE_IN_A_RECORD;
use crate::marc::record::{Field, Record, Subfield};

pub struct Source<'a> {
    pub record: &'a Record,
    pub fields: Vec<Tagged<'a>>,
    fixed: &'a str,
}

/// An 880 that repeats no other field stands by itself, under the tag that its `$6` names.
pub struct Tagged<'a> {
    pub tag: u16,
    pub field: &'a Field,
    /// The same field in other scripts.
    pub twins: Vec<&'a Field>,
}

impl<'a> Source<'a> {
    pub fn new(record: &'a Record) -> Self {
        let mut fields = Vec::with_capacity(record.fields.len());
        let mut alternates = Vec::new();
        for field in &record.fields {
            match field.tag.as_str().parse() {
                Ok(880) => alternates.push(field),
                Ok(tag) => fields.push(Tagged { tag, field, twins: Vec::new() }),
                Err(_) => {}
            }
        }
        if !alternates.is_empty() {
            pair(&mut fields, &alternates);
        }
        Self { record, fields, fixed: record.control("008").unwrap_or_default() }
    }

    pub fn tagged(&self, tag: u16) -> impl Iterator<Item = &Tagged<'a>> {
        self.fields.iter().filter(move |field| field.tag == tag)
    }

    /// Each field that a table has a row for, with the row.
    pub fn listed<R>(&self, table: &'static [(u16, R)]) -> impl Iterator<Item = (&Tagged<'a>, &'static R)> {
        self.fields.iter().filter_map(move |field| Some((field, row(table, field.tag)?)))
    }

    /// Leader/06.
    pub fn record_type(&self) -> u8 {
        self.record.leader[6]
    }

    /// Leader/07.
    pub fn level(&self) -> u8 {
        self.record.leader[7]
    }

    pub fn is_text(&self) -> bool {
        !b"cdefgijkmopr".contains(&self.record_type())
    }

    pub fn is_continuing(&self) -> bool {
        matches!(self.level(), b's' | b'i')
    }

    /// One position of the 008, or the fill character if the field is too short.
    pub fn fixed(&self, position: usize) -> u8 {
        self.fixed.as_bytes().get(position).copied().unwrap_or(b'|')
    }

    pub fn fixed_text(&self, position: usize, length: usize) -> &'a str {
        self.fixed.get(position..position + length).unwrap_or_default()
    }
}

pub fn row<K: PartialEq + Copy, R>(table: &'static [(K, R)], key: K) -> Option<&'static R> {
    table.iter().find(|(listed, _)| *listed == key).map(|(_, row)| row)
}

/// The tag and occurrence number in `$6`.
fn linkage(field: &Field) -> Option<(u16, u16)> {
    let (tag, rest) =
        field.first('6')?.trim_start_matches(|letter: char| !letter.is_ascii_digit()).split_at_checked(3)?;
    let occurrence = rest.trim_start_matches('-').split(|letter: char| !letter.is_ascii_digit()).next()?;
    Some((tag.parse().ok()?, occurrence.parse().unwrap_or(0)))
}

fn pair<'a>(fields: &mut Vec<Tagged<'a>>, alternates: &[&'a Field]) {
    // Records that were converted from 260 to 264 often keep the old tag in their 880.
    let family = |tag| if tag == 264 { 260 } else { tag };
    let mut linked = FxHashMap::default();
    let mut sole = FxHashMap::default();
    for (at, field) in fields.iter().enumerate() {
        if let Some((_, occurrence @ 1..)) = linkage(field) {
            linked.entry((family(field.tag), occurrence)).or_insert(at);
        }
        if ONE_IN_A_RECORD.contains(&field.tag) {
            sole.entry(field.tag).or_insert(at);
        }
    }
    for &field in alternates {
        // Without a tag, the text can still be kept as a note.
        let (tag, occurrence) = linkage(field).unwrap_or((500, 0));
        match linked.get(&(family(tag), occurrence)).or(sole.get(&tag)) {
            Some(&at) => fields[at].twins.push(field),
            None => fields.push(Tagged { tag, field, twins: Vec::new() }),
        }
    }
}

impl<'a> Tagged<'a> {
    /// The field, and then the same in other scripts.
    pub fn in_every_script(&self) -> impl Iterator<Item = &'a Field> {
        std::iter::once(self.field).chain(self.twins.iter().copied())
    }
}

impl Deref for Tagged<'_> {
    type Target = Field;

    fn deref(&self) -> &Field {
        self.field
    }
}

/// The subfields that have one of the codes, in the record's order.
pub fn select<'a>(subfields: &'a [Subfield], codes: &'a str) -> impl Iterator<Item = &'a Subfield> {
    subfields.iter().filter(move |subfield| codes.bytes().any(|code| char::from(code) == subfield.code))
}

/// Those subfields in one line. Where the record leaves out punctuation, `mark` gives what belongs before a code.
pub fn line(subfields: &[Subfield], codes: &str, mark: impl Fn(char) -> &'static str) -> String {
    let mut line = String::new();
    for subfield in select(subfields, codes) {
        punctuation::append(&mut line, mark(subfield.code), &subfield.value);
    }
    line
}

/// Those subfields in one line, with only the record's own punctuation.
pub fn plain_line(field: &Field, codes: &str) -> String {
    line(&field.subfields, codes, |_| "")
}
