//! Reports the progress and the problems of an import.

use std::collections::BTreeMap;

use stemma_db::Result;
use stemma_formats::{Content, Entry, RecordLocation, Syntax};
use stemma_model::id::Id;
use stemma_model::title::Title;
use tracing::Level;

use super::incoming::StoredRecord;

const MAX_SIMILAR_WARNINGS: usize = 20;

/// Receives the progress and the messages of an import.
pub trait Observer: Send + Sync {
    /// Returns the import's number in the list of imports, if it is listed.
    fn number(&self) -> Option<i64> {
        None
    }

    /// Called before each file is read.
    fn begins(&self, _file: &str) {}

    /// Called with the length of each further piece of input.
    fn has_read(&self, bytes: u64);

    /// Called with the edition, work or authority record of each record that is accepted.
    fn has_stored(&self, _edition: Id) {}

    /// Called if a file lists patrons, or may.
    fn has_patrons(&self) {}

    /// Called with each entry that is kept in a rejects file, and the name of that file.
    fn has_rejected(&self, _file_name: &str, _syntax: Syntax, _bytes: &[u8]) {}

    fn message(&self, line: &str);

    /// Sends a message in two wordings, of which the second names a path and is only for someone at this machine.
    fn message_with_path(&self, _line: &str, line_with_path: &str) {
        self.message(line_with_path);
    }
}

impl dyn Observer + '_ {
    /// Sends a message about a file or an entry.
    pub(super) fn report(&self, location: &str, message: &str) {
        self.message(&format!("{location}: {message}"));
    }
}

/// Says where an entry is, as in `gifts.mrc, record 412 (001 b1839)` or `thesis.bib, line 40 (key okoro2019)`.
pub fn location(file: &str, entry: &Entry) -> String {
    let (unit, id_label) = match entry.syntax {
        Syntax::Iso2709 | Syntax::MarcXml | Syntax::MarcJson | Syntax::Mrk => ("record", "001 "),
        Syntax::Table => ("row", "id "),
        Syntax::Bibtex => ("entry", "key "),
        Syntax::Ris | Syntax::WorksJson => ("entry", "id "),
        Syntax::NTriples | Syntax::Turtle | Syntax::RdfXml | Syntax::JsonLd => ("record", ""),
    };
    // An id with no label is an IRI, which needs more room.
    let width = if id_label.is_empty() { 200 } else { 60 };
    let system_number = match &entry.content {
        Content::Title(record) => record.identity.system_number.as_ref(),
        _ => None,
    };
    let id = match (&entry.control_number, system_number) {
        (Some(number), _) => format!(" ({id_label}{number:.width$})"),
        (None, Some(number)) => format!(" (number {number:.width$})"),
        (None, None) => String::new(),
    };
    match &entry.locus {
        RecordLocation::Position => format!("{file}, {unit} {}{id}", entry.position),
        RecordLocation::Line(line) => format!("{file}, line {line}{id}"),
        RecordLocation::Sheet(sheet) => format!("{file}, sheet \"{sheet}\", {unit} {}{id}", entry.position),
    }
}

/// Names a stored record, as in `"River birds" (number 41)`.
pub fn name_of(stored: &mut StoredRecord) -> Result<String> {
    let title = stored.edition()?.and_then(|edition| {
        let title = edition.description.edition.titles.first().map(Title::display);
        title.or_else(|| edition.description.authority.first().map(|it| it.full_label()))
    });
    let number = stored.row.system_number.as_ref().or(stored.row.control_number.as_ref());
    let number = number.map(|number| format!(" (number {number:.200})")).unwrap_or_default();
    Ok(format!("\"{:.200}\"{number}", title.unwrap_or_default()))
}

/// Keeps thousands of one warning from burying the others. Two warnings are similar if only their numbers differ.
#[derive(Default)]
pub struct WarningLimiter(BTreeMap<String, SimilarWarnings>);

struct SimilarWarnings {
    count: usize,
    example: String,
}

impl WarningLimiter {
    /// Counts a warning, and returns whether to show it.
    pub fn admit(&mut self, warning: &str) -> bool {
        let words = warning.split(' ').filter(|word| !word.contains(|letter: char| letter.is_ascii_digit()));
        let similar =
            self.0.entry(words.collect()).or_insert_with(|| SimilarWarnings { count: 0, example: warning.into() });
        similar.count += 1;
        similar.is_shown_in_full()
    }

    /// Returns a message for each kind of warning of which some were not shown.
    pub fn summaries(self) -> impl Iterator<Item = String> {
        self.0.into_values().filter(|similar| !similar.is_shown_in_full()).map(|SimilarWarnings { count, example }| {
            let hidden = count - MAX_SIMILAR_WARNINGS;
            format!("{hidden} more warnings like this one, which --log-level debug shows: {example}")
        })
    }
}

impl SimilarWarnings {
    fn is_shown_in_full(&self) -> bool {
        self.count <= MAX_SIMILAR_WARNINGS || tracing::enabled!(Level::DEBUG)
    }
}
