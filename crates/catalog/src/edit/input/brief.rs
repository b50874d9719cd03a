//! The few fields of a brief record, which stand for those of a work and an edition.

use stemma_model::refusal::Refusal;

use super::edition::{EditionInput, IdentifierInput, PublicationInput};
use super::headings::{AgentInput, ContributionInput};
use super::work::WorkInput;
use crate::edit::error::Error;

#[derive(Default)]
pub struct BriefInput {
    pub title: String,
    pub author: Option<String>,
    pub isbn: Option<String>,
    pub publisher: Option<String>,
    pub year: Option<u16>,
    pub language: Option<String>,
    pub format: Option<String>,
}

impl BriefInput {
    pub(in crate::edit) fn work(&self) -> WorkInput {
        let author =
            |name: &str| ContributionInput { agent: AgentInput::named(name), roles: vec!["aut".into()], primary: None };
        WorkInput {
            title: Some(self.title.clone()),
            contributions: unless_blank(&self.author).map(|name| vec![author(name)]),
            languages: unless_blank(&self.language).map(|language| vec![language.to_owned()]),
            ..WorkInput::default()
        }
    }

    pub(in crate::edit) fn edition(&self) -> EditionInput {
        let publisher = unless_blank(&self.publisher).map(AgentInput::named);
        let date = self.year.map(|year| year.to_string());
        let is_published = publisher.is_some() || date.is_some();
        let publication =
            PublicationInput { publishers: Some(Vec::from_iter(publisher)), places: None, date: Some(date) };
        EditionInput {
            publication: Some(is_published.then_some(publication)),
            identifiers: unless_blank(&self.isbn).map(|isbn| vec![IdentifierInput::isbn(isbn)]),
            formats: unless_blank(&self.format).map(|format| vec![format.to_owned()]),
            ..EditionInput::default()
        }
    }

    /// Makes a refusal name the brief record's field, in place of the work's or the edition's.
    pub(in crate::edit) fn rename_refused_field(error: Error) -> Error {
        let Error::Refused(refusal) = error else { return error };
        let field = refusal.field.map(|field| match field {
            "contributions" => "author",
            "identifiers" => "isbn",
            "publication" => "publisher",
            "languages" => "language",
            "formats" => "format",
            same => same,
        });
        Error::Refused(Refusal { field, within: Vec::new(), ..refusal })
    }
}

fn unless_blank(text: &Option<String>) -> Option<&str> {
    text.as_deref().filter(|text| !text.trim().is_empty())
}
