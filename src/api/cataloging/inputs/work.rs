//! The fields of a work.

use async_graphql::{ID, InputObject, MaybeUndefined};

use super::{
    ContributionInput, Filling, TitleInput, codes, contributions, date, given, optional, required, subdivided_heading,
    terms, texts, titles,
};
use crate::types::ClassScheme;
use stemma_cataloging::edit::{Name, Patch, Result, refuse};
use stemma_model::codes::CodeList;
use stemma_model::description::{Classification, Thesis, WorkDescription};
use stemma_model::heading::{HeadingKind, SubjectKind};
use stemma_model::id::Kind;
use stemma_model::refusal::Code;

#[derive(Default, InputObject)]
pub struct WorkFieldsInput {
    /// Its one title. For a subtitle, a part or several titles, give `titles`.
    pub title: Option<String>,
    /// Its titles, the one for display first.
    pub titles: Option<Vec<TitleInput>>,
    /// Its contributors, in order.
    pub contributions: Option<Vec<ContributionInput>>,
    /// Its languages, by code or name, the main one first.
    pub languages: Option<Vec<String>>,
    /// The languages that it was translated from.
    pub original_languages: Option<Vec<String>>,
    /// RDA content types, by code or name: `text`, `spoken word`, `performed music`, `two-dimensional moving image`.
    pub content_types: Option<Vec<String>>,
    /// When it was created, such as `1797` or `1796-1797`.
    pub origin_date: MaybeUndefined<String>,
    /// Where it was created.
    pub origin_places: Option<Vec<String>>,
    /// What it is about, in order. Events and places are subjects too.
    pub subjects: Option<Vec<HeadingInput>>,
    /// Its genres, in order.
    pub genres: Option<Vec<HeadingInput>>,
    /// Its class numbers.
    pub classifications: Option<Vec<ClassificationInput>>,
    /// Summaries, abstracts or descriptions.
    pub summaries: Option<Vec<String>>,
    /// Who it is meant for.
    pub audiences: Option<Vec<String>>,
    /// Set on a thesis. Its supervisor is a contributor with the role `dgs`.
    pub thesis: MaybeUndefined<ThesisInput>,
    /// The institution's number for the author of a thesis. Only staff can read it.
    pub candidate_number: MaybeUndefined<String>,
}

/// A subject or genre that the catalog has, or a heading. Give `id` or `label`.
#[derive(InputObject)]
pub struct HeadingInput {
    /// Its id.
    id: Option<ID>,
    /// Such as `Rivers -- Guam`. It means the one with that label, which is created if there is none.
    label: Option<String>,
}

/// A class number.
#[derive(InputObject)]
pub struct ClassificationInput {
    /// The system that it belongs to.
    scheme: ClassScheme,
    /// The class, such as `PR4034` or `823.7`.
    number: String,
    /// What tells the book from others in its class.
    item: Option<String>,
    /// The name of an `OTHER` scheme.
    source: Option<String>,
}

/// The degree that a work was written for.
#[derive(InputObject)]
pub struct ThesisInput {
    /// Such as `Ph. D.`
    degree: Option<String>,
    /// The institution that granted it.
    institution: Option<String>,
    /// The department that it was written in.
    department: Option<String>,
    /// The year that it was granted.
    year: Option<i32>,
}

impl WorkFieldsInput {
    pub fn patch(&self) -> Result<Patch<WorkDescription<Name>>> {
        let mut fill = Filling(Patch::<WorkDescription<Name>>::default());
        let topic = HeadingKind::Subject(SubjectKind::Topic);
        fill.given("titles", titles(self.title.as_ref(), self.titles.as_ref())?, |work, it| {
            Ok(it).map(|it| work.titles = it)
        })?;
        fill.given("contributions", self.contributions.as_ref(), |work, it| {
            contributions(it, true).map(|it| work.contributions = it)
        })?;
        fill.given("languages", self.languages.as_ref(), |work, it| {
            codes(CodeList::Language, it, "languages").map(|it| work.languages = it)
        })?;
        fill.given("original_languages", self.original_languages.as_ref(), |work, it| {
            codes(CodeList::Language, it, "originalLanguages").map(|it| work.original_languages = it)
        })?;
        fill.given("content_types", self.content_types.as_ref(), |work, it| {
            terms(CodeList::Content, it, "contentTypes").map(|it| work.content_types = it)
        })?;
        fill.clearable("origin_date", &self.origin_date, |work, it| {
            date(it, "originDate").map(|it| work.origin_date = it)
        })?;
        fill.given("origin_places", self.origin_places.as_ref(), |work, it| {
            texts(it, "originPlaces").map(|it| work.origin_places = it)
        })?;
        fill.given("subjects", self.subjects.as_ref(), |work, it| {
            names(it, Kind::Subject, topic, "subjects").map(|it| work.subjects = it)
        })?;
        fill.given("genres", self.genres.as_ref(), |work, it| {
            names(it, Kind::Genre, HeadingKind::Genre, "genres").map(|it| work.genres = it)
        })?;
        fill.given("classifications", self.classifications.as_ref(), |work, it| {
            it.iter().map(ClassificationInput::read).collect::<Result<_>>().map(|it| work.classifications = it)
        })?;
        fill.given("summaries", self.summaries.as_ref(), |work, it| {
            texts(it, "summaries").map(|it| work.summaries = it)
        })?;
        fill.given("audiences", self.audiences.as_ref(), |work, it| {
            texts(it, "audiences").map(|it| work.audiences = it)
        })?;
        fill.clearable("thesis", &self.thesis, |work, it| {
            it.map(ThesisInput::read).transpose().map(|it| work.thesis = it)
        })?;
        Ok(fill.0)
    }
}

fn names(inputs: &[HeadingInput], kind: Kind, of_label: HeadingKind, field: &'static str) -> Result<Vec<Name>> {
    let read = |input: &HeadingInput| match (&input.id, &input.label) {
        (Some(id), None) => Ok(Name::Existing(given(id, field), kind)),
        (None, Some(label)) => subdivided_heading(label, of_label, field).map(Name::written),
        _ => refuse(Code::Invalid, field, "Give an `id` or a `label`."),
    };
    inputs.iter().map(read).collect()
}

impl ClassificationInput {
    fn read(&self) -> Result<Classification> {
        const FIELD: &str = "classifications";
        let (item, source) = (optional(self.item.as_ref(), FIELD)?, optional(self.source.as_ref(), FIELD)?);
        Ok(Classification { scheme: self.scheme.into(), number: required(&self.number, FIELD)?, item, source })
    }
}

impl ThesisInput {
    fn read(&self) -> Result<Thesis> {
        let [degree, institution, department] =
            [&self.degree, &self.institution, &self.department].map(|it| optional(it.as_ref(), "thesis"));
        let (degree, institution, department) = (degree?, institution?, department?);
        let year = self.year.map(|year| year.to_string());
        let parts: Vec<&str> = [&degree, &institution, &year].into_iter().flatten().map(String::as_str).collect();
        let note = if parts.is_empty() { "Thesis".into() } else { format!("Thesis: {}", parts.join(", ")) };
        Ok(Thesis { note, degree, institution, department, year: self.year })
    }
}
