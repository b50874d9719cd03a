//! Writers from the model to each export format. Each knows its format's limits and legal characters.

pub mod bibtex;
mod citation;
pub mod credits;
pub mod csl;
pub mod csv;
pub mod dublin_core;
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

/// An edition to be written, with its work and with every heading in full.
#[derive(Clone, Debug)]
pub struct Edition {
    pub id: Id,
    pub uri: String,
    /// The control number of its source record.
    pub control_number: Option<String>,
    pub description: Description,
}

impl Edition {
    /// Returns the title proper with its subtitle and parts.
    pub fn title(&self) -> String {
        self.description.edition.titles.first().map(Title::full).unwrap_or_default()
    }

    /// Returns the valid identifiers of one scheme.
    fn numbers(&self, scheme: Scheme) -> impl Iterator<Item = &str> {
        let all = self.description.edition.identifiers.iter();
        all.filter(move |it| it.valid && it.scheme == scheme).map(|it| it.value.as_str())
    }

    fn link(&self, kind: RelationKind) -> Option<&StatedLink> {
        self.description.links.iter().find(|link| link.kind == kind)
    }
}

/// Returns the label of a coded term, or the text of a free one.
pub fn label(list: CodeList, term: &Term) -> &str {
    match term {
        Term::Coded(code) => list.label(code).unwrap_or(code),
        Term::Free(text) => text,
    }
}

/// Replaces each run of spaces, line breaks and control characters with one space.
fn one_line(text: &str) -> String {
    let words = text.split(|letter: char| letter.is_control() || matches!(letter, ' ' | '\u{2028}' | '\u{2029}'));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}
