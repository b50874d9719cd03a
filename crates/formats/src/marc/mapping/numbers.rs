//! Maps identifiers, and the control numbers by which records link to each other.

use super::drop_repeats;
use super::punctuation::{Style, clean, element};
use super::tables::{IDENTIFIERS, IdentifierField, LINK_IDENTIFIERS, OTHER_IDENTIFIERS, lookup};
use super::view::{LinkedField, RecordView, select};
use crate::marc::record::Field;
use crate::text::excerpt;
use stemma_model::codes::Term;
use stemma_model::description::{Description, EditionDescription};
use stemma_model::heading::Heading;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::link::{RecordNumber, Target};

pub fn map(record: &RecordView, description: &mut Description, warnings: &mut Vec<String>) {
    let identifiers = &mut description.edition.identifiers;
    let records = &mut description.record_numbers;
    let control = |tag| record.raw.control(tag).map(clean).filter(|value| !value.is_empty());
    records.extend(control("001").map(|number| RecordNumber { agency: control("003"), number }));
    for field in record.fields.iter().filter(|field| field.tag < 100) {
        if field.tag == 035 {
            for subfield in select(&field.subfields, "az") {
                let valid = subfield.code == 'a';
                match system_number(&subfield.value) {
                    Some(SystemNumber::Standard(number)) => identifiers.push(Identifier { valid, ..number }),
                    Some(SystemNumber::Local(number)) if valid => records.push(number),
                    _ => {}
                }
            }
        } else if let Some(rule) = identifier_field(field) {
            read_identifiers(field, rule, identifiers, warnings);
        }
    }
    // Libraries put their own numbers in the 001 under OCLC's code in the 003, so only a prefix marks an OCLC number.
    identifiers.extend(control("001").and_then(|number| prefixed_oclc_number(&number)));
    merge_duplicates(identifiers);
    drop_repeats(records, |record| &record.number);
}

/// Gives an online edition the DOI in its address, if there is exactly one. Few records repeat it in a 024.
pub fn add_doi_from_address(edition: &mut EditionDescription<Heading>) {
    let is_online = matches!(edition.carrier_types.first(), Some(Term::Coded(code)) if code == "cr");
    if !is_online || edition.identifiers.iter().any(|identifier| identifier.scheme == Scheme::Doi) {
        return;
    }
    let copies = edition.online.iter().filter(|link| link.is_copy);
    let mut dois = copies.filter_map(|link| Identifier::new(Scheme::Doi, &link.url)).filter(|doi| doi.valid);
    if let Some(first) = dois.next()
        && dois.all(|other| other == first)
    {
        edition.identifiers.push(first);
    }
}

/// Returns the rule for a field that holds identifiers. A 024 names its scheme in its first indicator or in `$2`.
fn identifier_field(field: &LinkedField) -> Option<IdentifierField> {
    use Scheme::*;
    if field.tag != 024 {
        return IDENTIFIERS.iter().find(|rule| rule.tag == field.tag).copied();
    }
    let scheme = lookup(OTHER_IDENTIFIERS, field.ind1()).or_else(|| {
        let name = field.first('2')?.trim();
        [Doi, Isbn, Issn, Ismn, Ean, Upc].into_iter().find(|scheme| scheme.name().eq_ignore_ascii_case(name))
    })?;
    Some(IdentifierField { tag: 024, scheme, valid: "a", canceled: "z" })
}

