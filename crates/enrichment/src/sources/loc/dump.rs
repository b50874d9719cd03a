//! Finds the records that fit the catalog's headings in the dumps of the Library of Congress.

use rustc_hash::{FxHashMap, FxHashSet};
use stemma_cataloging::outside::questions::HeadingQuestion;
use stemma_matching::outside::{form_key, label_keys};
use stemma_model::distinct;
use stemma_model::heading::Heading;
use stemma_model::outside::{LC_AUTHORITIES, OutsideRecord};
use stemma_model::text::fold;

use super::is_candidate;
use super::statements::{Property, Reader, Statements};
use crate::files::Files;
use crate::sources::Finds;

/// The most records that are kept for one agent or subject.
const MAX_NAMESAKES: usize = 200;

/// Reads a dump three times: for the labels that fit, for those records, and for the nodes that they point to.
pub fn read_dump(files: &Files, questions: &[HeadingQuestion]) -> crate::Result<Finds<Vec<OutsideRecord>>> {
    let mut finds = Finds::default();
    let mut by_key: FxHashMap<String, Vec<(usize, &Heading)>> = FxHashMap::default();
    for (index, question) in questions.iter().enumerate() {
        for form in &question.forms {
            for key in distinct([form_key(form), fold(&form.full_label())]) {
                by_key.entry(key).or_default().push((index, form));
            }
        }
    }
    let mut uris: Vec<Vec<String>> = questions.iter().map(|question| question.uris.clone()).collect();
    let is_label = |subject: &str, property: Property| {
        matches!(property, Property::Label | Property::VariantLabel) && subject.starts_with(LC_AUTHORITIES)
    };
    let mut reader = Reader::default();
    files.read(|file| {
        reader.read(file, is_label, |uri, property, label| {
            finds.records_read += u64::from(property == Property::Label);
            for key in label_keys(&label) {
                for &(index, form) in by_key.get(&key).into_iter().flatten() {
                    let own = &mut uris[index];
                    let has_room = own.len() < MAX_NAMESAKES || key == fold(&form.full_label()) && form.dates.is_some();
                    if has_room && !own.contains(&uri) && is_candidate(&uri, &label, form) {
                        own.push(uri.clone());
                    }
                }
            }
        })
    })?;

    let mut statements = Statements::default();
    read_about(files, &uris.iter().flatten().cloned().collect(), &mut statements)?;
    read_about(files, &statements.undescribed_nodes(), &mut statements)?;

    for (question, uris) in questions.iter().zip(uris) {
        let records: Vec<OutsideRecord> = uris.iter().filter_map(|uri| statements.record(uri)).collect();
        if !records.is_empty() {
            finds.by_entity.push((question.id, records));
        }
    }
    Ok(finds)
}

fn read_about(files: &Files, subjects: &FxHashSet<String>, statements: &mut Statements) -> crate::Result<()> {
    if subjects.is_empty() {
        return Ok(());
    }
    let mut reader = Reader::default();
    files.read(|file| {
        let add = |subject, property, value| statements.add(subject, property, value);
        reader.read(file, |subject, _| subjects.contains(subject), add)
    })
}
