//! Builds a small catalog in an index, without an import or a database.

use std::sync::Arc;

use chrono::NaiveDate;
use tempfile::TempDir;

use crate::{Filter, Hit, Index, Limits, Match, Mode, Request, Results, Sort};
use stemma_model::codes::Format;
use stemma_model::description::{
    ClassScheme, Classification, Contribution, EditionDescription, Note, OnlineLink, Provision, ProvisionKind,
    WorkDescription,
};
use stemma_model::distinct;
use stemma_model::entity::{Document, EditionSummary, Entity, Instance, Named, SeriesPosition, Work};
use stemma_model::heading::{AgentKind, AuthorityStatus, Heading, HeadingKind, SubjectKind};
use stemma_model::id::{Id, Kind};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::title::{Title, TitleKind};
use stemma_model::view::WorkViews;

pub const NOTHING: [&str; 0] = [];

/// One edition. Books with the same author and title become editions of one work.
#[derive(Clone)]
pub struct Book {
    author: String,
    title: String,
    /// The title of the work that this one translates.
    original: Option<String>,
    year: Option<i32>,
    added_on: Option<NaiveDate>,
    work: WorkDescription<Heading>,
    edition: EditionDescription<Heading>,
    series: Vec<Heading>,
}

/// Returns an English book of 2000. An empty author is left out, and a name with no comma is an organization's.
pub fn book(author: &str, title: &str) -> Book {
    let titles = vec![Title { main: title.into(), ..Title::default() }];
    let mut work = WorkDescription { titles: titles.clone(), languages: vec!["eng".into()], ..Default::default() };
    if !author.is_empty() {
        work.contributions.push(Contribution { agent: agent(author), roles: Vec::new(), primary: true });
    }
    let edition = EditionDescription { titles, formats: vec![Format::Book], ..Default::default() };
    Book {
        author: author.into(),
        title: title.into(),
        original: None,
        year: Some(2000),
        added_on: None,
        work,
        edition,
        series: Vec::new(),
    }
}

/// Returns a book for each title, each by another author.
pub fn books(titles: &[impl AsRef<str>]) -> Vec<Book> {
    titles.iter().enumerate().map(|(nth, title)| book(&format!("Writer{nth}, Ann"), title.as_ref())).collect()
}

fn agent(name: &str) -> Heading {
    if name.contains(',') {
        Heading { personal_name: Some(name.into()), ..Heading::new(HeadingKind::Agent(AgentKind::Person), name) }
    } else {
        Heading::new(HeadingKind::Agent(AgentKind::Organization), name)
    }
}

impl Book {
    pub fn year(self, year: i32) -> Self {
        Self { year: Some(year), ..self }
    }

    pub fn added(self, day: &str) -> Self {
        Self { added_on: day.parse().ok(), ..self }
    }

    pub fn language(mut self, code: &str) -> Self {
        self.work.languages = vec![code.into()];
        self
    }

    pub fn summary(mut self, text: &str) -> Self {
        self.work.summaries.push(text.into());
        self
    }

    pub fn audience(mut self, text: &str) -> Self {
        self.work.audiences.push(text.into());
        self
    }

    pub fn class(mut self, scheme: ClassScheme, number: &str) -> Self {
        self.work.classifications.push(Classification { scheme, number: number.into(), item: None, source: None });
        self
    }

    pub fn place(mut self, name: &str) -> Self {
        self.work.subjects.push(Heading::new(HeadingKind::Subject(SubjectKind::Place), name));
        self
    }

    pub fn undated(self) -> Self {
        Self { year: None, ..self }
    }

    /// Makes the book a translation, in one hub with the same author's book of the original title.
    pub fn translation_of(mut self, original: &str, language: &str) -> Self {
        self.work.titles.push(Title { kind: TitleKind::Uniform, main: original.into(), ..Title::default() });
        self.work.languages = vec![language.into()];
        self.original = Some(original.into());
        self
    }

    pub fn contributor(mut self, name: &str) -> Self {
        self.work.contributions.push(Contribution { agent: agent(name), roles: Vec::new(), primary: false });
        self
    }

    /// Adds a subject, which may have subdivisions after ` -- `.
    pub fn subject(mut self, heading: &str) -> Self {
        let mut parts = heading.split(" -- ");
        let mut subject = Heading::new(HeadingKind::Subject(SubjectKind::Topic), parts.next().unwrap());
        subject.subdivisions = parts.map(String::from).collect();
        self.work.subjects.push(subject);
        self
    }

