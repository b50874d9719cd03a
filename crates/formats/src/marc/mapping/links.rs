//! Maps links to other works: the added entries that have a title, and the linking entries.

use super::punctuation::{Style, append, element, finish};
use super::tables::{DISPLAY_CONSTANTS, LINKING_ENTRIES, WORK_TITLE};
use super::titles::{is_analytical_title, without_carrier, work_title};
use super::view::{LinkedField, RecordView, join_subfields, select};
use super::wording::name_and_dates;
use super::words::DESIGNATIONS;
use super::{authority, drop_repeats, names, numbers};
use crate::marc::record::Field;
use stemma_model::description::{Description, Note};
use stemma_model::link::{LinkOrigin, RelationKind, StatedLink, Target};
use stemma_model::text::fold;

pub fn map(record: &RecordView, description: &mut Description, warnings: &mut Vec<String>) {
    // Of the serials in "merged with ... to form ...", only the last is the successor.
    let is_merger = |field: &LinkedField| field.tag == 785 && field.ind2() == b'7';
    let merged_into = record.fields.iter().rposition(is_merger);
    for (at, field) in record.fields.iter().enumerate().filter(|(_, field)| (700..800).contains(&field.tag)) {
        let is_added_entry = matches!(field.tag, 700 | 710 | 711) && names::has_title(field)
            || field.tag == 730
            || is_analytical_title(field);
        let (link, other_scripts): (_, Vec<_>) = if is_added_entry {
            (
                added_entry(field),
                field.alternates.iter().filter_map(|alternate| names::label(field.tag, alternate)).collect(),
            )
        } else if let Some(rule) = LINKING_ENTRIES.iter().find(|rule| rule.tag == field.tag) {
            let mut link = linking_entry(field, rule.relation);
            if let Some(link) = &mut link {
                if rule.subfield_i_overrides
                    && let Some(kind) = link.designation.as_deref().and_then(stated_kind)
                {
                    link.kind = kind;
                }
                if is_merger(field) && merged_into != Some(at) {
                    link.kind = RelationKind::RelatedTo;
                    link.designation = Some("Merged with".to_owned());
                } else if link.designation.is_none() {
                    link.designation = display_constant(field).map(str::to_owned);
                }
            }
            let alternates = field.alternates.iter().filter_map(|alternate| linking_entry(alternate, rule.relation));
            (link, alternates.map(|alternate| alternate.label).collect())
        } else {
            continue;
        };
        let Some(mut link) = link else {
            warnings.push(format!("field {} names no work, and is left out", field.tag));
            continue;
        };
        if is_analytical_title(field) {
            let creator = description.work.contributions.iter().find(|it| it.primary).map(|it| &it.agent);
            link.target.author = creator.map(|agent| agent.personal_name.as_ref().unwrap_or(&agent.label).clone());
        }
        // A link has one label, so the same in another script is kept as a note.
        let kind = if link.kind == RelationKind::HasPart { "Includes" } else { "Related works" };
        let other_scripts = other_scripts.into_iter().filter(|text| *text != link.label);
        description.edition.notes.extend(other_scripts.map(|text| Note { kind: Some(kind.to_owned()), text }));
        description.links.push(link);
    }
    drop_repeats(&mut description.links, |link| &link.label);
}

fn display_constant(field: &LinkedField) -> Option<&'static str> {
    let constant = DISPLAY_CONSTANTS.iter().find(|it| it.tag == field.tag && it.ind2 == field.ind2())?;
    Some(constant.text)
}

fn added_entry(field: &LinkedField) -> Option<StatedLink> {
    let designation = designation(field);
    let implied = if field.ind2() == b'2' { RelationKind::HasPart } else { RelationKind::RelatedTo };
    let kind = designation.as_deref().and_then(stated_kind).unwrap_or(implied);
    Some(StatedLink { designation, ..titled_entry(field, kind)? })
}

/// Reads a name and title heading, or a title heading, as a link.
pub fn titled_entry(field: &LinkedField, kind: RelationKind) -> Option<StatedLink> {
    let (_, title) = names::split(field.tag, field);
    let target = Target {
        uris: authority::of_heading(title, WORK_TITLE),
        author: names::personal_name(field.tag, field).or_else(|| names::name(field.tag, field)),
        title: work_title(title).map(|title| title.display()),
        ..numbers::target(field)
    };
    let label = names::label(field.tag, field)?;
    Some(StatedLink {
        kind,
        label,
        designation: None,
        enumeration: None,
        target,
        series: None,
        origin: LinkOrigin::Field,
    })
}

/// Reads a linking entry field (760 to 787), which cites the other work's record.
pub fn linking_entry(field: &Field, kind: RelationKind) -> Option<StatedLink> {
    let text = |code, style| field.all(code).filter_map(|value| element(value, style)).last();
    let heading = text('a', Style::Name);
    let title = text('t', Style::Phrase).or_else(|| text('s', Style::Phrase)).or_else(|| text('p', Style::Name));
    let mut target = numbers::target(field);
    target.uris = select(&field.subfields, "01").filter_map(|subfield| authority::uri(&subfield.value)).collect();
    // If there is no title, the main entry heading is the title of a work with no author.
    target.author = heading.as_deref().filter(|_| title.is_some()).map(|name| name_and_dates(name).0.to_owned());
    let title_proper = title.as_deref().or(heading.as_deref()).and_then(|title| title.split(" / ").next());
    target.title = title_proper.and_then(|title| element(title, Style::Phrase)).map(without_carrier);

    let mut label = heading.unwrap_or_default();
    for part in [title, text('b', Style::Statement)].into_iter().flatten() {
        append(&mut label, ".", &part);
    }
    if label.is_empty() {
        label = select(&field.subfields, "dnrxzwo01").find_map(|other| element(&other.value, Style::Statement))?;
    }
    let enumeration =
        finish(join_subfields(&field.subfields, "g", |_| ","), Style::Statement).or_else(|| text('q', Style::Name));
    Some(StatedLink {
        kind,
        label,
        designation: designation(field),
        enumeration,
        target,
        series: None,
        origin: LinkOrigin::Field,
    })
}

/// Returns the relationship designator in `$i`, without the level that RDA adds to it.
fn designation(field: &Field) -> Option<String> {
    let mut words = element(field.first('i')?, Style::Phrase)?;
    let levels = [" (work)", " (expression)", " (manifestation)", " (item)"];
    words.truncate(levels.iter().find_map(|level| words.strip_suffix(level)).unwrap_or(&words).len());
    Some(words)
}

/// Returns the relation that a relationship designator states.
pub fn stated_kind(designation: &str) -> Option<RelationKind> {
    let words = fold(designation);
    DESIGNATIONS.iter().find(|(phrase, _)| words.contains(phrase)).map(|&(_, kind)| kind)
}
