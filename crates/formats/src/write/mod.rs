//! The model to bytes. Each format has one writer, which knows its limits and its legal characters.

pub mod bibtex;
mod cited;
pub mod credits;
pub mod csl;
pub mod csv;
pub mod dublin_core;
mod json_ld;
pub mod marc;
pub mod rdf;
pub mod ris;
pub mod styled;
pub mod table;
#[cfg(test)]
mod tests;
pub mod xml;

use stemma_model::codes::{CodeList, Term};
use stemma_model::description::Description;
use stemma_model::id::Id;
use stemma_model::identifier::Scheme;
use stemma_model::link::{RelationKind, StatedLink};
use stemma_model::title::Title;

/// An edition with its work, and with every heading spelled out.
#[derive(Clone, Debug)]
pub struct Edition {
    pub id: Id,
    pub uri: String,
    /// The number of its record in its source.
    pub control_number: Option<String>,
    pub description: Description,
}

impl Edition {
    pub fn title(&self) -> String {
        self.description.edition.titles.first().map(Title::full).unwrap_or_default()
    }

    /// Its valid numbers of one scheme.
    fn numbers(&self, scheme: Scheme) -> impl Iterator<Item = &str> {
        let all = self.description.edition.identifiers.iter();
        all.filter(move |it| it.valid && it.scheme == scheme).map(|it| it.value.as_str())
    }

    fn link(&self, kind: RelationKind) -> Option<&StatedLink> {
        self.description.links.iter().find(|link| link.kind == kind)
    }
}

/// A term in words.
pub fn label(list: CodeList, term: &Term) -> &str {
    match term {
        Term::Coded(code) => list.label(code).unwrap_or(code),
        Term::Free(text) => text,
    }
}

/// For formats in which a value has no line breaks or control characters.
fn one_line(text: &str) -> String {
    let words = text.split(|letter: char| letter.is_control() || matches!(letter, ' ' | '\u{2028}' | '\u{2029}'));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}
