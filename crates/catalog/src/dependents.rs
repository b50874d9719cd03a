//! How a write reaches what depends on the catalog: copies, holds and the rest of circulation.

use futures_util::future::BoxFuture;
use stemma_db::{Result, Write};
use stemma_model::id::Id;
use stemma_model::stated::{StatedCopy, StatedPatron};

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
        arrivals: &'a [ImportedHolding],
    ) -> BoxFuture<'a, Result<Vec<ImportResult>>>;
}

/// The hubs, works and editions that existed before a write, and that it updated, retired or restored.
pub struct ChangedEntities {
    pub ids: Vec<Id>,
    /// Whether any entity was restored, which may shorten a chain of redirects that starts elsewhere.
    pub has_restored: bool,
}

/// A copy or a patron, as an imported file states it.
pub enum ImportedHolding {
    Copy {
        stated: StatedCopy,
        edition: Id,
        /// Identifies the copy within its source, even if it has no barcode.
        key: i64,
    },
    Patron(StatedPatron),
}

/// What became of an imported copy or patron.
pub enum ImportResult {
    /// It was accepted, with a warning for each value that was left out.
    Accepted(Outcome, Vec<String>),
    /// It is at a branch that the library does not have. The text says which.
    UnknownBranch(String),
    /// It was rejected. The text says why.
    Refused(String),
}
