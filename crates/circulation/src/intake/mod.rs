//! Imports the copies, patrons, loans, holds and balances that files state.
//!
//! Each field of a copy or a patron is merged three ways: what the last import said, what this one says, and what the
//! library now has. A loan, a hold or a balance is imported once.

mod balance;
mod copy;
mod copy_fields;
pub(crate) mod copy_values;
mod hold;
mod journal;
mod loan;
mod lookups;
pub(crate) mod merge;
pub(crate) mod missing;
mod patron;
pub(crate) mod patron_values;
mod status;
mod summary;
mod transaction;
pub(crate) mod undo;
mod undo_transactions;

use sea_orm::ConnectionTrait;
use stemma_cataloging::dependents::{ImportResult, ImportedCopy, ImportedHolding, RunLabel};
use stemma_model::refusal::Refusal;
use stemma_model::stated::{CopyField, Shape};

use self::lookups::Lookups;
use crate::{Error, Result, Transaction};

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

/// One step of an import.
struct Intake<'a> {
    run: RunLabel<'a>,
    options: &'a IntakeOptions,
    lookups: Lookups,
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
    if arrivals.is_empty() {
        return Ok(Vec::new());
    }
    let mut intake = Intake { run, options, lookups: Lookups::load(tx).await?, warnings: Vec::new() };
    let mut results = Vec::with_capacity(arrivals.len());
    let edition = |arrival: &ImportedHolding| as_copy(arrival).map(|copy| copy.edition);
    for of_record in arrivals.chunk_by(|one, next| edition(one) == edition(next)) {
        let has_own_952 = of_record.iter().filter_map(as_copy).any(|copy| intake.is_own_952(copy));
        for arrival in of_record {
            let result = match as_copy(arrival) {
                Some(copy) if copy.stated.shape == Shape::Local && !intake.is_own_952(copy) => leave_alone(copy),
                // Beside the library's own 952, an 852 is that of the library that made the record.
                Some(copy) if has_own_952 && copy.stated.shape != Shape::Local && !copy.stated.is_row => {
                    ImportResult::Ignored
                }
                _ => intake.import(tx, arrival).await?,
            };
            results.push(result);
        }
    }
    Ok(results)
}

impl Intake<'_> {
    /// Imports under a savepoint, so that a refusal leaves nothing behind.
    async fn import(&mut self, tx: &mut Transaction<'_>, arrival: &ImportedHolding) -> Result<ImportResult> {
        tx.db().execute_unprepared("SAVEPOINT arrival").await?;
        let mut stated = None;
        let outcome = match arrival {
            ImportedHolding::Copy(copy) if copy.stated.shape == Shape::Summary => self.import_summary(tx, copy).await,
            ImportedHolding::Copy(copy) => self.import_copy(tx, copy, &mut stated).await,
            ImportedHolding::Transaction(row) => self.import_transaction(tx, row).await,
            ImportedHolding::Patron(patron) => self.import_patron(tx, patron, &mut stated).await,
        };
        let result = match outcome {
            Err(Error::Refused(refusals)) => {
                ImportResult::Refused(Refusal::join_messages(&refusals).trim_end_matches('.').into())
            }
            outcome => outcome?,
        };
        if !matches!(result, ImportResult::Accepted(..)) {
            if matches!(result, ImportResult::Refused(_) | ImportResult::Deferred) {
                tx.db().execute_unprepared("ROLLBACK TO arrival").await?;
                self.lookups = Lookups::load(tx).await?;
            }
            // What the file lists is not missing from it, even if it could not be taken in.
            if let Some(id) = stated {
                journal::note_stated(tx, id, self.run.import).await?;
            }
            self.warnings.clear();
        }
        tx.db().execute_unprepared("RELEASE arrival").await?;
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

/// A local 952 is reported only if it has what could be a barcode or an item number.
fn leave_alone(copy: &ImportedCopy) -> ImportResult {
    if copy.stated.get(CopyField::Barcode).or(copy.stated.get(CopyField::LocalId)).is_none() {
        return ImportResult::Ignored;
    }
    ImportResult::Skipped(
        "their 952 has no known shape and names no branch here: if they are yours, give --copies".into(),
    )
}
