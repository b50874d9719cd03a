//! From a MARC 21 authority record to the forms of one heading.

use super::source::Source;
use super::{authority, names, subjects};
use crate::marc::record::{Field, Record};
use stemma_model::heading::{Heading, HeadingKind, Standing};
use stemma_model::text::digest;

/// The established form and then the others, all with the record's URIs. `None` if it is about a title or a
/// subdivision, or establishes nothing.
pub fn forms(record: &Record) -> Option<Vec<Heading>> {
    let source = Source::new(record);
    let tracings = |first: u16| source.fields.iter().filter(move |field| field.tag / 100 == first);
    // 008/09 marks a record that only refers to others.
    let main = tracings(1).next().filter(|_| !matches!(source.fixed(9), b'b' | b'c' | b'd' | b'e' | b'g'))?;
    let mut established = heading(main.tag, main.field)?;
    established.standing = Standing::Established;
    established.authorities = uris(record, &established);

    let is_like = |other: &Heading| std::mem::discriminant(&other.kind) == std::mem::discriminant(&established.kind);
    let is_broader = |field: &Field| field.first('w').is_some_and(|control| control.starts_with('g'));
    let broader = tracings(5).filter(|field| is_broader(field)).filter_map(|field| heading(field.tag, field.field));
    let broader: Vec<Heading> =
        broader.filter(|it| is_like(it) && matches!(it.kind, HeadingKind::Subject(_))).collect();
    let others = tracings(4).filter_map(|field| heading(field.tag, field.field)).filter(is_like);
    let referring =
        |other: Heading| Heading { standing: Standing::SeeFrom, authorities: established.authorities.clone(), ..other };
    let others: Vec<Heading> = others.map(referring).collect();
    Some(std::iter::once(Heading { broader_terms: broader, ..established }).chain(others).collect())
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
        kind @ (00 | 10 | 11 | 47 | 48 | 50 | 51 | 55) => subjects::words(600 + kind, field),
        _ => None,
    }
}

/// Those by which bibliographic records name it. With none, one is made that holds its forms together.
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
