//! Maps notes, summaries, contents, audiences, the dissertation note and electronic locations.

use super::online::electronic_locations;
use super::punctuation::{Style, append, element};
use super::tables::{AUDIENCE_LEVELS, AUDIENCES, NOTES, Shown, lookup};
use super::view::{LinkedField, RecordView, join_subfields, select};
use super::{drop_repeats, field_008};
use crate::marc::record::Field;
use stemma_model::description::{Description, Note, Thesis};
use stemma_model::year_range::YearRange;

/// The label of a note that is made of a field with `$5`.
pub const COPY_NOTE: &str = "One copy only";

pub fn map(record: &RecordView, description: &mut Description, warnings: &mut Vec<String>) {
    let work = &mut description.work;
    let edition = &mut description.edition;
    let note = |kind: &str, text| Note { kind: Some(kind.to_owned()).filter(|kind| !kind.is_empty()), text };
    for field in &record.fields {
        match field.tag {
            // The description holds one extent, so its forms in other scripts become notes.
            300 => edition.notes.extend(texts(field, "abcef").skip(1).map(|text| note("Physical description", text))),
            385 => work.audiences.extend(field.all('a').filter_map(|term| element(term, Style::Phrase))),
            502 => {
                let mut theses = field.in_every_script().filter_map(thesis);
                if work.thesis.is_none() {
                    work.thesis = theses.next();
                }
                edition.notes.extend(theses.map(|thesis| note("Thesis", thesis.note)));
            }
            505 => edition.contents.extend(field.in_every_script().flat_map(contents)),
            520 if field.ind1() == b'4' => {
                edition.notes.extend(texts(field, "3abc").map(|text| note("Content advice", text)));
            }
            520 => work.summaries.extend(texts(field, "3abc")),
            521 => work.audiences.extend(texts(field, "3ab").filter_map(|text| audience(field, &text))),
            856 => edition.online.extend(electronic_locations(record, field, warnings)),
            250..=799 => {
                if let Some(rule) = NOTES.iter().find(|rule| rule.tag == field.tag)
                    && is_public(field, rule.shown)
                {
                    let is_of_copy = rule.label.is_empty() && field.first('5').is_some();
                    let label = if is_of_copy { COPY_NOTE } else { rule.label };
                    edition.notes.extend(texts(field, rule.subfields).map(|text| note(label, text)));
                }
            }
            _ => {}
        }
    }
    for field in &record.copy_specific {
        edition.notes.extend(texts(field, "3abcdefgiklmnopqrstvxyz").map(|text| note(COPY_NOTE, text)));
    }
    // Maps, mixed materials and continuing resources use the position of the target audience for something else.
    if work.audiences.is_empty() && !b"efp".contains(&record.record_type()) && !record.is_continuing() {
        work.audiences.extend(lookup(AUDIENCES, record.fixed_code(field_008::TARGET_AUDIENCE)).map(str::to_owned));
    }
    drop_repeats(&mut work.summaries, |summary| summary);
    drop_repeats(&mut work.audiences, |audience| audience);
    drop_repeats(&mut edition.notes, |note| &note.text);
    drop_repeats(&mut edition.online, |link| &link.url);
}

fn is_public(field: &Field, shown: Shown) -> bool {
    match shown {
        Shown::Always => true,
        Shown::UnlessPrivate => field.ind1() != b'0',
        Shown::IfPublic => field.ind1() == b'1',
    }
}

/// Returns a note's text in each of its scripts. Notes are sentences, so they keep their punctuation.
fn texts(field: &LinkedField, codes: &str) -> impl Iterator<Item = String> {
    let text = move |form: &Field| {
        let mut text = String::new();
        let mut mark = "";
        for subfield in select(&form.subfields, codes) {
            append(&mut text, mark, &subfield.value);
            mark = if subfield.code == '3' { ":" } else { "," };
        }
        text
    };
    field.in_every_script().map(text).filter(|text| !text.is_empty())
}

fn audience(field: &Field, text: &str) -> Option<String> {
    let text = element(text, Style::Phrase)?;
    match lookup(AUDIENCE_LEVELS, field.ind1()) {
        Some(level) if text.starts_with(|first: char| first.is_ascii_digit()) => Some(format!("{level} {text}")),
        _ => Some(text),
    }
}

/// Splits a formatted contents note (505) into its entries.
fn contents(field: &Field) -> Vec<String> {
    let mut line = String::new();
    let mut has_title = false;
    for subfield in select(&field.subfields, "agrt") {
        // Without dashes, a second title is the only sign of a new entry.
        let starts_entry = has_title && !line.ends_with([';', ':', '=', '.']);
        let mark = match subfield.code {
            't' if starts_entry => " --",
            'r' => " /",
            _ => "",
        };
        append(&mut line, mark, &subfield.value);
        has_title = (has_title || subfield.code == 't') && !line.ends_with("--");
    }
    line.split("--").filter_map(|entry| element(entry, Style::Name)).collect()
}

/// Reads a dissertation note (502) from its subfields, or from wording such as `Thesis (Ph. D.)--University of Utah,
/// 1990.`
fn thesis(field: &Field) -> Option<Thesis> {
    let note = join_subfields(&field.subfields, "agbcdo", |code| if code == 'c' { " --" } else { "," });
    let (kind, granted) = note.split_once("--").unwrap_or((&note, ""));
    let worded_degree = kind.split_once('(').and_then(|(_, rest)| rest.rsplit_once(')')).map(|(degree, _)| degree);
    let is_year = |word: &&str| word.len() == 4 && word.bytes().all(|digit| digit.is_ascii_digit());
    let worded_year = note.split(|letter: char| !letter.is_alphanumeric()).find(is_year);
    let worded_institution = worded_year.and_then(|year| granted.split(year).next()).unwrap_or(granted);
    let thesis = Thesis {
        department: None,
        degree: field.first('b').or(worded_degree).and_then(|degree| element(degree, Style::Name)),
        institution: element(field.first('c').unwrap_or(worded_institution), Style::Name),
        year: field.first('d').or(worded_year).and_then(YearRange::parse).and_then(|date| date.earliest),
        note,
    };
    Some(thesis).filter(|thesis| !thesis.note.is_empty())
}
