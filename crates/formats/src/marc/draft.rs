//! Builds a record field by field, and makes the repairs that are the same in every syntax.

use std::borrow::Cow;
use std::fmt::Display;

use super::record::{ControlField, Field, Record, Subfield, Tag};
use super::{leader, marc8};
use crate::text::{self, Warnings};

/// A record that a reader is still filling.
#[derive(Default)]
pub struct Draft {
    pub leader: Option<[u8; leader::LENGTH]>,
    control_fields: Vec<ControlField>,
    fields: Vec<Field>,
    pub warnings: Warnings,
    /// Whether the field that was last opened has a valid tag. If not, its subfields are dropped.
    is_field_open: bool,
}

impl Draft {
    pub fn warn(&mut self, warning: impl Display) {
        self.warnings.add(warning);
    }

    pub fn set_leader(&mut self, text: &str) {
        let bytes: Vec<u8> = text.chars().map(|letter| if letter.is_ascii() { letter as u8 } else { b' ' }).collect();
        if self.leader.is_some() {
            self.warn("a second leader was left out");
        } else if !bytes.trim_ascii().is_empty() {
            self.leader = Some(leader::repair(&bytes, &mut self.warnings));
        }
    }

    /// Adds a field that has no subfields.
    pub fn control_field(&mut self, tag: &[u8], value: &str) {
        let Some(valid) = self.validate_tag(tag) else { return };
        if is_data_tag(tag) {
            self.open_field(tag, *b"  ");
            self.subfield(None, value);
        } else {
            let value = clean(value, valid, &mut self.warnings);
            self.control_fields.push(ControlField { tag: valid, value });
        }
    }

    pub fn open_field(&mut self, tag: &[u8], mut indicators: [u8; 2]) {
        let tag = self.validate_tag(tag);
        self.is_field_open = tag.is_some();
        let Some(tag) = tag else { return };
        for indicator in &mut indicators {
            if !indicator.is_ascii_alphanumeric() && !matches!(indicator, b' ' | b'|') {
                *indicator = b' ';
                self.warn(format_args!("field {} has an invalid indicator, which was read as blank", tag.as_str()));
            }
        }
        self.fields.push(Field { tag, indicators, subfields: Vec::new() });
    }

    /// Opens a field whose indicators are given as two texts, either of which may be missing.
    pub fn open_field_with(&mut self, tag: &str, indicators: [Option<&str>; 2]) {
        // A system's own fields, such as `HLD`, often have none.
        if indicators.contains(&None) && is_data_tag(tag.as_bytes()) {
            self.warn(format_args!("field {} lacks an indicator, which was read as blank", text::excerpt(tag)));
        }
        let byte = |indicator: Option<&str>| match indicator.unwrap_or_default().trim().as_bytes() {
            [] => b' ',
            [only] => *only,
            _ => b'?',
        };
        self.open_field(tag.as_bytes(), indicators.map(byte));
    }

