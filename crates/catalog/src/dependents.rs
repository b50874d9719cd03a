//! How a write reaches what depends on the catalog: copies, holds and the rest of circulation.

use futures_util::future::BoxFuture;
use stemma_db::{Result, Write};
use stemma_model::id::Id;
use stemma_model::stated::{StatedCopy, StatedPatron, StatedTransaction};

use crate::tally::Outcome;

/// Every method is called inside the catalog's transaction.
pub trait Dependents: Send + Sync {
    /// Returns a sentence for each thing that prevents deleting these hubs, works or editions.
    fn uses<'a>(&'a self, write: &'a Write, ids: &'a [Id]) -> BoxFuture<'a, Result<Vec<String>>>;

    /// Updates whatever refers to the entities that a write has changed. They are already stored.
    fn follow<'a>(&'a self, write: &'a mut Write, moved: &'a ChangedEntities) -> BoxFuture<'a, Result<()>>;

    /// Creates or updates the copies and patrons of an import, and returns what became of each.
    fn import<'a>(
        &'a self,
        write: &'a mut Write,
        run: RunLabel<'a>,
        arrivals: &'a [ImportedHolding],
    ) -> BoxFuture<'a, Result<Vec<ImportResult>>>;

    /// Returns a sentence for each thing that prevents taking back the copies and patrons of an import.
    fn undo_obstacles<'a>(&'a self, _write: &'a Write, _import: i64) -> BoxFuture<'a, Result<Vec<String>>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    /// Returns sentences about the copies of some editions that an import did not put there.
    fn other_copies<'a>(
        &'a self,
        _write: &'a Write,
        _import: i64,
        _editions: &'a [Id],
    ) -> BoxFuture<'a, Result<Vec<String>>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    /// Takes back some of what an import did to copies and patrons. Returns how many, which is 0 once all is done.
    fn undo<'a>(&'a self, _write: &'a mut Write, _import: i64, _limit: usize) -> BoxFuture<'a, Result<usize>> {
        Box::pin(async { Ok(0) })
    }

    /// Returns a page of the source's copies and patrons that an import did not list, and may withdraw them.
    fn missing<'a>(
        &'a self,
        _write: &'a mut Write,
        _import: i64,
        _source: &'a str,
        _withdraw: bool,
        _after: i64,
    ) -> BoxFuture<'a, Result<Missing>> {
        Box::pin(async { Ok(Missing::default()) })
    }
}

/// One page of the copies and patrons that an import did not list.
#[derive(Default)]
pub struct Missing {
    /// A line of the report for each.
    pub lines: Vec<String>,
    pub withdrawn: u64,
    /// Where the next page starts, if there is one.
    pub next: Option<i64>,
}

/// The hubs, works and editions that existed before a write, and that it updated, retired or restored.
pub struct ChangedEntities {
    pub ids: Vec<Id>,
    /// Whether any entity was restored, which may shorten a chain of redirects that starts elsewhere.
    pub has_restored: bool,
}

/// The import that copies and patrons come with.
#[derive(Clone, Copy)]
pub struct RunLabel<'a> {
    /// The import's number. A later import has a larger one.
    pub import: i64,
    pub source: &'a str,
    /// Whether the whole input has been read, so that nothing may be deferred.
    pub is_last_try: bool,
}

/// A copy, a patron, a loan, a hold or a balance, as an imported file states it.
pub enum ImportedHolding {
    Copy(ImportedCopy),
    Patron(StatedPatron),
    Transaction(StatedTransaction),
}

pub struct ImportedCopy {
    pub stated: StatedCopy,
    pub edition: Id,
    /// The number of the holdings record that lists the copy.
    pub holdings_number: Option<String>,
    /// Identifies the copy within its record, even if it has no barcode.
    pub identity: String,
}

/// What became of an imported copy or patron.
pub enum ImportResult {
    /// It was accepted, with some warnings.
    Accepted(Outcome, Vec<String>),
    /// It may be another library's, or staff have deleted it. The text says why.
    Skipped(String),
    /// It was skipped because it has no branch here. The text says what to do.
    Unplaced(String),
    /// It turned out to be no copy.
    Ignored,
    /// It names a patron who may come later in the input.
    Deferred,
    /// It was rejected. The text says why.
    Refused(String),
}
