//! Series: the statements on the edition, and links to the series themselves.

use super::links::{linking_entry, titled_entry};
use super::punctuation::{Style, append, element, finish};
use super::source::{Source, Tagged, line, select};
use super::{drop_repeats, names, numbers};
use crate::marc::record::Field;
use stemma_model::description::Description;
use stemma_model::heading::{Heading, HeadingKind};
use stemma_model::link::{RelationKind, StatedLink};

pub fn map(source: &Source, description: &mut Description) {
    let statements = source.fields.iter().filter(|field| matches!(field.tag, 440 | 490));
    description.edition.series_statements = statements.filter_map(|field| statement(field)).collect();
    drop_repeats(&mut description.edition.series_statements, |statement| statement);

    let is_traced = |field: &&Tagged| matches!(field.tag, 400 | 410 | 411 | 440 | 800 | 810 | 811 | 830);
    let mut links: Vec<_> = source.fields.iter().filter(is_traced).filter_map(traced).collect();
    // A first indicator of 1 promises an 8XX, which is not always there.
    let has_tracing = !links.is_empty();
    let (untraced, traced): (Vec<_>, Vec<_>) =
        source.tagged(490).partition(|field| field.indicators[0] != b'1' || !has_tracing);
    if let ([link], [statement]) = (&mut links[..], &traced[..]) {
        // The ISSN is often in the statement alone. With a subseries, it is not sure whose it is.
        if link.target.identifiers.is_empty() && statement.all('a').count() == 1 {
            link.target.identifiers = numbers::target(statement).identifiers;
        }
    }
    links.extend(untraced.into_iter().filter_map(transcribed));
    links.extend(source.tagged(760).filter_map(main_series));
    drop_repeats(&mut links, |link| &link.label);
    description.links.append(&mut links);
}

/// The series as the edition words it, with its numbering and without its ISSN.
pub fn statement(field: &Field) -> Option<String> {
    let mut text = String::new();
    for subfield in select(&field.subfields, "anpv") {
        if subfield.code == 'v' {
            text.truncate(text.trim_end_matches([' ', ',', ';', '؛']).len());
            text.push_str(if text.is_empty() { "" } else { " ;" });
        }
        append(&mut text, ".", &subfield.value);
    }
    finish(text, Style::Phrase)
}

fn traced(field: &Tagged) -> Option<StatedLink> {
    let link = titled_entry(field, RelationKind::InSeries)?;
    let variants = field.twins.iter().filter_map(|twin| names::label(field.tag, twin));
    let series = Heading { authorities: link.target.uris.clone(), ..heading(&link.label, variants) };
    Some(StatedLink { enumeration: numbering(field), series: Some(series), ..link })
}

fn transcribed(field: &Tagged) -> Option<StatedLink> {
    let title = |form: &Field| {
        let titles = form.all('a').filter_map(|title| element(title, Style::Phrase));
        titles.reduce(|series, subseries| series + ". " + &subseries)
    };
    let label = title(field)?;
    let series = Heading { transcribed: true, ..heading(&label, field.twins.iter().filter_map(|twin| title(twin))) };
    let mut target = numbers::target(field);
    target.title = Some(label.clone());
    let (enumeration, series) = (numbering(field), Some(series));
    Some(StatedLink { kind: RelationKind::InSeries, label, designation: None, enumeration, target, series })
}

fn main_series(field: &Tagged) -> Option<StatedLink> {
    let link = linking_entry(field, RelationKind::InSeries)?;
    let variants = field.twins.iter().filter_map(|twin| linking_entry(twin, link.kind)).map(|twin| twin.label);
    Some(StatedLink { series: Some(heading(&link.label, variants)), ..link })
}

fn heading(label: &str, variants: impl Iterator<Item = String>) -> Heading {
    let variants = variants.filter(|variant| variant != label).collect();
    Heading { variants, ..Heading::new(HeadingKind::Series, label) }
}

fn numbering(field: &Field) -> Option<String> {
    finish(line(&field.subfields, "v", |_| ","), Style::Phrase)
}
