//! What every reader hands to the importer, one record or row at a time.

use stemma_model::description::Description;
use stemma_model::link::StatedReference;
use stemma_model::stated::{StatedCopy, StatedPatron};

/// How an entry's kept bytes are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Syntax {
    Iso2709,
    /// One `record` element in UTF-8 that parses by itself.
    MarcXml,
    /// One JSON object.
    MarcJson,
    /// One record of MarcEdit's text form.
    Mrk,
    /// The header and one row, as comma-separated UTF-8.
    Table,
    Ris,
    /// One entry, after the `@string` definitions that it uses.
    Bibtex,
    /// One object of CSL-JSON, Crossref or OpenAlex.
    WorksJson,
    /// The triples of one record, whatever syntax they came in.
    NTriples,
    /// A part of an RDF file that could not be parsed, with the prefixes or context that it needs.
    Turtle,
    RdfXml,
    JsonLd,
}

/// How a person finds an entry in its file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Locus {
    Position,
    Line(u64),
    /// By its position in the sheet of this name.
    Sheet(String),
}

impl Syntax {
    /// The name under which it is stored, so it must never change.
    pub fn name(self) -> &'static str {
        match self {
            Self::Iso2709 => "iso2709",
            Self::MarcXml => "marcxml",
            Self::MarcJson => "marc-json",
            Self::Mrk => "mrk",
            Self::Table => "table",
            Self::Ris => "ris",
            Self::Bibtex => "bibtex",
            Self::WorksJson => "works-json",
            Self::NTriples => "ntriples",
            Self::Turtle => "turtle",
            Self::RdfXml => "rdfxml",
            Self::JsonLd => "jsonld",
        }
    }

    /// The usual ending of a file's name, without its dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Iso2709 => "mrc",
            Self::MarcXml => "xml",
            Self::MarcJson => "json",
            Self::Mrk => "mrk",
            Self::Table => "csv",
            Self::Ris => "ris",
            Self::Bibtex => "bib",
            Self::WorksJson => "json",
            Self::NTriples => "nt",
            Self::Turtle => "ttl",
            Self::RdfXml => "rdf",
            Self::JsonLd => "jsonld",
        }
    }

    /// False where a record's number is a citation key, which another file may give to another work.
    pub fn has_lasting_numbers(self) -> bool {
        !matches!(self, Self::Ris | Self::Bibtex | Self::WorksJson)
    }
}

#[derive(Debug)]
pub struct Entry {
    /// The record's number in its file, or the row's as a spreadsheet shows it. From 1.
    pub position: u64,
    pub locus: Locus,
    pub syntax: Syntax,
    /// The record as it came. Empty if it is past the size limit, or if the entry only reports a failure to read on.
    pub bytes: Vec<u8>,
    /// MARC 001 or the `id` column, trimmed. A rejected entry has it too, wherever it can be read.
    pub control_number: Option<String>,
    /// Each repair or loss, as a clause that names the field.
    pub warnings: Vec<String>,
    pub content: Content,
}

#[derive(Debug)]
pub enum Content {
    Title(Box<TitleRecord>),
    /// Each end is an identifier or a record's own number.
    Citation {
        citing: String,
        cited: String,
    },
    Reference(StatedReference),
    /// A holdings record or a row of copies. Each names its edition.
    Copies(Vec<StatedCopy>),
    Patron(StatedPatron),
    /// Sound, but not something that the catalog takes: `classification record`.
    Skipped(&'static str),
    /// The cause.
    Rejected(String),
}

#[derive(Debug)]
pub struct TitleRecord {
    /// An authority record. Its numbers are a series of their own.
    pub is_authority: bool,
    /// MARC 003.
    pub agency: Option<String>,
    /// MARC 005 as the number `yyyymmddhhmmssf`.
    pub stamp: Option<i64>,
    /// A digest of what the record says, the same in every syntax and encoding. It is stored, so it must never change.
    pub digest: i64,
    /// For a MARC record with no 001, the same digest without its status and 005. It is known by this.
    pub lasting_digest: Option<i64>,
    /// Marked as deleted. Such a record may lack a title, and then has no description.
    pub deleted: bool,
    pub description: Option<Description>,
    pub copies: Vec<StatedCopy>,
}

impl TitleRecord {
    /// One from a format that has no agency, date of change or deletion.
    pub(crate) fn plain(digest: i64, description: Description) -> Self {
        Self {
            is_authority: !description.authority.is_empty(),
            agency: None,
            stamp: None,
            digest,
            lasting_digest: None,
            deleted: false,
            description: Some(description),
            copies: Vec::new(),
        }
    }
}
