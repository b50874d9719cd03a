//! Imports the copies, patrons, loans, holds and balances that files state.
//!
//! Each field of a copy or a patron is merged three ways: what the last import said, what this one says, and what the
//! library now has. A loan, a hold or a balance is imported once.
//!
//! Copies and patrons come in batches. What a batch needs is loaded in a few statements, each row is decided in memory
//! and sees what the rows before it did, and the results are written together. A row that needs more than that, such as
//! a new shelf, has the earlier rows written first. So the result does not depend on the size of the batches.

mod balance;
mod copy;
mod copy_batch;
mod copy_fields;
pub(crate) mod copy_values;
mod hold;
mod journal;
mod loan;
mod lookups;
pub(crate) mod merge;
pub(crate) mod missing;
mod patron;
mod patron_batch;
pub(crate) mod patron_values;
mod status;
mod summary;
mod transaction;
pub(crate) mod undo;
mod undo_transactions;

use std::mem::{discriminant, take};

use sea_orm::ConnectionTrait;
use stemma_cataloging::dependents::{ImportResult, ImportedCopy, ImportedHolding, RunLabel};
use stemma_model::refusal::Refusal;
use stemma_model::stated::{CopyField, Shape};

use self::copy_batch::CopyBatch;
use self::journal::Journal;
use self::lookups::Lookups;
use self::patron_batch::PatronBatch;
use crate::{Error, Result, Transaction};

/// Keeps a list of keys under the limits on the values that one statement can bind.
const MAX_BATCH_SIZE: usize = 4_000;

/// Says why a date was not read.
const UNREAD_DATE: &str =
    "is not a date with one reading: write year-month-day, or give --date-order dmy or --date-order mdy";

/// What the user has chosen for the copies and patrons of an import.
#[derive(Clone, Debug, Default)]
pub struct IntakeOptions {
    /// The code of the branch for those that name no existing branch.
    pub default_branch: Option<String>,
    /// Whether to create the branches that a file names and the library lacks.
    pub creates_branches: bool,
    /// Whether the file's values replace those that were edited here.
    pub overwrites_edits: bool,
}

/// The import of arrivals that are all of one kind.
struct Intake<'a> {
    run: RunLabel<'a>,
    options: &'a IntakeOptions,
    lookups: Lookups,
    journal: Journal,
    copies: CopyBatch,
    patrons: PatronBatch,
    /// Whether the present row has begun to write.
    has_savepoint: bool,
    /// The warnings about the present copy or patron.
    warnings: Vec<String>,
}

/// Returns what became of each arrival.
pub(crate) async fn import(
    tx: &mut Transaction<'_>,
    run: RunLabel<'_>,
    arrivals: &[ImportedHolding],
    options: &IntakeOptions,
) -> Result<Vec<ImportResult>> {
    let edition = |arrival: &ImportedHolding| as_copy(arrival).map(|copy| copy.edition);
    let mut results = Vec::with_capacity(arrivals.len());
    for of_kind in arrivals.chunk_by(|one, next| discriminant(one) == discriminant(next)) {
        let mut intake = Intake::new(tx, run, options).await?;
        let mut batches = of_kind.chunks(MAX_BATCH_SIZE);
        let mut position: usize = 0;
        for of_record in of_kind.chunk_by(|one, next| edition(one) == edition(next)) {
            let has_own_952 = of_record.iter().filter_map(as_copy).any(|copy| intake.is_own_952(copy));
            for arrival in of_record {
                if position.is_multiple_of(MAX_BATCH_SIZE) {
                    intake.begin_batch(tx, batches.next().unwrap_or_default()).await?;
                }
                position += 1;
                let result = match as_copy(arrival) {
                    Some(copy) if copy.stated.shape == Shape::Local && !intake.is_own_952(copy) => {
                        leave_alone(copy, has_own_952)
                    }
                    // Beside the library's own 952, an 852 is that of the library that made the record.
                    Some(copy) if has_own_952 && copy.stated.shape != Shape::Local && !copy.stated.is_row => {
                        ImportResult::Ignored
                    }
                    _ => intake.import(tx, arrival).await?,
                };
                results.push(result);
            }
        }
        intake.write_batch(tx).await?;
    }
    Ok(results)
}

