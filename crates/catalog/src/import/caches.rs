//! What an import remembers of the catalog from one step to the next, for as long as nobody else changes it.

use stemma_db::log::{self, LogPosition};
use stemma_db::{Direct, Result, Write};

use crate::lookup::KeyFilter;
use crate::pipeline::HeadingResolver;

/// Reading all keys pays off once an import has written one in this many of the log's entries.
const LOG_ENTRIES_PER_OWN: i64 = 20;

#[derive(Default)]
pub struct Caches {
    pub headings: HeadingResolver,
    pub stored_keys: Option<KeyFilter>,
    /// The end of the change log after the import's last commit.
    committed: LogPosition,
    /// The end of the change log when another process was last seen to have written.
    alone_since: i64,
    data_version: Option<i64>,
}

impl Caches {
    /// Drops what others have outdated since the last commit. It must be called at the start of each transaction.
    ///
    /// `direct` is given if the import is alone on SQLite. Only then can it know all the keys.
    pub async fn validate(&mut self, write: &Write, direct: Option<&Direct>) -> Result<()> {
        let head = log::head(write.transaction()).await?;
        if head != self.committed {
            *self = Self::default();
        }
        let Some(direct) = direct else { return Ok(()) };
        // A write can change keys and leave nothing in the log.
        let data_version = Some(write.data_version().await?);
        if data_version != self.data_version {
            self.data_version = data_version;
            self.alone_since = head.position;
            self.stored_keys = None;
        }
        if self.stored_keys.is_none() && (head.position - self.alone_since) * LOG_ENTRIES_PER_OWN >= head.position {
            self.stored_keys = Some(KeyFilter::load(direct)?);
        }
        Ok(())
    }

    /// Notes the state that a transaction is about to commit.
    pub async fn note_commit(&mut self, write: &Write) -> Result<()> {
        self.committed = log::head(write.transaction()).await?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use sea_orm::ConnectionTrait;
    use stemma_matching::keys::Key;
    use stemma_model::id::{Id, Kind};
    use stemma_testing::{Backend, TestDatabase, block_on};

    use super::*;

    #[test]
    fn a_key_that_someone_else_has_stored_between_two_transactions_is_not_ruled_out() {
        block_on(async {
            let database = TestDatabase::new(Backend::Sqlite).await;
            let mut caches = Caches::default();
            let mut is_ruled_out = async || {
                let write = database.write().await.unwrap();
                caches.validate(&write, database.direct()).await.unwrap();
                caches.note_commit(&write).await.unwrap();
                write.commit().await.unwrap();
                caches.stored_keys.as_ref().is_some_and(|filter| !filter.may_have(Key(7), &Kind::MEMBERS))
            };
            assert!(is_ruled_out().await);

            let owner = Id::new(Kind::Instance, 1).number();
            database.reader().execute_unprepared(&format!("INSERT INTO lookup VALUES (7, {owner})")).await.unwrap();
            assert!(!is_ruled_out().await);
        });
    }
}
