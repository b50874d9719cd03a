//! How circulation calls the crates that keep their own records about patrons and places, such as bookings.

use futures_util::future::BoxFuture;
use serde_json::{Map, Value};
use stemma_db::Reader;
use stemma_model::id::Id;

use crate::tables::Item;
use crate::{Circulation, Result, Transaction};

/// Callbacks that the program attaches at its start. By default each does nothing.
#[expect(unused_variables, reason = "the parameters' names document the callbacks")]
pub trait Hooks: Send + Sync {
    /// Describes what keeps a patron from being removed, such as `2 interlibrary loans`.
    fn open_business<'a>(&'a self, db: &'a dyn Reader, patron: Id) -> BoxFuture<'a, stemma_db::Result<Vec<String>>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    /// Says why an uncataloged copy that serves no hold is not to be lent to a patron. The desk may override it.
    fn obstacle_to_loan<'a>(
        &'a self,
        db: &'a dyn Reader,
        item: &'a Item,
        patron: Id,
    ) -> BoxFuture<'a, stemma_db::Result<Option<String>>> {
        Box::pin(async { Ok(None) })
    }

    /// Runs in the transaction that deletes or erases a patron, room, floor or branch. It may refuse.
    fn leaving<'a>(&'a self, tx: &'a mut Transaction<'_>, id: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async { Ok(()) })
    }

    /// Runs after `leaving`, just before a patron's row is deleted for good.
    fn erasing<'a>(&'a self, tx: &'a mut Transaction<'_>, patron: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async { Ok(()) })
    }

    /// Moves all that one patron has to another, of whom they are a duplicate. The first is then erased.
    fn merging<'a>(&'a self, tx: &'a mut Transaction<'_>, duplicate: Id, kept: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async { Ok(()) })
    }

    /// Names the tables whose text can identify a patron. They are rewritten after an erasure, to leave no trace of it.
    fn personal_tables(&self) -> &'static [&'static str] {
        &[]
    }

    /// Unlinks whatever has ended from a patron who keeps no history. It runs before their closed holds are deleted.
    ///
    /// Imports and catalog edits call it too, since they can end a hold or update a patron.
    fn forgetting<'a>(&'a self, tx: &'a mut Transaction<'_>, patron: Id) -> BoxFuture<'a, stemma_db::Result<()>> {
        Box::pin(async { Ok(()) })
    }

    /// Runs after a room, an enrollment or a branch's closed days are saved, or an enrollment or a school is deleted.
    /// It may refuse.
    fn changed<'a>(&'a self, tx: &'a mut Transaction<'_>, id: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async { Ok(()) })
    }

    /// Returns the keys to add to the export of a patron's data.
    fn export<'a>(&'a self, db: &'a dyn Reader, patron: Id) -> BoxFuture<'a, stemma_db::Result<Map<String, Value>>> {
        Box::pin(async { Ok(Map::new()) })
    }

    /// Runs the scheduled jobs that are due, and returns how many steps they took.
    fn run_jobs<'a>(&'a self, circulation: &'a Circulation) -> BoxFuture<'a, Result<usize>> {
        Box::pin(async { Ok(0) })
    }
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

    pub(crate) async fn report_merging(&mut self, duplicate: Id, kept: Id) -> Result<()> {
        for hooks in self.hooks.clone() {
            hooks.merging(self, duplicate, kept).await?;
        }
        Ok(())
    }

    pub(crate) async fn report_forgetting(&mut self, patron: Id) -> stemma_db::Result<()> {
        for hooks in self.hooks.clone() {
            hooks.forgetting(self, patron).await?;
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
