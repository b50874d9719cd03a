//! The advanced search: texts in named fields, under AND, OR and NOT.

use super::ranking::{class_number, identifier_keys};
use super::typed::Typed;
use crate::read::Plan;
use crate::schema::{Key, Tag, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Title,
    Agent,
    Subject,
    Genre,
    Publisher,
    Series,
    ClassNumber,
    Label,
    Description,
    Identifier,
}

#[derive(Clone, Debug)]
pub enum Condition {
    Has(Field, String),
    And(Vec<Condition>),
    Or(Vec<Condition>),
    Not(Box<Condition>),
}

/// Puts the edition whose title is the very text first.
const WHOLE_TITLE: u32 = 1 << 20;

impl Field {
    pub(super) fn texts(self) -> &'static [Text] {
        match self {
            Self::Title => &[Text::Title, Text::Titles],
            Self::Agent => &[Text::Agent, Text::Responsibility],
            Self::Subject => &[Text::Subject],
            Self::Genre => &[Text::Genre],
            Self::Publisher => &[Text::Publisher],
            Self::Series => &[Text::Series],
            Self::Label => &[Text::Label],
            Self::Description => &[Text::Description, Text::Contents],
            Self::ClassNumber | Self::Identifier => &[],
        }
    }

    pub(super) fn holding(text: Text) -> Self {
        match text {
            Text::Title | Text::Titles => Self::Title,
            Text::Agent | Text::Responsibility | Text::Heading => Self::Agent,
            Text::Subject => Self::Subject,
            Text::Genre => Self::Genre,
            Text::Publisher => Self::Publisher,
            Text::Series => Self::Series,
            Text::Label => Self::Label,
            Text::Description | Text::Contents => Self::Description,
        }
    }

    fn plan(self, text: &str) -> Plan {
        let typed = Typed::read(text);
        match self {
            Self::ClassNumber => class_number(text),
            Self::Identifier => {
                Plan::keys(identifier_keys(text).into_iter().chain([Key::text(Tag::ControlNumber, text)]))
            }
            Self::Title => {
                let whole = Plan::keys([Key::exact_title(text), Key::loose(Tag::LooseTitle, typed.words())]);
                typed.plan(self.texts()).preferring(vec![whole.plus(WHOLE_TITLE)])
            }
            _ => typed.plan(self.texts()),
        }
    }
}

impl Condition {
    /// Without the fields that were left blank, as a form sends them. `None` if nothing else is left.
    pub(super) fn filled_in(self) -> Option<Self> {
        let filled = |parts: Vec<Self>| {
            Some(parts.into_iter().filter_map(Self::filled_in).collect::<Vec<_>>()).filter(|parts| !parts.is_empty())
        };
        match self {
            Self::Has(_, ref text) => (!text.trim().is_empty()).then_some(self),
            Self::And(parts) => filled(parts).map(Self::And),
            Self::Or(parts) => filled(parts).map(Self::Or),
            Self::Not(part) => part.filled_in().map(|part| Self::Not(Box::new(part))),
        }
    }

    pub(super) fn count(&self) -> usize {
        match self {
            Self::Has(..) => 1,
            Self::And(parts) | Self::Or(parts) => parts.iter().map(Self::count).sum(),
            Self::Not(part) => 1 + part.count(),
        }
    }

    /// Every text with its field. `wanted` leaves out those under a NOT.
    pub(super) fn texts(&self, wanted: bool) -> Vec<(Field, &str)> {
        match self {
            Self::Has(field, text) => vec![(*field, text)],
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(|part| part.texts(wanted)).collect(),
            Self::Not(_) if wanted => Vec::new(),
            Self::Not(part) => part.texts(wanted),
        }
    }

    pub(super) fn plan(&self) -> Plan {
        match self {
            Self::Has(field, text) => field.plan(text.trim()),
            Self::And(parts) => Plan::All(parts.iter().map(Self::plan).collect()),
            Self::Or(parts) => Plan::Sum(parts.iter().map(Self::plan).collect()),
            Self::Not(part) => Plan::Not(Box::new(part.plan())),
        }
    }
}
