//! Turns a decoded record into an import entry: a title, copies, a skipped record or a rejected one.

use super::draft::Draft;
use super::record::Record;
use super::{copies, identity, leader, mapping};
use crate::entry::{Content, Entry, RecordIdentity, Syntax, TitleRecord};
use crate::input::RecordBuffer;
use crate::scan::ReadContext;
use crate::text;
use stemma_model::stated::CopyField;
use stemma_model::text::digest;

/// Each title repeats all the copies of a holdings record.
const MAX_BOUND_TITLES: usize = 200;

impl Draft {
    /// Makes the entry for a record. If `read` is an error, the draft supplies only the control number.
    pub fn into_entry(
        self,
        scan: &mut ReadContext,
        syntax: Syntax,
        piece: RecordBuffer,
        read: Result<(), String>,
    ) -> Entry {
        let control_number = self.control_number().map(str::to_owned);
        let (bytes, read) = if piece.is_oversize {
            (Vec::new(), Err(scan.limits.too_large()))
        } else if read.is_ok() && self.is_empty() {
            (piece.bytes, Err("the record has no fields".to_owned()))
        } else {
            (piece.bytes, read)
        };
        let (content, warnings) = match read {
            Ok(()) => {
                let (record, warnings) = self.into_record();
                let mut warnings = warnings.into_vec();
                (content(&record, control_number.as_deref(), scan, &mut warnings), warnings)
            }
            Err(cause) => (Content::Rejected(cause), Vec::new()),
        };
        Entry { control_number, warnings, ..scan.entry(syntax, bytes, content) }
    }
}

pub(crate) fn content(
    record: &Record,
    control_number: Option<&str>,
    scan: &mut ReadContext,
    warnings: &mut Vec<String>,
) -> Content {
    if is_unimarc(record) {
        return Content::Rejected(scan.reject_foreign("UNIMARC"));
    }
    match record.leader[leader::TYPE] {
        b'u' | b'v' | b'x' | b'y' => return holdings(record, scan),
        b'w' => return Content::Skipped("classification record"),
        b'q' => return Content::Skipped("community information record"),
        _ => {}
    }
    let deleted = record.leader[leader::STATUS] == b'd' || mapping::authority_record::is_deleted(record);
    let is_authority = mapping::authority_record::is_authority(record);
    let system_number = identity::system_number(record, scan.number_field, warnings);
    // A deletion needs no description, as long as it says which record to delete.
    let is_numbered_deletion = deleted && (control_number.is_some() || system_number.is_some());
    let description = if is_authority {
        mapping::authority_record::describe(record)
    } else {
        match mapping::describe(record, warnings) {
            Ok(description) => Some(description),
            Err(_) if is_numbered_deletion => None,
            Err(cause) => return Content::Rejected(cause),
        }
    };
    let control = |tag| record.control(tag).map(str::trim).filter(|value| !value.is_empty());
    let stamp = control("005").and_then(|given| {
        let stamp = parse_timestamp(given);
        if stamp.is_none() {
            warnings.push(format!("field 005 is not a date and time, and was ignored: {}", text::excerpt(given)));
        }
        stamp
    });
    let agency = control("003").map(str::to_owned);
    let copies = if deleted || is_authority { Vec::new() } else { copies::read_in_file(record, scan) };
    let copy_mapping = scan.copy_mapping.as_ref();
    let lasting_digest = |mapping| control_number.is_none().then(|| identity::lasting_digest(record, mapping));
    let identity = RecordIdentity {
        system_number,
        feed_identifier: None,
        content_digest: (!copies.is_empty()).then(|| identity::digest_without_copies(record, copy_mapping)),
        unmapped_lasting_digest: copy_mapping.and_then(|_| lasting_digest(None)),
    };
    Content::Title(Box::new(TitleRecord {
        is_authority,
        agency,
        stamp,
        digest: content_digest(record),
        lasting_digest: lasting_digest(copy_mapping),
        identity,
        deleted,
        description,
        copies,
    }))
}

