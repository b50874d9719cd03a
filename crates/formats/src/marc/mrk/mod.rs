//! Reads MarcEdit's text form, which has a line such as `=245  10$aTitle` for each field.

pub(super) mod mnemonics;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use super::draft::{self, Draft};
use crate::charset::UTF8_BOM;
use crate::entry::{Entry, Syntax};
use crate::input::{Input, RecordBuffer, is_line_end};
use crate::scan::{ReadContext, Source};
use crate::text::excerpt;

/// How many lines of a heading or remark may come before the first field.
const MAX_PREAMBLE_LINES: usize = 5;

/// Returns whether a file that starts with `head` is in this form.
pub fn begins(head: &[u8]) -> bool {
    let lines = head.split(|&byte| is_line_end(byte)).map(<[u8]>::trim_ascii_start).filter(|line| !line.is_empty());
    lines
        .take(MAX_PREAMBLE_LINES + 1)
        .filter_map(parse_tag)
        .any(|tag| is_leader(&tag) || tag.iter().all(u8::is_ascii_digit))
}

fn parse_tag(line: &[u8]) -> Option<[u8; 3]> {
    let (tag, rest) = line.strip_prefix(b"=")?.split_first_chunk::<3>()?;
    // Text that was pasted from a web page has no-break spaces, which start with one of these bytes.
    let is_spaced = rest.first().is_none_or(|next| next.is_ascii_whitespace() || matches!(next, 0xa0 | 0xc2));
    (tag.iter().all(u8::is_ascii_alphanumeric) && is_spaced).then_some(*tag)
}

fn is_leader(tag: &[u8; 3]) -> bool {
    tag.eq_ignore_ascii_case(b"LDR") || tag == b"000"
}

/// The reader of a `.mrk` file.
pub struct Records;

impl Source for Records {
    fn syntax(&self) -> Syntax {
        Syntax::Mrk
    }

    fn next_entry(&mut self, scan: &mut ReadContext) -> Option<Entry> {
        scan.input.skip_until(|byte| !is_blank(byte))?;
        let mut piece = scan.piece();
        let is_ended = take_record(&mut scan.input, &mut piece);
        let failure = if is_ended { None } else { scan.input.take_failure() };
        let text = scan.decode(piece.bytes.trim_ascii_end()).into_owned();
        let mut draft = Draft::default();
        read(&text, &mut draft);
        piece.bytes = text.into_bytes();
        Some(draft.into_entry(scan, Syntax::Mrk, piece, failure.map_or(Ok(()), Err)))
    }
}

/// Returns whether a byte is white space or 0x1A, which ends a file that was copied in DOS.
fn is_blank(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == 0x1a
}

/// Moves one record into `piece`, and returns whether a blank line or another record shows that it is complete.
///
/// A blank line alone does not end a record, since a record may have a stray one in its middle.
fn take_record(input: &mut Input, piece: &mut RecordBuffer) -> bool {
    let mut has_title = false;
    let mut is_started = false;
    let mut after_blank_line = false;
    let mut is_double_spaced = None;
    loop {
        input.eat(UTF8_BOM);
        let tag = parse_tag(input.ahead(5));
        let follows_title = tag
            .is_some_and(|tag| tag > *b"245" && (is_double_spaced == Some(true) || tag.iter().all(u8::is_ascii_digit)));
        let is_next_leader = is_started && tag.is_some_and(|tag| is_leader(&tag));
        let is_next_record = after_blank_line && has_title && !follows_title;
        if is_next_leader || is_next_record {
            return true;
        }
        is_started |= tag.is_some();
        has_title |= tag == Some(*b"245");
        input.take_until(piece, is_line_end);
        let mut line_feeds = 0_usize;
        let mut carriage_returns = 0_usize;
        let next = input.take_until(piece, |byte| {
            line_feeds += usize::from(byte == b'\n');
            carriage_returns += usize::from(byte == b'\r');
            !is_blank(byte)
        });
        after_blank_line = line_feeds > 1 || (line_feeds == 0 && carriage_returns > 1);
        is_double_spaced.get_or_insert(after_blank_line);
        if next.is_none() {
            return after_blank_line;
        }
    }
}

/// Reads the lines of one record into `draft`.
pub(super) fn read(text: &str, draft: &mut Draft) {
    let mut fields: Vec<([u8; 3], Cow<str>)> = Vec::new();
    let mut may_continue = false;
    for line in text.lines().flat_map(|line| line.trim_end_matches(['\r', '\x1a']).split('\r')).map(str::trim_start) {
        let is_continued = std::mem::take(&mut may_continue);
        if let Some(tag) = parse_tag(line.as_bytes()) {
            let content = &line[4..];
            let content = content.strip_prefix('\t').unwrap_or_else(|| strip_one_space(strip_one_space(content)));
            fields.push((tag, content.into()));
            may_continue = true;
        } else if line.is_empty() {
            // A blank line is skipped, and the next line cannot continue a field.
        } else if let Some((_, content)) = fields.last_mut().filter(|_| is_continued && !line.starts_with('=')) {
            content.to_mut().extend(["\n", line]);
            may_continue = true;
        } else {
            draft.warn(format_args!("a line that is no field was left out: {}", excerpt(line)));
        }
    }
    for (tag, content) in fields {
        read_field(&tag, &content, draft);
    }
}

fn strip_one_space(text: &str) -> &str {
    text.strip_prefix([' ', '\u{a0}']).unwrap_or(text)
}

/// Reads one field. A backslash stands for a blank in the leader, the control fields and the indicators.
fn read_field(tag: &[u8; 3], content: &str, draft: &mut Draft) {
    if is_leader(tag) {
        draft.set_leader(content.trim_end());
        return;
    }
    if draft::is_control(tag, content.contains('$')) {
        let spaced = content.replace('\\', " ");
        let value = mnemonics::expand(&spaced, tag, &mut draft.warnings);
        draft.control_field(tag, &value);
        return;
    }
    let mut parts = content.trim_end().split('$');
    let mut head = parts.next().unwrap_or_default().as_bytes().to_vec();
    for indicator in head.iter_mut().take(2) {
        if *indicator == b'\\' {
            *indicator = b' ';
        }
    }
    let stray = String::from_utf8_lossy(draft.open_field_from(tag, &head));
    let subfields = parts.map(|part| match part.chars().next() {
        Some(code) if code.is_ascii() => (Some(code), &part[1..]),
        _ => (None, part),
    });
    for (code, value) in [(None, &*stray)].into_iter().chain(subfields) {
        let value = mnemonics::expand(value, tag, &mut draft.warnings);
        draft.subfield(code, &value);
    }
}
