//! Converts between the bytes of MARC, BIBFRAME, tables and references and Stemma's model.
//!
//! [`open`] streams the records of a file as [`Entry`] values, and [`write`] holds the writers. This crate may not use
//! a store or the network. It writes only temporary files, and the rejects file that it is handed.

pub mod answer;
pub mod bibliography;
mod charset;
mod dates;
mod detect;
mod entry;
mod format;
mod input;
mod json_items;
pub mod marc;
mod markup;
mod rdf;
mod reader;
mod references;
mod rejects;
mod scan;
mod scratch;
mod stored;
mod suppression;
pub mod table;
mod text;
mod workbook;
pub mod write;

#[cfg(test)]
mod tests;

use std::io;
use std::path::PathBuf;

use encoding_rs::Encoding;

pub use self::dates::DateOrder;
pub use self::entry::{Content, Entry, RecordIdentity, RecordLocation, Syntax, TitleRecord};
pub use self::format::InputFormat;
pub use self::marc::copies::CopyMapping;
pub use self::marc::identity::NumberField;
pub use self::reader::{Reader, open};
pub use self::rejects::RejectsWriter;
pub use self::stored::{RereadRecord, reread};
pub use self::table::{ColumnMapping, TableContent};

/// The limits on one record or row. A record past a limit is rejected, and the rest of the file is still read.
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

/// How to read a file.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The file's format. With `None`, it is detected from the content.
    pub format: Option<InputFormat>,
    /// The encoding of a file that does not state its own. With `None`, it is detected from the content.
    pub encoding: Option<&'static Encoding>,
    pub limits: Limits,
    /// The MARC field that holds copies, if it is none of the usual ones.
    pub copy_mapping: Option<CopyMapping>,
    /// The MARC field that holds a record's number in its own system, if that is not Koha's.
    pub number_field: Option<NumberField>,
    /// What the columns of a table mean, where their headers are not known.
    pub columns: ColumnMapping,
    /// What a table lists. With `None`, its columns must show it.
    pub table: Option<TableContent>,
    /// The order of a date such as `01/02/2026`. With `None`, another date of the table must show it.
    pub date_order: Option<DateOrder>,
    /// The work whose bibliography the file is. The entries are then references instead of titles.
    pub bibliography_of: Option<String>,
    /// The folder for temporary files. With `None`, it is the system's.
    pub scratch: Option<PathBuf>,
}

/// Why a whole file is refused. The message is worded to follow the file's name and a colon.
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
    /// The file is not in the format that [`Options::format`] names. `found` is what it looks like instead.
    #[error(
        "the file cannot be read as {named}, which --format names{}",
        found.as_ref().map(|found| format!("; it looks like {found}")).unwrap_or_default()
    )]
    WrongFormat { named: InputFormat, found: Option<String> },
    #[error("the table has no `title` column, nor the columns of citations, copies or patrons; its first row is: {0}")]
    NoHeader(String),
    #[error("only RIS, BibTeX and CSL-JSON can be read as a work's bibliography")]
    NoBibliography,
    /// The file is in a known format, but nothing in it can be used.
    #[error("{0}")]
    Unusable(String),
    #[error("the file could not be staged on disk: {0}")]
    Staging(#[from] io::Error),
}
