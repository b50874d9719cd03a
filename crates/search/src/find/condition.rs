//! The advanced search: text in named fields, combined with AND, OR and NOT.

use super::parser::{DEFAULT_FIELDS, ParsedQuery};
use super::ranking::{class_number, identifier_keys};
use crate::read::Query;
use crate::schema::{Key, KeyKind, TextField};
use stemma_model::identifier::{Identifier, Scheme};

/// A field that a condition can search, and in which a match is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Title,
    Agent,
    Subject,
    Genre,
    Publisher,
    Series,
    ClassNumber,
    /// The issuer and number of a recording or video.
    Label,
    Description,
    Identifier,
}

/// A Boolean query over named fields.
#[derive(Clone, Debug)]
pub enum Condition {
    /// The field has all the words of the text.
    Has(Field, String),
    /// The fields of a plain query have all the words of the text between them.
    HasAnywhere(String),
    /// The edition has a number of this scheme, which the text gives in any usual spelling.
    HasNumber(Scheme, String),
    And(Vec<Condition>),
    Or(Vec<Condition>),
    Not(Box<Condition>),
}

/// Ranks an edition first if the text is its whole title.
const WHOLE_TITLE_SCORE: u32 = 1 << 20;

impl Field {
    pub(super) fn text_fields(self) -> &'static [TextField] {
        match self {
            Self::Title => &[TextField::Title, TextField::Titles],
            Self::Agent => &[TextField::Agent, TextField::Responsibility],
            Self::Subject => &[TextField::Subject],
            Self::Genre => &[TextField::Genre],
            Self::Publisher => &[TextField::Publisher],
            Self::Series => &[TextField::Series],
            Self::Label => &[TextField::Label],
            Self::Description => &[TextField::Description, TextField::Contents],
            Self::ClassNumber | Self::Identifier => &[],
        }
    }

    pub(super) fn of_text_field(text: TextField) -> Self {
        match text {
            TextField::Title | TextField::Titles => Self::Title,
            TextField::Agent | TextField::Responsibility | TextField::Heading => Self::Agent,
            TextField::Subject => Self::Subject,
            TextField::Genre => Self::Genre,
            TextField::Publisher => Self::Publisher,
            TextField::Series => Self::Series,
            TextField::Label => Self::Label,
            TextField::Description | TextField::Contents | TextField::Stems | TextField::Labels => Self::Description,
        }
    }

    fn to_query(self, text: &str) -> Query {
        let parsed = ParsedQuery::parse(text);
        match self {
            Self::ClassNumber => class_number(text),
            Self::Identifier => {
                Query::keys(identifier_keys(text).into_iter().chain([Key::text(KeyKind::ControlNumber, text)]))
            }
            Self::Title => {
                let whole = Query::keys([Key::exact_title(text), Key::loose(KeyKind::LooseTitle, parsed.words())]);
                parsed.to_query(self.text_fields()).boosted_by(vec![whole.plus(WHOLE_TITLE_SCORE)])
            }
            _ => parsed.to_query(self.text_fields()),
        }
    }
}

impl Condition {
    /// Removes the fields that were left blank, as a form sends them. Returns `None` if nothing is left.
    pub(super) fn without_blanks(self) -> Option<Self> {
        let filled = |parts: Vec<Self>| {
            Some(parts.into_iter().filter_map(Self::without_blanks).collect::<Vec<_>>())
                .filter(|parts| !parts.is_empty())
        };
        match self {
            Self::Has(_, ref text) | Self::HasAnywhere(ref text) | Self::HasNumber(_, ref text) => {
                (!text.trim().is_empty()).then_some(self)
            }
            Self::And(parts) => filled(parts).map(Self::And),
            Self::Or(parts) => filled(parts).map(Self::Or),
            Self::Not(part) => part.without_blanks().map(|part| Self::Not(Box::new(part))),
        }
    }

    /// Returns how many clauses the condition counts as.
    pub(super) fn clause_count(&self) -> usize {
        match self {
            Self::Has(..) | Self::HasAnywhere(_) | Self::HasNumber(..) => 1,
            Self::And(parts) | Self::Or(parts) => parts.iter().map(Self::clause_count).sum(),
            Self::Not(part) => 1 + part.clause_count(),
        }
    }

    pub(super) fn all_texts(&self) -> Vec<&str> {
        match self {
            Self::Has(_, text) | Self::HasNumber(_, text) | Self::HasAnywhere(text) => vec![text.as_str()],
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::all_texts).collect(),
            Self::Not(part) => part.all_texts(),
        }
    }

    /// Returns each text that has a field and is not under a NOT.
    pub(super) fn positive_texts(&self) -> Vec<(Field, &str)> {
        match self {
            Self::Has(field, text) => vec![(*field, text)],
            Self::HasNumber(_, text) => vec![(Field::Identifier, text)],
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::positive_texts).collect(),
            Self::HasAnywhere(_) | Self::Not(_) => Vec::new(),
        }
    }

    pub(super) fn to_query(&self) -> Query {
        match self {
            Self::Has(field, text) => field.to_query(text.trim()),
            Self::HasAnywhere(text) => ParsedQuery::parse(text).to_query(DEFAULT_FIELDS),
            Self::HasNumber(scheme, text) => Query::keys(Identifier::new(*scheme, text).map(|it| Key::identifier(&it))),
            Self::And(parts) => Query::And(parts.iter().map(Self::to_query).collect()),
            Self::Or(parts) => Query::Or(parts.iter().map(Self::to_query).collect()),
            Self::Not(part) => Query::Not(Box::new(part.to_query())),
        }
    }
}
