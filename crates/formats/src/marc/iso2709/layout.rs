//! Finds a record's fields by its directory or, if the directory is wrong, by the field terminators.

use super::{FIELD_TERMINATOR, RECORD_TERMINATOR};
use crate::marc::leader;
use crate::text::Warnings;

/// The length of a directory entry: a tag, four digits of field length and five of starting position.
const ENTRY_LENGTH: usize = 12;
const MIN_LEADER_LENGTH: usize = 12;
const MAX_LEADER_LENGTH: usize = 30;

/// A field's tag, and its content without the terminator.
type RawField<'a> = (&'a [u8], &'a [u8]);

/// The parts of one record, not yet decoded.
pub struct Layout<'a> {
    pub leader: &'a [u8],
    /// The bytes after the directory.
    pub data: &'a [u8],
    /// The fields. If there is an `error`, these are the ones before it.
    pub fields: Vec<RawField<'a>>,
    pub error: Option<String>,
}

impl<'a> Layout<'a> {
    pub fn parse(record: &'a [u8], warnings: &mut Warnings) -> Self {
        let body = record.strip_suffix(&[RECORD_TERMINATOR]).unwrap_or(record);
        let Some(end) = body.iter().position(|&byte| byte == FIELD_TERMINATOR).filter(|&end| end >= MIN_LEADER_LENGTH)
        else {
            let error = Some("the bytes here are not a MARC record: they have no leader and directory".to_owned());
            return Self { leader: &leader::DEFAULT, data: &[], fields: Vec::new(), error };
        };
        let data = &body[end + 1..];
        let (leader, directory) = body[..end].split_at(leader_length(&body[..end], data));
        if leader.len() == leader::LENGTH {
            check_leader_number(&leader[0..5], body.len() + 1, "record length", warnings);
            check_leader_number(&leader[12..17], end + 1, "base address", warnings);
        }

        let fields: Vec<_> = fields_by_directory(directory, data).collect();
        let covered: usize = fields.iter().map(|(_, content)| content.len() + 1).sum();
        let is_directory_valid = fields.len() * ENTRY_LENGTH == directory.len();
        if is_directory_valid && covered == data.len() {
            return Self { leader, data, fields, error: None };
        }
        if let Some(fields) = fields_by_terminators(directory, data) {
            warnings.add("the directory has wrong lengths or offsets, so the fields were found by their terminators");
            return Self { leader, data, fields, error: None };
        }
        if is_directory_valid {
            warnings.add(format_args!("{} bytes that belong to no field were left out", data.len() - covered));
        }
        let error = (!is_directory_valid).then(|| describe_bad_entry(&directory[fields.len() * ENTRY_LENGTH..], data));
        Self { leader, data, fields, error }
    }
}

fn check_leader_number(digits: &[u8], actual: usize, name: &str, warnings: &mut Warnings) {
    if parse_number(digits) != Some(actual) {
        let stated = digits.escape_ascii();
        warnings.add(format_args!("the leader gives the {name} as {stated}, but it is {actual}"));
    }
}

/// Parses a run of ASCII digits, with no sign or blanks.
pub fn parse_number(digits: &[u8]) -> Option<usize> {
    if digits.is_empty() {
        return None;
    }
    digits.iter().try_fold(0, |sum, digit| digit.is_ascii_digit().then(|| sum * 10 + usize::from(digit - b'0')))
}

/// Where a directory entry says that its field lies in the data.
struct Span {
    length: usize,
    offset: usize,
}

fn parse_span(entry: &[u8]) -> Option<Span> {
    Some(Span { length: parse_number(entry.get(3..7)?)?, offset: parse_number(entry.get(7..ENTRY_LENGTH)?)? })
}

/// Returns the leader's length. If it is not 24, it is found by counting entries back from the end of the directory.
fn leader_length(head: &[u8], data: &[u8]) -> usize {
    let starts_directory = |at: usize| {
        let mut fields = fields_by_directory(&head[at..], data);
        (head.len() - at).is_multiple_of(ENTRY_LENGTH) && fields.next().is_some()
    };
    let usual = leader::LENGTH.min(head.len());
    if head.len().is_multiple_of(ENTRY_LENGTH) {
        return usual;
    }
    (MIN_LEADER_LENGTH..=MAX_LEADER_LENGTH.min(head.len())).find(|&at| starts_directory(at)).unwrap_or(usual)
}

/// Returns the fields, up to the first directory entry that does not point to one.
fn fields_by_directory<'a>(directory: &'a [u8], data: &'a [u8]) -> impl Iterator<Item = RawField<'a>> {
    // Entries that overlap could make a small record decode to a huge one.
    let mut unclaimed = data.len();
    directory.chunks_exact(ENTRY_LENGTH).map_while(move |entry| {
        let Span { length, offset } = parse_span(entry)?;
        unclaimed = unclaimed.checked_sub(length)?;
        let content = data.get(offset..offset + length)?.strip_suffix(&[FIELD_TERMINATOR])?;
        (offset == 0 || data[offset - 1] == FIELD_TERMINATOR).then_some((&entry[..3], content))
    })
}

/// Pairs the directory's tags with the terminated fields, if there are as many of each.
fn fields_by_terminators<'a>(directory: &'a [u8], data: &'a [u8]) -> Option<Vec<RawField<'a>>> {
    let contents: Vec<&[u8]> =
        data.strip_suffix(&[FIELD_TERMINATOR]).unwrap_or(data).split(|&byte| byte == FIELD_TERMINATOR).collect();
    let mut entries = Vec::with_capacity(contents.len());
    let mut rest = directory;
    let mut offset = 0;
    for content in &contents {
        // Some programs widen an entry for a field of over 9,999 bytes, or an offset of over 99,999.
        let expected = format!("{:04}{offset:05}", content.len() + 1);
        let is_as_expected = rest.get(3..)?.starts_with(expected.as_bytes());
        let entry_length = if is_as_expected { 3 + expected.len() } else { ENTRY_LENGTH };
        let (entry, after) = rest.split_at_checked(entry_length)?;
        entries.push(entry);
        rest = after;
        offset += content.len() + 1;
    }
    if !rest.is_empty() {
        return None;
    }

    // The fields may be in a different order from their entries. That order is used if the offsets leave no gaps.
    let mut by_offset = entries.clone();
    by_offset.sort_by_key(|entry| parse_span(entry).map(|span| span.offset));
    let follow = |end: usize, entry: &&[u8]| {
        let span = parse_span(entry)?;
        (span.offset == end).then_some(end + span.length)
    };
    if by_offset.iter().try_fold(0, follow).is_some() {
        entries = by_offset;
    }
    let last_is_whole =
        data.ends_with(&[FIELD_TERMINATOR]) || parse_span(entries.last()?)?.length <= contents.last()?.len() + 1;
    last_is_whole.then(|| entries.iter().map(|entry| &entry[..3]).zip(contents).collect())
}

/// Says what is wrong with the first of `entries`.
fn describe_bad_entry(entries: &[u8], data: &[u8]) -> String {
    let tag = entries[..entries.len().min(3)].escape_ascii();
    match parse_span(entries) {
        Some(Span { length, offset }) if offset + length > data.len() => {
            format!("field {tag} runs past the end of the record")
        }
        Some(_) => format!("field {tag} is not where the directory says"),
        None => format!("the directory is damaged at the entry for field {tag}"),
    }
}
