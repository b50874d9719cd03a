//! MARC in its binary form, whose lengths have only so many digits.

use std::fmt::Write as _;

use super::made::linkage;
use super::{legal, number, written_leader};
use crate::marc::record::{Field, Record};

const LONGEST_FIELD: usize = 9_999;
const LONGEST_RECORD: usize = 99_999;
const RECORD_END: char = '\u{1d}';
const FIELD_END: char = '\u{1e}';
const SUBFIELD_START: char = '\u{1f}';

/// Why a record cannot be written in this form.
#[derive(Debug, thiserror::Error)]
pub enum TooLong {
    #[error("field {0} is longer than the 9,999 bytes that ISO 2709 allows, and is no note that could be split")]
    Field(String),
    #[error("it has {0} bytes, and ISO 2709 allows 99,999")]
    Record(usize),
}

pub fn bytes(record: &Record) -> Result<Vec<u8>, TooLong> {
    let mut fields: Vec<(&str, String)> = Vec::new();
    for field in &record.control_fields {
        // Readers know a control field by its tag, so a system's own, such as `FMT`, must look like a data field.
        let start = if field.tag.as_str().starts_with("00") { String::new() } else { format!("  {SUBFIELD_START}a") };
        fields.push((field.tag.as_str(), start + &legal(&field.value)));
    }
    for field in &record.fields {
        fields.extend(contents(field).into_iter().map(|content| (field.tag.as_str(), content)));
    }
    let (mut directory, mut data) = (String::new(), String::new());
    for (tag, content) in fields {
        if content.len() >= LONGEST_FIELD {
            return Err(TooLong::Field(tag.into()));
        }
        let _ = write!(directory, "{tag}{:04}{:05}", content.len() + 1, data.len());
        data.push_str(&content);
        data.push(FIELD_END);
    }
    let base_address = record.leader.len() + directory.len() + 1;
    match base_address + data.len() + 1 {
        length @ ..=LONGEST_RECORD => {
            Ok(format!("{}{directory}{FIELD_END}{data}{RECORD_END}", written_leader(record, length, base_address))
                .into())
        }
        length => Err(TooLong::Record(length)),
    }
}

/// One field's content, or several for a note that is too long for one.
fn contents(field: &Field) -> Vec<String> {
    let linked = linkage(field).filter(|_| field.tag.as_str() == "880").map(|(tag, _)| tag);
    let tag = linked.or(number(field.tag));
    let is_note = matches!(tag, Some(500..=599));
    let indicators = String::from_utf8_lossy(&field.indicators).into_owned();
    // An 8 says that a contents note goes on from the one before.
    let mut sequel = if tag == Some(505) { format!("8{}", &indicators[1..]) } else { indicators.clone() };
    sequel.extend(linked.map(|tag| format!("{SUBFIELD_START}6{tag:03}-00")));
    let (mut done, mut content) = (Vec::new(), indicators);
    for subfield in &field.subfields {
        let value = legal(&subfield.value);
        let mut rest = &*value;
        loop {
            let room = (LONGEST_FIELD - 1).saturating_sub(content.len() + 2);
            if !is_note || rest.len() <= room {
                break;
            }
            // A subfield is cut only if it is the first in its field, or too long for any.
            if content.len() <= sequel.len() || rest.len() >= LONGEST_FIELD - 20 && room > LONGEST_FIELD / 2 {
                let (head, tail) = rest.split_at(cut(rest, room));
                let _ = write!(content, "{SUBFIELD_START}{}{}", subfield.code, head.trim_end());
                rest = tail;
            }
            done.push(std::mem::replace(&mut content, sequel.clone()));
        }
        let _ = write!(content, "{SUBFIELD_START}{}{rest}", subfield.code);
    }
    done.push(content);
    done
}

/// Where to end a part: after an entry, a sentence or a word, or else after a whole letter.
fn cut(text: &str, room: usize) -> usize {
    let head = &text[..text.floor_char_boundary(room)];
    let after = |mark: &str| head.rfind(mark).map(|at| at + mark.len()).filter(|at| *at > room / 2);
    ["-- ", ". ", " "].into_iter().find_map(after).unwrap_or(head.len())
}
