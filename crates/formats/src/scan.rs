//! The state that the reader of any syntax keeps while it goes through one file.

use std::borrow::Cow;

use encoding_rs::Encoding;

use crate::Limits;
use crate::charset::Charset;
use crate::dates::DateOrder;
use crate::entry::{Content, Entry, RecordLocation, Syntax};
use crate::input::{Input, RecordBuffer};
use crate::marc::copies::{CopyMapping, UnreadSubfields};
use crate::marc::identity::NumberField;

const MAX_NOTICES: usize = 100;

/// The reader of one syntax.
pub trait Source: Send {
    fn syntax(&self) -> Syntax;

    /// Takes at least one byte for each entry, and returns `None` only at the end of the input.
    fn next_entry(&mut self, scan: &mut ReadContext) -> Option<Entry>;
}

pub struct ReadContext {
    pub input: Input,
    pub limits: Limits,
    pub charset: Charset,
    /// The position of the last record or row.
    pub position: u64,
    pub notices: Vec<String>,
    pub ignored_columns: Vec<String>,
    pub foreign: Option<ForeignRecords>,
    pub copy_mapping: Option<CopyMapping>,
    pub unread_subfields: UnreadSubfields,
    pub date_order: Option<DateOrder>,
    pub number_field: Option<NumberField>,
    /// Whether the file stops between two records, before the end that its syntax requires.
    pub lacks_end: bool,
}

/// A count of the records that are well formed, but in a format other than MARC 21.
pub struct ForeignRecords {
    /// The format of the first such record.
    pub format: String,
    pub records: usize,
}

impl ReadContext {
    pub fn new(input: Input, limits: Limits) -> Self {
        Self {
            input,
            limits,
            charset: Charset::default(),
            position: 0,
            notices: Vec::new(),
            ignored_columns: Vec::new(),
            foreign: None,
            copy_mapping: None,
            unread_subfields: UnreadSubfields::default(),
            date_order: None,
            number_field: None,
            lacks_end: false,
        }
    }

    /// Returns an empty buffer for one record.
    pub fn piece(&self) -> RecordBuffer {
        RecordBuffer::new(self.limits.record_bytes)
    }

    /// Returns an entry at the next position.
    pub fn entry(&mut self, syntax: Syntax, bytes: Vec<u8>, content: Content) -> Entry {
        self.position += 1;
        Entry {
            position: self.position,
            locus: RecordLocation::Position,
            syntax,
            bytes,
            control_number: None,
            warnings: Vec::new(),
            content,
        }
    }

    pub fn notice(&mut self, notice: String) {
        if self.notices.len() < MAX_NOTICES && !self.notices.contains(&notice) {
            self.notices.push(notice);
        }
    }

    /// Returns the encoding of a record or row that has just been taken.
    pub fn encoding_of(&mut self, bytes: &[u8]) -> &'static Encoding {
        let (encoding, notice) = self.charset.choose(bytes, &mut self.input);
        if let Some(notice) = notice {
            self.notice(notice);
        }
        encoding
    }

    pub fn decode<'a>(&mut self, bytes: &'a [u8]) -> Cow<'a, str> {
        self.encoding_of(bytes).decode_without_bom_handling(bytes).0
    }

    /// Counts a record in another format, and returns the cause of its rejection.
    pub fn reject_foreign(&mut self, format: &str) -> String {
        self.foreign.get_or_insert_with(|| ForeignRecords { format: format.to_owned(), records: 0 }).records += 1;
        format!("the record is {format}, and not MARC 21")
    }

    /// Returns the cause of rejection for a record inside which the input ends.
    pub fn cut_short(&mut self) -> String {
        self.input.cut_short()
    }
}

impl Limits {
    pub(crate) fn too_large(self) -> String {
        format!(
            "the record is larger than max-record-bytes ({}), and so is left out of the rejects file too",
            self.record_bytes
        )
    }

    pub(crate) fn too_deep(self) -> String {
        format!("the record is nested deeper than max-record-depth ({})", self.nesting)
    }
}
