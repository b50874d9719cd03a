//! Passes the copies and patrons of an import to circulation, which owns them.

use std::collections::BTreeMap;
use std::sync::Arc;

use sea_orm::ConnectionTrait;
use stemma_db::{Result, Write};
use stemma_formats::Syntax;
use stemma_model::id::Id;
use stemma_model::stated::{CopyField, StatedCopy, StatedPatron};
use stemma_model::text::digest;

use super::messages::Observer;
use super::rejects::Rejects;
use crate::dependents::{Dependents, ImportResult, ImportedHolding};
use crate::find;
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
}

/// The copies that a bibliographic record lists.
pub struct EmbeddedCopies {
    pub location: String,
    pub edition: Id,
    pub copies: Vec<StatedCopy>,
}

/// Counts what became of the copies of an import, whether they were entries or embedded in records.
#[derive(Default)]
pub struct CopyTally {
    pub tally: Tally,
    pub skipped_by_reason: BTreeMap<String, u64>,
}

impl CopyTally {
    fn count(&mut self, reception: &ImportResult) {
        match reception {
            ImportResult::Accepted(outcome, _) => self.tally.count(*outcome),
            ImportResult::UnknownBranch(reason) => self.skip(reason, 1),
            ImportResult::Refused(_) => self.tally.count(Outcome::Rejected),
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
    pub dependents: &'a dyn Dependents,
    pub observer: &'a dyn Observer,
    pub copies: &'a mut CopyTally,
}

impl Holdings<'_> {
    /// Saves the copies that bibliographic records list. A copy that is rejected does not reject its record.
    pub async fn save_embedded(&mut self, write: &mut Write, records: Vec<EmbeddedCopies>) -> Result<()> {
        let arrivals: Vec<ImportedHolding> =
            records.iter().flat_map(|it| self.arrivals(it.edition, None, &it.copies)).collect();
        let receptions = self.dependents.import(write, &arrivals).await?;
        let locations = records.iter().flat_map(|it| std::iter::repeat_n(&it.location, it.copies.len()));
        for (location, reception) in locations.zip(receptions) {
            self.copies.count(&reception);
            if let Err(cause) = self.outcome_of(location, reception) {
                self.observer.report(location, &format!("a copy was rejected: {cause}"));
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
        let mut arrivals = Vec::new();
        let mut arrival_counts = Vec::new();
        for entry in &entries {
            let of_entry = self.arrivals_of_entry(write.sql(), entry).await?;
            arrival_counts.push(of_entry.len());
            arrivals.extend(of_entry);
        }

        let mut receptions = self.dependents.import(write, &arrivals).await?.into_iter();
        for (entry, count) in entries.iter().zip(arrival_counts) {
            match self.outcome_of_entry(entry, receptions.by_ref().take(count).collect()) {
                Ok(outcome) => tally.count(outcome),
                Err(cause) => {
                    entry.rejects.reject(&entry.location, &cause, entry.syntax, &entry.bytes);
                    tally.count(Outcome::Rejected);
                }
            }
        }
        Ok(())
    }

    /// Counts an entry's copies. Returns the entry's own outcome, or why it is rejected.
    ///
    /// A row was written for this library, so an unknown edition or branch in it is a fault. A MARC record may be
    /// another library's, so there the copy is only skipped.
    fn outcome_of_entry(&mut self, entry: &HoldingsEntry, receptions: Vec<ImportResult>) -> Result<Outcome, String> {
        let is_row = entry.syntax == Syntax::Table;
        if let HoldingsContent::Copies { copies, .. } = &entry.content
            && receptions.is_empty()
        {
            if is_row {
                self.copies.tally.count(Outcome::Rejected);
                return Err(format!("no edition has its ISBN, or its record id in the source {}", self.source));
            }
            self.copies.skip("their record is not in the catalog under this source", copies.len());
        }

        let mut outcomes = Vec::new();
        let mut causes = Vec::new();
        for reception in receptions {
            let reception = match reception {
                ImportResult::UnknownBranch(cause) if is_row => ImportResult::Refused(cause),
                other => other,
            };
            if matches!(entry.content, HoldingsContent::Copies { .. }) {
                self.copies.count(&reception);
            }
            match self.outcome_of(&entry.location, reception) {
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
    fn outcome_of(&self, location: &str, reception: ImportResult) -> Result<Outcome, String> {
        match reception {
            ImportResult::Accepted(outcome, warnings) => {
                for warning in warnings {
                    self.observer.report(location, &format!("warning: {warning}"));
                }
                Ok(outcome)
            }
            ImportResult::UnknownBranch(_) => Ok(Outcome::Skipped),
            ImportResult::Refused(cause) => Err(cause),
        }
    }

    /// Returns nothing for copies whose edition is not in the catalog.
    async fn arrivals_of_entry(
        &self,
        db: &impl ConnectionTrait,
        entry: &HoldingsEntry,
    ) -> Result<Vec<ImportedHolding>> {
        match &entry.content {
            HoldingsContent::Patron(patron) => Ok(vec![ImportedHolding::Patron(patron.clone())]),
            HoldingsContent::Copies { number, copies } => {
                let Some(first) = copies.first() else { return Ok(Vec::new()) };
                let Some(edition) = self.edition_of(db, first).await? else { return Ok(Vec::new()) };
                Ok(self.arrivals(edition, number.as_deref(), copies))
            }
        }
    }

    /// The keys of copies are stored, so the way that they are made must never change.
    fn arrivals(&self, edition: Id, holdings_number: Option<&str>, copies: &[StatedCopy]) -> Vec<ImportedHolding> {
        let arrival = |(position, stated): (usize, &StatedCopy)| {
            let identity = match IDENTIFYING_FIELDS.into_iter().find_map(|field| stated.get(field)) {
                Some(value) => value.to_owned(),
                None => format!("#{position}"),
            };
            let key = digest([self.source, &edition.to_string(), holdings_number.unwrap_or_default(), &identity]);
            ImportedHolding::Copy { stated: stated.clone(), edition, key }
        };
        copies.iter().enumerate().map(arrival).collect()
    }

    async fn edition_of(&self, db: &impl ConnectionTrait, copy: &StatedCopy) -> Result<Option<Id>> {
        if let Some(number) = copy.get(CopyField::Record) {
            return find::instance_of_record(db, self.source, number).await;
        }
        let Some(isbn) = copy.get(CopyField::Isbn) else { return Ok(None) };
        Ok(find::instances_by_identifier(db, &[isbn.to_owned()]).await?.into_values().next())
    }
}
