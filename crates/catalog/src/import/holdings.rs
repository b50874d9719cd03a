//! Passes the copies and patrons of an import to circulation, which owns them.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sea_orm::ConnectionTrait;
use stemma_db::{Result, Write};
use stemma_formats::Syntax;
use stemma_model::id::Id;
use stemma_model::stated::{CopyField, Shape, StatedCopy, StatedPatron, StatedTransaction};

use super::messages::Observer;
use super::rejects::Rejects;
use crate::compression::decompress;
use crate::dependents::{Dependents, ImportResult, ImportedCopy, ImportedHolding, RunLabel};
use crate::find::{self, NumberedRecords};
use crate::tally::{Outcome, Tally};

/// A file may name another unknown branch for every copy.
const MAX_SKIP_REASONS: usize = 20;
/// The first of these that a copy has identifies it within its record.
const IDENTIFYING_FIELDS: [CopyField; 4] =
    [CopyField::LocalId, CopyField::Barcode, CopyField::AccessionNumber, CopyField::Address];

/// An entry that states copies or a patron. It keeps its bytes, because the database may still reject it.
pub struct HoldingsEntry {
    pub location: String,
    pub syntax: Syntax,
    pub bytes: Vec<u8>,
    pub rejects: Arc<Rejects>,
    pub content: HoldingsContent,
}

pub enum HoldingsContent {
    /// A row of copies, or a holdings record with its own number.
    Copies {
        number: Option<String>,
        copies: Vec<StatedCopy>,
    },
    Patron(StatedPatron),
    Transaction(StatedTransaction),
}

/// The copies that a bibliographic record lists. The record goes to the rejects if one of them is rejected.
pub struct EmbeddedCopies {
    pub location: String,
    pub syntax: Syntax,
    pub compressed_bytes: Vec<u8>,
    pub rejects: Arc<Rejects>,
    pub edition: Id,
    pub copies: Vec<StatedCopy>,
}

/// What became of the copies of an import, whether they were entries or embedded in records.
#[derive(Default)]
pub struct CopyTally {
    pub tally: Tally,
    pub skipped_by_reason: BTreeMap<String, u64>,
    /// How many of the skipped ones may be this library's own, and lack only a branch or a record here.
    pub unplaced: u64,
    /// The patrons whose guardians were not known yet. They are tried again at the end of the import.
    pub deferred: Vec<HoldingsEntry>,
    /// Whether the deferred entries are being tried again.
    pub is_last_try: bool,
}

impl CopyTally {
    fn count(&mut self, arrival: &ImportedHolding, result: &ImportResult) {
        let ImportedHolding::Copy(copy) = arrival else { return };
        match result {
            ImportResult::Skipped(reason) => self.skip(reason, 1),
            ImportResult::Unplaced(reason) => {
                self.skip(reason, 1);
                // A record from another library often names that library and a call number, which is no copy to lose.
                let is_piece = copy.stated.is_row
                    || copy.holdings_number.is_some()
                    || [CopyField::LocalId, CopyField::Barcode, CopyField::AccessionNumber]
                        .into_iter()
                        .any(|field| copy.stated.get(field).is_some());
                self.unplaced += u64::from(is_piece);
            }
            _ if copy.stated.shape == Shape::Summary => {}
            ImportResult::Accepted(outcome, _) => self.tally.count(*outcome),
            ImportResult::Refused(_) => self.tally.count(Outcome::Rejected),
            ImportResult::Ignored | ImportResult::Deferred => {}
        }
    }

    fn skip(&mut self, reason: &str, count: usize) {
        let has_room = self.skipped_by_reason.len() < MAX_SKIP_REASONS || self.skipped_by_reason.contains_key(reason);
        let reason = if has_room { reason } else { "they are at other branches that do not exist" };
        *self.skipped_by_reason.entry(reason.into()).or_default() += count as u64;
        self.tally.add(Outcome::Skipped, count as u64);
    }
}

pub struct Holdings<'a> {
    pub source: &'a str,
    /// The number of the import.
    pub import: i64,
    pub dependents: &'a dyn Dependents,
    pub observer: &'a dyn Observer,
    pub copies: &'a mut CopyTally,
}

