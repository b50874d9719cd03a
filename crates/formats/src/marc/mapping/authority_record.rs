//! Maps a MARC 21 authority record.

use super::punctuation::{Style, finish};
use super::view::{LinkedField, RecordView, join_subfields};
use super::{authority, field_008, names, subjects, titles};
use crate::marc::leader;
use crate::marc::record::{Field, Record};
use stemma_model::description::Description;
use stemma_model::distinct;
use stemma_model::heading::{AuthorityStatus, Heading, HeadingKind, OtherAuthority, OtherAuthorityKind};
use stemma_model::link::Target;
use stemma_model::text::digest;

pub fn is_authority(record: &Record) -> bool {
    record.leader[leader::TYPE] == b'z'
}

/// Whether an authority record is deleted: outright, split into several headings, or replaced by another.
pub fn is_deleted(record: &Record) -> bool {
    is_authority(record) && matches!(record.leader[leader::STATUS], b'd' | b's' | b'x')
}

/// Returns what an authority record says. A bare notice of deletion says nothing.
pub fn describe(record: &Record) -> Option<Description> {
    if let Some(authority) = forms(record) {
        return Some(Description { authority, ..Description::default() });
    }
    let other = other_authority(record);
    let is_bare_deletion = other.label.is_empty() && is_deleted(record);
    (!is_bare_deletion).then(|| Description { other_authority: Some(Box::new(other)), ..Description::default() })
}

/// Returns the established heading and then its see-from tracings, each with the record's URIs.
///
/// Returns `None` if the record is for a title or a subdivision, or establishes no heading.
fn forms(raw: &Record) -> Option<Vec<Heading>> {
    let record = RecordView::new(raw);
    // These kinds are references, subdivisions and node labels.
    if matches!(record.fixed_code(field_008::KIND_OF_RECORD), b'b' | b'c' | b'd' | b'e' | b'g') {
        return None;
    }
    let fields_in = |tags: std::ops::Range<u16>| record.fields.iter().filter(move |field| tags.contains(&field.tag));
    let main = fields_in(100..200).next()?;
    let mut established = heading(main.tag, main.field)?;
    established.standing = AuthorityStatus::Established;
    established.authorities = uris(raw);
    if established.authorities.is_empty() {
        established.authorities.push(local_uri(raw, &established));
    }
    established.authority_numbers = numbers(raw);

    let kind = std::mem::discriminant(&established.kind);
    let is_same_kind = |other: &Heading| std::mem::discriminant(&other.kind) == kind;
    established.broader_terms = fields_in(500..600)
        .filter(|field| field.first('w').is_some_and(|control| control.starts_with('g')))
        .filter_map(|field| heading(field.tag, field.field))
        .filter(|term| is_same_kind(term) && matches!(term.kind, HeadingKind::Subject(_)))
        .collect();
    let see_from: Vec<Heading> = fields_in(400..500)
        .filter_map(|field| heading(field.tag, field.field))
        .filter(is_same_kind)
        .map(|form| Heading {
            standing: AuthorityStatus::SeeFrom,
            authorities: established.authorities.clone(),
            ..form
        })
        .collect();
    Some(std::iter::once(established).chain(see_from).collect())
}

/// Reads the heading in a 1XX, 4XX or 5XX, if it names an agent, subject or genre.
pub fn heading(tag: u16, field: &Field) -> Option<Heading> {
    let is_subdivided = field.subfields.iter().any(|subfield| "vxyz".contains(subfield.code));
    match tag % 100 {
        00 | 10 | 11 if names::has_title(field) => None,
        00 | 10 | 11 if !is_subdivided => Some(Heading {
            personal_name: names::personal_name(tag, field),
            dates: names::dates(tag, field),
            ..Heading::new(HeadingKind::Agent(names::kind(tag, field)), names::name(tag, field)?)
        }),
        kind @ (00 | 10 | 11 | 47 | 48 | 50 | 51 | 55) => subjects::heading(600 + kind, field),
        _ => None,
    }
}

