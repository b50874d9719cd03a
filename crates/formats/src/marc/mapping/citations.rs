//! Maps the notes that name a publication which cites the record's work (510 and 581).

use super::punctuation::{Style, element};
use super::view::{LinkedField, RecordView};
use super::{drop_repeats, numbers};
use stemma_model::description::Description;
use stemma_model::link::StatedCitation;

pub fn map(record: &RecordView, description: &mut Description) {
    for field in &record.fields {
        if field.tag == 581 || field.tag == 510 && !is_coverage(record, field) {
            description.cited_in.extend(citation(field));
        }
    }
    drop_repeats(&mut description.cited_in, |citation| &citation.text);
}

/// Whether a 510 only says that an abstracting or indexing service covers the resource.
fn is_coverage(record: &RecordView, field: &LinkedField) -> bool {
    let has_location = field.first('c').is_some();
    let has_dates_of_coverage = field.first('b').is_some();
    matches!(field.ind1(), b'0'..=b'2') || !has_location && (has_dates_of_coverage || record.is_continuing())
}

fn citation(field: &LinkedField) -> Option<StatedCitation> {
    Some(StatedCitation {
        text: element(field.first('a')?, Style::Statement)?,
        location: field.first('c').and_then(|location| element(location, Style::Statement)),
        identifiers: numbers::target(field).identifiers,
    })
}
