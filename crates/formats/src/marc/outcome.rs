//! Decides what a decoded record is to the catalog.

use super::draft::Draft;
use super::record::Record;
use super::{copies, leader, mapping};
use crate::entry::{Content, Entry, Syntax, TitleRecord};
use crate::input::Piece;
use crate::scan::Scan;
use crate::text;
use stemma_model::description::Description;
use stemma_model::stated::CopyField;
use stemma_model::text::digest;

impl Draft {
    /// `read` is how the reading of the piece went. If it failed, the draft serves only for its control number.
    pub fn into_entry(self, scan: &mut Scan, syntax: Syntax, piece: Piece, read: Result<(), String>) -> Entry {
        let control_number = self.control_number().map(str::to_owned);
        let (bytes, read) = match piece.is_oversize {
            true => (Vec::new(), Err(scan.limits.too_large())),
            false if read.is_ok() && self.is_empty() => (piece.bytes, Err("the record has no fields".to_owned())),
            false => (piece.bytes, read),
        };
        let (content, warnings) = match read {
            Ok(()) => {
                let (record, warnings) = self.into_record();
                let mut warnings = warnings.into_vec();
                (content(&record, control_number.is_some(), scan, &mut warnings), warnings)
            }
            Err(cause) => (Content::Rejected(cause), Vec::new()),
        };
        Entry { control_number, warnings, ..scan.entry(syntax, bytes, content) }
    }
}

fn content(record: &Record, has_number: bool, scan: &mut Scan, warnings: &mut Vec<String>) -> Content {
    if is_unimarc(record) {
        return Content::Rejected(scan.reject_foreign("UNIMARC"));
    }
    match record.leader[leader::TYPE] {
        b'u' | b'v' | b'x' | b'y' => return holdings(record, scan),
        b'w' => return Content::Skipped("classification record"),
        b'q' => return Content::Skipped("community information record"),
        _ => {}
    }
    let deleted = record.leader[leader::STATUS] == b'd';
    let is_authority = record.leader[leader::TYPE] == b'z';
    let described = match is_authority.then(|| mapping::authority_record::forms(record)) {
        None => mapping::describe(record, warnings),
        Some(Some(authority)) => Ok(Description { authority, ..Description::default() }),
        Some(None) if deleted && has_number => Err(String::new()),
        Some(None) => return Content::Skipped("authority record with no established name, subject or genre"),
    };
    let description = match described {
        Ok(description) => Some(description),
        Err(_) if deleted && has_number => None,
        Err(cause) => return Content::Rejected(cause),
    };
    let control = |tag| record.control(tag).map(str::trim).filter(|value| !value.is_empty());
    let stamp = control("005").and_then(|given| {
        let stamp = stamp(given);
        if stamp.is_none() {
            warnings.push(format!("field 005 is not a date and time, and was ignored: {}", text::excerpt(given)));
        }
        stamp
    });
    let agency = control("003").map(str::to_owned);
    let lasting_digest = (!has_number).then(|| {
        let mut lasting = record.clone();
        lasting.leader[5] = b'n';
        lasting.control_fields.retain(|field| field.tag.as_str() != "005");
        content_digest(&lasting)
    });
    Content::Title(Box::new(TitleRecord {
        is_authority,
        agency,
        stamp,
        digest: content_digest(record),
        lasting_digest,
        deleted,
        description,
        copies: if deleted || is_authority { Vec::new() } else { copies::of(record, scan.copy_mapping.as_ref()) },
    }))
}

/// Its 004 is the number of the bibliographic record.
fn holdings(record: &Record, scan: &Scan) -> Content {
    let mut copies = copies::of(record, scan.copy_mapping.as_ref());
    match record.control("004").filter(|number| !number.trim().is_empty()) {
        _ if record.leader[leader::STATUS] == b'd' => {
            Content::Skipped("holdings record that is marked as deleted, whose copies stay")
        }
        Some(number) if !copies.is_empty() => {
            copies.iter_mut().for_each(|copy| copy.add(CopyField::Record, number));
            Content::Copies(copies)
        }
        _ => Content::Skipped("holdings record with no 004 or no copy"),
    }
}

/// UNIMARC has its title in 200 and its coded data in 100, where MARC 21 has 245 and 008.
fn is_unimarc(record: &Record) -> bool {
    if record.tagged("245").next().is_some() {
        return false;
    }
    let is_coded = |value: &str| value.len() >= 20 && value.bytes().take(8).all(|byte| byte.is_ascii_digit());
    record.tagged("100").filter_map(|field| field.first('a')).any(is_coded)
        || (record.control("008").is_none() && record.tagged("200").next().is_some())
}

/// `yyyymmddhhmmss.f`, of which all but the date may be missing.
fn stamp(given: &str) -> Option<i64> {
    let (whole, fraction) = given.split_once('.').unwrap_or((given, ""));
    if whole.len() < 8 || !whole.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let seconds: i64 = format!("{whole:0<14.14}").parse().ok()?;
    let (month, day) = (seconds / 100_000_000 % 100, seconds / 1_000_000 % 100);
    let tenths = fraction.chars().next().and_then(|digit| digit.to_digit(10)).unwrap_or(0);
    ((1..=12).contains(&month) && (1..=31).contains(&day)).then_some(seconds * 10 + i64::from(tenths))
}

/// Digests are stored, so this must never change. The separators cannot occur in clean text.
pub(super) fn content_digest(record: &Record) -> i64 {
    let mut said = Vec::with_capacity(4096);
    said.extend(leader::DESCRIPTIVE.map(|position| record.leader[position]));
    for field in &record.control_fields {
        said.push(0x1d);
        said.extend_from_slice(field.tag.as_str().as_bytes());
        push_value(&mut said, &field.value);
    }
    for field in &record.fields {
        said.push(0x1e);
        said.extend_from_slice(field.tag.as_str().as_bytes());
        said.extend(field.indicators);
        for subfield in &field.subfields {
            said.extend([0x1f, subfield.code as u8]);
            push_value(&mut said, &subfield.value);
        }
    }
    digest([said])
}

/// Editors trim blanks, and converters write a mark over two letters either whole or in halves.
fn push_value(said: &mut Vec<u8>, value: &str) {
    let value = value.trim_ascii();
    if value.is_ascii() || !value.contains(|letter| matches!(letter, '\u{fe20}'..='\u{fe23}')) {
        return said.extend_from_slice(value.as_bytes());
    }
    let whole =
        value.replace('\u{fe20}', "\u{361}").replace('\u{fe22}', "\u{360}").replace(['\u{fe21}', '\u{fe23}'], "");
    said.extend_from_slice(text::nfc(&whole).as_bytes());
}

#[cfg(test)]
mod tests {
    use super::stamp;

    #[test]
    fn a_stamp_needs_only_its_date() {
        assert_eq!(stamp("20030616111422.7"), Some(200306161114227));
        assert_eq!(stamp("20030616"), Some(200306160000000));
        assert_eq!(stamp("00000000000000.0"), None);
        assert_eq!(stamp("16 June 2003"), None);
    }
}