impl<'a> Intake<'a> {
    async fn new(tx: &Transaction<'_>, run: RunLabel<'a>, options: &'a IntakeOptions) -> Result<Self> {
        Ok(Self {
            run,
            options,
            lookups: Lookups::load(tx).await?,
            journal: Journal::new(run.import),
            copies: CopyBatch::default(),
            patrons: PatronBatch::default(),
            has_savepoint: false,
            warnings: Vec::new(),
        })
    }

    /// Writes the last batch, and loads what the next one needs.
    async fn begin_batch(&mut self, tx: &Transaction<'_>, arrivals: &[ImportedHolding]) -> Result<()> {
        self.write_batch(tx).await?;
        self.journal = Journal::new(self.run.import);
        match arrivals.first() {
            Some(ImportedHolding::Copy(_)) => {
                let copies: Vec<&ImportedCopy> = arrivals.iter().filter_map(as_copy).collect();
                self.load_copies(tx, &copies).await
            }
            _ => self.load_patrons(tx, arrivals).await,
        }
    }

    /// Writes the rows that have been decided so far.
    async fn write_batch(&mut self, tx: &Transaction<'_>) -> Result<()> {
        self.copies.write(tx).await?;
        self.patrons.write(tx).await?;
        Ok(self.journal.write(tx).await?)
    }

    /// Lets the present row write at once. It does so under a savepoint, so that a refusal leaves nothing behind.
    async fn begin_writing(&mut self, tx: &Transaction<'_>) -> Result<()> {
        if !self.has_savepoint {
            self.write_batch(tx).await?;
            tx.db().execute_unprepared("SAVEPOINT arrival").await?;
            self.has_savepoint = true;
        }
        Ok(())
    }

    async fn import(&mut self, tx: &mut Transaction<'_>, arrival: &ImportedHolding) -> Result<ImportResult> {
        let mut found = None;
        let outcome = match arrival {
            ImportedHolding::Copy(copy) if copy.stated.shape == Shape::Summary => self.import_summary(tx, copy).await,
            ImportedHolding::Copy(copy) => self.import_copy(tx, copy, &mut found).await,
            ImportedHolding::Transaction(row) => self.import_transaction(tx, row).await,
            ImportedHolding::Patron(patron) => self.import_patron(tx, patron, &mut found).await,
        };
        let result = match outcome {
            Err(Error::Refused(refusals)) => {
                ImportResult::Refused(Refusal::join_messages(&refusals).trim_end_matches('.').into())
            }
            outcome => outcome?,
        };
        if take(&mut self.has_savepoint) {
            if matches!(result, ImportResult::Refused(_) | ImportResult::Deferred) {
                tx.db().execute_unprepared("ROLLBACK TO arrival").await?;
                self.lookups.forget_created(tx).await?;
            }
            tx.db().execute_unprepared("RELEASE arrival").await?;
            self.lookups.keep_created();
        }
        if !matches!(result, ImportResult::Accepted(..)) {
            // What the file lists is not missing from it, even if it could not be taken in.
            if let Some(id) = found {
                self.journal.note_listed(id);
            }
            self.warnings.clear();
        }
        Ok(result)
    }

    fn is_own_952(&self, copy: &ImportedCopy) -> bool {
        let is_known = |field| copy.stated.get(field).is_some_and(|name| self.lookups.branch(name).is_some());
        copy.stated.shape == Shape::Local && is_known(CopyField::Branch)
    }
}

fn as_copy(arrival: &ImportedHolding) -> Option<&ImportedCopy> {
    match arrival {
        ImportedHolding::Copy(copy) => Some(copy),
        ImportedHolding::Patron(_) | ImportedHolding::Transaction(_) => None,
    }
}

/// A local 952 is reported only if it has what could be a barcode or an item number. Beside a 952 of this
/// library it is probably a copy too.
fn leave_alone(copy: &ImportedCopy, is_beside_own: bool) -> ImportResult {
    if copy.stated.get(CopyField::Barcode).or(copy.stated.get(CopyField::LocalId)).is_none() {
        return ImportResult::Ignored;
    }
    let reason = "their 952 has no known shape and names no branch here: if they are yours, give --copies".into();
    if is_beside_own { ImportResult::Unplaced(reason) } else { ImportResult::Skipped(reason) }
}
