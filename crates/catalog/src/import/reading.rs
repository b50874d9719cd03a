//! Reads an import's files, reports on their entries, and keeps the rejected ones.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use tokio::sync::mpsc::{self, Sender};
use tracing::Level;

use super::holdings::{Pending, Said};
use super::rejects::Rejects;
use super::{Import, Item, Outcome, Report};
use crate::dependents::Dependents;
use crate::records::Incoming;
use crate::{citations, links};
use stemma_db::Database;
use stemma_formats::{Content, Entry, Locus, Options, Reader, Syntax};
use stemma_model::entity::RecordLabel;
use stemma_model::link::{ReferenceEnds, StatedReference};

/// The next step is read while this one is stored.
const ENTRIES_AHEAD: usize = super::pace::LARGEST_STEP;

/// Whoever is waiting for an import.
pub trait Observer: Send + Sync {
    fn begins(&self, _file: &str) {}
    fn has_read(&self, bytes: u64);
    fn message(&self, line: &str);
}

struct Observed(Box<dyn Read + Send>, Arc<dyn Observer>);

impl Read for Observed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|count| self.1.has_read(*count as u64))
    }
}

pub enum Input {
    File(PathBuf),
    /// With the name to call it by.
    Open(String, File),
    /// What another server sent, with the name to call it by.
    Received(String, Vec<u8>),
    Standard,
    Embedded(&'static str, &'static [u8]),
}

impl From<PathBuf> for Input {
    fn from(path: PathBuf) -> Self {
        if path.as_os_str() == "-" { Self::Standard } else { Self::File(path) }
    }
}

impl Input {
    pub fn size(&self) -> Option<u64> {
        match self {
            Self::File(path) => path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len()),
            Self::Standard | Self::Open(..) => None,
            Self::Received(_, bytes) => Some(bytes.len() as u64),
            Self::Embedded(_, bytes) => Some(bytes.len() as u64),
        }
    }

    fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Open(name, _) | Self::Received(name, _) => name.clone(),
            Self::Standard => "standard input".into(),
            Self::Embedded(name, _) => (*name).into(),
        }
    }

    fn open(self) -> io::Result<Box<dyn Read + Send>> {
        Ok(match self {
            Self::File(path) => Box::new(File::open(path)?),
            Self::Standard => Box::new(io::stdin()),
            Self::Embedded(_, bytes) => Box::new(bytes),
            Self::Open(_, file) => Box::new(file),
            Self::Received(_, bytes) => Box::new(io::Cursor::new(bytes)),
        })
    }
}

pub struct Reading {
    pub source: String,
    pub options: Options,
    /// The folder for rejected records.
    pub rejects: PathBuf,
    /// False where the messages go to a client, who is told only a rejects file's name.
    pub shows_paths: bool,
    pub observer: Arc<dyn Observer>,
    pub dependents: Arc<dyn Dependents>,
    /// False for someone who may import only titles and copies.
    pub takes_patrons: bool,
}

/// What was read, and had no need of the catalog.
#[derive(Default)]
struct Unsent {
    skipped: u64,
    rejected: u64,
    refused_files: usize,
}

impl Reading {
    /// Reads on one thread and stores on another. Also returns how many whole files were refused.
    pub async fn take_in(
        self,
        database: &Database,
        inputs: Vec<Input>,
        is_beside_server: bool,
    ) -> stemma_db::Result<(Report, usize)> {
        let mut citing = None;
        if let Some(name) = &self.options.bibliography_of {
            citing = citations::citing_end(database, &self.source, name).await?;
            if citing.is_none() {
                let cause = "no single work in the catalog has this id, record number or identifier";
                self.report(&format!("the bibliography of {name:.100}"), cause);
                return Ok((Report::default(), inputs.len()));
            }
        }
        let (sender, receiver) = mpsc::channel(ENTRIES_AHEAD);
        let (source, observer, dependents) = (self.source.clone(), self.observer.clone(), self.dependents.clone());
        let reader = tokio::task::spawn_blocking(move || self.read_all(inputs, citing.as_ref(), &sender));
        let say = move |place: &str, message: &str| observer.message(&format!("{place}: {message}"));
        let import = Import { database, source: &source, is_beside_server, say: &say, dependents: &*dependents };
        let mut report = import.run(receiver).await?;
        let unsent = reader.await.map_err(io::Error::from)?;
        report.entries.add(Outcome::Skipped, unsent.skipped);
        report.entries.add(Outcome::Rejected, unsent.rejected);
        Ok((report, unsent.refused_files))
    }

    fn read_all(&self, inputs: Vec<Input>, citing: Option<&ReferenceEnds>, items: &Sender<Item>) -> Unsent {
        let mut unsent = Unsent::default();
        for input in inputs.into_iter().take_while(|_| !items.is_closed()) {
            let name = input.name();
            self.observer.begins(&name);
            let bytes = input.open().map_err(stemma_formats::OpenError::Unreadable);
            match bytes.and_then(|bytes| {
                stemma_formats::open(Box::new(Observed(bytes, self.observer.clone())), self.options.clone())
            }) {
                Ok(reader) => self.read(&name, reader, citing, items, &mut unsent),
                Err(cause) => {
                    self.report(&name, &cause.to_string());
                    unsent.refused_files += 1;
                }
            }
        }
        unsent
    }

