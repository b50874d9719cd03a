//! Maps a MARC 21 authority record to the forms of one heading.

use super::view::RecordView;
use super::{authority, field_008, names, subjects};
use crate::marc::record::{Field, Record};
use stemma_model::heading::{AuthorityStatus, Heading, HeadingKind};
use stemma_model::text::digest;

/// Returns the established heading and then its see-from tracings, each with the record's URIs.
///
/// Returns `None` if the record is for a title or a subdivision, or establishes no heading.
pub fn forms(raw: &Record) -> Option<Vec<Heading>> {
    let record = RecordView::new(raw);
    // These kinds are references, subdivisions and node labels.
    if matches!(record.fixed_code(field_008::KIND_OF_RECORD), b'b' | b'c' | b'd' | b'e' | b'g') {
        return None;
    }
    let fields_in = |tags: std::ops::Range<u16>| record.fields.iter().filter(move |field| tags.contains(&field.tag));
    let main = fields_in(100..200).next()?;
    let mut established = heading(main.tag, main.field)?;
    established.standing = AuthorityStatus::Established;
    established.authorities = uris(raw, &established);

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

fn heading(tag: u16, field: &Field) -> Option<Heading> {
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

/// Returns the URIs by which bibliographic records can cite this record. If there are none, a local one is made, which
/// holds the heading's forms together.
fn uris(record: &Record, established: &Heading) -> Vec<String> {
    let lccns = record.tagged("010").filter_map(|field| field.first('a')).map(|number| format!("(DLC){number}"));
    let own = record.control("003").zip(record.control("001")).map(|(agency, number)| format!("({agency}){number}"));
    let stated = record.tagged("024").flat_map(|field| field.all('a').chain(field.all('0')).chain(field.all('1')));
    let mut uris: Vec<String> =
        lccns.chain(own).chain(stated.map(String::from)).filter_map(|it| authority::uri(&it)).collect();
    uris.sort_unstable();
    uris.dedup();
    if uris.is_empty() {
        let parts = [record.control("003"), record.control("001"), Some(&established.full_label())]
            .map(Option::unwrap_or_default)
            .map(String::from);
        uris.push(format!("{}{:x}", Heading::LOCAL_AUTHORITY, digest(parts)));
    }
    uris
}
