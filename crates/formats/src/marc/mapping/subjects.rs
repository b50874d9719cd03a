//! Maps subjects, genres and class numbers.

use super::notes::COPY_NOTE;
use super::punctuation::{Style, clean, element, finish};
use super::tables::{CLASS_NUMBERS, INDEX_TERM_TYPES, SUBDIVISIONS, SUBJECTS, THESAURI, lookup};
use super::view::{LinkedField, RecordView, join_subfields, select};
use super::{authority, drop_repeats, names};
use crate::marc::record::Field;
use stemma_model::description::{ClassScheme, Classification, Description, Note, WorkDescription};
use stemma_model::heading::{AgentKind, Heading, HeadingKind, SubjectKind, has_date};
use stemma_model::place;

/// Every subfield that holds words of a subject heading.
const HEADING_SUBFIELDS: &str = "abcdfgklmnopqrstvxyz";

pub fn map(record: &RecordView, description: &mut Description) {
    let work = &mut description.work;
    let mut add = |heading: Heading| match heading.kind {
        HeadingKind::Genre => work.genres.push(heading),
        _ => work.subjects.push(heading),
    };
    for field in &record.fields {
        match field.tag {
            380 | 653 => field.in_every_script().flat_map(|form| index_terms(field.tag, form)).for_each(&mut add),
            655 if describes_one_copy(field) => {
                let note = |genre: Heading| Note { kind: Some(COPY_NOTE.to_owned()), text: genre.full_label() };
                description.edition.notes.extend(subject(field).map(note));
            }
            600..=699 => subject(field).into_iter().for_each(&mut add),
            _ => {}
        }
    }
    drop_repeats(&mut work.subjects, |heading| &heading.label);
    drop_repeats(&mut work.genres, |heading| &heading.label);
    map_coded_subdivisions(record, work);
    for field in &record.fields {
        if let Some(rule) = CLASS_NUMBERS.iter().find(|rule| rule.tag == field.tag) {
            work.classifications.extend(class_numbers(field, rule.scheme));
        }
    }
    drop_repeats(&mut work.classifications, |class| &class.number);
}

/// Keeps the places and periods that only their subfield codes show as such. A heading does not hold the codes.
fn map_coded_subdivisions(record: &RecordView, work: &mut WorkDescription<Heading>) {
    for field in record.fields.iter().filter(|field| (600..=699).contains(&field.tag) && field.tag != 655) {
        let parts = |codes: &'static str| {
            select(&field.subfields, codes).filter_map(|part| element(&part.value, Style::Phrase))
        };
        let places = parts(if field.tag == 662 { "bcdfgh" } else { "z" });
        work.coded_places.extend(places.filter(|name| !place::is_well_known(name)));
        work.coded_periods.extend(parts("y").filter(|name| !has_date(name)));
    }
    drop_repeats(&mut work.coded_places, |name| name);
    drop_repeats(&mut work.coded_periods, |name| name);
}

/// Whether a genre is a term for provenance or binding, such as `Bookplates`. It is one copy's even with no `$5`.
fn describes_one_copy(field: &Field) -> bool {
    let is_qualified = |term: &str| term.contains("(Provenance)") || term.contains("(Binding)");
    matches!(thesaurus(field).as_deref(), Some("rbprov" | "rbbin")) || field.first('a').is_some_and(is_qualified)
}

fn subject(field: &LinkedField) -> Option<Heading> {
    let mut forms = field.in_every_script().filter_map(|form| heading(field.tag, form));
    let mut heading = forms.next()?;
    heading.variants = forms.map(|form| form.full_label()).filter(|label| *label != heading.full_label()).collect();
    heading.authorities = authority::of_heading(&field.subfields, HEADING_SUBFIELDS);
    heading.authority_numbers = authority::numbers(&field.subfields);
    if !heading.subdivisions.is_empty() {
        heading.authorities.retain(|uri| !authority::is_name_authority(uri));
    }
    heading.vocabulary = lookup(THESAURI, field.ind2()).map(str::to_owned).or_else(|| thesaurus(field));
    Some(heading)
}

/// Returns the source code in `$2`.
fn thesaurus(field: &Field) -> Option<String> {
    const MAX_CODE_BYTES: usize = 40;
    element(field.first('2')?, Style::Phrase)
        .filter(|code| code.len() <= MAX_CODE_BYTES)
        .map(|code| code.to_lowercase())
}

