//! What hangs on the catalog: copies, holds and the rest of circulation. It is called inside the catalog's transaction.

use futures_util::future::BoxFuture;

use crate::import::Outcome;
use stemma_db::{Result, Write};
use stemma_model::id::Id;
use stemma_model::stated::{StatedCopy, StatedPatron};

pub trait Dependents: Send + Sync {
    /// A sentence for each thing that keeps these hubs, works or editions from being deleted.
    fn uses<'a>(&'a self, write: &'a Write, ids: &'a [Id]) -> BoxFuture<'a, Result<Vec<String>>>;

    /// Called once the catalog's own changes are stored.
    fn follow<'a>(&'a self, write: &'a mut Write, moved: &'a Moved) -> BoxFuture<'a, Result<()>>;

    /// Enters or updates what a file states, and says what became of each.
    fn take_in<'a>(&'a self, write: &'a mut Write, arrivals: &'a [Arrival]) -> BoxFuture<'a, Result<Vec<Reception>>>;
}

/// The hubs, works and editions that existed before a change, and that it altered, retired or brought back.
pub struct Moved {
    pub ids: Vec<Id>,
    /// Whether any came back, which may shorten a chain of redirects that starts elsewhere.
    pub has_revived: bool,
}

pub enum Arrival {
    Copy {
        stated: StatedCopy,
        edition: Id,
        /// Tells it from the source's other copies where it has no barcode.
        key: i64,
    },
    Patron(StatedPatron),
}

pub enum Reception {
    /// With a warning for each value that was left out.
    Taken(Outcome, Vec<String>),
    /// It is at a branch that the library does not have. The text says which.
    Elsewhere(String),
    /// The cause.
    Refused(String),
}