    pub fn coded_place(mut self, subdivision: &str) -> Self {
        self.work.coded_places.push(subdivision.into());
        self
    }

    pub fn coded_period(mut self, subdivision: &str) -> Self {
        self.work.coded_periods.push(subdivision.into());
        self
    }

    pub fn genre(mut self, label: &str) -> Self {
        self.work.genres.push(Heading::new(HeadingKind::Genre, label));
        self
    }

    pub fn series(mut self, label: &str) -> Self {
        self.series.push(Heading::new(HeadingKind::Series, label));
        self
    }

    pub fn publisher(mut self, name: &str) -> Self {
        let agents = vec![agent(name)];
        self.edition.provisions.push(Provision {
            kind: ProvisionKind::Publication,
            agents,
            places: Vec::new(),
            date: None,
        });
        self
    }

    pub fn format(mut self, format: Format) -> Self {
        self.edition.formats = vec![format];
        self
    }

    pub fn pages(mut self, count: u32) -> Self {
        self.edition.page_count = Some(count);
        self
    }

    pub fn note(mut self, text: &str) -> Self {
        self.edition.notes.push(Note { kind: None, text: text.into() });
        self
    }

    pub fn online(mut self) -> Self {
        self.edition.online.push(OnlineLink {
            url: "https://example.org/".into(),
            label: None,
            note: None,
            is_copy: true,
        });
        self
    }

    pub fn isbn(mut self, number: &str) -> Self {
        self.edition.identifiers.extend(Identifier::new(Scheme::Isbn, number));
        self
    }

    pub fn canceled_isbn(mut self, number: &str) -> Self {
        let isbn = Identifier::new(Scheme::Isbn, number).unwrap();
        self.edition.identifiers.push(Identifier { valid: false, ..isbn });
        self
    }

    fn is_same_work(&self, other: &Self) -> bool {
        self.author == other.author && self.title == other.title
    }

    fn translates(&self, other: &Self) -> bool {
        self.author == other.author && self.original.as_ref() == Some(&other.title)
    }

    fn headings(&self) -> impl Iterator<Item = &Heading> {
        self.work.shared().chain(self.edition.shared()).chain(&self.series)
    }
}

/// An index of some books, with the entities that it was made from.
pub struct Catalog {
    pub index: Index,
    views: WorkViews,
    _folder: TempDir,
}

impl Catalog {
    pub fn of(books: &[Book]) -> Self {
        let views = entities(books);
        let folder = tempfile::tempdir().unwrap();
        let index = Index::open(folder.path()).unwrap();
        let mut update = index.update().unwrap();
        for (id, entity) in &views.entities {
            if let Some(named) = Named::of(entity) {
                update.put_named(*id, named).unwrap();
            }
        }
        for view in views.iter() {
            update.put_work(view).unwrap();
        }
        update.commit("1").unwrap();
        Self { index, views, _folder: folder }
    }

    /// Gives a subject a see-from reference, as an authority record does, without indexing its works again.
    pub fn add_reference(&self, subject: &str, see_from: &str) {
        let id = self.heading(subject);
        let mut named: Named = self.get::<Named>(id).unwrap().clone();
        let reference = Heading::new(named.preferred.kind, see_from);
        named.other_forms.push(Heading { standing: AuthorityStatus::SeeFrom, ..reference });
        let mut update = self.index.update().unwrap();
        update.put_named(id, &named).unwrap();
        update.commit("2").unwrap();
    }

    pub fn titled(titles: &[impl AsRef<str>]) -> Self {
        Self::of(&books(titles))
    }

    pub fn search(&self, query: &str) -> Results {
        self.search_with(query, Filter::default())
    }

    pub fn search_with(&self, query: &str, filter: Filter) -> Results {
        self.index.search(Request { query: query.into(), filter, ..Request::default() }, Limits::default()).unwrap()
    }

    /// Searches as the API does by default, with partial hits.
    pub fn ask(&self, query: &str) -> Results {
        self.run(Request { query: query.into(), mode: Mode::MostWords, ..Request::default() })
    }

    pub fn run(&self, request: Request) -> Results {
        self.index.search(request, Limits::default()).unwrap()
    }

    /// Returns the titles of the 20 most relevant hits.
    pub fn find(&self, query: &str) -> Vec<String> {
        self.titles(&hits(&self.search(query)))
    }

    pub fn titles(&self, hits: &[Hit]) -> Vec<String> {
        hits.iter().map(|hit| self.label(hit.work)).collect()
    }

