//! Adds the values that facets count to an edition's document.

use super::analyzer::Headings;
use super::document::Document;
use crate::labels::push_label_term;
use crate::schema::{Key, KeyKind, NumericField, TextField};
use crate::subject_parts::{PartKind, parts, subdivision_kind, unqualified};
use crate::texts::Edition;
use stemma_model::call_number::CallNumber;
use stemma_model::heading::Heading;
use stemma_model::view::WorkView;

/// A longer text is a sentence, and no use as a facet's value.
const MAX_AUDIENCE_BYTES: usize = 60;
const MAX_PART_BYTES: usize = 300;
/// The audience that MARC codes as `j`. Subdivisions such as `Juvenile fiction` start with the same word.
const JUVENILE: &str = "Juvenile";

/// The facet values that one subject heading gives.
#[derive(Default)]
pub struct SubjectParts {
    keys: Vec<Key>,
    /// The terms of the labels, each followed by a space.
    labels: String,
    is_juvenile: bool,
}

impl SubjectParts {
    /// `periods` are the subdivisions that a work's records code as periods.
    pub fn of(heading: &Heading, periods: &[String]) -> Self {
        let is_juvenile = heading.subdivisions.iter().any(|part| part.starts_with("Juvenile "));
        let mut values = Self { is_juvenile, ..Self::default() };
        for (kind, part) in parts(heading).into_iter().filter(|it| it.1.len() <= MAX_PART_BYTES) {
            let is_coded_period = kind == PartKind::Unknown && periods.iter().any(|period| period == part);
            let kind = if is_coded_period { PartKind::Period } else { kind };
            let key = Key::label(if kind == PartKind::Period { KeyKind::Period } else { KeyKind::SubjectPart }, part);
            values.keys.push(key);
            push_label_term(&mut values.labels, key, kind, part);
            let bare = unqualified(part);
            if kind == PartKind::Place && bare != part {
                push_label_term(&mut values.labels, Key::label(KeyKind::SubjectPart, bare), kind, bare);
            }
        }
        values
    }
}

pub fn add(document: &mut Document, view: WorkView, edition: Edition, headings: &Headings) {
    let work = &edition.work.description;
    let mut keys = Vec::with_capacity(32);
    keys.extend(edition.languages().iter().map(|code| Key::language(code)));
    keys.extend(edition.summary.iter().flat_map(|it| &it.formats).map(|format| Key::format(*format)));
    keys.extend(edition.contributions().map(|it| Key::id(KeyKind::Agent, it.agent)));
    keys.extend(edition.publishers().map(|agent| Key::id(KeyKind::Publisher, agent)));
    keys.extend(work.subjects.iter().map(|subject| Key::id(KeyKind::Subject, *subject)));
    keys.extend(work.genres.iter().map(|genre| Key::id(KeyKind::Genre, *genre)));
    keys.extend(edition.instance.iter().flat_map(|it| &it.series).map(|place| Key::id(KeyKind::Series, place.series)));
    let classes = work.classifications.iter().filter_map(CallNumber::of);
    keys.extend(classes.filter_map(|number| number.key.chars().next()).map(Key::main_class));
    if edition.instance.is_some_and(|it| it.description.online_links().any(|link| link.is_copy)) {
        keys.push(Key::ONLINE);
    }
    let years = edition.summary.and_then(|it| it.years());
    keys.extend(years.filter(|(first, last)| first >= last).map(|(year, _)| Key::year(year)));

    let mut labels = String::with_capacity(512);
    let mut is_juvenile = false;
    for (analyzed, named) in work.subjects.iter().filter_map(|id| Some((headings.get(id)?, view.named(*id)?))) {
        let own = (!work.coded_periods.is_empty()).then(|| SubjectParts::of(&named.preferred, &work.coded_periods));
        let subject = own.as_ref().unwrap_or_else(|| analyzed.parts(named));
        keys.extend(&subject.keys);
        labels.push_str(&subject.labels);
        is_juvenile |= subject.is_juvenile;
    }
    let audiences = work.audiences.iter().map(String::as_str).chain(is_juvenile.then_some(JUVENILE));
    for audience in audiences.filter(|text| text.len() <= MAX_AUDIENCE_BYTES) {
        let key = Key::label(KeyKind::Audience, audience);
        keys.push(key);
        push_label_term(&mut labels, key, PartKind::Unknown, audience);
    }

    keys.sort_unstable();
    keys.dedup();
    let is_unknown = |part: &&String| part.len() <= MAX_PART_BYTES && subdivision_kind(part) == Some(PartKind::Unknown);
    for place in work.coded_places.iter().filter(is_unknown) {
        let key = Key::label(KeyKind::SubjectPart, place);
        // A cataloger may have removed or renamed its subject.
        if keys.binary_search(&key).is_ok() {
            push_label_term(&mut labels, key, PartKind::CodedPlace, place);
        }
    }
    document.terms(TextField::Labels, &labels);
    for key in keys {
        document.number(NumericField::Facets, key.0);
        document.key(key);
    }
}
