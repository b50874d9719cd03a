//! The few fields of a brief record.

use async_graphql::InputObject;

use super::edition::{IdentifierInput, PublicationInput};
use super::{AgentInput, ContributionInput, EditionFieldsInput, WorkFieldsInput};
use crate::types::IdentifierScheme;

#[derive(InputObject)]
pub struct BriefFieldsInput {
    /// As on the title page.
    title: String,
    /// As a catalog files it: `Eliot, George`.
    author: Option<String>,
    /// With or without hyphens.
    isbn: Option<String>,
    /// The publisher's name.
    publisher: Option<String>,
    /// The year of publication.
    year: Option<u16>,
    /// A language's code or name.
    language: Option<String>,
    /// A code from `Instance.formats`. The default is `book`.
    format: Option<String>,
}

impl BriefFieldsInput {
    pub fn in_full(&self) -> (WorkFieldsInput, EditionFieldsInput) {
        let filled = |text: &Option<String>| text.clone().filter(|it| !it.trim().is_empty());
        let agent = |name: String| AgentInput { id: None, name: Some(name), kind: None };
        let author =
            |name: String| ContributionInput { agent: agent(name), roles: Some(vec!["aut".into()]), primary: None };
        let work = WorkFieldsInput {
            title: Some(self.title.clone()),
            contributions: filled(&self.author).map(|name| vec![author(name)]),
            languages: filled(&self.language).map(|code| vec![code]),
            ..Default::default()
        };
        let (publishers, date) =
            (filled(&self.publisher).map(|it| vec![agent(it)]), self.year.map(|it| it.to_string()));
        let is_published = publishers.is_some() || date.is_some();
        let isbn =
            |value: String| IdentifierInput { scheme: IdentifierScheme::Isbn, value, valid: None, qualifier: None };
        let edition = EditionFieldsInput {
            publication: Some(is_published.then_some(PublicationInput { publishers, places: None, date })).into(),
            identifiers: filled(&self.isbn).map(|value| vec![isbn(value)]),
            formats: filled(&self.format).map(|code| vec![code]),
            ..Default::default()
        };
        (work, edition)
    }
}