    /// Returns the title or name of an entity.
    pub fn label(&self, id: Id) -> String {
        self.views.entities[&id].label()
    }

    pub fn author(&self, hit: &Hit) -> String {
        let work: &Work = self.get(hit.work).unwrap();
        self.label(work.description.contributions[0].agent)
    }

    /// Returns the id of the heading with this label.
    pub fn heading(&self, label: &str) -> Id {
        let has_label = |id: &Id| self.get::<Named>(*id).is_some_and(|named| named.label() == label);
        self.views.entities.keys().copied().find(has_label).unwrap()
    }

    /// Returns what matched in the best edition of a search's first hit.
    pub fn highlights(&self, query: &str) -> Vec<Match> {
        let results = self.search(query);
        let hit = &hits(&results)[0];
        results.matches(self.get(hit.work).unwrap(), Some(hit.editions[0]).zip(self.get(hit.editions[0])), |id| {
            self.get(id)
        })
    }

    fn get<D: Document>(&self, id: Id) -> Option<&D> {
        D::of(self.views.entities.get(&id)?)
    }
}

/// Returns the 20 most relevant hits.
pub fn hits(results: &Results) -> Vec<Hit> {
    results.page(Sort::Relevance, 20, None).unwrap().items
}

pub fn total(results: &Results) -> usize {
    results.page(Sort::Relevance, 1, None).unwrap().total
}

/// Returns the id of the item at `index` in a list.
fn nth_id(kind: Kind, index: usize) -> Id {
    Id::new(kind, index as i64 + 1)
}

/// Groups books into works and hubs. A work or hub takes the number of its first book.
fn entities(books: &[Book]) -> WorkViews {
    let headings = distinct(books.iter().flat_map(Book::headings));
    let heading_id = |heading: &Heading| {
        let kind = match heading.kind {
            HeadingKind::Agent(_) => Kind::Agent,
            HeadingKind::Subject(_) => Kind::Subject,
            HeadingKind::Series => Kind::Series,
            HeadingKind::Genre => Kind::Genre,
        };
        headings.iter().position(|known| *known == heading).map(|index| nth_id(kind, index))
    };
    let mut views = WorkViews::default();
    for &heading in &headings {
        let named = Named {
            focus: Default::default(),
            outside: Vec::new(),
            preferred: heading.clone(),
            other_forms: Vec::new(),
            details: Default::default(),
            visibility: Default::default(),
        };
        views.entities.insert(heading_id(heading).unwrap(), Arc::new(Entity::Named(named)));
    }
    for (first_index, first) in books.iter().enumerate() {
        if books[..first_index].iter().any(|earlier| earlier.is_same_work(first)) {
            continue;
        }
        let work_id = nth_id(Kind::Work, first_index);
        let is_translated = books.iter().any(|other| other.translates(first));
        let original = if is_translated { Some(first_index) } else { books.iter().position(|it| first.translates(it)) };
        let mut work = Work {
            hub: original.map(|index| nth_id(Kind::Hub, index)),
            description: first.work.resolve(&heading_id),
            editions: Vec::new(),
            is_translation: first.original.is_some(),
            authorities: Vec::new(),
            ..Work::default()
        };
        for (index, book) in books.iter().enumerate().filter(|(_, book)| book.is_same_work(first)) {
            let id = nth_id(Kind::Instance, index);
            let contributions = book.work.resolve(&heading_id).contributions;
            for contribution in &contributions {
                if !work.description.contributions.contains(contribution) {
                    work.description.contributions.push(contribution.clone());
                }
            }
            views.added_on.extend(book.added_on.map(|day| (id, day)));
            let formats = book.edition.formats.clone();
            work.editions.push(EditionSummary {
                id,
                year: book.year,
                possible_years: None,
                formats,
                languages: Vec::new(),
                is_part: false,
                suppressed: false,
            });
            let series =
                book.series.iter().filter_map(heading_id).map(|series| SeriesPosition { series, enumeration: None });
            let instance = Instance {
                work: work_id,
                description: book.edition.resolve(&heading_id),
                contributions,
                series: series.collect(),
                records: Vec::new(),
                evidence: Vec::new(),
                suppressed: false,
            };
            views.entities.insert(id, Arc::new(Entity::Instance(Box::new(instance))));
        }
        views.works.push(work_id);
        views.entities.insert(work_id, Arc::new(Entity::Work(Box::new(work))));
    }
    views
}