fn read_identifiers(
    field: &LinkedField,
    rule: IdentifierField,
    identifiers: &mut Vec<Identifier>,
    warnings: &mut Vec<String>,
) {
    let scheme = rule.scheme;
    let qualifiers = select(&field.subfields, if scheme == Scheme::PublisherNumber { "bq" } else { "q" });
    let qualifiers = qualifiers.filter_map(|words| element(&words.value.replace(['(', ')'], ""), Style::Statement));
    let qualifier =
        qualifiers.reduce(|line, next| line + " ; " + &next).filter(|line| line.len() <= MAX_QUALIFIER_BYTES);
    let qualified = |number: Identifier| Identifier { qualifier: number.qualifier.or(qualifier.clone()), ..number };
    for subfield in select(&field.subfields, rule.valid) {
        let mut identifier = Identifier::new(scheme, &subfield.value);
        // A barcode is often filed as a UPC without counting its digits.
        if scheme == Scheme::Upc {
            identifier = Identifier::new(Scheme::Ean, &subfield.value).filter(|ean| ean.valid).or(identifier);
        }
        let is_number = subfield.value.contains(char::is_numeric);
        if is_number && !identifier.as_ref().is_some_and(|identifier| identifier.valid) {
            let outcome = if identifier.is_some() { "kept as mistyped" } else { "left out" };
            let tag = field.tag;
            let name = scheme.name().to_uppercase();
            let text = excerpt(subfield.value.trim());
            warnings.push(format!("field {tag:03} has \"{text}\", which is no valid {name} and is {outcome}"));
        }
        identifiers.extend(identifier.map(qualified));
    }
    let canceled = select(&field.subfields, rule.canceled).filter_map(|it| Identifier::new(scheme, &it.value));
    identifiers.extend(canceled.map(|number| Identifier { valid: false, ..qualified(number) }));
}

/// A longer qualifier is dropped, since it would be copied to every number in its field.
const MAX_QUALIFIER_BYTES: usize = 500;

/// Merges the entries for one number, such as an ISBN in ten and in thirteen digits, or one that is valid and canceled.
fn merge_duplicates(identifiers: &mut Vec<Identifier>) {
    let mut positions = rustc_hash::FxHashMap::default();
    for identifier in std::mem::take(identifiers) {
        let at = *positions.entry((identifier.scheme, identifier.value.clone())).or_insert(identifiers.len());
        match identifiers.get_mut(at) {
            Some(known) => {
                known.valid |= identifier.valid;
                known.qualifier = known.qualifier.take().or(identifier.qualifier);
            }
            None => identifiers.push(identifier),
        }
    }
}

/// A system control number, which is either a standard identifier or local to one system.
enum SystemNumber {
    Standard(Identifier),
    Local(RecordNumber),
}

/// Parses a 035 or a `$w`: a system's code in parentheses, and then a number.
fn system_number(text: &str) -> Option<SystemNumber> {
    let text = text.trim();
    let (agency, number) = match text.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
        Some((agency, number)) => (Some(agency.trim()).filter(|agency| !agency.is_empty()), number.trim()),
        None => (None, text),
    };
    let is_agency = |code: &str| agency.is_some_and(|agency| agency.eq_ignore_ascii_case(code));
    let standard = match agency {
        None => prefixed_oclc_number(number),
        _ if is_agency("OCoLC") || is_agency("OCLC") => Identifier::new(Scheme::Oclc, number),
        _ if is_agency("DLC") => {
            Identifier::new(Scheme::Lccn, number).filter(|_| prefixed_oclc_number(number).is_none())
        }
        _ => None,
    };
    match standard.filter(|identifier| identifier.valid) {
        Some(identifier) => Some(SystemNumber::Standard(identifier)),
        None if number.is_empty() => None,
        None => Some(SystemNumber::Local(RecordNumber { agency: agency.map(clean), number: clean(number) })),
    }
}

fn prefixed_oclc_number(text: &str) -> Option<Identifier> {
    let is_prefixed = text.starts_with("ocm") || text.starts_with("ocn") || text.starts_with("on") && text.len() >= 12;
    if !is_prefixed {
        return None;
    }
    Identifier::new(Scheme::Oclc, text).filter(|identifier| identifier.valid)
}

/// Returns the identifiers and control numbers of the work that a link or series field points to.
pub fn target(field: &Field) -> Target {
    let mut target = Target::default();
    for subfield in &field.subfields {
        if let Some(scheme) = lookup(LINK_IDENTIFIERS, subfield.code) {
            let identifier = Identifier::new(scheme, &subfield.value).filter(|identifier| identifier.valid);
            target.identifiers.extend(identifier.map(|identifier| Identifier { qualifier: None, ..identifier }));
        } else if subfield.code == 'w' {
            match system_number(subfield.value.trim_end_matches([' ', '.'])) {
                Some(SystemNumber::Standard(identifier)) => target.identifiers.push(identifier),
                Some(SystemNumber::Local(number)) => target.record_numbers.push(number),
                None => {}
            }
        }
    }
    drop_repeats(&mut target.identifiers, |identifier| &identifier.value);
    drop_repeats(&mut target.record_numbers, |record| &record.number);
    target
}