impl<'a> Holdings<'a> {
    /// Saves the copies that bibliographic records list. A copy that is rejected does not reject its record.
    pub async fn save_embedded(&mut self, write: &mut Write, records: Vec<EmbeddedCopies>) -> Result<()> {
        let arrivals: Vec<ImportedHolding> =
            records.iter().flat_map(|it| arrivals(it.edition, None, &it.copies)).collect();
        let results = self.dependents.import(write, self.run(), &arrivals).await?;
        let mut results = arrivals.iter().zip(results);
        for record in &records {
            let mut causes = Vec::new();
            for (arrival, result) in results.by_ref().take(record.copies.len()) {
                self.copies.count(arrival, &result);
                causes.extend(self.outcome_of(&record.location, result).err());
            }
            if let Some(last) = causes.pop() {
                for cause in causes {
                    self.observer.report(&record.location, &format!("a copy was rejected: {cause}"));
                }
                let bytes = decompress(&record.compressed_bytes)?;
                record.rejects.reject(&record.location, &format!("a copy was rejected: {last}"), record.syntax, &bytes);
            }
        }
        Ok(())
    }

    /// Saves entries of copies and of patrons, and counts each entry in `tally`.
    pub async fn save_entries(
        &mut self,
        write: &mut Write,
        entries: Vec<HoldingsEntry>,
        tally: &mut Tally,
    ) -> Result<()> {
        let editions = NamedEditions::load(write.transaction(), self.source, &entries).await?;
        let mut arrivals = Vec::new();
        let mut ranges = Vec::new();
        for entry in &entries {
            let start = arrivals.len();
            let fault = self.add_arrivals(&editions, entry, &mut arrivals).err();
            ranges.push((start..arrivals.len(), fault));
        }

        let mut results = self.dependents.import(write, self.run(), &arrivals).await?.into_iter();
        for (entry, (range, fault)) in entries.into_iter().zip(ranges) {
            let of_entry: Vec<ImportResult> = results.by_ref().take(range.len()).collect();
            if matches!(of_entry[..], [ImportResult::Deferred]) {
                self.copies.deferred.push(entry);
                continue;
            }
            let outcome = self.outcome_of_entry(&entry, &arrivals[range], of_entry);
            match fault.map_or(outcome, Err) {
                Ok(outcome) => tally.count(outcome),
                Err(cause) => {
                    entry.rejects.reject(&entry.location, &cause, entry.syntax, &entry.bytes);
                    tally.count(Outcome::Rejected);
                }
            }
        }
        Ok(())
    }

    fn run(&self) -> RunLabel<'a> {
        RunLabel { import: self.import, source: self.source, is_last_try: self.copies.is_last_try }
    }

    /// Counts an entry's copies. Returns the entry's own outcome, or why it is rejected.
    ///
    /// A row was written for this library, so an unknown branch in it is a fault. A MARC record may be another
    /// library's, so there the copy is only skipped.
    fn outcome_of_entry(
        &mut self,
        entry: &HoldingsEntry,
        arrivals: &[ImportedHolding],
        results: Vec<ImportResult>,
    ) -> Result<Outcome, String> {
        let mut outcomes = Vec::new();
        let mut causes = Vec::new();
        for (arrival, result) in arrivals.iter().zip(results) {
            let result = match result {
                ImportResult::Skipped(cause) | ImportResult::Unplaced(cause) if entry.syntax == Syntax::Table => {
                    ImportResult::Refused(cause)
                }
                other => other,
            };
            self.copies.count(arrival, &result);
            match self.outcome_of(&entry.location, result) {
                Ok(outcome) => outcomes.push(outcome),
                Err(cause) => causes.push(cause),
            }
        }
        if !causes.is_empty() {
            return Err(causes.join("; "));
        }
        let by_precedence = [Outcome::Created, Outcome::Updated, Outcome::Unchanged];
        Ok(by_precedence.into_iter().find(|outcome| outcomes.contains(outcome)).unwrap_or(Outcome::Skipped))
    }

    /// Reports the warnings about one copy or patron. Returns its outcome, or why it was rejected.
    fn outcome_of(&self, location: &str, result: ImportResult) -> Result<Outcome, String> {
        match result {
            ImportResult::Accepted(outcome, warnings) => {
                for warning in warnings {
                    self.observer.report(location, &format!("warning: {warning}"));
                }
                Ok(outcome)
            }
            ImportResult::Skipped(_) | ImportResult::Unplaced(_) | ImportResult::Ignored | ImportResult::Deferred => {
                Ok(Outcome::Skipped)
            }
            ImportResult::Refused(cause) => Err(cause),
        }
    }

    /// Adds an entry's patron, or those of its copies whose edition is known. An error rejects the entry.
    fn add_arrivals(
        &mut self,
        editions: &NamedEditions<'_>,
        entry: &HoldingsEntry,
        all: &mut Vec<ImportedHolding>,
    ) -> Result<(), String> {
        let (number, copies) = match &entry.content {
            HoldingsContent::Copies { number, copies } => (number.as_deref(), copies),
            HoldingsContent::Transaction(row) => {
                all.push(ImportedHolding::Transaction(row.clone()));
                return Ok(());
            }
            HoldingsContent::Patron(patron) => {
                all.push(ImportedHolding::Patron(patron.clone()));
                return Ok(());
            }
        };
        for of_title in copies.chunk_by(|one, next| one.get(CopyField::Record) == next.get(CopyField::Record)) {
            let cause = match editions.of(&of_title[0], entry.syntax)[..] {
                [edition] => {
                    all.extend(arrivals(edition, number, of_title));
                    continue;
                }
                [] if entry.syntax != Syntax::Table => {
                    self.copies.skip("their record is not in the catalog under this source", of_title.len());
                    self.copies.unplaced += of_title.len() as u64;
                    continue;
                }
                [] => format!("no edition has its ISBN, or its record id in the source {}", self.source),
                _ => format!(
                    "several records of the source {} have its record id: name its edition by another number, \
                     or in a table by `isbn`",
                    self.source
                ),
            };
            self.copies.tally.add(Outcome::Rejected, of_title.len() as u64);
            return Err(cause);
        }
        Ok(())
    }
}

