//! How the graph, exports and protocols learn about copies, which another folder owns.

use futures_util::future::BoxFuture;

use crate::db::{Database, Result};
use crate::model::copy::CopyFacts;
use crate::model::id::Id;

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

/// A library that records no copies.
pub struct NoCopies;

impl Copies for NoCopies {
    fn all_ids<'a>(&'a self, _: &'a Database) -> BoxFuture<'a, Result<Vec<Id>>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    fn by_ids<'a>(&'a self, _: &'a Database, _: &'a [Id]) -> BoxFuture<'a, Result<Vec<CopyFacts>>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    fn of_editions<'a>(&'a self, _: &'a Database, _: &'a [Id]) -> BoxFuture<'a, Result<Vec<CopyFacts>>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    fn is_deleted<'a>(&'a self, _: &'a Database, _: Id) -> BoxFuture<'a, Result<bool>> {
        Box::pin(async { Ok(false) })
    }
}
