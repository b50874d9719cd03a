//! Bytes to and from the model. Nothing here knows of a store.
//!
//! [`open`] tells a file's format from its content and streams its records as [`Entry`] values.

pub mod answer;
pub mod bibliography;
mod charset;
mod detect;
mod entry;
mod input;
mod json_items;
pub mod marc;
mod markup;
mod rdf;
mod references;
mod rejects;
mod scan;
mod scratch;
pub mod table;
mod text;
mod workbook;
pub mod write;

#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::io::{self, Read};
use std::path::PathBuf;

use encoding_rs::Encoding;

pub use self::entry::{Content, Entry, Locus, Syntax, TitleRecord};
use self::input::Input;
pub use self::marc::copies::CopyMapping;
pub use self::rejects::RejectsWriter;
use self::scan::{Scan, Source};
pub use self::table::ColumnMapping;

/// How many records at the start of a file may be looked at to tell whether it is MARC 21 at all.
const TRIAL_RECORDS: usize = 10;

/// What one record or row may take. A record past a limit is rejected, and the file goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The setting `max-record-bytes`.
    pub record_bytes: usize,
    /// The setting `max-record-depth`.
    pub nesting: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { record_bytes: 4 << 20, nesting: 128 }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub copy_mapping: Option<CopyMapping>,
    pub limits: Limits,
    /// The user's word on a file that would otherwise have its code page guessed.
    pub encoding: Option<&'static Encoding>,
    /// What the columns of a table mean, where their headers do not tell.
    pub columns: ColumnMapping,
    /// The work whose bibliography the file is. Its entries are then references, and not titles.
    pub bibliography_of: Option<String>,
    /// The folder in which RDF and workbooks are staged, if not the system's temporary one.
    pub scratch: Option<PathBuf>,
}

/// Why a whole file is refused. The message reads well after the file's name and a colon.
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("the file is empty")]
    Empty,
    #[error("the file cannot be read: {0}")]
    Unreadable(io::Error),
    #[error("the file is {0}, which cannot be imported; export it as MARC 21, BIBFRAME, RIS, BibTeX or a table")]
    Unsupported(String),
    #[error(
        "the file is in an unknown format: \
         it is not MARC 21, RDF, RIS, BibTeX, CSL-JSON, a workbook, or a CSV or TSV table"
    )]
    Unknown,
    #[error("the table has no `title` column, nor the columns of citations, copies or patrons; its first row is: {0}")]
    NoHeader(String),
    /// It is of a known format, and nothing in it can be used.
    #[error("{0}")]
    Unusable(String),
    #[error("the file could not be staged on disk: {0}")]
    Staging(#[from] io::Error),
}

/// The entries of one file, in order.
pub struct Reader {
    source: Box<dyn Source>,
    scan: Scan,
    read_ahead: VecDeque<Entry>,
}

/// Starts to read a file in any of the known formats, gzipped or not.
pub fn open(input: Box<dyn Read + Send>, mut options: Options) -> Result<Reader, OpenError> {
    let copy_mapping = options.copy_mapping.take();
    let (source, scan) = detect::source(Input::new(input), &options)?;
    let scan = Scan { copy_mapping, ..scan };
    let mut reader = Reader { source, scan, read_ahead: VecDeque::new() };
    // UNIMARC shares its syntaxes with MARC 21, so only the records themselves tell the two apart.
    while reader.read_ahead.len() < TRIAL_RECORDS {
        let Some(entry) = reader.read() else { break };
        let is_sound = !matches!(entry.content, Content::Rejected(_));
        reader.read_ahead.push_back(entry);
        if is_sound {
            return Ok(reader);
        }
    }
    if reader.read_ahead.is_empty() {
        reader.scan.notice("the file holds no records".to_owned());
    }
    match reader.scan.foreign.take() {
        Some(foreign) if foreign.records * 2 > reader.read_ahead.len() => Err(OpenError::Unsupported(foreign.format)),
        _ => Ok(reader),
    }
}

impl Reader {
    /// The headers of a table's columns that are not imported.
    pub fn ignored_columns(&self) -> &[String] {
        &self.scan.ignored_columns
    }

    /// Remarks on the file as a whole. They are complete after the last entry.
    pub fn notices(&self) -> &[String] {
        &self.scan.notices
    }

    fn read(&mut self) -> Option<Entry> {
        self.source.next_entry(&mut self.scan).or_else(|| {
            let cause = self.scan.input.take_failure()?;
            Some(self.scan.entry(self.source.syntax(), Vec::new(), Content::Rejected(cause)))
        })
    }
}

impl Iterator for Reader {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        self.read_ahead.pop_front().or_else(|| self.read())
    }
}
