//! Reads the files of an import into items for the writer.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use stemma_formats::{Content, OpenError, Reader, Syntax};
use stemma_matching::links::encode_ends;
use stemma_model::entity::RecordLabel;
use stemma_model::link::{ReferenceEnds, StatedReference};

use super::citations::Citation;
use super::holdings::{HoldingsContent, HoldingsEntry};
use super::incoming::IncomingRecord;
use super::input::Input;
use super::messages::{self, WarningLimiter};
use super::queue::Sender;
use super::rejects::Rejects;
use super::run::ImportRun;
use super::writer::Item;

/// Counts what never reached the writer.
#[derive(Default)]
pub struct Dropped {
    pub skipped_entries: u64,
    pub rejected_entries: u64,
    pub refused_files: usize,
    /// Whether a file stopped before its end.
    pub is_cut_short: bool,
}

impl ImportRun {
    /// `citing` is the work that every reference belongs to, if the import is of a bibliography.
    pub(super) fn read_all(&self, inputs: Vec<Input>, citing: Option<&ReferenceEnds>, items: &Sender) -> Dropped {
        let mut dropped = Dropped::default();
        for input in inputs.into_iter().take_while(|_| !items.is_closed()) {
            let name = input.name();
            self.observer.begins(&name);
            match self.open(input) {
                Ok(reader) => self.read(&name, reader, citing, items, &mut dropped),
                Err(cause) => {
                    self.observer.report(&name, &cause.to_string());
                    dropped.refused_files += 1;
                }
            }
        }
        dropped
    }

    fn open(&self, input: Input) -> Result<Reader, OpenError> {
        let bytes = input.open(self.observer.clone()).map_err(OpenError::Unreadable)?;
        stemma_formats::open(bytes, self.options.clone())
    }

    fn read(
        &self,
        name: &str,
        mut reader: Reader,
        citing: Option<&ReferenceEnds>,
        items: &Sender,
        dropped: &mut Dropped,
    ) {
        let rejects = Arc::new(Rejects {
            folder: (!self.policy.is_dry_run).then(|| self.rejects.clone()),
            input_name: name.into(),
            show_paths: self.show_paths,
            observer: self.observer.clone(),
            files: Mutex::default(),
        });
        let mut skipped_by_kind: BTreeMap<&str, u64> = BTreeMap::new();
        let mut warnings = WarningLimiter::default();
        let mut has_rejected_rows = false;
        let mut has_other_entries = false;

        for entry in reader.by_ref() {
            let location = messages::location(name, &entry);
            for warning in entry.warnings.iter().filter(|warning| warnings.admit(warning)) {
                self.observer.report(&location, &format!("warning: {warning}"));
            }
            let syntax = entry.syntax;
            let length = entry.bytes.len();
            match entry.content {
                Content::Patron(_) | Content::Transaction(_) => self.observer.has_patrons(),
                Content::Rejected(_) => has_rejected_rows |= syntax == Syntax::Table,
                _ => has_other_entries = true,
            }
            let holdings = |location: String, bytes: Vec<u8>, content: HoldingsContent| {
                Item::Holdings(Box::new(HoldingsEntry { location, syntax, bytes, rejects: rejects.clone(), content }))
            };
            let item = match entry.content {
                Content::Title(record) => {
                    let source = self.source.clone();
                    let label = RecordLabel { source, control_number: entry.control_number, merged_from: None };
                    let record = IncomingRecord::new(location, rejects.clone(), label, syntax, &entry.bytes, *record);
                    Item::Record(Box::new(record))
                }
                Content::Citation { citing, cited } => Item::Citation(Citation { citing, cited }),
                Content::Reference(reference) => Item::Citation(citation_of(reference, citing)),
                Content::Copies(copies) => {
                    holdings(location, entry.bytes, HoldingsContent::Copies { number: entry.control_number, copies })
                }
                Content::Patron(patron) if self.allows_patrons => {
                    holdings(location, entry.bytes, HoldingsContent::Patron(patron))
                }
                Content::Transaction(row) if self.allows_patrons => {
                    holdings(location, entry.bytes, HoldingsContent::Transaction(row))
                }
                Content::Patron(_) | Content::Transaction(_) => {
                    dropped.refused_files += 1;
                    self.observer
                        .report(name, "only a librarian or an admin may import patrons, loans, holds or balances");
                    return;
                }
                Content::Skipped(kind) => {
                    *skipped_by_kind.entry(kind).or_default() += 1;
                    continue;
                }
                Content::Rejected(cause) => {
                    dropped.rejected_entries += 1;
                    rejects.reject(&location, &cause, syntax, &entry.bytes);
                    continue;
                }
            };
            if !items.send(item, length) {
                break;
            }
        }

        // A rejected row does not say what it is, so a table with no other rows may be one of patrons.
        if has_rejected_rows && !has_other_entries {
            self.observer.has_patrons();
        }
        dropped.is_cut_short |= reader.lacks_end();
        for summary in warnings.summaries() {
            self.observer.report(name, &summary);
        }
        for (kind, count) in skipped_by_kind {
            dropped.skipped_entries += count;
            self.observer.report(name, &format!("skipped {count}: {kind}"));
        }
        if !reader.ignored_columns().is_empty() {
            self.observer.report(name, &format!("ignored columns: {}", reader.ignored_columns().join(", ")));
        }
        for notice in reader.notices() {
            self.observer.report(name, notice);
        }
    }
}

fn citation_of(reference: StatedReference, citing: Option<&ReferenceEnds>) -> Citation {
    let StatedReference { text, mut ends } = reference;
    if let Some(given) = citing {
        ends.citing = given.citing.clone();
        ends.citing_id = given.citing_id;
    }
    Citation { citing: encode_ends(&ends), cited: text }
}
