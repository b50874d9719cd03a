//! Identifiers, and the numbers by which records link to each other.

use super::drop_repeats;
use super::punctuation::{Style, clean, element};
use super::source::{Source, Tagged, row, select};
use super::tables::{IDENTIFIERS, LINK_IDENTIFIERS, OTHER_IDENTIFIERS};
use crate::marc::record::Field;
use crate::text::excerpt;
use stemma_model::codes::Term;
use stemma_model::description::{Description, EditionDescription};
use stemma_model::heading::Heading;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::link::{RecordNumber, Target};

pub fn map(source: &Source, description: &mut Description, warnings: &mut Vec<String>) {
    let (identifiers, records) = (&mut description.edition.identifiers, &mut description.record_numbers);
    let control = |tag| source.record.control(tag).map(clean).filter(|value| !value.is_empty());
    records.extend(control("001").map(|number| RecordNumber { agency: control("003"), number }));
    for field in source.fields.iter().filter(|field| field.tag < 100) {
        if field.tag == 035 {
            for subfield in select(&field.subfields, "az") {
                let valid = subfield.code == 'a';
                match system_number(&subfield.value) {
                    Some(SystemNumber::Standard(number)) => identifiers.push(Identifier { valid, ..number }),
                    Some(SystemNumber::Local(number)) if valid => records.push(number),
                    _ => {}
                }
            }
        } else if let Some(rule) = row(IDENTIFIERS, field.tag).copied().or_else(|| other_scheme(field)) {
            read(field, rule, identifiers, warnings);
        }
    }
    // Libraries put their own numbers under OCLC's code in the 003, so only the prefix proves one of OCLC's.
    identifiers.extend(control("001").and_then(|number| prefixed_oclc_number(&number)));
    merge_forms(identifiers);
    drop_repeats(records, |record| &record.number);
}

/// An online edition that is found at one DOI has that DOI, though few records repeat it in a 024.
pub fn add_doi_of_address(edition: &mut EditionDescription<Heading>) {
    let is_online = matches!(edition.carrier_types.first(), Some(Term::Coded(code)) if code == "cr");
    if !is_online || edition.identifiers.iter().any(|identifier| identifier.scheme == Scheme::Doi) {
        return;
    }
    let copies = edition.online.iter().filter(|link| link.is_copy);
    let mut dois = copies.filter_map(|link| Identifier::new(Scheme::Doi, &link.url)).filter(|doi| doi.valid);
    edition.identifiers.extend(dois.next().filter(|first| dois.all(|other| other == *first)));
}

fn other_scheme(field: &Tagged) -> Option<(Scheme, &'static str, &'static str)> {
    use Scheme::*;
    let named = || {
        let name = field.first('2')?.trim();
        [Doi, Isbn, Issn, Ismn, Ean, Upc].into_iter().find(|scheme| scheme.name().eq_ignore_ascii_case(name))
    };
    let scheme = (field.tag == 024).then(|| row(OTHER_IDENTIFIERS, field.indicators[0]).copied().or_else(named))??;
    Some((scheme, "a", "z"))
}

fn read(field: &Tagged, rule: (Scheme, &str, &str), identifiers: &mut Vec<Identifier>, warnings: &mut Vec<String>) {
    let (scheme, current, cancelled) = rule;
    let qualifiers = select(&field.subfields, if scheme == Scheme::PublisherNumber { "bq" } else { "q" });
    let qualifiers = qualifiers.filter_map(|words| element(&words.value.replace(['(', ')'], ""), Style::Statement));
    let qualifier = qualifiers.reduce(|line, next| line + " ; " + &next).filter(|line| line.len() <= LONGEST_QUALIFIER);
    for subfield in select(&field.subfields, current) {
        let mut identifier = Identifier::new(scheme, &subfield.value);
        // A barcode is often filed as a UPC without counting its digits.
        if scheme == Scheme::Upc {
            identifier = Identifier::new(Scheme::Ean, &subfield.value).filter(|ean| ean.valid).or(identifier);
        }
        let is_number = subfield.value.contains(|letter: char| letter.is_ascii_digit());
        if is_number && !identifier.as_ref().is_some_and(|identifier| identifier.valid) {
            let fate = if identifier.is_some() { "kept as mistyped" } else { "left out" };
            let (tag, name, text) = (field.tag, scheme.name().to_uppercase(), excerpt(subfield.value.trim()));
            warnings.push(format!("field {tag:03} has \"{text}\", which is no valid {name} and is {fate}"));
        }
        identifiers
            .extend(identifier.map(|read| Identifier { qualifier: read.qualifier.or(qualifier.clone()), ..read }));
    }
    let wrong = select(&field.subfields, cancelled).filter_map(|subfield| Identifier::new(scheme, &subfield.value));
    identifiers.extend(wrong.map(|read| Identifier {
        valid: false,
        qualifier: read.qualifier.or(qualifier.clone()),
        ..read
    }));
}

/// A qualifier is copied to every number in its field.
const LONGEST_QUALIFIER: usize = 500;

/// One entry for an ISBN that is given in ten and in thirteen digits, or as both current and cancelled.
fn merge_forms(identifiers: &mut Vec<Identifier>) {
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

enum SystemNumber {
    Standard(Identifier),
    Local(RecordNumber),
}

/// A 035 or `$w`: a number, after its system's code in parentheses.
fn system_number(text: &str) -> Option<SystemNumber> {
    let text = text.trim();
    let (agency, number) = match text.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
        Some((agency, number)) => (Some(agency.trim()).filter(|agency| !agency.is_empty()), number.trim()),
        None => (None, text),
    };
    let is = |code: &str| agency.is_some_and(|agency| agency.eq_ignore_ascii_case(code));
    let standard = match agency {
        None => prefixed_oclc_number(number),
        _ if is("OCoLC") || is("OCLC") => Identifier::new(Scheme::Oclc, number),
        _ if is("DLC") => Identifier::new(Scheme::Lccn, number).filter(|_| prefixed_oclc_number(number).is_none()),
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
    is_prefixed.then(|| Identifier::new(Scheme::Oclc, text))?.filter(|identifier| identifier.valid)
}

/// The numbers of the other work in a link or series.
pub fn target(field: &Field) -> Target {
    let mut target = Target::default();
    for subfield in &field.subfields {
        if let Some(&scheme) = row(LINK_IDENTIFIERS, subfield.code) {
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
