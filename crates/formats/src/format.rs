//! The formats that can be imported, under the names that a user gives them.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputFormat {
    Iso2709,
    MarcXml,
    MarcJson,
    Mrk,
    Table,
    Workbook,
    /// Turtle, and N-Triples as a subset of it.
    Turtle,
    RdfXml,
    JsonLd,
    Ris,
    Bibtex,
    /// CSL-JSON, and the JSON of Crossref and OpenAlex.
    CslJson,
}

impl InputFormat {
    /// Each name and its format. A format that can be exported has the same name there.
    pub const NAMES: [(&'static str, Self); 16] = [
        ("marc", Self::Iso2709),
        ("marcxml", Self::MarcXml),
        ("marc-json", Self::MarcJson),
        ("mrk", Self::Mrk),
        ("csv", Self::Table),
        ("tsv", Self::Table),
        ("xlsx", Self::Workbook),
        ("xls", Self::Workbook),
        ("ods", Self::Workbook),
        ("turtle", Self::Turtle),
        ("ntriples", Self::Turtle),
        ("rdfxml", Self::RdfXml),
        ("jsonld", Self::JsonLd),
        ("ris", Self::Ris),
        ("bibtex", Self::Bibtex),
        ("csl-json", Self::CslJson),
    ];

    pub fn from_name(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, format)| format)
    }
}

/// Names the format so that it can follow "the file is".
impl fmt::Display for InputFormat {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Iso2709 => "MARC 21 in ISO 2709",
            Self::MarcXml => "MARCXML",
            Self::MarcJson => "MARC in JSON",
            Self::Mrk => "MarcEdit text",
            Self::Table => "a CSV or TSV table",
            Self::Workbook => "a workbook",
            Self::Turtle => "Turtle or N-Triples",
            Self::RdfXml => "RDF/XML",
            Self::JsonLd => "JSON-LD",
            Self::Ris => "RIS",
            Self::Bibtex => "BibTeX",
            Self::CslJson => "CSL-JSON",
        })
    }
}
