//! Values that several kinds of entity have.

use async_graphql::{Context, Enum, Object, SimpleObject};
use stemma_model::codes::{self, CodeList, Format};
use stemma_model::id::Id;
use stemma_model::identifier::{self, Scheme};
use stemma_model::{description, title, year_range};

use super::Agent;
use crate::context::RequestContext;
use crate::error::Result;

pub struct Title<'a>(pub &'a title::Title);

/// Where a title comes from.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "title::TitleKind")]
pub enum TitleKind {
    /// The title as it is on the title page.
    Proper,
    /// The catalogers' preferred title for the work.
    Uniform,
    /// The title page's title in another language.
    Parallel,
    /// A translation of the title by the cataloger.
    Translated,
    /// A title that is shortened for citing.
    Abbreviated,
    /// The unique title that goes with an ISSN.
    Key,
    /// A former title.
    Former,
    /// The title on the cover.
    Cover,
    /// The title on the spine.
    Spine,
    /// The title at the head of the first page of text.
    Caption,
    /// The title at the head of each page.
    Running,
    /// Any other title that the work may be known by.
    Variant,
}

/// One title, in its parts.
#[Object]
impl Title<'_> {
    /// Where the title comes from.
    async fn kind(&self) -> TitleKind {
        self.0.kind.into()
    }

    /// The title without subtitle or part.
    async fn main(&self) -> &str {
        &self.0.main
    }

    /// The rest of the title, such as `a novel`.
    async fn subtitle(&self) -> Option<&str> {
        self.0.subtitle.as_deref()
    }

    /// The number of a part, such as `Volume 2`.
    async fn part_number(&self) -> Option<&str> {
        self.0.part_number.as_deref()
    }

    /// The title of a part.
    async fn part_name(&self) -> Option<&str> {
        self.0.part_name.as_deref()
    }

    /// The main title, subtitle and part in one line.
    async fn full(&self) -> String {
        self.0.full()
    }

    /// The main title without its non-filing characters: `zebra` for `The zebra`.
    async fn filing(&self) -> &str {
        self.0.filed()
    }

    /// The script of a title that repeats another in its original script.
    async fn script(&self) -> Option<Term> {
        self.0.script.as_deref().map(|code| Term::of_code(CodeList::Script, code))
    }
}

pub struct Contribution<'a>(pub &'a description::Contribution<Id>);

/// What one agent did for a work.
#[Object]
impl Contribution<'_> {
    /// The contributor. Null once the agent has been deleted, though the role stays.
    async fn agent(&self, ctx: &Context<'_>) -> Result<Option<Agent>> {
        RequestContext::of(ctx).one(Some(self.0.agent).filter(|agent| *agent != Id::UNKNOWN_AGENT)).await
    }

    /// MARC relators, such as `aut` Author or `trl` Translator.
    async fn roles(&self) -> Vec<Term> {
        Term::listed(CodeList::Relator, &self.0.roles)
    }

    /// Whether the agent is the main entry: the one that the work is filed under.
    async fn primary(&self) -> bool {
        self.0.primary
    }
}

/// An entry of a code list: `fre` French, `trl` Translator. Free text has a label only.
#[derive(SimpleObject)]
pub struct Term {
    /// The code, which filters take.
    pub code: Option<String>,
    /// The label for display, in English.
    pub label: String,
    /// The URI at which the list's maintainer describes the term.
    pub uri: Option<String>,
}

impl Term {
    pub fn of_code(list: CodeList, code: &str) -> Self {
        Self { code: Some(code.into()), label: list.label(code).unwrap_or(code).into(), uri: list.uri(code) }
    }

    /// Returns the term of each code.
    pub fn coded(list: CodeList, codes: &[String]) -> Vec<Self> {
        codes.iter().map(|code| Self::of_code(list, code)).collect()
    }