/// Reads the kind, the label and the subdivisions of a subject or genre heading.
pub fn heading(tag: u16, field: &Field) -> Option<Heading> {
    let topical = |codes| finish(join_subfields(&field.subfields, codes, |_| ","), Style::Phrase);
    let mut heading = match tag {
        600 | 610 | 611 if !names::has_title(field) => {
            let kind = match names::kind(tag, field) {
                AgentKind::Person => SubjectKind::Person,
                AgentKind::Family => SubjectKind::Family,
                AgentKind::Jurisdiction => SubjectKind::Place,
                AgentKind::Meeting => SubjectKind::Event,
                AgentKind::Organization => SubjectKind::Organization,
            };
            Heading {
                personal_name: names::personal_name(tag, field),
                dates: names::dates(tag, field),
                ..Heading::new(HeadingKind::Subject(kind), names::name(tag, field)?)
            }
        }
        600 | 610 | 611 | 630 => Heading::new(HeadingKind::Subject(SubjectKind::Work), names::label(tag, field)?),
        655 => Heading::new(HeadingKind::Genre, topical("ab")?),
        // A hierarchical place name lists its places from the broadest down.
        662 => {
            let mut places =
                select(&field.subfields, "abcdfgh").filter_map(|place| element(&place.value, Style::Phrase));
            let broadest = Heading::new(HeadingKind::Subject(SubjectKind::Place), places.next()?);
            return Some(Heading { subdivisions: places.collect(), ..broadest });
        }
        _ => {
            let rule = SUBJECTS.iter().find(|rule| rule.tag == tag)?;
            Heading::new(HeadingKind::Subject(rule.kind), topical(rule.subfields)?)
        }
    };
    // Some systems export the whole heading in `$a`.
    if heading.label.contains("--") && heading.kind != HeadingKind::Subject(SubjectKind::Work) {
        let whole = std::mem::take(&mut heading.label);
        let mut parts = whole.split("--").filter_map(|part| element(part, Style::Name));
        heading.label = parts.next()?;
        heading.subdivisions = parts.collect();
    }
    let subdivisions = select(&field.subfields, SUBDIVISIONS).filter_map(|part| element(&part.value, Style::Phrase));
    heading.subdivisions.extend(subdivisions);
    Some(heading)
}

/// Reads a field in which each `$a` is a separate term, such as an uncontrolled index term (653).
fn index_terms(tag: u16, field: &Field) -> impl Iterator<Item = Heading> {
    let kind = match (tag, field.ind2()) {
        (380, _) | (_, b'6') => HeadingKind::Genre,
        (_, indicator) => HeadingKind::Subject(lookup(INDEX_TERM_TYPES, indicator).unwrap_or(SubjectKind::Topic)),
    };
    let vocabulary = thesaurus(field);
    field.all('a').filter_map(move |term| {
        let heading = Heading::new(kind, element(term, Style::Phrase)?);
        Some(Heading { vocabulary: vocabulary.clone(), transcribed: vocabulary.is_none(), ..heading })
    })
}

fn class_numbers(field: &Field, scheme: ClassScheme) -> impl Iterator<Item = Classification> {
    let scheme = if scheme == ClassScheme::Sudoc && field.ind1() != b'0' { ClassScheme::Other } else { scheme };
    let scheme_name = if scheme == ClassScheme::Other { thesaurus(field) } else { None };
    // The item number goes with the first class number. The others are alternatives.
    let mut item = field.first('b').map(clean).filter(|item| !item.is_empty());
    field.all('a').filter_map(move |text| {
        let mut number = clean(text);
        let item = item.take();
        if scheme == ClassScheme::Ddc {
            // Segmentation marks show where a small library may shorten the number.
            number.retain(|letter| !matches!(letter, '/' | '\''));
        }

        is_class_number(scheme, &number).then(|| Classification { scheme, number, item, source: scheme_name.clone() })
    })
}

/// Returns whether text is a class number. The same fields also hold words such as `IN PROCESS` and `[Fic]`.
fn is_class_number(scheme: ClassScheme, number: &str) -> bool {
    let digits = number.trim_start_matches(|letter: char| letter.is_ascii_alphabetic());
    let letters = number.len() - digits.len();
    let digits = digits.trim_start().bytes().take_while(u8::is_ascii_digit).count();
    match scheme {
        ClassScheme::Lcc | ClassScheme::Nlm => (1..=3).contains(&letters) && (digits > 0 || number.len() <= 2),
        ClassScheme::Ddc => letters <= 1 && digits == 3,
        _ => !number.is_empty(),
    }
}
