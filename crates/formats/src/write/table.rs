//! Writes editions as a CSV table, with headers that an import recognizes.

use super::Edition;
use super::credits::{Credit, credits};
use super::csv::{self, Cell};
use stemma_model::description::{ClassScheme, Provision};
use stemma_model::enumeration::Enumeration;
use stemma_model::heading::Heading;
use stemma_model::identifier::Scheme;
use stemma_model::link::RelationKind;
use stemma_model::title::{Title, TitleKind};

/// A column's header, and the function that gives the values in its cell.
type Column = (&'static str, fn(&Edition) -> Vec<String>);

const COLUMNS: &[Column] = &[
    ("id", |it| vec![it.id.to_string()]),
    ("title", |it| list(it.description.edition.titles.first().map(Title::display))),
    ("subtitle", |it| list(it.description.edition.titles.first().and_then(|title| title.subtitle.as_ref()))),
    ("original title", |it| {
        list(it.description.work.titles.iter().find(|title| title.kind == TitleKind::Uniform).map(Title::display))
    }),
    ("author", |it| names(it, Some(Credit::Author))),
    ("editor", |it| names(it, Some(Credit::Editor))),
    ("translator", |it| names(it, Some(Credit::Translator))),
    ("illustrator", |it| names(it, Some(Credit::Illustrator))),
    ("narrator", |it| names(it, Some(Credit::Narrator))),
    ("contributor", |it| names(it, None)),
    ("year", year),
    ("publisher", |it| list(publication(it).flat_map(|it| &it.agents).map(|agent| &agent.label))),
    ("place", |it| list(publication(it).flat_map(|it| &it.places))),
    ("edition", |it| list(&it.description.edition.edition_statement)),
    ("language", |it| list(&it.description.work.languages)),
    ("original language", |it| list(&it.description.work.original_languages)),
    ("type", |it| match it.link(RelationKind::PartOf) {
        Some(host) if host.is_from_chapter() => list(["chapter"]),
        _ => list(it.description.edition.formats.first().map(|format| format.code())),
    }),
    ("pages", |it| list(&it.description.edition.extent)),
    ("isbn", |it| numbers(it, Scheme::Isbn)),
    ("issn", |it| numbers(it, Scheme::Issn)),
    ("doi", |it| list(it.numbers(Scheme::Doi))),
    ("lccn", |it| list(it.numbers(Scheme::Lccn))),
    ("oclc", |it| list(it.numbers(Scheme::Oclc))),
    ("subjects", |it| list(it.description.work.subjects.iter().map(Heading::full_label))),
    ("genres", |it| list(it.description.work.genres.iter().map(Heading::full_label))),
    ("dewey", |it| classes(it, ClassScheme::Ddc)),
    ("lcc", |it| classes(it, ClassScheme::Lcc)),
    ("series", |it| list(it.link(RelationKind::InSeries).map(|link| &link.label))),
    ("series number", |it| list(it.link(RelationKind::InSeries).and_then(|link| link.enumeration.as_ref()))),
    ("journal", |it| list(it.link(RelationKind::PartOf).map(|link| link.target.title.as_ref().unwrap_or(&link.label)))),
    ("volume", |it| list(place_in_host(it).volume)),
    ("issue", |it| list(place_in_host(it).issue)),
    ("abstract", |it| list(&it.description.work.summaries)),
    ("notes", |it| list(it.description.edition.notes.iter().map(|note| &note.text))),
    ("url", |it| list(it.description.edition.online.iter().filter(|link| link.is_copy).map(|link| &link.url))),
    ("suppressed", |it| list(it.description.suppressed.then_some("yes"))),
    ("source number", |it| list(&it.control_number)),
    ("stemma uri", |it| vec![it.uri.clone()]),
];

/// Returns the start of the file: a byte order mark and the header row.
pub fn header() -> String {
    csv::START.to_owned() + &csv::line(COLUMNS.iter().map(|(header, _)| Cell::Text(header)))
}

/// Returns an edition's row. Several values in a cell are separated by semicolons.
pub fn row(edition: &Edition) -> String {
    let cells: Vec<(&str, String)> =
        COLUMNS.iter().map(|(header, values)| (*header, values(edition).join("; "))).collect();
    csv::line(cells.iter().map(|(header, text)| if *header == "year" { Cell::Value(text) } else { Cell::Text(text) }))
}

fn list(values: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    values.into_iter().map(|value| value.to_string()).collect()
}

/// Returns the year, or a date such as `19XX` or `between 1810 and 1822`, which an import reads in the same way.
fn year(edition: &Edition) -> Vec<String> {
    let Some(date) = edition.description.edition.date() else { return Vec::new() };
    match date.possible_years() {
        Some((first, last)) => {
            list([date.edtf().filter(|it| it.ends_with('X')).unwrap_or(format!("between {first} and {last}"))])
        }
        None => list(date.year()),
    }
}

fn publication(edition: &Edition) -> impl Iterator<Item = &Provision<Heading>> {
    edition.description.edition.publication().into_iter()
}

/// Returns the names with a credit or, for `None`, the names that belong in no other column.
fn names(edition: &Edition, wanted: Option<Credit>) -> Vec<String> {
    let named = edition.description.work.contributions.iter().filter(|contribution| {
        let credits = credits(contribution, &edition.description);
        wanted.map_or(credits.iter().all(|it| *it == Credit::Director), |wanted| credits.contains(&wanted))
    });
    list(named.map(|contribution| &contribution.agent.label))
}

/// Returns an edition's identifiers. An article also gets the ISSN or ISBN of its journal or book.
fn numbers(edition: &Edition, scheme: Scheme) -> Vec<String> {
    let is_article = edition.description.edition.formats.first() == Some(&stemma_model::codes::Format::Article);
    let of_host =
        edition.link(RelationKind::PartOf).filter(|_| is_article).into_iter().flat_map(|it| &it.target.identifiers);
    list(edition.numbers(scheme).chain(of_host.filter(|it| it.scheme == scheme).map(|it| it.value.as_str())))
}

fn classes(edition: &Edition, scheme: ClassScheme) -> Vec<String> {
    let classes = edition.description.work.classifications.iter().filter(|class| class.scheme == scheme);
    list(
        classes
            .map(|class| class.item.as_ref().map_or(class.number.clone(), |item| format!("{} {item}", class.number))),
    )
}

fn place_in_host(edition: &Edition) -> Enumeration {
    Enumeration::read(
        edition.link(RelationKind::PartOf).and_then(|link| link.enumeration.as_deref()).unwrap_or_default(),
    )
}
