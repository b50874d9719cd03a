//! The parts of a citation, which the RIS, BibTeX and CSL writers share.

use super::credits::{Credit, credited};
use super::{Edition, one_line};
use crate::marc::mapping::wording::name_and_dates;
use stemma_model::codes::Format;
use stemma_model::enumeration::Enumeration;
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::identifier::Scheme;
use stemma_model::link::{RelationKind, StatedLink};
use stemma_model::name::PersonalName;
use stemma_model::title::Title;

/// What a citation says about an edition. No value has a line break.
pub struct Citation<'a> {
    edition: &'a Edition,
    pub format: Format,
    /// Whether it is an article in a book.
    pub is_chapter: bool,
    pub title: String,
    pub year: Option<i32>,
    pub publisher: Option<String>,
    pub place: Option<String>,
    /// The edition statement, or only its number if it is as plain as `2nd ed.`
    pub edition_statement: Option<String>,
    /// The title of the journal or book that an article is in.
    pub container: Option<String>,
    pub volume: Option<String>,
    pub issue: Option<String>,
    pub pages: Option<Pages>,
    pub series: Option<String>,
    pub series_number: Option<String>,
    pub isbns: Vec<&'a str>,
    pub issns: Vec<&'a str>,
    pub doi: Option<&'a str>,
    pub url: Option<&'a str>,
    pub language: Option<&'a str>,
    pub degree: Option<String>,
    pub summary: Option<String>,
    pub keywords: Vec<String>,
}

/// The pages of an article.
pub struct Pages {
    pub first: String,
    pub last: Option<String>,
}

impl Pages {
    /// Returns the range with `dash` in it, or the first page alone.
    pub fn join(&self, dash: &str) -> String {
        match &self.last {
            Some(last) => format!("{}{dash}{last}", self.first),
            None => self.first.clone(),
        }
    }
}

pub enum Name {
    Person(PersonalName),
    /// A corporate name, or the name of a person who has no surname.
    Literal(String),
}

impl<'a> Citation<'a> {
    pub fn new(edition: &'a Edition) -> Self {
        let work = &edition.description.work;
        let instance = &edition.description.edition;
        let format = match instance.formats.first().copied().unwrap_or(Format::Book) {
            Format::Book | Format::Ebook if instance.formats.contains(&Format::Thesis) => Format::Thesis,
            format => format,
        };
        let host = edition.link(RelationKind::PartOf).filter(|_| format == Format::Article);
        let numbering = host.and_then(|host| host.enumeration.as_deref()).unwrap_or_default();
        let place_in_host = Enumeration::read(numbering);
        let numbers = |scheme| {
            let of_host = host.into_iter().flat_map(|host| &host.target.identifiers).filter(|it| it.scheme == scheme);
            edition.numbers(scheme).chain(of_host.map(|it| it.value.as_str())).collect::<Vec<_>>()
        };
        let isbns = numbers(Scheme::Isbn);
        let issns = numbers(Scheme::Issn);
        let series = edition.link(RelationKind::InSeries);
        let publication = instance.publication();
        let institution =
            work.thesis.as_ref().filter(|_| format == Format::Thesis).and_then(|it| it.institution.as_ref());
        let publisher = institution.or(publication.and_then(|it| it.agents.first()).map(|agent| &agent.label));
        let line = |text: Option<&String>| text.map(|text| one_line(text));
        let unbracketed = |text: Option<&String>| line(text).map(|text| text.replace(['[', ']'], ""));
        let name = |link: &StatedLink| one_line(link.target.title.as_ref().unwrap_or(&link.label));
        Self {
            edition,
            format,
            is_chapter: host.is_some_and(|host| host.is_from_chapter() || !isbns.is_empty() && issns.is_empty()),
            title: instance.titles.first().map(title).unwrap_or_default(),
            year: instance.year().or(place_in_host.year.and_then(|year| year.try_into().ok())),
            publisher: unbracketed(publisher),
            place: unbracketed(publication.and_then(|it| it.places.first())),
            edition_statement: unbracketed(instance.edition_statement.as_ref()).map(edition_number),
            container: host.map(name),
            volume: place_in_host.volume.map(|volume| volume.to_string()),
            issue: place_in_host.issue.map(|issue| issue.to_string()),
            pages: pages(numbering, place_in_host.first_page),
            series: series.map(name),
            series_number: line(series.and_then(|link| link.enumeration.as_ref())),
            isbns,
            issns,
            doi: edition.numbers(Scheme::Doi).next(),
            url: instance.online.iter().find(|link| link.is_copy).map(|link| link.url.as_str()),
            language: work.languages.first().map(String::as_str),
            degree: line(work.thesis.as_ref().and_then(|thesis| thesis.degree.as_ref())),
            summary: line(work.summaries.first()),
            keywords: work.subjects.iter().map(|subject| one_line(&subject.full_label())).collect(),
        }
    }

    pub fn names(&self, credit: Credit) -> Vec<Name> {
        credited(&self.edition.description, credit).into_iter().map(Name::from_heading).collect()
    }
}

impl Name {
    fn from_heading(agent: &Heading) -> Self {
        if agent.kind != HeadingKind::Agent(AgentKind::Person) {
            return Self::Literal(one_line(&agent.label));
        }
        let labelled = PersonalName::parse_controlled(name_and_dates(&agent.label).0);
        // `Jr.` may be only in the label, as it is when MARC gives it in `$c`.
        let name = match agent.person() {
            Some(name) if name.suffix.is_empty() => name.with_suffix(labelled.suffix),
            name => name.unwrap_or(labelled),
        };
        if name.is_whole() { Self::Literal(one_line(&name.full_family())) } else { Self::Person(name) }
    }
}

/// Returns a title with no space before its colon, as prose has it.
fn title(title: &Title) -> String {
    one_line(&title.full()).replace(" : ", ": ")
}

/// Reduces a statement such as `2nd ed.` or `Second edition` to its number, and leaves any other as it is.
fn edition_number(statement: String) -> String {
    const ORDINALS: [&str; 10] =
        ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"];
    let lower = statement.to_lowercase();
    let Some((ordinal, "ed" | "ed." | "edition" | "edition.")) = lower.split_once(' ') else { return statement };
    let digits = ordinal.trim_end_matches(|letter: char| letter.is_alphabetic() || letter == '.');
    let number = digits.parse().ok().or(ORDINALS.iter().position(|word| *word == ordinal).map(|at| at + 1));
    number.map_or(statement, |number: usize| number.to_string())
}

/// Returns the pages in an article's numbering. They may have letters, as in `p. S105-S110`.
fn pages(numbering: &str, first_number: Option<u32>) -> Option<Pages> {
    let numbering = numbering.replace('–', "-");
    let page = |text: &str| text.chars().take_while(char::is_ascii_alphanumeric).collect::<String>();
    let captioned = || {
        let (_, range) = numbering.rsplit_once("p. ").filter(|(before, _)| !before.ends_with(char::is_alphabetic))?;
        Some(page(range)).filter(|first| first.contains(|letter: char| letter.is_ascii_digit()))
    };
    let first = captioned().or(first_number.map(|number| number.to_string()))?;
    let last = numbering.rsplit_once(&format!("{first}-")).map(|(_, rest)| page(rest.trim_start_matches('-')));
    Some(Pages { first, last: last.filter(|last| !last.is_empty()) })
}
