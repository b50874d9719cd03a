//! Headings. A heading is one record's way of naming an agent, subject, series or genre that many records share.

use serde::{Deserialize, Serialize};

use crate::is_default;
use crate::link::Target;
use crate::name::PersonalName;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AgentKind {
    Person,
    Family,
    Jurisdiction,
    Meeting,
    Organization,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SubjectKind {
    Person,
    Family,
    Place,
    Event,
    Organization,
    Work,
    Period,
    Topic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum HeadingKind {
    Agent(AgentKind),
    Subject(SubjectKind),
    Series,
    Genre,
}

/// One form of the name of an agent, subject, series or genre.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Heading {
    pub kind: HeadingKind,
    /// The whole heading before any subdivision: `Austen, Jane, 1775-1817`.
    pub label: String,
    /// A subject's subdivisions, in order.
    #[serde(default, skip_serializing_if = "is_default")]
    pub subdivisions: Vec<String>,
    /// A person's name without dates or qualifiers, inverted or not: `Austen, Jane`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub personal_name: Option<String>,
    /// A person's dates as given: `1775-1817`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub dates: Option<String>,
    /// Normalized URIs that identify this whole heading, sorted.
    #[serde(default, skip_serializing_if = "is_default")]
    pub authorities: Vec<String>,
    /// The numbers of authority records, from MARC `$9` or `$0`. An established form has those of its own record.
    ///
    /// A number is either `(agency)number`, or local to one source. The catalog prefixes a local one with `[source]`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub authority_numbers: Vec<String>,
    /// The same heading in other scripts.
    #[serde(default, skip_serializing_if = "is_default")]
    pub variants: Vec<String>,
    /// The code of the thesaurus: `lcsh`, `fast`, `mesh`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub vocabulary: Option<String>,
    /// Whether it was copied from the item or typed into a table, and not chosen under authority control.
    #[serde(default, skip_serializing_if = "is_default")]
    pub transcribed: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub standing: AuthorityStatus,
    /// The broader terms that an authority record gives it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub broader_terms: Vec<Heading>,
}

/// The authority status of a form. The variants are in order of preference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AuthorityStatus {
    /// An authority record establishes the form.
    Established,
    /// The form comes from a bibliographic record or a cataloger.
    #[default]
    InUse,
    /// The form is a see-from reference to the established one.
    SeeFrom,
    /// The catalog made the form from another, a part of which an authority record establishes differently.
    Derived,
    /// The catalog made the form from another, a part of which a cataloger has renamed.
    Renamed,
}

impl Default for Heading {
    fn default() -> Self {
        Self::new(HeadingKind::Subject(SubjectKind::Topic), "")
    }
}

impl Heading {
    /// The prefix of the URI that is made up for an authority record that has none. Such a URI is never shown.
    pub const LOCAL_AUTHORITY: &str = "urn:stemma:authority:";

    pub fn new(kind: HeadingKind, label: impl Into<String>) -> Self {
        Self {
            kind,
            label: label.into(),
            subdivisions: Vec::new(),
            personal_name: None,
            dates: None,
            authorities: Vec::new(),
            authority_numbers: Vec::new(),
            variants: Vec::new(),
            vocabulary: None,
            transcribed: false,
            standing: AuthorityStatus::InUse,
            broader_terms: Vec::new(),
        }
    }

    /// Returns the label with its subdivisions, such as `Rivers -- Guam -- Maps`.
    pub fn full_label(&self) -> String {
        self.subdivisions.iter().fold(self.label.clone(), |line, part| line + " -- " + part)
    }

    /// Returns the parts of a person's name. Any other heading has none.
    pub fn person(&self) -> Option<PersonalName> {
        let name = self.personal_name.as_deref()?;
        Some(if self.transcribed { PersonalName::parse(name) } else { PersonalName::parse_controlled(name) })
    }

    /// Returns the form that the heading files under. It is the label, unless a person's name was typed in another order.
    pub fn filing_label(&self) -> String {
        let typed = self.personal_name.as_deref().filter(|_| self.transcribed);
        match typed.and_then(|name| Some((name, self.label.strip_prefix(name)?))) {
            Some((name, rest)) => PersonalName::parse(name).filed() + rest,
            None => self.label.clone(),
        }
    }

    /// Returns the first year in a person's dates, which is usually that of birth.
    pub fn first_year(&self) -> Option<u32> {
        self.dates.as_ref()?.split(|letter: char| !letter.is_ascii_digit()).find_map(|digits| digits.parse().ok())
    }

    /// Returns the heading's URI in the Library of Congress Name Authority File.
    pub fn lc_authority(&self) -> Option<&String> {
        self.authorities.iter().find(|uri| uri.contains("id.loc.gov/authorities/names/"))
    }

    /// Returns the broader headings: this one without its last subdivision, and those that an authority record gives.
    pub fn above(&self) -> Vec<Self> {
        let parent = self.without_last_subdivision().filter(|_| self.standing != AuthorityStatus::SeeFrom);
        parent.into_iter().chain(self.broader_terms.iter().cloned()).collect()
    }

    /// Whether the catalog made this form from another. No record or decision holds such a form.
    pub fn is_derived(&self) -> bool {
        matches!(self.standing, AuthorityStatus::Derived | AuthorityStatus::Renamed)
    }

    /// Returns the form without its authority numbers, or `None` if it has none.
    pub fn without_authority_numbers(&self) -> Option<Self> {
        (!self.authority_numbers.is_empty()).then(|| Self { authority_numbers: Vec::new(), ..self.clone() })
    }

    /// Returns the authority numbers that are local to a source, as its records write them.
    pub fn local_authority_numbers(&self, source: &str) -> Vec<String> {
        let prefix = format!("[{source}]");
        self.authority_numbers.iter().filter_map(|number| number.strip_prefix(&prefix)).map(String::from).collect()
    }

    /// Returns the heading that this one subdivides.
    pub fn without_last_subdivision(&self) -> Option<Self> {
        let (_, kept) = self.subdivisions.split_last()?;
        Some(Self {
            subdivisions: kept.to_vec(),
            vocabulary: self.vocabulary.clone(),
            transcribed: self.transcribed,
            ..Self::new(self.kind, self.label.clone())
        })
    }
}

/// Returns whether a subdivision names a year or a century.
pub fn has_date(part: &str) -> bool {
    let has_year = part.split(|letter: char| !letter.is_ascii_digit()).any(|digits| (3..=4).contains(&digits.len()));
    has_year || part.contains("century") || part.contains("B.C")
}

/// Prefixes each local authority number with its source, unless that has been done.
pub(crate) fn qualify_authority_numbers(numbers: &mut [String], source: &str) {
    for number in numbers.iter_mut().filter(|number| !number.starts_with(['(', '['])) {
        *number = format!("[{source}]{number}");
    }
}

/// What an authority record says if it establishes no agent, subject or genre.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OtherAuthority {
    pub kind: OtherAuthorityKind,
    /// The heading in the 1XX. It is empty if the record has none.
    pub label: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub see_from: Vec<String>,
    /// The author and title of the established heading, and then of each see-from form. Only a record for a single
    /// creation has them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub titles: Vec<Target>,
    /// The record's normalized URIs.
    #[serde(default, skip_serializing_if = "is_default")]
    pub uris: Vec<String>,
    /// The record's numbers, written like [`Heading::authority_numbers`].
    #[serde(default, skip_serializing_if = "is_default")]
    pub numbers: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OtherAuthorityKind {
    /// A title, or a name with a title.
    Title,
    Subdivision,
    /// A reference, a node label, or a heading of a kind that the catalog does not have.
    Other,
}
