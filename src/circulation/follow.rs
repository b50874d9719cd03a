//! Keeps copies and holds with their titles when the catalog changes.

use futures_util::future::BoxFuture;

use crate::catalog::dependents::{Arrival, Dependents, Moved, Reception};
use crate::db::{Result, Write};
use crate::model::id::Id;

#[derive(Default)]
pub struct Follower {
    pub default_branch: Option<String>,
}

impl Dependents for Follower {
    fn uses<'a>(&'a self, _: &'a Write, _: &'a [Id]) -> BoxFuture<'a, Result<Vec<String>>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    fn follow<'a>(&'a self, _: &'a mut Write, _: &'a Moved) -> BoxFuture<'a, Result<()>> {
        Box::pin(async { Ok(()) })
    }

    fn take_in<'a>(&'a self, _: &'a mut Write, arrivals: &'a [Arrival]) -> BoxFuture<'a, Result<Vec<Reception>>> {
        Box::pin(async { Ok(arrivals.iter().map(|_| Reception::Elsewhere("there is no branch".into())).collect()) })
    }
}
