//! How the graph, exports and protocols read copies, which circulation owns.

use futures_util::future::BoxFuture;
use rustc_hash::FxHashMap;
use stemma_db::{Database, Result};
use stemma_model::copy::PublicCopy;
use stemma_model::id::Id;

/// The subfields of each copy's 952, by edition.
pub type ItemFields = FxHashMap<Id, Vec<Vec<(char, String)>>>;

/// Whatever changes a copy's facts must append the ids of the copy and of its edition to the change log.
pub trait Copies: Send + Sync {
    /// Returns the id of every live copy, in order.
    fn all_ids<'a>(&'a self, database: &'a Database) -> BoxFuture<'a, Result<Vec<Id>>>;

    /// Returns the live copies among some ids, in any order.
    fn by_ids<'a>(&'a self, database: &'a Database, copies: &'a [Id]) -> BoxFuture<'a, Result<Vec<PublicCopy>>>;

    /// Returns the live copies of some editions, in any order.
    fn of_editions<'a>(&'a self, database: &'a Database, editions: &'a [Id]) -> BoxFuture<'a, Result<Vec<PublicCopy>>>;

    /// Returns the copies of some editions that MARC lists in 952. By default there are none.
    fn item_fields<'a>(&'a self, _database: &'a Database, _editions: &'a [Id]) -> BoxFuture<'a, Result<ItemFields>> {
        Box::pin(async { Ok(ItemFields::default()) })
    }

    /// Returns whether the copy once existed and has been deleted.
    fn is_deleted<'a>(&'a self, database: &'a Database, copy: Id) -> BoxFuture<'a, Result<bool>>;
}
