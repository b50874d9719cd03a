//! How the graph, exports and protocols read copies, which circulation owns.

use futures_util::future::BoxFuture;
use stemma_db::{Database, Result};
use stemma_model::copy::PublicCopy;
use stemma_model::id::Id;

/// Whatever changes a copy's facts must append the ids of the copy and of its edition to the change log.
pub trait Copies: Send + Sync {
    /// Returns the id of every live copy, in order.
    fn all_ids<'a>(&'a self, database: &'a Database) -> BoxFuture<'a, Result<Vec<Id>>>;

    /// Returns the live copies among some ids, in any order.
    fn by_ids<'a>(&'a self, database: &'a Database, copies: &'a [Id]) -> BoxFuture<'a, Result<Vec<PublicCopy>>>;

    /// Returns the live copies of some editions, in any order.
    fn of_editions<'a>(&'a self, database: &'a Database, editions: &'a [Id]) -> BoxFuture<'a, Result<Vec<PublicCopy>>>;

    /// Returns whether the copy once existed and has been deleted.
    fn is_deleted<'a>(&'a self, database: &'a Database, copy: Id) -> BoxFuture<'a, Result<bool>>;
}