/// The editions that the record numbers and ISBNs of some entries name.
struct NamedEditions<'a> {
    records: NumberedRecords<'a>,
    by_isbn: FxHashMap<String, Id>,
}

impl<'a> NamedEditions<'a> {
    async fn load(db: &impl ConnectionTrait, source: &'a str, entries: &[HoldingsEntry]) -> Result<Self> {
        let mut numbers = Vec::new();
        let mut isbns = Vec::new();
        for entry in entries {
            let HoldingsContent::Copies { copies, .. } = &entry.content else { continue };
            for copy in copies {
                numbers.extend(copy.get(CopyField::Record));
                isbns.extend(copy.get(CopyField::Isbn).map(String::from));
            }
        }
        let records = NumberedRecords::load(db, source, &numbers).await?;
        let by_isbn =
            if isbns.is_empty() { FxHashMap::default() } else { find::instances_by_identifier(db, &isbns).await? };
        Ok(Self { records, by_isbn })
    }

    /// Returns the editions that a copy may belong to. Only an ISBN tells apart the records that share a number.
    fn of(&self, copy: &StatedCopy, syntax: Syntax) -> Vec<Id> {
        let by_isbn = copy.get(CopyField::Isbn).and_then(|isbn| self.by_isbn.get(isbn)).copied();
        let editions = match copy.get(CopyField::Record) {
            None => return Vec::from_iter(by_isbn),
            Some(number) if syntax.is_marc() => self.records.instances_of_control_number(number),
            Some(number) if copy.shape == Shape::Koha => self.records.instances_of_system_number(number),
            Some(number) => self.records.instances_of_record(number),
        };
        match by_isbn.filter(|it| editions.contains(it)) {
            Some(edition) => vec![edition],
            None => editions,
        }
    }
}

/// Identities are part of stored keys, so the way that they are made must never change.
fn arrivals(edition: Id, holdings_number: Option<&str>, copies: &[StatedCopy]) -> Vec<ImportedHolding> {
    let (mut summaries, mut local_fields, mut others) = (0.., 0.., 0..);
    let arrival = |stated: &StatedCopy| {
        let (prefix, positions) = match stated.shape {
            Shape::Summary => ("summary ", &mut summaries),
            Shape::Local => ("local ", &mut local_fields),
            _ => ("#", &mut others),
        };
        let position: usize = positions.next().unwrap_or_default();
        let identifier = IDENTIFYING_FIELDS.into_iter().find_map(|field| stated.get(field));
        let identifier = identifier.filter(|_| stated.shape != Shape::Summary);
        ImportedHolding::Copy(ImportedCopy {
            stated: stated.clone(),
            edition,
            holdings_number: holdings_number.map(String::from),
            identity: identifier.map_or_else(|| format!("{prefix}{position}"), String::from),
        })
    };
    copies.iter().map(arrival).collect()
}
