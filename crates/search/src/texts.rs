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

use crate::analysis::{Language, Languages};
use crate::schema::{SortField, TextField};

/// An edition with its work. A work that has no edition is indexed by its own description.
#[derive(Clone, Copy)]
pub struct Edition<'a> {
    pub work: &'a Work,
    pub instance: Option<&'a Instance>,
    pub summary: Option<&'a EditionSummary>,
}

/// Where some of a field's words come from.
pub enum Source<'a> {
    Text(&'a str),
    /// All the [`forms`] of some headings. A form that two of them share counts once.
    Headings(&'a [Id]),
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
    pub fn stem_languages(self, field: TextField) -> Languages {
        let own = || match self.languages().first().map(String::as_str) {
            None | Some("und" | "mul" | "zxx") => Some(Language::english()),
            Some(code) => Language::with_code(code),
        };
        match field {
            TextField::Title | TextField::Titles | TextField::Series | TextField::Contents => Languages::only(own()),
            TextField::Subject | TextField::Genre | TextField::Description => Languages::with_english(own()),
            _ => Languages::default(),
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
        self.for_each_source(|field, source| match source {
            Source::Text(text) => texts.push((field, text.to_owned())),
            Source::Headings(ids) => {
                let all_forms = distinct(ids.iter().filter_map(|id| named(*id)).flat_map(forms));
                texts.extend(all_forms.into_iter().map(|form| (field, form)));
            }
        });
        texts
    }

    /// Calls `add` with every source of searchable words, and its field.
    pub fn for_each_source(self, mut add: impl FnMut(TextField, Source)) {
        let work = &self.work.description;
        for title in distinct(self.proper_titles().map(Title::display)) {
            add(TextField::Title, Source::Text(&title));
        }
        for title in distinct(self.titles().map(Title::full)) {
            add(TextField::Titles, Source::Text(&title));
        }
        add(TextField::Agent, Source::Headings(&distinct(self.contributions().map(|it| it.agent))));
        add(TextField::Subject, Source::Headings(&work.subjects));
        add(TextField::Genre, Source::Headings(&work.genres));
        let thesis = work.thesis.iter().map(|thesis| &thesis.note);
        for text in work.summaries.iter().chain(&work.audiences).chain(thesis) {
            add(TextField::Description, Source::Text(text));
        }
        let Some(instance) = self.instance else { return };

        let edition = &instance.description;
        add(TextField::Series, Source::Headings(&Vec::from_iter(instance.series.iter().map(|place| place.series))));
        for statement in &edition.series_statements {
            add(TextField::Series, Source::Text(statement));
        }
        if let Some(statement) = &edition.responsibility {
            add(TextField::Responsibility, Source::Text(statement));
        }
        let publishers = Vec::from_iter(edition.shared().copied());
        add(TextField::Publisher, Source::Headings(&publishers));
        for entry in &edition.contents {
            add(TextField::Contents, Source::Text(entry));
        }
        let notes = edition.notes.iter().map(|note| &note.text).chain(&edition.edition_statement);
        let places = edition.provisions.iter().flat_map(|provision| &provision.places);
        let year = edition.year().map(|it| it.to_string());
        for text in notes.chain(places).chain(&year) {
            add(TextField::Description, Source::Text(text));
        }
        for statement in &edition.other_scripts {
            let field = match statement.of {
                Statement::Responsibility => TextField::Responsibility,
                Statement::Edition => TextField::Description,
                Statement::Publication => TextField::Publisher,
                Statement::Series => TextField::Series,
            };
            add(field, Source::Text(&statement.text));
        }
        if edition.formats.iter().any(|format| matches!(format, Format::Music | Format::Audiobook | Format::Video)) {
            let numbers = edition.identifiers.iter().filter(|it| it.scheme == Scheme::PublisherNumber);
            add(TextField::Label, Source::Headings(&publishers));
            for text in numbers.flat_map(|it| it.qualifier.iter().chain([&it.value])) {
                add(TextField::Label, Source::Text(text));
            }
        }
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
