//! Maps series statements, and links to the series themselves.

use super::links::{linking_entry, titled_entry};
use super::punctuation::{Style, append, element, finish};
use super::view::{LinkedField, RecordView, join_subfields, select};
use super::{authority, drop_repeats, names, numbers};
use crate::marc::record::Field;
use stemma_model::description::Description;
use stemma_model::heading::{Heading, HeadingKind};
use stemma_model::link::{LinkOrigin, RelationKind, StatedLink};

pub fn map(record: &RecordView, description: &mut Description) {
    let statements = record.fields.iter().filter(|field| matches!(field.tag, 440 | 490));
    description.edition.series_statements = statements.filter_map(|field| statement(field)).collect();
    drop_repeats(&mut description.edition.series_statements, |statement| statement);

    let is_traced = |field: &&LinkedField| matches!(field.tag, 400 | 410 | 411 | 440 | 800 | 810 | 811 | 830);
    let mut links: Vec<_> = record.fields.iter().filter(is_traced).filter_map(added_entry).collect();
    // A first indicator of 1 promises an 8XX, which is not always there.
    let has_tracing = !links.is_empty();
    let (untraced, traced): (Vec<_>, Vec<_>) =
        record.tagged(490).partition(|field| field.ind1() != b'1' || !has_tracing);
    if let ([link], [statement]) = (&mut links[..], &traced[..]) {
        // The ISSN is often only in the statement. If that has a subseries, the ISSN could belong to either.
        if link.target.identifiers.is_empty() && statement.all('a').count() == 1 {
            link.target.identifiers = numbers::target(statement).identifiers;
        }
    }
    links.extend(untraced.into_iter().filter_map(untraced_series));
    links.extend(record.tagged(760).filter_map(main_series));
    drop_repeats(&mut links, |link| &link.label);
    description.links.append(&mut links);
}

/// Returns a series statement as it is transcribed, with its numbering and without its ISSN.
pub fn statement(field: &Field) -> Option<String> {
    let mut text = String::new();
    for subfield in select(&field.subfields, "anpv") {
        if subfield.code == 'v' {
            text.truncate(text.trim_end_matches([' ', ',', ';', '؛']).len());
            if !text.is_empty() {
                text.push_str(" ;");
            }
        }
        append(&mut text, ".", &subfield.value);
    }
    finish(text, Style::Phrase)
}

/// Reads a series added entry, which gives the series in its authorized form.
fn added_entry(field: &LinkedField) -> Option<StatedLink> {
    let link = titled_entry(field, RelationKind::InSeries)?;
    let variants = field.alternates.iter().filter_map(|alternate| names::label(field.tag, alternate));
    let series = Heading {
        authorities: link.target.uris.clone(),
        authority_numbers: authority::numbers(&field.subfields),
        ..heading(&link.label, variants)
    };
    Some(StatedLink { enumeration: numbering(field), series: Some(series), ..link })
}

/// Makes a link from a series statement (490) that has no added entry.
fn untraced_series(field: &LinkedField) -> Option<StatedLink> {
    let title = |form: &Field| {
        let titles = form.all('a').filter_map(|title| element(title, Style::Phrase));
        titles.reduce(|series, subseries| series + ". " + &subseries)
    };
    let label = title(field)?;
    let series = Heading {
        transcribed: true,
        ..heading(&label, field.alternates.iter().filter_map(|alternate| title(alternate)))
    };
    let mut target = numbers::target(field);
    target.title = Some(label.clone());
    let enumeration = numbering(field);
    let series = Some(series);
    Some(StatedLink {
        kind: RelationKind::InSeries,
        label,
        designation: None,
        enumeration,
        target,
        series,
        origin: LinkOrigin::Field,
    })
}

/// Reads a main series entry (760).
fn main_series(field: &LinkedField) -> Option<StatedLink> {
    let link = linking_entry(field, RelationKind::InSeries)?;
    let variants = field
        .alternates
        .iter()
        .filter_map(|alternate| linking_entry(alternate, link.kind))
        .map(|alternate| alternate.label);
    Some(StatedLink { series: Some(heading(&link.label, variants)), ..link })
}

fn heading(label: &str, variants: impl Iterator<Item = String>) -> Heading {
    let variants = variants.filter(|variant| variant != label).collect();
    Heading { variants, ..Heading::new(HeadingKind::Series, label) }
}

fn numbering(field: &Field) -> Option<String> {
    finish(join_subfields(&field.subfields, "v", |_| ","), Style::Phrase)
}