/// Reads the copies of a holdings record, whose 004 is the control number of its bibliographic record.
///
/// A record with several 004s describes copies in which those titles are bound together.
fn holdings(record: &Record, scan: &mut ReadContext) -> Content {
    if record.leader[leader::STATUS] == b'd' {
        return Content::Skipped("holdings record that is marked as deleted, whose copies stay");
    }
    let listed = copies::read_in_file(record, scan);
    let titles = record.control_fields.iter().filter(|it| it.tag.as_str() == "004" && !it.value.trim().is_empty());
    let mut copies = Vec::new();
    for title in titles.take(MAX_BOUND_TITLES) {
        for mut copy in listed.iter().cloned() {
            copy.replace(CopyField::Record, &title.value);
            copies.push(copy);
        }
    }
    if copies.is_empty() { Content::Skipped("holdings record with no 004 or no copy") } else { Content::Copies(copies) }
}

/// Returns whether a record is UNIMARC, which has its title in 200 and its coded data in 100, and not in 245 and 008.
fn is_unimarc(record: &Record) -> bool {
    if record.tagged("245").next().is_some() {
        return false;
    }
    let is_coded = |value: &str| value.len() >= 20 && value.bytes().take(8).all(|byte| byte.is_ascii_digit());
    record.tagged("100").filter_map(|field| field.first('a')).any(is_coded)
        || (record.control("008").is_none() && record.tagged("200").next().is_some())
}

/// Parses a 005, `yyyymmddhhmmss.f`, as a number with those digits. All but the date may be missing.
fn parse_timestamp(given: &str) -> Option<i64> {
    let (whole, fraction) = given.split_once('.').unwrap_or((given, ""));
    if whole.len() < 8 || !whole.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let seconds: i64 = format!("{whole:0<14.14}").parse().ok()?;
    let month = seconds / 100_000_000 % 100;
    let day = seconds / 1_000_000 % 100;
    let tenths = fraction.chars().next().and_then(|digit| digit.to_digit(10)).unwrap_or(0);
    ((1..=12).contains(&month) && (1..=31).contains(&day)).then_some(seconds * 10 + i64::from(tenths))
}

/// Returns a digest of a record's content, which is the same in every syntax.
///
/// Digests are stored, so this must never change. The separators cannot occur in clean text.
pub(super) fn content_digest(record: &Record) -> i64 {
    let mut bytes = Vec::with_capacity(4096);
    bytes.extend(leader::DESCRIPTIVE.map(|position| record.leader[position]));
    for field in &record.control_fields {
        bytes.push(0x1d);
        bytes.extend_from_slice(field.tag.as_str().as_bytes());
        push_normalized(&mut bytes, &field.value);
    }
    for field in &record.fields {
        bytes.push(0x1e);
        bytes.extend_from_slice(field.tag.as_str().as_bytes());
        bytes.extend(field.indicators);
        for subfield in &field.subfields {
            bytes.extend([0x1f, subfield.code as u8]);
            push_normalized(&mut bytes, &subfield.value);
        }
    }
    digest([bytes])
}

/// Appends a value in a normal form, since editors trim blanks and converters may split a double diacritic in halves.
fn push_normalized(bytes: &mut Vec<u8>, value: &str) {
    let value = value.trim_ascii();
    if value.is_ascii() || !value.contains(|letter| matches!(letter, '\u{fe20}'..='\u{fe23}')) {
        bytes.extend_from_slice(value.as_bytes());
        return;
    }
    let whole =
        value.replace('\u{fe20}', "\u{361}").replace('\u{fe22}', "\u{360}").replace(['\u{fe21}', '\u{fe23}'], "");
    bytes.extend_from_slice(text::nfc(&whole).as_bytes());
}

#[cfg(test)]
mod tests {
    use super::parse_timestamp;

    #[test]
    fn a_timestamp_needs_only_its_date() {
        assert_eq!(parse_timestamp("20030616111422.7"), Some(200306161114227));
        assert_eq!(parse_timestamp("20030616"), Some(200306160000000));
        assert_eq!(parse_timestamp("00000000000000.0"), None);
        assert_eq!(parse_timestamp("16 June 2003"), None);
    }
}