    /// Converts terms that may be codes or free text.
    pub fn listed(list: CodeList, terms: &[codes::Term]) -> Vec<Self> {
        let term = |term: &codes::Term| match term {
            codes::Term::Coded(code) => Self::of_code(list, code),
            codes::Term::Free(label) => Self { code: None, label: label.clone(), uri: None },
        };
        terms.iter().map(term).collect()
    }
}

impl From<Format> for Term {
    fn from(format: Format) -> Self {
        Self { code: Some(format.code().into()), label: format.label().into(), uri: None }
    }
}

pub struct YearRange<'a>(pub &'a year_range::YearRange);

/// A date as catalogs give it: `19uu` is 1900 to 1999, and a running serial has no `latest`.
#[Object]
impl YearRange<'_> {
    /// The date as it was written.
    async fn text(&self) -> &str {
        &self.0.text
    }

    /// The first year that the date may mean.
    async fn earliest(&self) -> Option<i32> {
        self.0.earliest
    }

    /// The last year that the date may mean.
    async fn latest(&self) -> Option<i32> {
        self.0.latest
    }
}

/// The system that a number belongs to.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub enum IdentifierScheme {
    /// International Standard Book Number.
    Isbn,
    /// International Standard Serial Number.
    Issn,
    /// Digital Object Identifier.
    Doi,
    /// Library of Congress Control Number, of a record or a name.
    Lccn,
    /// The number of a WorldCat record.
    Oclc,
    /// International Standard Music Number.
    Ismn,
    /// A 13-digit article number.
    Ean,
    /// Universal Product Code.
    Upc,
    /// A publisher's or label's own number.
    PublisherNumber,
    /// The number of a technical report.
    ReportNumber,
    /// An entry in any other authority file, by its URI.
    Uri,
}

const SCHEMES: [(IdentifierScheme, Scheme); 10] = [
    (IdentifierScheme::Isbn, Scheme::Isbn),
    (IdentifierScheme::Issn, Scheme::Issn),
    (IdentifierScheme::Doi, Scheme::Doi),
    (IdentifierScheme::Lccn, Scheme::Lccn),
    (IdentifierScheme::Oclc, Scheme::Oclc),
    (IdentifierScheme::Ismn, Scheme::Ismn),
    (IdentifierScheme::Ean, Scheme::Ean),
    (IdentifierScheme::Upc, Scheme::Upc),
    (IdentifierScheme::PublisherNumber, Scheme::PublisherNumber),
    (IdentifierScheme::ReportNumber, Scheme::ReportNumber),
];

impl IdentifierScheme {
    /// Returns the scheme as an edition stores it. An edition cannot have a `Uri`.
    pub fn of_editions(self) -> Option<Scheme> {
        SCHEMES.iter().find(|(it, _)| *it == self).map(|(_, scheme)| *scheme)
    }
}

/// A standard number.
#[derive(SimpleObject)]
pub struct Identifier {
    /// The system that the number belongs to.
    scheme: IdentifierScheme,
    /// The normalized number: an ISBN has 13 digits, and a DOI is lower case with no prefix.
    value: String,
    /// False for a cancelled or mistyped number, which can be searched for but joins nothing.
    valid: bool,
    /// The binding or volume that the number is for, such as `paperback`.
    qualifier: Option<String>,
}

impl Identifier {
    pub fn of_authority(uri: &str) -> Self {
        let (scheme, value) = match uri.strip_prefix("http://id.loc.gov/authorities/names/") {
            Some(number) => (IdentifierScheme::Lccn, number),
            None => (IdentifierScheme::Uri, uri),
        };
        Self { scheme, value: value.into(), valid: true, qualifier: None }
    }
}

impl From<&identifier::Identifier> for Identifier {
    fn from(identifier: &identifier::Identifier) -> Self {
        let listed = SCHEMES.iter().find(|(_, stored)| *stored == identifier.scheme);
        let scheme = listed.map_or(IdentifierScheme::Uri, |(scheme, _)| *scheme);
        Self {
            scheme,
            value: identifier.value.clone(),
            valid: identifier.valid,
            qualifier: identifier.qualifier.clone(),
        }
    }
}
