//! What hangs on patrons and places from further down, such as bookings. `cli/` attaches it.

use futures_util::future::BoxFuture;
use serde_json::{Map, Value};

use crate::{Circulation, Result, Transaction};
use stemma_db::query::Reader;
use stemma_model::id::Id;

pub trait Hooks: Send + Sync {
    /// Called in the transaction that is about to delete or erase a patron, room, floor or branch.
    fn leaving<'a>(&'a self, tx: &'a mut Transaction<'_>, id: Id) -> BoxFuture<'a, Result<()>>;

    /// Called after `leaving`, just before a patron's row goes for good.
    fn erasing<'a>(&'a self, tx: &'a mut Transaction<'_>, patron: Id) -> BoxFuture<'a, Result<()>>;

    /// Called once a room or a branch's closed days have been stored, or an enrollment or a school stored or deleted.
    /// It may refuse.
    fn changed<'a>(&'a self, tx: &'a mut Transaction<'_>, id: Id) -> BoxFuture<'a, Result<()>>;

    /// Its parts of a patron's export.
    fn export<'a>(&'a self, sql: &'a dyn Reader, patron: Id) -> BoxFuture<'a, stemma_db::Result<Map<String, Value>>>;

    /// Does what is due, and returns how many steps that was.
    fn run_jobs<'a>(&'a self, circulation: &'a Circulation) -> BoxFuture<'a, Result<usize>>;
}

impl Transaction<'_> {
    pub(crate) async fn report_leaving(&mut self, id: Id) -> Result<()> {
        for hooks in self.hooks.clone() {
            hooks.leaving(self, id).await?;
        }
        Ok(())
    }

    pub(crate) async fn report_erasing(&mut self, patron: Id) -> Result<()> {
        for hooks in self.hooks.clone() {
            hooks.erasing(self, patron).await?;
        }
        Ok(())
    }

    pub(crate) async fn report_change(&mut self, id: Id) -> Result<()> {
        for hooks in self.hooks.clone() {
            hooks.changed(self, id).await?;
        }
        Ok(())
    }
}
