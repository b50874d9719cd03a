//! Writes ISO 2709, MARC's binary format, which limits the lengths of fields and records.

use std::fmt::Write as _;

use super::builder::linkage;
use super::{output_leader, tag_number, without_controls};
use crate::marc::record::{Field, Record};

const MAX_FIELD_BYTES: usize = 9_999;
const MAX_RECORD_BYTES: usize = 99_999;
const RECORD_TERMINATOR: char = '\u{1d}';
const FIELD_TERMINATOR: char = '\u{1e}';
const SUBFIELD_DELIMITER: char = '\u{1f}';

/// Why a record cannot be written in this form.
#[derive(Debug, thiserror::Error)]
pub enum TooLong {
    #[error("field {0} is longer than the 9,999 bytes that ISO 2709 allows, and is no note that could be split")]
    Field(String),
    #[error("it has {0} bytes, and ISO 2709 allows 99,999")]
    Record(usize),
}

/// Encodes a record in UTF-8. A note that is too long for one field is split into several.
pub fn bytes(record: &Record) -> Result<Vec<u8>, TooLong> {
    let mut fields: Vec<(&str, String)> = Vec::new();
    for field in &record.control_fields {
        // Readers know a control field by its tag, so a system's own, such as `FMT`, must look like a data field.
        let start =
            if field.tag.as_str().starts_with("00") { String::new() } else { format!("  {SUBFIELD_DELIMITER}a") };
        fields.push((field.tag.as_str(), start + &without_controls(&field.value)));
    }
    for field in &record.fields {
        fields.extend(contents(field).into_iter().map(|content| (field.tag.as_str(), content)));
    }
    let mut directory = String::new();
    let mut data = String::new();
    for (tag, content) in fields {
        if content.len() >= MAX_FIELD_BYTES {
            return Err(TooLong::Field(tag.into()));
        }
        let _ = write!(directory, "{tag}{:04}{:05}", content.len() + 1, data.len());
        data.push_str(&content);
        data.push(FIELD_TERMINATOR);
    }
    let base_address = record.leader.len() + directory.len() + 1;
    let length = base_address + data.len() + 1;
    if length > MAX_RECORD_BYTES {
        return Err(TooLong::Record(length));
    }
    let leader = output_leader(record, length, base_address);
    Ok(format!("{leader}{directory}{FIELD_TERMINATOR}{data}{RECORD_TERMINATOR}").into())
}

/// Returns a field's content, in several parts if it is a note that is too long for one field.
fn contents(field: &Field) -> Vec<String> {
    let linked = linkage(field).filter(|_| field.tag.as_str() == "880").map(|(tag, _)| tag);
    let tag = linked.or(tag_number(field.tag));
    let is_note = matches!(tag, Some(500..=599));
    let indicators = String::from_utf8_lossy(&field.indicators).into_owned();
    // A first indicator of 8 keeps the continuation of a contents note from repeating the label "Contents".
    let mut continuation = if tag == Some(505) { format!("8{}", &indicators[1..]) } else { indicators.clone() };
    continuation.extend(linked.map(|tag| format!("{SUBFIELD_DELIMITER}6{tag:03}-00")));
    let mut parts = Vec::new();
    let mut content = indicators;
    for subfield in &field.subfields {
        let value = without_controls(&subfield.value);
        let mut rest = &*value;
        loop {
            let room = (MAX_FIELD_BYTES - 1).saturating_sub(content.len() + 2);
            if !is_note || rest.len() <= room {
                break;
            }
            // A subfield is cut only if it is the first in its field, or too long for any.
            if content.len() <= continuation.len() || rest.len() >= MAX_FIELD_BYTES - 20 && room > MAX_FIELD_BYTES / 2 {
                let (head, tail) = rest.split_at(split_point(rest, room));
                let _ = write!(content, "{SUBFIELD_DELIMITER}{}{}", subfield.code, head.trim_end());
                rest = tail;
            }
            parts.push(std::mem::replace(&mut content, continuation.clone()));
        }
        let _ = write!(content, "{SUBFIELD_DELIMITER}{}{rest}", subfield.code);
    }
    parts.push(content);
    parts
}

/// Returns where to split text: after an entry, a sentence or a word, or else between two characters.
fn split_point(text: &str, room: usize) -> usize {
    let head = &text[..text.floor_char_boundary(room)];
    let after = |mark: &str| head.rfind(mark).map(|at| at + mark.len()).filter(|at| *at > room / 2);
    ["-- ", ". ", " "].into_iter().find_map(after).unwrap_or(head.len())
}
