//! Links between works, as a record states them.

use serde::{Deserialize, Serialize};

use crate::heading::Heading;
use crate::id::Id;
use crate::identifier::Identifier;
use crate::is_default;

/// How one work relates to another. A variant reads as in "this work is a translation of the other".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RelationKind {
    TranslationOf,
    TranslatedAs,
    AdaptationOf,
    AdaptedAs,
    PartOf,
    HasPart,
    PrecededBy,
    SucceededBy,
    InSeries,
    SeriesOf,
    SupplementTo,
    HasSupplement,
    OtherEdition,
    OtherFormat,
    RelatedTo,
}

impl RelationKind {
    /// Returns the same relation as seen from its other end.
    pub fn inverse(self) -> Self {
        use RelationKind::*;
        match self {
            TranslationOf => TranslatedAs,
            TranslatedAs => TranslationOf,
            AdaptationOf => AdaptedAs,
            AdaptedAs => AdaptationOf,
            PartOf => HasPart,
            HasPart => PartOf,
            PrecededBy => SucceededBy,
            SucceededBy => PrecededBy,
            InSeries => SeriesOf,
            SeriesOf => InSeries,
            SupplementTo => HasSupplement,
            HasSupplement => SupplementTo,
            OtherEdition | OtherFormat | RelatedTo => self,
        }
    }
}

/// A record's number in the system that made it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RecordNumber {
    /// The MARC organization code. If there is none, the number belongs to the record's own source.
    #[serde(default, skip_serializing_if = "is_default")]
    pub agency: Option<String>,
    pub number: String,
}

/// Everything that a record gives for finding another work.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Target {
    /// The work's valid identifiers. OCLC numbers and LCCNs are here, and not in `record_numbers`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub identifiers: Vec<Identifier>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub record_numbers: Vec<RecordNumber>,
    /// URIs of the work or hub.
    #[serde(default, skip_serializing_if = "is_default")]
    pub uris: Vec<String>,
    /// A person's name without dates, or a body's whole name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub author: Option<String>,
    /// The title and part, without language, date or version.
    #[serde(default, skip_serializing_if = "is_default")]
    pub title: Option<String>,
}

/// A link to another work as a record states it, before that work is looked up.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StatedLink {
    pub kind: RelationKind,
    /// The other work as the record names it.
    pub label: String,
    /// The record's own words for the relation, such as `Continues in part`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub designation: Option<String>,
    /// This work's position in the other, such as `Vol. 12, no. 3, p. 45-67`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub enumeration: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub target: Target,
    /// The heading of the series. Every `InSeries` link has one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub series: Option<Heading>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub origin: LinkOrigin,
}

/// The part of a description that a link was read from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LinkOrigin {
    /// A field that is meant for links. Only such a link is written to a field of an exported record.
    #[default]
    Field,
    /// The words of a note, such as `Sequel to Tides`.
    Note,
    /// An entry in the table of contents.
    Contents,
}

/// A publication that cites a work, as the record of the cited work names it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StatedCitation {
    pub text: String,
    /// Where in that publication the citation is, such as `no. 12`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub location: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub identifiers: Vec<Identifier>,
}

impl StatedLink {
    /// The designation of a link from a chapter to its book, which tells the chapter from an article in a journal.
    pub const CHAPTER_IN: &str = "Chapter in";

    pub fn is_from_chapter(&self) -> bool {
        self.designation.as_deref() == Some(Self::CHAPTER_IN)
    }
}

/// An entry of a bibliography that has text, and not only a pair of numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StatedReference {
    /// The entry as readers see it.
    pub text: String,
    pub ends: ReferenceEnds,
}

/// How a file names the citing and the cited work: by record numbers, identifiers or URIs, most reliable first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ReferenceEnds {
    #[serde(default, skip_serializing_if = "is_default")]
    pub citing: Vec<String>,
    /// The citing work or edition, where the user gave its id in this catalog.
    #[serde(default, skip_serializing_if = "is_default")]
    pub citing_id: Option<Id>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub cited: Vec<String>,
    /// Whether the author, title and year in the text may be used to find the cited work, if `cited` finds none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub may_match_text: bool,
}

/// Returns whether an IRI has a meaning only within its own source.
///
/// That is so for a blank node, an address on the writer's own machine, and the default base URI of converters.
pub fn is_local_iri(iri: &str) -> bool {
    let Some((_, rest)) = iri.split_once("://") else { return iri.starts_with("_:") };
    let host = rest.split(['/', ':']).next().unwrap_or_default();
    matches!(host, "localhost" | "127.0.0.1" | "0.0.0.0" | "[" | "") || host == "example.org" && rest.contains('#')
}
