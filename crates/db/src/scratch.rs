//! A private copy of a database, on which work can be tried without keeping any other writer waiting.

use std::fs::{self, File};
use std::io::{BufReader, BufWriter, Seek, Write as _};
use std::path::{Path, PathBuf};

use sea_orm::{ConnectionTrait, DbBackend, Statement};

use crate::{Database, Error, Location, Result, backup};

const FOLDER_PREFIX: &str = "scratch-copy-";
/// A copy's process keeps this file locked, so a copy that a crash has left behind can be told from one in use.
const LOCK_FILE: &str = "in-use.lock";

/// A copy in SQLite, whatever the original is in. Its files are deleted when it is dropped.
pub struct ScratchCopy {
    pub database: Database,
    _folder: tempfile::TempDir,
    _lock: File,
}

impl ScratchCopy {
    /// Copies a snapshot of a database into a new folder inside `parent`.
    pub async fn of(original: &Database, parent: &Path) -> Result<Self> {
        Self::remove_abandoned(parent);
        let folder = tempfile::Builder::new().prefix(FOLDER_PREFIX).tempdir_in(parent).map_err(Error::Copy)?;
        let lock = File::create(folder.path().join(LOCK_FILE)).map_err(Error::Copy)?;
        lock.lock().map_err(Error::Copy)?;

        let is_sqlite = original.reader().get_database_backend() == DbBackend::Sqlite;
        if is_sqlite {
            let file = std::path::absolute(folder.path().join(Location::SQLITE_FILE)).map_err(Error::Copy)?;
            let name = file.to_string_lossy().into_owned();
            let statement = Statement::from_sql_and_values(DbBackend::Sqlite, "VACUUM INTO ?", [name.into()]);
            original.reader().execute_raw(statement).await?;
        }
        let database = Database::open(Location::Sqlite(folder.path())).await?;
        if !is_sqlite {
            copy_rows(original, &database, folder.path()).await.map_err(|cause| match cause {
                backup::Error::Database(cause) => cause,
                other => Error::Copy(std::io::Error::other(other)),
            })?;
        }
        Ok(Self { database, _folder: folder, _lock: lock })
    }

    /// Deletes the copies in a folder whose processes have ended. They hold patrons' data, and take room.
    pub fn remove_abandoned(parent: &Path) {
        let entries = fs::read_dir(parent).into_iter().flatten().flatten();
        let copies = entries.filter(|it| it.file_name().to_string_lossy().starts_with(FOLDER_PREFIX));
        let is_abandoned = |folder: &PathBuf| {
            folder.join(Location::SQLITE_FILE).exists()
                && File::open(folder.join(LOCK_FILE)).is_ok_and(|lock| lock.try_lock().is_ok())
        };
        for folder in copies.map(|entry| entry.path()).filter(is_abandoned) {
            if let Err(cause) = fs::remove_dir_all(&folder) {
                tracing::warn!("{} is no longer needed, but cannot be deleted: {cause}", folder.display());
            }
        }
    }
}

async fn copy_rows(from: &Database, to: &Database, folder: &Path) -> backup::Result<()> {
    let mut file = tempfile::tempfile_in(folder)?;
    let mut out = BufWriter::new(&mut file);
    from.back_up(&mut out).await?;
    out.flush()?;
    drop(out);
    file.rewind()?;
    to.restore(BufReader::new(file), true).await.map(drop)
}
