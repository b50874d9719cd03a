//! What every reader hands to the importer, one record or row at a time.

use stemma_model::description::Description;
use stemma_model::link::StatedReference;
use stemma_model::stated::{StatedCopy, StatedPatron, StatedTransaction};

/// The syntax of an entry's bytes.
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
pub enum RecordLocation {
    Position,
    Line(u64),
    /// The entry's position is its row in the sheet of this name.
    Sheet(String),
}

impl Syntax {
    /// Returns the name under which the syntax is stored. These names must never change.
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

    pub fn from_name(name: &str) -> Option<Self> {
        use Syntax::*;
        let all = [Iso2709, MarcXml, MarcJson, Mrk, Table, Ris, Bibtex, WorksJson, NTriples, Turtle, RdfXml, JsonLd];
        all.into_iter().find(|syntax| syntax.name() == name)
    }

    pub fn is_marc(self) -> bool {
        matches!(self, Self::Iso2709 | Self::MarcXml | Self::MarcJson | Self::Mrk)
    }

    /// Returns the usual file extension, without its dot.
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

    /// Returns false where a record's number is a citation key, which another file may give to another work.
    pub fn has_lasting_numbers(self) -> bool {
        !matches!(self, Self::Ris | Self::Bibtex | Self::WorksJson)
    }
}

#[derive(Debug)]
pub struct Entry {
    /// The record's number in its file, or the row's as a spreadsheet shows it. It counts from 1.
    pub position: u64,
    pub locus: RecordLocation,
    pub syntax: Syntax,
    /// The record as it came. It is empty past the size limit, and for an entry that only reports a read error.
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
    /// A row of a table of citations. Each end is an identifier or a record's own number.
    Citation {
        citing: String,
        cited: String,
    },
    Reference(StatedReference),
    /// A holdings record or a row of copies. Each names its edition.
    Copies(Vec<StatedCopy>),
    Patron(StatedPatron),
    Transaction(StatedTransaction),
    /// A valid record of a kind that is not imported, such as `classification record`.
    Skipped(&'static str),
    /// A record that cannot be imported, with the cause.
    Rejected(String),
}

#[derive(Debug)]
pub struct TitleRecord {
    /// Whether this is an authority record. Their numbers do not clash with those of bibliographic records.
    pub is_authority: bool,
    /// MARC 003.
    pub agency: Option<String>,
    /// MARC 005 as the number `yyyymmddhhmmssf`.
    pub stamp: Option<i64>,
    /// A digest of what the record says, the same in every syntax and encoding. It is stored, so it must never change.
    pub digest: i64,
    /// The digest without the copies, the status and the 005, which identifies a MARC record that has no 001.
    pub lasting_digest: Option<i64>,
    pub identity: RecordIdentity,
    /// Whether the record is marked as deleted. Such a record may lack a title, and then has no description.
    pub deleted: bool,
    pub description: Option<Description>,
    pub copies: Vec<StatedCopy>,
}

/// What identifies a MARC record and its version, besides its 001 and its digest.
#[derive(Debug, Default)]
pub struct RecordIdentity {
    /// Its number in the system that exported it: Koha's 999 `$c`, or the field that the options name.
    pub system_number: Option<String>,
    /// The identifier of its item in an OAI-PMH response.
    pub feed_identifier: Option<String>,
    /// The digest without its copies, if it lists any.
    pub content_digest: Option<i64>,
    /// The lasting digest that it would have if the options named no field of copies, if they name one.
    pub unmapped_lasting_digest: Option<i64>,
}

impl TitleRecord {
    /// Returns a record from a format that has no agency, date of change or deletion.
    pub(crate) fn plain(digest: i64, description: Description) -> Self {
        Self {
            is_authority: description.is_authority(),
            agency: None,
            stamp: None,
            digest,
            lasting_digest: None,
            identity: RecordIdentity::default(),
            deleted: false,
            description: Some(description),
            copies: Vec::new(),
        }
    }
}
