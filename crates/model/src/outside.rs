//! What sources outside the library say of its agents and subjects.

use serde::{Deserialize, Serialize};

use crate::heading::Heading;
use crate::is_default;

pub const LC_AUTHORITIES: &str = "http://id.loc.gov/authorities/";
pub const WIKIDATA_ENTITIES: &str = "http://www.wikidata.org/entity/";
pub const VIAF_CLUSTERS: &str = "http://viaf.org/viaf/";
pub const ISNI_IDENTITIES: &str = "http://isni.org/isni/";
pub const ORCID_IDENTITIES: &str = "https://orcid.org/";

/// A service that gives references or authority records. A later one builds on what an earlier one has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum OutsideSource {
    Crossref,
    OpenCitations,
    OpenAlex,
    Loc,
    Wikidata,
}

impl OutsideSource {
    pub const ALL: [Self; 5] = [Self::Crossref, Self::OpenCitations, Self::OpenAlex, Self::Loc, Self::Wikidata];

    /// Returns the source's name in settings. Names are stored, so they must never change.
    pub fn name(self) -> &'static str {
        match self {
            Self::Crossref => "crossref",
            Self::OpenCitations => "opencitations",
            Self::OpenAlex => "openalex",
            Self::Loc => "loc",
            Self::Wikidata => "wikidata",
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Crossref => "Crossref",
            Self::OpenCitations => "OpenCitations",
            Self::OpenAlex => "OpenAlex",
            Self::Loc => "Library of Congress",
            Self::Wikidata => "Wikidata",
        }
    }

    /// Whether the source gives works' references. The others give authority records.
    pub fn gives_references(self) -> bool {
        !matches!(self, Self::Loc | Self::Wikidata)
    }

    /// Returns the source that has the record with a normalized URI.
    pub fn of_uri(uri: &str) -> Option<Self> {
        if uri.starts_with(LC_AUTHORITIES) {
            Some(Self::Loc)
        } else {
            uri.starts_with(WIKIDATA_ENTITIES).then_some(Self::Wikidata)
        }
    }
}

/// Returns whether a URI names a thing itself, as in MARC `$1`, and not a record about it, as in `$0`.
pub fn is_real_world_object(uri: &str) -> bool {
    [WIKIDATA_ENTITIES, VIAF_CLUSTERS, ISNI_IDENTITIES, ORCID_IDENTITIES].iter().any(|base| uri.starts_with(base))
}

/// An outside source's record of an agent or subject.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OutsideRecord {
    pub uri: String,
    /// The source's preferred name. It is empty if the record has not been fetched.
    #[serde(default, skip_serializing_if = "is_default")]
    pub label: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub variants: Vec<String>,
    /// The years of a person's life: `1775-1817`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub dates: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub description: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub broader: Vec<OutsideTerm>,
    /// The URIs of the same agent or subject in other files.
    #[serde(default, skip_serializing_if = "is_default")]
    pub identifiers: Vec<String>,
    /// The publications that the record was made from. They are evidence for a match, and are not stored.
    #[serde(skip)]
    pub citations: Vec<String>,
}

impl OutsideRecord {
    /// Returns a record of which only the URI is known.
    pub fn at(uri: impl Into<String>) -> Self {
        Self { uri: uri.into(), ..Self::default() }
    }

    pub fn source(&self) -> Option<OutsideSource> {
        OutsideSource::of_uri(&self.uri)
    }

    /// Returns the record's own URI, and then those in other files.
    pub fn uris(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.uri).chain(&self.identifiers)
    }
}

/// A term in an outside vocabulary.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OutsideTerm {
    pub uri: String,
    pub label: String,
}

/// Why an outside record is taken to be that of an agent or subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    Cataloger,
    /// It has a URI that the agent or subject already had.
    Identifier,
    /// It has the same name and year of birth.
    Dates,
    /// It has the same name, and cites a title that the catalog has under that name.
    Title,
    /// It establishes a subject heading that a record took from its vocabulary.
    Heading,
    /// It has the same name, and no more is known. That is only a proposal.
    Name,
}

/// An outside record that is, or may be, that of an agent or subject.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OutsideIdentity {
    pub record: OutsideRecord,
    pub basis: Basis,
    /// The URI or the form of the name by which the record was found.
    pub found_by: String,
}

/// Keeps the identities that some forms still lead to, directly or through an earlier one in the list.
pub fn supported(identities: Vec<OutsideIdentity>, forms: &[&Heading]) -> Vec<OutsideIdentity> {
    let mut kept: Vec<OutsideIdentity> = Vec::new();
    for identity in identities {
        let found_by = &identity.found_by;
        let holds = match identity.basis {
            Basis::Cataloger => true,
            Basis::Identifier => {
                forms.iter().any(|form| form.authorities.contains(found_by))
                    || kept.iter().any(|earlier| earlier.record.uri == *found_by)
            }
            Basis::Dates | Basis::Title | Basis::Heading => forms.iter().any(|form| form.full_label() == *found_by),
            Basis::Name => false,
        };
        if holds {
            kept.push(identity);
        }
    }
    kept
}
