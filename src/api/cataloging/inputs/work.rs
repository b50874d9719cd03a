//! The fields of a work.

use async_graphql::{InputObject, MaybeUndefined};
use stemma_cataloging::edit::input;

use super::headings::{ContributionInput, HeadingInput};
use super::{TitleInput, convert_all};
use crate::types::ClassScheme;

#[derive(InputObject)]
pub struct WorkFieldsInput {
    /// The work's only title. For a subtitle, a part or several titles, give `titles`.
    title: Option<String>,
    /// The work's titles, the one for display first.
    titles: Option<Vec<TitleInput>>,
    /// The work's contributors, in order.
    contributions: Option<Vec<ContributionInput>>,
    /// The work's languages, by code or name, the main one first.
    languages: Option<Vec<String>>,
    /// The languages that the work was translated from.
    original_languages: Option<Vec<String>>,
    /// RDA content types, by code or name: `text`, `spoken word`, `performed music`, `two-dimensional moving image`.
    content_types: Option<Vec<String>>,
    /// When the work was created, such as `1797` or `1796-1797`.
    origin_date: MaybeUndefined<String>,
    /// Where the work was created.
    origin_places: Option<Vec<String>>,
    /// What the work is about, in order. Events and places are subjects too.
    subjects: Option<Vec<HeadingInput>>,
    /// The work's genres, in order.
    genres: Option<Vec<HeadingInput>>,
    /// The work's class numbers.
    classifications: Option<Vec<ClassificationInput>>,
    /// Summaries, abstracts or descriptions.
    summaries: Option<Vec<String>>,
    /// Who the work is meant for.
    audiences: Option<Vec<String>>,
    /// The degree that a thesis was written for. Its supervisor is a contributor with the role `dgs`.
    thesis: MaybeUndefined<ThesisInput>,
    /// The institution's number for the author of a thesis. Only staff can read it.
    candidate_number: MaybeUndefined<String>,
}

impl From<WorkFieldsInput> for input::WorkInput {
    fn from(given: WorkFieldsInput) -> Self {
        Self {
            title: given.title,
            titles: given.titles.map(convert_all),
            contributions: given.contributions.map(convert_all),
            languages: given.languages,
            original_languages: given.original_languages,
            content_types: given.content_types,
            origin_date: given.origin_date.into(),
            origin_places: given.origin_places,
            subjects: given.subjects.map(convert_all),
            genres: given.genres.map(convert_all),
            classifications: given.classifications.map(convert_all),
            summaries: given.summaries,
            audiences: given.audiences,
            thesis: given.thesis.map_value(Into::into).into(),
            candidate_number: given.candidate_number.into(),
        }
    }
}

/// A class number.
#[derive(InputObject)]
pub struct ClassificationInput {
    /// The classification that the number belongs to.
    scheme: ClassScheme,
    /// The class, such as `PR4034` or `823.7`.
    number: String,
    /// The item number, which tells the book from others in its class.
    item: Option<String>,
    /// The name of an `OTHER` scheme.
    source: Option<String>,
}

impl From<ClassificationInput> for input::ClassificationInput {
    fn from(given: ClassificationInput) -> Self {
        Self { scheme: given.scheme.into(), number: given.number, item: given.item, source: given.source }
    }
}

/// The degree that a work was written for.
#[derive(InputObject)]
pub struct ThesisInput {
    /// The degree, such as `Ph. D.`
    degree: Option<String>,
    /// The institution that granted the degree.
    institution: Option<String>,
    /// The department that the thesis was written in.
    department: Option<String>,
    /// The year that the degree was granted.
    year: Option<i32>,
}

impl From<ThesisInput> for input::ThesisInput {
    fn from(given: ThesisInput) -> Self {
        Self { degree: given.degree, institution: given.institution, department: given.department, year: given.year }
    }
}
