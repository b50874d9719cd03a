//! Reads the files of an import into items for the writer.

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use stemma_db::{Database, Result};
use stemma_formats::{Content, OpenError, Options, Reader};
use stemma_matching::links::encode_ends;
use stemma_model::entity::RecordLabel;
use stemma_model::link::{ReferenceEnds, StatedReference};
use tokio::sync::mpsc::{self, Sender};

use super::citations::{self, Citation};
use super::holdings::{HoldingsContent, HoldingsEntry};
use super::incoming::IncomingRecord;
use super::input::Input;
use super::messages::{self, Observer, WarningLimiter};
use super::pace::MAX_STEP_SIZE;
use super::rejects::Rejects;
use super::writer::{Item, Writer};
use crate::dependents::Dependents;
use crate::tally::{Outcome, Report};

/// The items of the next step are read while this one is written.
const MAX_ITEMS_AHEAD: usize = MAX_STEP_SIZE;

/// The settings of one import.
pub struct ImportRun {
    pub source: String,
    pub options: Options,
    /// The folder for rejected entries.
    pub rejects: PathBuf,
    /// False where the messages go to a client, who is told only the name of a rejects file.
    pub show_paths: bool,
    pub observer: Arc<dyn Observer>,
    pub dependents: Arc<dyn Dependents>,
    /// False for someone who may import only titles and copies.
    pub allows_patrons: bool,
}

/// Counts what never reached the writer.
#[derive(Default)]
struct Dropped {
    skipped_entries: u64,
    rejected_entries: u64,
    refused_files: usize,
}

impl ImportRun {
    /// Runs the import. Returns its report, and the number of files that were refused as a whole.
    ///
    /// Beside a server it commits after every step, because a large commit would keep the server's writers waiting.
    pub async fn import(
        self,
        database: &Database,
        inputs: Vec<Input>,
        is_beside_server: bool,
    ) -> Result<(Report, usize)> {
        let mut citing = None;
        if let Some(name) = &self.options.bibliography_of {
            citing = citations::find_citing_end(database.reader(), &self.source, name).await?;
            if citing.is_none() {
                let cause = "no single work in the catalog has this id, record number or identifier";
                self.observer.report(&format!("the bibliography of {name:.100}"), cause);
                return Ok((Report::default(), inputs.len()));
            }
        }

        let source = self.source.clone();
        let observer = self.observer.clone();
        let dependents = self.dependents.clone();
        let (sender, receiver) = mpsc::channel(MAX_ITEMS_AHEAD);
        let reader = tokio::task::spawn_blocking(move || self.read_all(inputs, citing.as_ref(), &sender));
        let writer =
            Writer { database, source: &source, is_beside_server, observer: &*observer, dependents: &*dependents };
        let mut report = writer.run(receiver).await?;

        let dropped = reader.await.map_err(io::Error::from)?;
        report.entries.add(Outcome::Skipped, dropped.skipped_entries);
        report.entries.add(Outcome::Rejected, dropped.rejected_entries);
        Ok((report, dropped.refused_files))
    }

    /// `citing` is the work that every reference belongs to, if the import is of a bibliography.
    fn read_all(&self, inputs: Vec<Input>, citing: Option<&ReferenceEnds>, items: &Sender<Item>) -> Dropped {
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
        items: &Sender<Item>,
        dropped: &mut Dropped,
    ) {
        let rejects = Arc::new(Rejects {
            folder: self.rejects.clone(),
            input_name: name.into(),
            show_paths: self.show_paths,
            observer: self.observer.clone(),
            files: Mutex::default(),
        });
        let mut skipped_by_kind: BTreeMap<&str, u64> = BTreeMap::new();
        let mut warnings = WarningLimiter::default();

        for entry in reader.by_ref() {
            let location = messages::location(name, &entry);
            for warning in entry.warnings.iter().filter(|warning| warnings.admit(warning)) {
                self.observer.report(&location, &format!("warning: {warning}"));
            }
            let syntax = entry.syntax;
            let holdings = |location: String, bytes: Vec<u8>, content: HoldingsContent| {
                Item::Holdings(Box::new(HoldingsEntry { location, syntax, bytes, rejects: rejects.clone(), content }))
            };
            let item = match entry.content {
                Content::Title(record) => {
                    let source = self.source.clone();
                    let label = RecordLabel { source, control_number: entry.control_number, merged_from: None };
                    Item::Record(Box::new(IncomingRecord::new(location, label, syntax, &entry.bytes, *record)))
                }
                Content::Citation { citing, cited } => Item::Citation(Citation { citing, cited }),
                Content::Reference(reference) => Item::Citation(citation_of(reference, citing)),
                Content::Copies(copies) => {
                    holdings(location, entry.bytes, HoldingsContent::Copies { number: entry.control_number, copies })
                }
                Content::Patron(patron) if self.allows_patrons => {
                    holdings(location, entry.bytes, HoldingsContent::Patron(patron))
                }
                Content::Patron(_) => {
                    dropped.refused_files += 1;
                    self.observer.report(name, "only a librarian or an admin may import patrons");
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
            if items.blocking_send(item).is_err() {
                break;
            }
        }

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
