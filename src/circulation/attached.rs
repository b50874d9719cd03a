//! What hangs on patrons and places from further down, such as bookings. `cli/` attaches it.

use futures_util::future::BoxFuture;
use serde_json::{Map, Value};

use super::{Circulation, Desk, Result};
use crate::db;
use crate::db::query::Read;
use crate::model::id::Id;

pub trait Attached: Send + Sync {
    /// Called in the transaction that is about to delete or erase a patron, room, floor or branch.
    fn leaving<'a>(&'a self, desk: &'a mut Desk<'_>, id: Id) -> BoxFuture<'a, Result<()>>;

    /// Called after `leaving`, just before a patron's row goes for good.
    fn erasing<'a>(&'a self, desk: &'a mut Desk<'_>, patron: Id) -> BoxFuture<'a, Result<()>>;

    /// Called once a room or a branch's closed days have been stored, or an enrollment or a school stored or deleted.
    /// It may refuse.
    fn changed<'a>(&'a self, desk: &'a mut Desk<'_>, id: Id) -> BoxFuture<'a, Result<()>>;

    /// Its parts of a patron's export.
    fn export<'a>(&'a self, sql: &'a dyn Read, patron: Id) -> BoxFuture<'a, db::Result<Map<String, Value>>>;

    /// Does what is due, and returns how many steps that was.
    fn run_jobs<'a>(&'a self, circulation: &'a Circulation) -> BoxFuture<'a, Result<usize>>;
}

impl Desk<'_> {
    pub(super) async fn report_leaving(&mut self, id: Id) -> Result<()> {
        for attached in self.attached.clone() {
            attached.leaving(self, id).await?;
        }
        Ok(())
    }

    pub(super) async fn report_erasing(&mut self, patron: Id) -> Result<()> {
        for attached in self.attached.clone() {
            attached.erasing(self, patron).await?;
        }
        Ok(())
    }

    pub(super) async fn report_change(&mut self, id: Id) -> Result<()> {
        for attached in self.attached.clone() {
            attached.changed(self, id).await?;
        }
        Ok(())
    }
}
