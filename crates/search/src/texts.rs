//! Which texts of an edition are searched, and as what. Indexing and highlighting both read them here.

use stemma_model::call_number::{CallNumber, written};
use stemma_model::codes::Format;
use stemma_model::description::{ClassScheme, Classification, Contribution, Statement};
use stemma_model::distinct;
use stemma_model::entity::{Instance, Named, Work};
use stemma_model::filing::natural_key;
use stemma_model::id::Id;
use stemma_model::identifier::Scheme;
use stemma_model::title::{Title, TitleKind};

use crate::schema::{Order, Text};

/// An edition with its work. A work that has no edition is searched by what it says itself.
#[derive(Clone, Copy)]
pub struct Edition<'a> {
    pub work: &'a Work,
    pub instance: Option<&'a Instance>,
}

impl<'a> Edition<'a> {
    /// The title on the edition, in each script.
    pub fn proper_titles(self) -> impl Iterator<Item = &'a Title> {
        let titles = self.instance.map_or(&self.work.description.titles, |it| &it.description.titles);
        titles.iter().enumerate().filter(|(at, title)| *at == 0 || title.kind == TitleKind::Proper).map(|it| it.1)
    }

    pub fn work_title(self) -> Option<&'a Title> {
        self.work.description.titles.first()
    }

    pub fn titles(self) -> impl Iterator<Item = &'a Title> {
        let uniform = self.work.description.titles.iter().filter(|title| title.kind == TitleKind::Uniform);
        self.instance.into_iter().flat_map(|it| &it.description.titles).chain(self.work_title()).chain(uniform)
    }

    /// The work's main creators, and those whom this edition names. Another edition's illustrator is not among them.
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

    pub fn texts(self, named: impl Fn(Id) -> Option<&'a Named>) -> Vec<(Text, String)> {
        let mut texts = Vec::new();
        let mut add = |field: Text, lines: Vec<String>| texts.extend(lines.into_iter().map(|line| (field, line)));
        let forms = |ids: Vec<Id>| distinct(ids.into_iter().filter_map(&named).flat_map(forms));
        let work = &self.work.description;
        add(Text::Title, distinct(self.proper_titles().map(Title::display)));
        add(Text::Titles, distinct(self.titles().map(Title::full)));
        add(Text::Agent, forms(distinct(self.contributions().map(|it| it.agent))));
        add(Text::Subject, forms(work.subjects.clone()));
        add(Text::Genre, forms(work.genres.clone()));
        let thesis = work.thesis.iter().map(|thesis| &thesis.note);
        add(Text::Description, work.summaries.iter().chain(&work.audiences).chain(thesis).cloned().collect());
        let Some(instance) = self.instance else { return texts };

        let edition = &instance.description;
        add(Text::Series, forms(instance.series.iter().map(|place| place.series).collect()));
        add(Text::Series, edition.series_statements.clone());
        add(Text::Responsibility, edition.responsibility.iter().cloned().collect());
        add(Text::Publisher, forms(edition.shared().copied().collect()));
        add(Text::Contents, edition.contents.clone());
        let notes = edition.notes.iter().map(|note| &note.text).chain(&edition.edition_statement);
        let places = edition.provisions.iter().flat_map(|provision| &provision.places);
        add(Text::Description, notes.chain(places).cloned().chain(edition.year().map(|it| it.to_string())).collect());
        for statement in &edition.other_scripts {
            let field = match statement.of {
                Statement::Responsibility => Text::Responsibility,
                Statement::Edition => Text::Description,
                Statement::Publication => Text::Publisher,
                Statement::Series => Text::Series,
            };
            add(field, vec![statement.text.clone()]);
        }
        if edition.formats.iter().any(|format| matches!(format, Format::Music | Format::Audiobook | Format::Video)) {
            let numbers = edition.identifiers.iter().filter(|it| it.scheme == Scheme::PublisherNumber);
            add(Text::Label, forms(edition.shared().copied().collect()));
            add(Text::Label, numbers.flat_map(|it| it.qualifier.iter().chain([&it.value])).cloned().collect());
        }
        texts
    }
}

/// A heading's label, then its other spellings and scripts.
pub fn forms(named: &Named) -> Vec<String> {
    let mut forms = vec![named.label()];
    if !named.other_forms.is_empty() || !named.preferred.variants.is_empty() {
        forms.extend(named.variants());
    }
    forms
}

/// The column that a class number is in, and its key there.
pub fn class_place(class: &Classification) -> (Order, String) {
    match CallNumber::of(class) {
        Some(number) => (shelf_of(number.scheme), number.key),
        None => (Order::OtherClasses, natural_key(&written(class))),
    }
}

pub fn shelf_of(scheme: ClassScheme) -> Order {
    if scheme == ClassScheme::Ddc { Order::Dewey } else { Order::Congress }
}
