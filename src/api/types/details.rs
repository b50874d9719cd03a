//! The smaller parts of a work's or an edition's description.

use async_graphql::{Context, Enum, Object, SimpleObject};
use stemma_model::codes::CodeList;
use stemma_model::id::Id;
use stemma_model::{description, entity};

use super::values::{Term, YearRange};
use super::{Agent, Series};
use crate::context::RequestContext;
use crate::error::Result;

pub struct Publication<'a>(pub &'a description::Provision<Id>);

/// How an edition came to be available.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "description::ProvisionKind")]
pub enum ProvisionKind {
    /// The edition was published.
    Publication,
    /// The edition was made, and not published.
    Production,
    /// The edition was distributed.
    Distribution,
    /// The edition was printed or pressed.
    Manufacture,
}

/// Who issued an edition, where and when.
#[Object]
impl Publication<'_> {
    /// Whether the statement is of publication, production, distribution or manufacture.
    async fn kind(&self) -> ProvisionKind {
        self.0.kind.into()
    }

    /// The publishers, or the producers, distributors or manufacturers.
    async fn publishers(&self, ctx: &Context<'_>) -> Result<Vec<Agent>> {
        RequestContext::of(ctx).many(&self.0.agents).await
    }

    /// The places, as the edition gives them.
    async fn places(&self) -> &[String] {
        &self.0.places
    }

    /// The date, as the edition gives it.
    async fn date(&self) -> Option<YearRange<'_>> {
        self.0.date.as_ref().map(YearRange)
    }
}

pub struct SeriesPlace<'a>(pub &'a entity::SeriesPosition);

/// An edition's place in a series.
#[Object]
impl SeriesPlace<'_> {
    /// The series.
    async fn series(&self, ctx: &Context<'_>) -> Result<Series> {
        RequestContext::of(ctx).required(self.0.series).await
    }

    /// The edition's number in the series, such as `no. 30`.
    async fn enumeration(&self) -> Option<&str> {
        self.0.enumeration.as_deref()
    }
}

/// A system of class numbers.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "description::ClassScheme")]
pub enum ClassScheme {
    /// Library of Congress Classification.
    Lcc,
    /// Dewey Decimal Classification.
    Ddc,
    /// Universal Decimal Classification.
    Udc,
    /// National Library of Medicine Classification.
    Nlm,
    /// United States Superintendent of Documents Classification.
    Sudoc,
    /// Another classification, which `source` names.
    Other,
}

/// A class number.
#[derive(SimpleObject)]
pub struct Classification {
    /// The classification that the number belongs to.
    scheme: ClassScheme,
    /// The class, such as `PR4034` or `823.7`.
    number: String,
    /// The item number, which tells the book from others in its class, such as `.P7 1813`.
    item: Option<String>,
    /// The name of an `OTHER` scheme.
    source: Option<String>,
}

impl From<&description::Classification> for Classification {
    fn from(stated: &description::Classification) -> Self {
        let description::Classification { scheme, number, item, source } = stated.clone();
        Self { scheme: scheme.into(), number, item, source }
    }
}

/// The degree that a work was written for.
#[derive(SimpleObject)]
pub struct Thesis {
    /// The whole dissertation note.
    note: String,
    /// The degree, such as `Ph. D.`
    degree: Option<String>,
    /// The institution that granted the degree.
    institution: Option<String>,
    /// The department that the thesis was written in.
    department: Option<String>,
    /// The year that the degree was granted.
    year: Option<i32>,
}

impl From<&description::Thesis> for Thesis {
    fn from(stated: &description::Thesis) -> Self {
        let description::Thesis { note, degree, institution, department, year } = stated.clone();
        Self { note, degree, institution, department, year }
    }
}

/// The part of an edition that is in some language.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "description::LanguageUse")]
pub enum LanguageUse {
    /// Subtitles or intertitles.
    Subtitles,
    /// Captions for the deaf.
    Captions,
    /// A summary or abstract.
    Summary,
    /// The printed words of a vocal work.
    Libretto,
    /// The table of contents.
    Contents,
    /// A booklet or other material that comes with the edition.
    AccompanyingMaterial,
    /// A spoken description of what is shown.
    AudioDescription,
}

/// A language that only part of an edition is in.
#[derive(SimpleObject)]
pub struct ExtraLanguage {
    /// The language.
    language: Term,
    /// The part of the edition that is in the language.
    used_for: LanguageUse,
}

impl From<&description::ExtraLanguage> for ExtraLanguage {
    fn from(stated: &description::ExtraLanguage) -> Self {
        Self { language: Term::of_code(CodeList::Language, &stated.code), used_for: stated.used_for.into() }
    }
}

/// A cataloger's note.
#[derive(SimpleObject)]
pub struct Note {
    /// What the note is about, such as `Bibliography`. A general note has no kind.
    kind: Option<String>,
    /// The text of the note.
    text: String,
}

impl From<&description::Note> for Note {
    fn from(stated: &description::Note) -> Self {
        Self { kind: stated.kind.clone(), text: stated.text.clone() }
    }
}

/// An address on the web.
#[derive(SimpleObject)]
pub struct OnlineLink {
    /// The URL, which is always `http`, `https` or `ftp`.
    url: String,
    /// The text to show for the link.
    label: Option<String>,
    /// A note on the link, such as who may use it.
    note: Option<String>,
    /// Whether the link leads to the edition itself, and not to a table of contents, cover or other page about it.
    is_copy: bool,
}

impl From<&description::OnlineLink> for OnlineLink {
    fn from(stated: &description::OnlineLink) -> Self {
        let description::OnlineLink { url, label, note, is_copy } = stated.clone();
        Self { url, label, note, is_copy }
    }
}

/// A statement that catalogers copy from an edition.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "description::Statement")]
pub enum StatementKind {
    /// The statement of responsibility.
    Responsibility,
    /// The edition statement.
    Edition,
    /// The publication statement.
    Publication,
    /// The series statement.
    Series,
}

/// A statement in its original script.
#[derive(SimpleObject)]
pub struct OriginalScript {
    /// The kind of statement.
    kind: StatementKind,
    /// The text of the statement.
    text: String,
    /// The script that the text is in.
    script: Option<Term>,
}

impl From<&description::OtherScript> for OriginalScript {
    fn from(stated: &description::OtherScript) -> Self {
        let script = stated.script.as_deref().map(|code| Term::of_code(CodeList::Script, code));
        Self { kind: stated.of.into(), text: stated.text.clone(), script }
    }
}
