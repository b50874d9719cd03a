//! The fields of a work.

use stemma_model::codes::CodeList;
use stemma_model::description::{ClassScheme, Classification, Thesis, WorkDescription};
use stemma_model::heading::{HeadingKind, SubjectKind};
use stemma_model::id::Kind;

use super::fields::Clearable;
use super::headings::{ContributionInput, DefaultPrimary, HeadingInput, read_contributions};
use super::text::{optional_text, read_codes, read_date, read_terms, read_texts, required_text};
use super::titles::{TitleInput, read_titles};
use crate::edit::draft::Patch;
use crate::edit::error::Result;
use crate::edit::names::Name;

#[derive(Default)]
pub struct WorkInput {
    pub title: Option<String>,
    pub titles: Option<Vec<TitleInput>>,
    pub contributions: Option<Vec<ContributionInput>>,
    pub languages: Option<Vec<String>>,
    pub original_languages: Option<Vec<String>>,
    pub content_types: Option<Vec<String>>,
    pub origin_date: Clearable<String>,
    pub origin_places: Option<Vec<String>>,
    pub subjects: Option<Vec<HeadingInput>>,
    pub genres: Option<Vec<HeadingInput>>,
    pub classifications: Option<Vec<ClassificationInput>>,
    pub summaries: Option<Vec<String>>,
    pub audiences: Option<Vec<String>>,
    pub thesis: Clearable<ThesisInput>,
    /// Only staff may read the candidate number, so it is stored apart from the description.
    pub candidate_number: Clearable<String>,
}

impl WorkInput {
    pub(in crate::edit) fn to_patch(&self) -> Result<Patch<WorkDescription<Name>>> {
        let mut patch = Patch::<WorkDescription<Name>>::default();
        if let Some(titles) = read_titles(self.title.as_deref(), self.titles.as_deref())? {
            patch.include("titles").titles = titles;
        }
        if let Some(contributions) = &self.contributions {
            patch.include("contributions").contributions = read_contributions(contributions, DefaultPrimary::First)?;
        }
        if let Some(languages) = &self.languages {
            patch.include("languages").languages = read_codes(CodeList::Language, languages, "languages")?;
        }
        if let Some(languages) = &self.original_languages {
            let codes = read_codes(CodeList::Language, languages, "originalLanguages")?;
            patch.include("original_languages").original_languages = codes;
        }
        if let Some(types) = &self.content_types {
            patch.include("content_types").content_types = read_terms(CodeList::Content, types, "contentTypes")?;
        }
        if let Some(date) = &self.origin_date {
            patch.include("origin_date").origin_date = read_date(date.as_deref(), "originDate")?;
        }
        if let Some(places) = &self.origin_places {
            patch.include("origin_places").origin_places = read_texts(places, "originPlaces")?;
        }
        if let Some(subjects) = &self.subjects {
            let topic = HeadingKind::Subject(SubjectKind::Topic);
            let names = subjects.iter().map(|subject| subject.read(Kind::Subject, topic, "subjects"));
            patch.include("subjects").subjects = names.collect::<Result<_>>()?;
        }
        if let Some(genres) = &self.genres {
            let names = genres.iter().map(|genre| genre.read(Kind::Genre, HeadingKind::Genre, "genres"));
            patch.include("genres").genres = names.collect::<Result<_>>()?;
        }
        if let Some(classifications) = &self.classifications {
            let classifications = classifications.iter().map(ClassificationInput::read);
            patch.include("classifications").classifications = classifications.collect::<Result<_>>()?;
        }
        if let Some(summaries) = &self.summaries {
            patch.include("summaries").summaries = read_texts(summaries, "summaries")?;
        }
        if let Some(audiences) = &self.audiences {
            patch.include("audiences").audiences = read_texts(audiences, "audiences")?;
        }
        if let Some(thesis) = &self.thesis {
            patch.include("thesis").thesis = thesis.as_ref().map(ThesisInput::read).transpose()?;
        }
        Ok(patch)
    }
}

pub struct ClassificationInput {
    pub scheme: ClassScheme,
    pub number: String,
    pub item: Option<String>,
    pub source: Option<String>,
}

impl ClassificationInput {
    fn read(&self) -> Result<Classification> {
        const FIELD: &str = "classifications";
        Ok(Classification {
            scheme: self.scheme,
            item: optional_text(self.item.as_deref(), FIELD)?,
            source: optional_text(self.source.as_deref(), FIELD)?,
            number: required_text(&self.number, FIELD)?,
        })
    }
}

#[derive(Default)]
pub struct ThesisInput {
    pub degree: Option<String>,
    pub institution: Option<String>,
    pub department: Option<String>,
    pub year: Option<i32>,
}

impl ThesisInput {
    fn read(&self) -> Result<Thesis> {
        const FIELD: &str = "thesis";
        let degree = optional_text(self.degree.as_deref(), FIELD)?;
        let institution = optional_text(self.institution.as_deref(), FIELD)?;
        let department = optional_text(self.department.as_deref(), FIELD)?;

        let year = self.year.map(|year| year.to_string());
        let parts: Vec<&str> = [&degree, &institution, &year].into_iter().flatten().map(String::as_str).collect();
        let note = if parts.is_empty() { "Thesis".into() } else { format!("Thesis: {}", parts.join(", ")) };
        Ok(Thesis { note, degree, institution, department, year: self.year })
    }
}