    /// Opens a field from the bytes before its first subfield. Returns any stray text that follows the indicators.
    pub fn open_field_from<'a>(&mut self, tag: &[u8], head: &'a [u8]) -> &'a [u8] {
        let is_indicator = |byte: &u8| byte.is_ascii_digit() || b" \\#".contains(byte);
        let (indicators, rest): ([u8; 2], &[u8]) = match head {
            &[first, second] => ([first, second], &[]),
            [first, second, rest @ ..] if is_indicator(first) && is_indicator(second) => ([*first, *second], rest),
            &[only] => ([only, b' '], &[]),
            _ => (*b"  ", head),
        };
        self.open_field(tag, indicators);
        let is_text = rest.iter().any(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii());
        if self.is_field_open && head.len() != 2 && !is_text {
            self.warn(format_args!("field {} does not have two indicators, and was repaired", tag.escape_ascii()));
        }
        if is_text { rest } else { &[] }
    }

    /// Adds a subfield to the open field. Text without a valid code joins the previous subfield, or else becomes `$a`.
    pub fn subfield(&mut self, code: Option<char>, value: &str) {
        let Some(field) = self.fields.last_mut().filter(|_| self.is_field_open) else { return };
        let value = clean(value, field.tag, &mut self.warnings);
        if value.trim_start().is_empty() {
            return;
        }
        if let Some(code) = code.filter(char::is_ascii_graphic) {
            field.subfields.push(Subfield { code, value });
            return;
        }
        let code = if let Some(last) = field.subfields.last_mut() {
            last.value.push(' ');
            last.value.push_str(&value);
            last.code
        } else {
            field.subfields.push(Subfield { code: 'a', value });
            'a'
        };
        let tag = field.tag.as_str();
        self.warnings
            .add(format_args!("field {tag} has text without a subfield code, which was read as part of ${code}"));
    }

    /// Adds a subfield whose code is given as a text.
    pub fn named_subfield(&mut self, code: &str, value: &str) {
        let mut characters = code.trim().chars();
        let code = match (characters.next(), characters.next()) {
            (Some(only), None) => Some(only),
            _ => None,
        };
        self.subfield(code, value);
    }

    pub fn is_empty(&self) -> bool {
        self.control_fields.is_empty() && self.fields.is_empty()
    }

    /// Returns the first 001 that is not blank.
    pub fn control_number(&self) -> Option<&str> {
        let numbers = self.control_fields.iter().filter(|field| field.tag.as_str() == "001");
        numbers.map(|field| field.value.trim()).find(|number| !number.is_empty())
    }

    pub fn into_record(mut self) -> (Record, Warnings) {
        self.fields.retain(|field| !field.subfields.is_empty());
        let leader = self.leader.unwrap_or_else(|| {
            self.warnings.add("the leader is missing, so the record was read as a book");
            leader::DEFAULT
        });
        (Record { leader, control_fields: self.control_fields, fields: self.fields }, self.warnings)
    }

    fn validate_tag(&mut self, given: &[u8]) -> Option<Tag> {
        let tag = Tag::new(given.trim_ascii());
        if tag.is_none() {
            let given = text::excerpt(&String::from_utf8_lossy(given));
            self.warn(format_args!("a field with the invalid tag `{given}` was left out"));
        }
        tag
    }
}

/// Returns whether a field is a control field, for a syntax that does not say. A local tag such as `FMT` may be either.
pub fn is_control(tag: &[u8], has_subfields: bool) -> bool {
    tag.starts_with(b"00") || !(has_subfields || is_data_tag(tag))
}

fn is_data_tag(tag: &[u8]) -> bool {
    !tag.starts_with(b"00") && tag.iter().all(u8::is_ascii_digit)
}

/// Returns a value as one line of NFC text, with MARC-8 escapes and character references decoded.
fn clean(value: &str, tag: Tag, warnings: &mut Warnings) -> String {
    // The fold has no early exit, so that the compiler can test many bytes at once.
    if value.bytes().fold(true, |plain, byte| plain & matches!(byte, b' '..=b'~') & (byte != b'&')) {
        return value.to_owned();
    }
    let tag = tag.as_str();
    let value = if value.contains(char::from(marc8::ESCAPE)) {
        warnings.add(format_args!("field {tag} has MARC-8 escapes in Unicode text, which were decoded"));
        let mut bytes = Vec::with_capacity(value.len());
        marc8::embed(value, &mut bytes);
        Cow::Owned(marc8::decode_field(&bytes, tag.as_bytes(), warnings))
    } else {
        marc8::resolve_references(value)
    };
    let cleaned = text::clean(&value, format_args!("field {tag}"), warnings);
    if !cleaned.contains(['\n', '\t']) {
        return cleaned;
    }
    let spaced = cleaned.replace('\t', " ");
    if !spaced.contains('\n') {
        return spaced;
    }
    let lines: Vec<&str> = spaced.split('\n').map(str::trim).filter(|line| !line.is_empty()).collect();
    if lines.len() > 1 {
        warnings.add(format_args!("field {tag} has line breaks, which were read as spaces"));
    }
    lines.join(" ")
}
