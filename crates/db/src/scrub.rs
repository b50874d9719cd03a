//! Removes what is left of deleted rows from the SQLite file and its write-ahead log.
//!
//! `secure_delete` zeroes a deleted row, but not the stale copies that SQLite left when it moved the row between pages.
//! Those go only with their pages, so a table is emptied and filled again. `VACUUM` would do so for every table, and
//! keep the desk waiting for as long as it takes to copy the catalog.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};

use crate::settings::{self, Setting};
use crate::{Database, Result, Write};

/// How long writers are kept waiting for the readers of the write-ahead log to finish.
const WAIT_FOR_READERS: Duration = Duration::from_millis(200);
const CHECKPOINT_ATTEMPTS: usize = 3;
/// The `user_version` of a file that has had `secure_delete` since it was last written whole.
const ZEROED: i32 = 1;

/// Records that a write has deleted personal data, so that [`Database::scrub`] finishes that even after a crash.
pub async fn request(write: &Write) -> Result<()> {
    settings::set(write, Setting::ScrubRequestedAt, &write.at().to_string()).await
}

impl Database {
    /// Rewrites some tables and empties the write-ahead log, if a write has requested it.
    ///
    /// A long read, such as a backup, keeps the log in use. The request then stays for the next call.
    pub async fn scrub(&self, tables: &[&'static str]) -> Result<()> {
        let Some(file) = self.sqlite_file() else { return Ok(()) };
        let Some(request) = settings::get(self.reader(), Setting::ScrubRequestedAt).await? else { return Ok(()) };
        for &table in tables {
            self.with_write_lock(file.clone(), move |sqlite| rewrite(sqlite, table)).await?;
        }
        for _ in 0..CHECKPOINT_ATTEMPTS {
            let request = request.clone();
            let finish = move |sqlite: &Connection| {
                let is_empty = empty_log(sqlite)?;
                if is_empty {
                    let name = Setting::ScrubRequestedAt.name();
                    sqlite.execute("DELETE FROM setting WHERE name = ?1 AND value = ?2", (name, request))?;
                }
                Ok(is_empty)
            };
            if self.with_write_lock(file.clone(), finish).await? {
                break;
            }
        }
        Ok(())
    }

    /// Rewrites, once, a file in which an earlier release has left deleted rows. After a failure, the next start does.
    pub(crate) async fn scrub_earlier_deletions(&self) {
        let Some(file) = self.sqlite_file() else { return };
        let vacuum = |sqlite: &Connection| {
            if sqlite.pragma_query_value(None, "user_version", |row| row.get::<_, i32>(0))? < ZEROED {
                sqlite.execute_batch("VACUUM")?;
                sqlite.pragma_update(None, "user_version", ZEROED)?;
                empty_log(sqlite)?;
            }
            Ok(())
        };
        if let Err(cause) = self.with_write_lock(file, vacuum).await {
            tracing::warn!("the rows that an earlier release deleted are still in the database's file: {cause}");
        }
    }

    fn sqlite_file(&self) -> Option<PathBuf> {
        self.direct().map(|direct| direct.file().into())
    }

    /// Works on a connection of its own. The work runs to its end even if this future is dropped.
    async fn with_write_lock<T: Send + 'static>(
        &self,
        file: PathBuf,
        work: impl FnOnce(&Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T> {
        let guard = self.write_lock.wait().await?;
        let working = tokio::task::spawn_blocking(move || {
            let _guard = guard;
            work(&connect(&file)?)
        });
        Ok(working.await.map_err(std::io::Error::from)??)
    }
}

fn connect(file: &Path) -> rusqlite::Result<Connection> {
    let sqlite = Connection::open_with_flags(file, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    // With foreign keys on, emptying a table would delete the rows that refer to it.
    sqlite.execute_batch("PRAGMA foreign_keys = OFF; PRAGMA secure_delete = ON; PRAGMA synchronous = FULL")?;
    Ok(sqlite)
}

fn rewrite(sqlite: &Connection, table: &str) -> rusqlite::Result<()> {
    sqlite.execute_batch(&format!(
        r#"PRAGMA temp_store = MEMORY;
        BEGIN IMMEDIATE;
        CREATE TEMP TABLE kept AS SELECT * FROM main."{table}";
        DELETE FROM main."{table}";
        INSERT INTO main."{table}" SELECT * FROM kept;
        COMMIT"#
    ))
}

/// Copies the write-ahead log into the file and truncates it. Returns `false` if a reader still needs it.
fn empty_log(sqlite: &Connection) -> rusqlite::Result<bool> {
    sqlite.busy_timeout(WAIT_FOR_READERS)?;
    let is_busy: bool = sqlite.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get(0))?;
    Ok(!is_busy)
}
