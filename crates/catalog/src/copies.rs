//! How the graph, exports and protocols learn about copies, which another folder owns.

use futures_util::future::BoxFuture;

use stemma_db::{Database, Result};
use stemma_model::copy::CopyFacts;
use stemma_model::id::Id;

/// Whatever changes a copy's facts must append the ids of the copy and of its edition to the change log.
pub trait Copies: Send + Sync {
    /// Every live copy, in id order.
    fn all_ids<'a>(&'a self, database: &'a Database) -> BoxFuture<'a, Result<Vec<Id>>>;

    /// The live copies among some ids, in any order.
    fn by_ids<'a>(&'a self, database: &'a Database, copies: &'a [Id]) -> BoxFuture<'a, Result<Vec<CopyFacts>>>;

    /// The live copies of some editions, in any order.
    fn of_editions<'a>(&'a self, database: &'a Database, editions: &'a [Id]) -> BoxFuture<'a, Result<Vec<CopyFacts>>>;

    /// Whether there was such a copy, and is no longer.
    fn is_deleted<'a>(&'a self, database: &'a Database, copy: Id) -> BoxFuture<'a, Result<bool>>;
}