fn other_authority(raw: &Record) -> OtherAuthority {
    let record = RecordView::new(raw);
    let fields_in = |tags: std::ops::Range<u16>| record.fields.iter().filter(move |field| tags.contains(&field.tag));
    let label = |field: &Field| {
        let mark = |code| if "vxyz".contains(code) { " --" } else { "" };
        finish(join_subfields(&field.subfields, "abcdfghklmnopqrstvxyz", mark), Style::Name)
    };
    let main = fields_in(100..200).next();
    let is_reference = matches!(record.fixed_code(field_008::KIND_OF_RECORD), b'b' | b'c' | b'e');
    let kind = match main {
        Some(main) if !is_reference && (main.tag == 130 || names::has_title(main)) => OtherAuthorityKind::Title,
        Some(main) if (180..190).contains(&main.tag) => OtherAuthorityKind::Subdivision,
        _ => OtherAuthorityKind::Other,
    };
    OtherAuthority {
        kind,
        label: main.and_then(|main| label(main)).unwrap_or_default(),
        see_from: fields_in(400..500).filter_map(|field| label(field)).collect(),
        titles: main
            .filter(|_| kind == OtherAuthorityKind::Title)
            .map(|main| titles_of(&record, main))
            .unwrap_or_default(),
        uris: uris(raw),
        numbers: numbers(raw),
    }
}

/// Returns the established author and title and then their see-from forms, or nothing if they name several works.
fn titles_of(record: &RecordView, main: &LinkedField) -> Vec<Target> {
    let title = |field: &LinkedField| {
        let is_title = field.tag % 100 == 30 || (matches!(field.tag % 100, 0 | 10 | 11) && names::has_title(field));
        if !is_title || field.subfields.iter().any(|subfield| "vxyz".contains(subfield.code)) {
            return None;
        }
        // The functions for names know the tags of bibliographic records.
        let tag = 700 + field.tag % 100;
        let (_, subfields) = names::split(tag, field);
        let title = titles::work_title(subfields)?;
        let is_collective = titles::is_collective(field, &title);
        let author = names::personal_name(tag, field).or_else(|| names::name(tag, field));
        (!is_collective).then(|| Target { author, title: Some(title.display()), ..Target::default() })
    };
    let Some(established) = title(main) else { return Vec::new() };
    let see_from = record.fields.iter().filter(|field| (400..500).contains(&field.tag)).filter_map(title);
    std::iter::once(established).chain(see_from).collect()
}

/// Returns the URIs by which bibliographic records can cite this record.
fn uris(record: &Record) -> Vec<String> {
    let lccns = record.tagged("010").filter_map(|field| field.first('a')).map(|number| format!("(DLC){number}"));
    let stated = record.tagged("024").flat_map(|field| field.all('a').chain(field.all('0')).chain(field.all('1')));
    let cited_as = lccns.chain(number_with_agency(record)).chain(stated.map(String::from));
    let mut uris: Vec<String> = cited_as.filter_map(|it| authority::uri(&it)).collect();
    uris.sort_unstable();
    uris.dedup();
    uris
}

/// Makes up a URI that holds a heading's forms together.
fn local_uri(record: &Record, established: &Heading) -> String {
    let label = established.full_label();
    let parts = [record.control("003"), record.control("001"), Some(&label)].map(Option::unwrap_or_default);
    format!("{}{:x}", Heading::LOCAL_AUTHORITY, digest(parts))
}

/// Returns the numbers by which bibliographic records can cite this record, the 001 first.
fn numbers(record: &Record) -> Vec<String> {
    let own = record.control("001").map(String::from).into_iter().chain(number_with_agency(record));
    // A bare number in a 035 is another system's, and would be mistaken for one of this source.
    let in_other_systems = record.tagged("035").filter_map(|field| authority::number(field.first('a')?));
    // FOLIO cites a record by the UUID in its 999.
    let uuid = record.tagged("999").filter(|field| field.indicators == *b"ff").filter_map(|field| field.first('i'));
    let numbers = own.chain(uuid.map(String::from)).filter_map(|text| authority::number(&text));
    distinct(numbers.chain(in_other_systems.filter(|number| number.starts_with('('))))
}

fn number_with_agency(record: &Record) -> Option<String> {
    Some(format!("({}){}", record.control("003")?, record.control("001")?))
}