    fn read(
        &self,
        name: &str,
        mut reader: Reader,
        citing: Option<&ReferenceEnds>,
        items: &Sender<Item>,
        unsent: &mut Unsent,
    ) {
        let rejects = Arc::new(Rejects {
            folder: self.rejects.clone(),
            of_file: name.into(),
            shows_paths: self.shows_paths,
            observer: self.observer.clone(),
            open: Mutex::default(),
        });
        let mut skipped: BTreeMap<&str, u64> = BTreeMap::new();
        let mut repeats = Repeats::default();
        for entry in reader.by_ref() {
            let place = place(name, &entry);
            for warning in entry.warnings.iter().filter(|warning| repeats.admits(warning)) {
                self.report(&place, &format!("warning: {warning}"));
            }
            let pending = |said: Said| {
                let (place, bytes, rejects) = (place.clone(), entry.bytes.clone(), rejects.clone());
                Item::Pending(Box::new(Pending { place, syntax: entry.syntax, bytes, rejects, said }))
            };
            let item = match entry.content {
                Content::Copies(copies) => pending(Said::Copies(entry.control_number, copies)),
                Content::Patron(patron) if self.takes_patrons => pending(Said::Patron(patron)),
                Content::Patron(_) => {
                    unsent.refused_files += 1;
                    return self.report(name, "only a librarian or an admin may import patrons");
                }
                Content::Title(record) => {
                    let label = RecordLabel {
                        source: self.source.clone(),
                        control_number: entry.control_number,
                        merged_from: None,
                    };
                    Item::Title(Box::new(Incoming::new(place, label, entry.syntax, &entry.bytes, *record)))
                }
                Content::Citation { citing, cited } => Item::Citation { citing, cited },
                Content::Reference(StatedReference { text, mut ends }) => {
                    if let Some(given) = citing {
                        (ends.citing, ends.citing_id) = (given.citing.clone(), given.citing_id);
                    }
                    Item::Citation { citing: links::stated::citing_text(&ends), cited: text }
                }
                Content::Skipped(kind) => {
                    *skipped.entry(kind).or_default() += 1;
                    continue;
                }
                Content::Rejected(cause) => {
                    unsent.rejected += 1;
                    self.report(&place, &format!("{cause}{}", rejects.keep(entry.syntax, &entry.bytes)));
                    continue;
                }
            };
            if items.blocking_send(item).is_err() {
                break;
            }
        }
        for (count, example) in repeats.held_back() {
            self.report(
                name,
                &format!("{count} more warnings like this one, which --log-level debug shows: {example}"),
            );
        }
        for (kind, count) in skipped {
            unsent.skipped += count;
            self.report(name, &format!("skipped {count}: {kind}"));
        }
        if !reader.ignored_columns().is_empty() {
            self.report(name, &format!("ignored columns: {}", reader.ignored_columns().join(", ")));
        }
        reader.notices().iter().for_each(|notice| self.report(name, notice));
    }

    fn report(&self, place: &str, message: &str) {
        self.observer.message(&format!("{place}: {message}"));
    }
}

/// `gifts.mrc, record 412 (001 b1839)`, `thesis.bib, line 40 (key okoro2019)`
fn place(file: &str, entry: &Entry) -> String {
    let (unit, field) = match entry.syntax {
        Syntax::Iso2709 | Syntax::MarcXml | Syntax::MarcJson | Syntax::Mrk => ("record", "001 "),
        Syntax::Table => ("row", "id "),
        Syntax::Bibtex => ("entry", "key "),
        Syntax::Ris | Syntax::WorksJson => ("entry", "id "),
        Syntax::NTriples | Syntax::Turtle | Syntax::RdfXml | Syntax::JsonLd => ("record", ""),
    };
    let width = if field.is_empty() { 200 } else { 60 };
    let number = entry.control_number.as_ref().map(|it| format!(" ({field}{it:.width$})")).unwrap_or_default();
    match &entry.locus {
        Locus::Position => format!("{file}, {unit} {}{number}", entry.position),
        Locus::Line(line) => format!("{file}, line {line}{number}"),
        Locus::Sheet(sheet) => format!("{file}, sheet \"{sheet}\", {unit} {}{number}", entry.position),
    }
}

/// Keeps thousands of one warning from burying the others. Warnings are alike if only their numbers differ.
#[derive(Default)]
struct Repeats(BTreeMap<String, (usize, String)>);

impl Repeats {
    const SHOWN: usize = 20;

    fn admits(&mut self, warning: &str) -> bool {
        let words = warning.split(' ').filter(|word| !word.contains(|letter: char| letter.is_ascii_digit()));
        let (count, _) = self.0.entry(words.collect()).or_insert_with(|| (0, warning.into()));
        *count += 1;
        *count <= Self::SHOWN || tracing::enabled!(Level::DEBUG)
    }

    fn held_back(self) -> impl Iterator<Item = (usize, String)> {
        let many = self.0.into_values().filter(|(count, _)| *count > Self::SHOWN && !tracing::enabled!(Level::DEBUG));
        many.map(|(count, example)| (count - Self::SHOWN, example))
    }
}
