//! Links between works, as a record states them.

use serde::{Deserialize, Serialize};

use crate::heading::Heading;
use crate::id::Id;
use crate::identifier::Identifier;
use crate::is_default;

/// Read as "this work is the ... the other".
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
    /// The same relation, seen from its other end.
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
    /// The MARC organization code. Without one, the number is one of the same source's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub agency: Option<String>,
    pub number: String,
}

/// All that a record gives to find another work by.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Target {
    /// Valid identifiers only. OCLC numbers and LCCNs are here, and not in `record_numbers`.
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

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StatedLink {
    pub kind: RelationKind,
    /// The other work as the record names it.
    pub label: String,
    /// The record's own words for the relation: `Continues in part`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub designation: Option<String>,
    /// Where this work stands in the other: `Vol. 12, no. 3, p. 45-67`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub enumeration: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub target: Target,
    /// Set on every `InSeries` link.
    #[serde(default, skip_serializing_if = "is_default")]
    pub series: Option<Heading>,
}

/// An entry of a bibliography that says more than a pair of numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StatedReference {
    /// The entry as readers see it.
    pub text: String,
    pub ends: ReferenceEnds,
}

/// How a file names the ends of a reference: by record numbers, identifiers or URIs, the surest first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ReferenceEnds {
    #[serde(default, skip_serializing_if = "is_default")]
    pub citing: Vec<String>,
    /// The citing work or edition, where the user gave its id in this catalog.
    #[serde(default, skip_serializing_if = "is_default")]
    pub citing_id: Option<Id>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub cited: Vec<String>,
    /// Where those lead nowhere, the author, title and year in the text may find the work.
    #[serde(default, skip_serializing_if = "is_default")]
    pub may_match_text: bool,
}

/// Whether an IRI means something only within its own source: a blank node's name, an address on the writer's own
/// machine, or one under the base that converters use when they are given none.
pub fn is_local_iri(iri: &str) -> bool {
    let Some((_, rest)) = iri.split_once("://") else { return iri.starts_with("_:") };
    let host = rest.split(['/', ':']).next().unwrap_or_default();
    matches!(host, "localhost" | "127.0.0.1" | "0.0.0.0" | "[" | "") || host == "example.org" && rest.contains('#')
}
