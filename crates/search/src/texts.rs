//! Says which texts of an edition are searched, and in which field. Indexing and highlighting both use this.

use stemma_model::call_number::{CallNumber, written};
use stemma_model::codes::Format;
use stemma_model::description::{ClassScheme, Classification, Contribution, Statement};
use stemma_model::distinct;
use stemma_model::entity::{EditionSummary, Instance, Named, Work};
use stemma_model::filing::natural_key;
use stemma_model::id::Id;
use stemma_model::identifier::Scheme;
use stemma_model::title::{Title, TitleKind};

use crate::analysis::Language;
use crate::schema::{SortField, TextField};

/// An edition with its work. A work that has no edition is indexed by its own description.
#[derive(Clone, Copy)]
pub struct Edition<'a> {
    pub work: &'a Work,
    pub instance: Option<&'a Instance>,
    pub summary: Option<&'a EditionSummary>,
}

impl<'a> Edition<'a> {
    /// Returns the title proper, in each of its scripts.
    pub fn proper_titles(self) -> impl Iterator<Item = &'a Title> {
        let titles = self.instance.map_or(&self.work.description.titles, |it| &it.description.titles);
        titles
            .iter()
            .enumerate()
            .filter(|(at, title)| *at == 0 || title.kind == TitleKind::Proper)
            .map(|(_, title)| title)
    }

    /// Returns the codes of the edition's languages, the main one first.
    pub fn languages(self) -> &'a [String] {
        let own = self.summary.map(|it| &it.languages).filter(|codes| !codes.is_empty());
        own.unwrap_or(&self.work.description.languages)
    }

    /// Returns the languages in which a field is stemmed. Names are not, and what catalogers write may be English.
    pub fn stem_languages(self, field: TextField) -> Vec<&'static Language> {
        let english = Language::english();
        let own = match self.languages().first().map(String::as_str) {
            None | Some("und" | "mul" | "zxx") => Some(english),
            Some(code) => Language::with_code(code),
        };
        match field {
            TextField::Title | TextField::Titles | TextField::Series | TextField::Contents => Vec::from_iter(own),
            TextField::Subject | TextField::Genre | TextField::Description => {
                own.filter(|own| !std::ptr::eq(*own, english)).into_iter().chain([english]).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn work_title(self) -> Option<&'a Title> {
        self.work.description.titles.first()
    }

    pub fn titles(self) -> impl Iterator<Item = &'a Title> {
        let uniform = self.work.description.titles.iter().filter(|title| title.kind == TitleKind::Uniform);
        self.instance.into_iter().flat_map(|it| &it.description.titles).chain(self.work_title()).chain(uniform)
    }

    /// Returns the work's main creators, and the contributors that this edition names. Those of other editions are left
    /// out.
    pub fn contributions(self) -> impl Iterator<Item = &'a Contribution<Id>> {
        let of_work =
            self.work.description.contributions.iter().filter(move |it| it.primary || self.instance.is_none());
        self.instance
            .into_iter()
            .flat_map(|it| &it.contributions)
            .chain(of_work)
            .filter(|it| it.agent != Id::UNKNOWN_AGENT)
    }

    pub fn publishers(self) -> impl Iterator<Item = Id> {
        let publication = self.instance.and_then(|it| it.description.publication());
        publication.into_iter().flat_map(|it| &it.agents).copied()
    }

    /// Returns every searchable text with its field. `named` looks up a heading by its id.
    pub fn texts(self, named: impl Fn(Id) -> Option<&'a Named>) -> Vec<(TextField, String)> {
        let mut texts = Vec::new();
        let mut add = |field: TextField, lines: Vec<String>| texts.extend(lines.into_iter().map(|line| (field, line)));
        let forms = |ids: Vec<Id>| distinct(ids.into_iter().filter_map(&named).flat_map(forms));
        let work = &self.work.description;
        add(TextField::Title, distinct(self.proper_titles().map(Title::display)));
        add(TextField::Titles, distinct(self.titles().map(Title::full)));
        add(TextField::Agent, forms(distinct(self.contributions().map(|it| it.agent))));
        add(TextField::Subject, forms(work.subjects.clone()));
        add(TextField::Genre, forms(work.genres.clone()));
        let thesis = work.thesis.iter().map(|thesis| &thesis.note);
        add(TextField::Description, work.summaries.iter().chain(&work.audiences).chain(thesis).cloned().collect());
        let Some(instance) = self.instance else { return texts };

        let edition = &instance.description;
        add(TextField::Series, forms(instance.series.iter().map(|place| place.series).collect()));
        add(TextField::Series, edition.series_statements.clone());
        add(TextField::Responsibility, edition.responsibility.iter().cloned().collect());
        add(TextField::Publisher, forms(edition.shared().copied().collect()));
        add(TextField::Contents, edition.contents.clone());
        let notes = edition.notes.iter().map(|note| &note.text).chain(&edition.edition_statement);
        let places = edition.provisions.iter().flat_map(|provision| &provision.places);
        add(
            TextField::Description,
            notes.chain(places).cloned().chain(edition.year().map(|it| it.to_string())).collect(),
        );
        for statement in &edition.other_scripts {
            let field = match statement.of {
                Statement::Responsibility => TextField::Responsibility,
                Statement::Edition => TextField::Description,
                Statement::Publication => TextField::Publisher,
                Statement::Series => TextField::Series,
            };
            add(field, vec![statement.text.clone()]);
        }
        if edition.formats.iter().any(|format| matches!(format, Format::Music | Format::Audiobook | Format::Video)) {
            let numbers = edition.identifiers.iter().filter(|it| it.scheme == Scheme::PublisherNumber);
            add(TextField::Label, forms(edition.shared().copied().collect()));
            add(TextField::Label, numbers.flat_map(|it| it.qualifier.iter().chain([&it.value])).cloned().collect());
        }
        texts
    }
}

/// Returns a heading's label, and then its other spellings and scripts, with those of outside records.
pub fn forms(named: &Named) -> Vec<String> {
    let mut forms = vec![named.label()];
    if !named.other_forms.is_empty() || !named.preferred.variants.is_empty() {
        forms.extend(named.variants());
    }
    forms.extend(named.outside_variants());
    forms
}

/// Returns the column that a class number is sorted in, and its key there.
pub fn class_sort_key(class: &Classification) -> (SortField, String) {
    match CallNumber::of(class) {
        Some(number) => (shelf_field(number.scheme), number.key),
        None => (SortField::OtherClasses, natural_key(&written(class))),
    }
}

/// Returns the column for Dewey or for Library of Congress numbers.
pub fn shelf_field(scheme: ClassScheme) -> SortField {
    if scheme == ClassScheme::Ddc { SortField::Dewey } else { SortField::Congress }
}
