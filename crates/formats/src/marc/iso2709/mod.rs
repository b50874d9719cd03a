//! Reads ISO 2709, MARC's binary exchange format. Terminators are trusted over lengths, which are often wrong.

mod coding;
mod layout;
mod survey;
#[cfg(test)]
mod tests;

use encoding_rs::Encoding;

use self::coding::{Coding, Evidence};
use self::layout::{Layout, parse_number};
use self::survey::Survey;
use super::draft::{self, Draft};
use super::leader;
use crate::charset::UTF8_BOM;
use crate::entry::{Entry, Syntax};
use crate::input::{Input, RecordBuffer, find, is_line_end};
use crate::scan::{ReadContext, Source};
use crate::scratch::Scratch;

pub const RECORD_TERMINATOR: u8 = 0x1d;
const FIELD_TERMINATOR: u8 = 0x1e;
const SUBFIELD_DELIMITER: u8 = 0x1f;

/// Returns whether a file that starts with `head` is ISO 2709, even if its first record is damaged.
pub fn begins(head: &[u8]) -> bool {
    let ends_directory = |run: &[u8]| run[9] == FIELD_TERMINATOR && parse_number(&run[..9]).is_some();
    is_leader(head) || (head.contains(&RECORD_TERMINATOR) && head.windows(10).any(ends_directory))
}

/// Returns whether the bytes start with a leader and a directory entry. This is strict enough to find a record among
/// other bytes.
fn is_leader(bytes: &[u8]) -> bool {
    bytes.len() >= 36
        && bytes[5..7].iter().all(u8::is_ascii_lowercase)
        && &bytes[10..12] == b"22"
        && [0..5, 12..17, 27..36].into_iter().all(|digits| parse_number(&bytes[digits]).is_some())
}

/// The reader of an ISO 2709 file.
pub struct Records {
    /// The encoding that the user gave for records that are not UTF-8.
    code_page: Option<&'static Encoding>,
    /// What the records have shown so far. It is `None` once the file's code page is settled.
    survey: Option<Survey>,
    /// The code page that the file's records show.
    file_code_page: Option<&'static Encoding>,
    scratch: Scratch,
}

impl Records {
    pub fn new(code_page: Option<&'static Encoding>) -> Self {
        Self {
            code_page,
            survey: code_page.is_none().then(Survey::default),
            file_code_page: None,
            scratch: Scratch(None),
        }
    }

    /// Names the folder in which the rest of the file is staged, if its code page must be looked for there.
    pub(crate) fn staging_in(self, scratch: Scratch) -> Self {
        Self { scratch, ..self }
    }

    /// Settles the file's code page at the first record that may be in one.
    fn settle_code_page(&mut self, record: &[u8], scan: &mut ReadContext) {
        let Some(survey) = &mut self.survey else { return };
        let evidence = Evidence::of(record);
        survey.add(record, evidence);
        if matches!(evidence, Evidence::CodePage | Evidence::Doubtful) {
            if let Err(cause) = survey.look_ahead(&mut scan.input, &self.scratch) {
                scan.notice(format!("the file could not be staged on disk to look for its code page: {cause}"));
            }
            self.file_code_page = survey.code_page();
            self.survey = None;
        }
    }

    pub(super) fn read(&self, bytes: &[u8], draft: &mut Draft) -> Result<(), String> {
        let stated_length = bytes.get(..5).and_then(parse_number);
        let unwrapped: Vec<u8>;
        let mut bytes = bytes;
        if stated_length != Some(bytes.len()) {
            unwrapped = bytes.iter().copied().filter(|&byte| !is_line_end(byte)).collect();
            if unwrapped.get(..5).and_then(parse_number) == Some(unwrapped.len()) {
                draft.warn("line breaks inside the record were removed");
                bytes = &unwrapped;
            }
        }
        let layout = Layout::parse(bytes, &mut draft.warnings);
        let leader = leader::repair(layout.leader, &mut draft.warnings);
        draft.leader = Some(leader);
        let coding = Coding::detect(
            layout.data,
            leader[leader::CODING],
            self.code_page,
            self.file_code_page,
            &mut draft.warnings,
        );
        for (tag, content) in layout.fields {
            read_field(tag, content, coding, draft);
        }
        layout.error.map_or(Ok(()), Err)
    }
}

impl Source for Records {
    fn syntax(&self) -> Syntax {
        Syntax::Iso2709
    }

    fn next_entry(&mut self, scan: &mut ReadContext) -> Option<Entry> {
        let mut draft = Draft::default();
        if skip_padding(&mut scan.input) {
            draft.warn("line breaks or padding before the record were skipped");
        }
        scan.input.peek()?;
        let mut piece = scan.piece();
        let is_terminated = take_record(&mut scan.input, &mut piece);
        self.settle_code_page(&piece.bytes, scan);
        let mut read = self.read(&piece.bytes, &mut draft);
        if !is_terminated {
            draft.warn("the record terminator is missing");
            if read.is_err() && scan.input.peek().is_none() {
                read = Err(scan.cut_short());
            }
        }
        Some(draft.into_entry(scan, Syntax::Iso2709, piece, read))
    }
}

/// Skips what some programs put between records, and returns whether there was any.
fn skip_padding(input: &mut Input) -> bool {
    let is_padding = |byte: u8| byte.is_ascii_whitespace() || matches!(byte, 0 | 0x1a | RECORD_TERMINATOR);
    let mut skipped = false;
    while input.peek().is_some_and(is_padding) || input.eat(UTF8_BOM) {
        input.skip_until(|byte| !is_padding(byte));
        skipped = true;
    }
    skipped
}

/// Moves one record into `piece`, and returns whether it ended with its terminator.
fn take_record(input: &mut Input, piece: &mut RecordBuffer) -> bool {
    const END: &[u8] = &[FIELD_TERMINATOR, RECORD_TERMINATOR];
    // The stated length is used if it leads to the record's terminator, and to no later record's.
    if let Some(length) = parse_number(input.ahead(5))
        && let Some(inside) = input.ahead(length).strip_suffix(END).filter(|inside| inside.len() + 2 == length)
        && (!inside.contains(&RECORD_TERMINATOR) || find(inside, END).is_none())
    {
        input.take_into(piece, length);
        return true;
    }
    // Otherwise the record ends at the next terminator, or where another leader starts.
    loop {
        input.take_into(piece, 1);
        match input.take_until(piece, |byte| byte == RECORD_TERMINATOR || byte.is_ascii_digit()) {
            Some(RECORD_TERMINATOR) => {
                input.take_into(piece, 1);
                return true;
            }
            Some(_) if !is_leader(input.ahead(36)) => {}
            _ => return false,
        }
    }
}

fn read_field(tag: &[u8], content: &[u8], coding: Coding, draft: &mut Draft) {
    if draft::is_control(tag, content.contains(&SUBFIELD_DELIMITER)) {
        let value = coding.decode(content, tag, &mut draft.warnings);
        draft.control_field(tag, &value);
        return;
    }
    let mut parts = content.split(|&byte| byte == SUBFIELD_DELIMITER);
    let stray = draft.open_field_from(tag, parts.next().unwrap_or_default());
    let subfields = parts.map(|part| match part {
        [code, value @ ..] if code.is_ascii() => (Some(char::from(*code)), value),
        _ => (None, part),
    });
    for (code, value) in [(None, stray)].into_iter().chain(subfields).filter(|(_, value)| !value.is_empty()) {
        let value = coding.decode(value, tag, &mut draft.warnings);
        draft.subfield(code, &value);
    }
}
