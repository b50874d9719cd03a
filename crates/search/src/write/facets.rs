//! Adds the values that facets count to an edition's document.

use super::document::DocumentBuilder;
use crate::labels::label_term;
use crate::schema::{Key, KeyKind, NumericField, TextField};
use crate::subject_parts::{PartKind, parts, unqualified};
use crate::texts::Edition;
use stemma_model::call_number::CallNumber;
use stemma_model::distinct;
use stemma_model::view::WorkView;

/// A longer text is a sentence, and no use as a facet's value.
const MAX_AUDIENCE_BYTES: usize = 60;
const MAX_PART_BYTES: usize = 300;
/// The audience that MARC codes as `j`. Subdivisions such as `Juvenile fiction` start with the same word.
const JUVENILE: &str = "Juvenile";

pub fn add(document: &mut DocumentBuilder, view: WorkView, edition: Edition) {
    let work = &edition.work.description;
    let mut keys: Vec<_> = edition.languages().iter().map(|code| Key::language(code)).collect();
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

    let subjects = || work.subjects.iter().filter_map(|id| view.named(*id)).map(|named| &named.preferred);
    let mut labels = Vec::new();
    for (kind, part) in distinct(subjects().flat_map(parts)).into_iter().filter(|it| it.1.len() <= MAX_PART_BYTES) {
        let key = Key::label(if kind == PartKind::Period { KeyKind::Period } else { KeyKind::SubjectPart }, part);
        keys.push(key);
        labels.push(label_term(key, kind, part));
        let bare = unqualified(part);
        if kind == PartKind::Place && bare != part {
            labels.push(label_term(Key::label(KeyKind::SubjectPart, bare), kind, bare));
        }
    }
    let is_juvenile = subjects().flat_map(|it| &it.subdivisions).any(|part| part.starts_with("Juvenile "));
    let audiences = work.audiences.iter().map(String::as_str).chain(is_juvenile.then_some(JUVENILE));
    for audience in audiences.filter(|text| text.len() <= MAX_AUDIENCE_BYTES) {
        let key = Key::label(KeyKind::Audience, audience);
        keys.push(key);
        labels.push(label_term(key, PartKind::Unknown, audience));
    }

    document.terms(TextField::Labels, labels.join(" "));
    for key in distinct(keys) {
        document.number(NumericField::Facets, key.0);
        document.key(key);
    }
}
