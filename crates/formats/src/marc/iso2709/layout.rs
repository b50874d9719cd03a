//! Finds a record's fields: by its directory if that is true, and otherwise by their terminators.

use super::{FIELD_END, RECORD_END};
use crate::marc::leader;
use crate::text::Warnings;

/// A tag, four digits of length and five of offset.
const ENTRY: usize = 12;
const SHORTEST_LEADER: usize = 12;
const LONGEST_LEADER: usize = 30;

/// A tag, and the content without its terminator.
type RawField<'a> = (&'a [u8], &'a [u8]);

pub struct Layout<'a> {
    pub leader: &'a [u8],
    /// All that follows the directory.
    pub data: &'a [u8],
    /// With a fault, only those that are sure.
    pub fields: Vec<RawField<'a>>,
    pub fault: Option<String>,
}

impl<'a> Layout<'a> {
    pub fn of(record: &'a [u8], warnings: &mut Warnings) -> Self {
        let body = record.strip_suffix(&[RECORD_END]).unwrap_or(record);
        let Some(end) = body.iter().position(|&byte| byte == FIELD_END).filter(|&end| end >= SHORTEST_LEADER) else {
            let fault = Some("the bytes here are not a MARC record: they have no leader and directory".to_owned());
            return Self { leader: &leader::OF_A_BOOK, data: &[], fields: Vec::new(), fault };
        };
        let data = &body[end + 1..];
        let (leader, directory) = body[..end].split_at(leader_length(&body[..end], data));
        if leader.len() == leader::LENGTH {
            for (digits, actual, what) in [(0..5, body.len() + 1, "record length"), (12..17, end + 1, "base address")] {
                if number(&leader[digits.clone()]) != Some(actual) {
                    let stated = leader[digits].escape_ascii();
                    warnings.add(format_args!("the leader gives the {what} as {stated}, but it is {actual}"));
                }
            }
        }

        let fields: Vec<_> = by_directory(directory, data).collect();
        let covered: usize = fields.iter().map(|(_, content)| content.len() + 1).sum();
        let is_true = fields.len() * ENTRY == directory.len();
        if is_true && covered == data.len() {
            return Self { leader, data, fields, fault: None };
        }
        if let Some(fields) = by_terminators(directory, data) {
            warnings.add("the directory has wrong lengths or offsets, so the fields were found by their terminators");
            return Self { leader, data, fields, fault: None };
        }
        if is_true {
            warnings.add(format_args!("{} bytes that belong to no field were left out", data.len() - covered));
        }
        let fault = (!is_true).then(|| fault(&directory[fields.len() * ENTRY..], data));
        Self { leader, data, fields, fault }
    }
}

pub fn number(digits: &[u8]) -> Option<usize> {
    let add = |number: usize, digit: &u8| digit.is_ascii_digit().then(|| number * 10 + usize::from(digit - b'0'));
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())
}

/// The length and offset that a directory entry gives.
fn extent(entry: &[u8]) -> Option<(usize, usize)> {
    Some((number(entry.get(3..7)?)?, number(entry.get(7..ENTRY)?)?))
}

/// A leader of another length shows in where the first entry lies, counted back from the end of the directory.
fn leader_length(head: &[u8], data: &[u8]) -> usize {
    let starts_directory = |at: usize| {
        let mut fields = by_directory(&head[at..], data);
        (head.len() - at).is_multiple_of(ENTRY) && fields.next().is_some()
    };
    let usual = leader::LENGTH.min(head.len());
    if head.len().is_multiple_of(ENTRY) {
        return usual;
    }
    (SHORTEST_LEADER..=LONGEST_LEADER.min(head.len())).find(|&at| starts_directory(at)).unwrap_or(usual)
}

/// The fields up to the first entry that does not lead to one.
fn by_directory<'a>(directory: &'a [u8], data: &'a [u8]) -> impl Iterator<Item = RawField<'a>> {
    // Entries that overlap could make a small record decode to a huge one.
    let mut unclaimed = data.len();
    directory.chunks_exact(ENTRY).map_while(move |entry| {
        let (length, offset) = extent(entry)?;
        unclaimed = unclaimed.checked_sub(length)?;
        let content = data.get(offset..offset + length)?.strip_suffix(&[FIELD_END])?;
        (offset == 0 || data[offset - 1] == FIELD_END).then_some((&entry[..3], content))
    })
}

/// Pairs the directory's tags with the terminated fields, if there are as many of each.
fn by_terminators<'a>(directory: &'a [u8], data: &'a [u8]) -> Option<Vec<RawField<'a>>> {
    let contents: Vec<&[u8]> =
        data.strip_suffix(&[FIELD_END]).unwrap_or(data).split(|&byte| byte == FIELD_END).collect();
    let mut entries = Vec::with_capacity(contents.len());
    let (mut rest, mut offset) = (directory, 0);
    for content in &contents {
        // Some programs widen an entry for a field of over 9,999 bytes, or an offset of over 99,999.
        let true_extent = format!("{:04}{offset:05}", content.len() + 1);
        let is_true = rest.get(3..)?.starts_with(true_extent.as_bytes());
        let (entry, after) = rest.split_at_checked(if is_true { 3 + true_extent.len() } else { ENTRY })?;
        entries.push(entry);
        (rest, offset) = (after, offset + content.len() + 1);
    }
    if !rest.is_empty() {
        return None;
    }

    // The fields may lie in another order than their entries. That is believed if the offsets agree among themselves.
    let mut by_offset = entries.clone();
    by_offset.sort_by_key(|entry| extent(entry).map(|(_, offset)| offset));
    let follow = |end: usize, entry: &&[u8]| extent(entry).filter(|found| found.1 == end).map(|found| end + found.0);
    if by_offset.iter().try_fold(0, follow).is_some() {
        entries = by_offset;
    }
    let last_is_whole = data.ends_with(&[FIELD_END]) || extent(entries.last()?)?.0 <= contents.last()?.len() + 1;
    last_is_whole.then(|| entries.iter().map(|entry| &entry[..3]).zip(contents).collect())
}

/// What is wrong with the entry at the start of `entries`.
fn fault(entries: &[u8], data: &[u8]) -> String {
    let tag = entries[..entries.len().min(3)].escape_ascii();
    match extent(entries) {
        Some((length, offset)) if offset + length > data.len() => {
            format!("field {tag} runs past the end of the record")
        }
        Some(_) => format!("field {tag} is not where the directory says"),
        None => format!("the directory is damaged at the entry for field {tag}"),
    }
}
