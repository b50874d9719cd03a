//! The series, journal or book that a row's title is in.

use super::Column;
use super::row::Row;
use crate::marc::mapping::punctuation::{Style, element};
use stemma_model::codes::Format;
use stemma_model::description::{Description, Note};
use stemma_model::heading::{Heading, HeadingKind};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::link::{LinkOrigin, RelationKind, StatedLink, Target};
use stemma_model::text::fold;

/// The names for a chapter among those for an article, folded and without spaces.
const CHAPTER_TYPES: &[&str] = &["chapter", "bookchapter", "booksection", "incollection"];

fn link(kind: RelationKind, label: String, enumeration: Option<String>) -> StatedLink {
    let target = Target { title: Some(label.clone()), ..Target::default() };
    StatedLink { kind, label, designation: None, enumeration, target, series: None, origin: LinkOrigin::Field }
}

/// A series, and a title's number in it.
pub struct NumberedSeries {
    name: String,
    number: Option<String>,
}

/// Parses `Harbor tales, #2` or `Harbor tales ; 2`.
fn numbered(text: &str) -> Option<NumberedSeries> {
    let (name, number) = text.split_once(" ; ").or_else(|| text.split_once(" #")).unwrap_or((text, ""));
    Some(NumberedSeries { name: element(name, Style::Phrase)?, number: element(number, Style::Phrase) })
}

/// Takes off the series that shops put after a title: `The storm (Harbor tales, #2; Sea stories, #9)`.
pub fn split_off_series(title: &str) -> (&str, Vec<NumberedSeries>) {
    let is_numbered = |series: &NumberedSeries| {
        let number = series.number.as_deref().unwrap_or_default();
        number.starts_with(|first: char| first.is_ascii_digit()) && !number.contains('#')
    };
    let split = || {
        let (text, note) = title.strip_suffix(')')?.rsplit_once(" (")?;
        let series: Option<_> = note.split(';').map(|part| numbered(part).filter(is_numbered)).collect();
        Some((text.trim_end(), series?))
    };
    split().unwrap_or((title, Vec::new()))
}

pub fn series(row: &Row, in_title: Vec<NumberedSeries>, description: &mut Description) {
    let in_column = row.known(Column::Series).and_then(numbered);
    let in_column =
        in_column.map(|series| NumberedSeries { number: row.number(Column::SeriesNumber).or(series.number), ..series });
    for NumberedSeries { name, number } in in_column.map_or(in_title, |series| vec![series]) {
        let statement = number.as_ref().map_or(name.clone(), |number| format!("{name} ; {number}"));
        description.edition.series_statements.push(statement);
        let series = Heading { transcribed: true, ..Heading::new(HeadingKind::Series, name.clone()) };
        let mut link = StatedLink { series: Some(series), ..link(RelationKind::InSeries, name, number) };
        // An ISSN beside a book's first series is that series' own.
        if description.links.is_empty()
            && !matches!(description.edition.formats[..], [Format::Journal | Format::Article])
        {
            link.target.identifiers = take_numbers(description, &[Scheme::Issn]);
        }
        description.links.push(link);
    }
}

/// Links an article to its journal or book. For anything else, a volume is a part of the title.
pub fn container(row: &Row, description: &mut Description) {
    let is_article = description.edition.formats == [Format::Article];
    let name = row.known(Column::Journal).and_then(|name| element(name, Style::Phrase));
    let numbered = |column, word: &str| {
        let number = row.number(column)?;
        Some(if number.starts_with(|first: char| first.is_ascii_digit()) { format!("{word} {number}") } else { number })
    };
    let pages = description
        .edition
        .extent
        .as_deref()
        .and_then(|extent| extent.strip_prefix("pages ").or(extent.strip_prefix("p. ").filter(|_| is_article)));
    let place =
        [numbered(Column::Volume, "Vol."), numbered(Column::Issue, "no."), pages.map(|range| format!("p. {range}"))];
    let place = place.into_iter().flatten().reduce(|line, next| line + ", " + &next);
    // Every article would share these, and so pass for the same edition.
    let identifiers = if is_article { take_numbers(description, &[Scheme::Issn, Scheme::Isbn]) } else { Vec::new() };
    let number = identifiers.first().map(|first| format!("{} {}", first.scheme.name().to_uppercase(), first.value));
    match name.clone().or(number) {
        Some(label) => {
            let target = Target { identifiers, title: name, ..Target::default() };
            let is_chapter = row.all(Column::Type).any(|kind| CHAPTER_TYPES.contains(&&*fold(kind).replace(' ', "")));
            let designation = is_chapter.then(|| StatedLink::CHAPTER_IN.to_owned());
            description.links.push(StatedLink { target, designation, ..link(RelationKind::PartOf, label, place) });
        }
        None if is_article => {
            description.edition.notes.extend(place.map(|text| Note { kind: Some("Numbering".into()), text }))
        }
        None => {
            if let Some(proper) = description.edition.titles.first_mut() {
                proper.part_number = place.filter(|_| row.known(Column::Volume).or(row.known(Column::Issue)).is_some());
            }
        }
    }
}

fn take_numbers(description: &mut Description, schemes: &[Scheme]) -> Vec<Identifier> {
    let is_taken = |identifier: &mut Identifier| identifier.valid && schemes.contains(&identifier.scheme);
    description.edition.identifiers.extract_if(.., is_taken).collect()
}
