//! Reads a few rows of SQLite on the caller's own thread.
//!
//! The pool hands each statement to another thread and each row back, which costs more than the reading itself.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rusqlite::{Connection, OpenFlags};

use crate::{Result, meter};

/// How much of the file is memory-mapped, since a system call for each page was a tenth of a search's cost.
const MAPPED_BYTES: i64 = 1 << 30;

pub struct Direct {
    file: PathBuf,
    /// The idle connections. There is at most one for each thread that reads.
    idle: Mutex<Vec<Connection>>,
}

impl Direct {
    /// The most rows to read this way. More would keep the thread's other tasks waiting.
    pub const MAX_KEYS: usize = 500;

    pub(crate) fn new(file: PathBuf) -> Self {
        Self { file, idle: Mutex::default() }
    }

    /// Reads from one snapshot of the database. It counts as one statement.
    pub fn read<T>(&self, read: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        meter::count_statement();
        let idle = self.idle().pop();
        let connection = idle.map_or_else(|| self.connect(), Ok)?;
        connection.prepare_cached("BEGIN")?.execute([])?;
        let found = read(&connection)?;
        connection.prepare_cached("COMMIT")?.execute([])?;
        self.idle().push(connection);
        Ok(found)
    }

    pub(crate) fn file(&self) -> &Path {
        &self.file
    }

    pub(crate) fn close(&self) {
        self.idle().clear();
    }

    fn connect(&self) -> Result<Connection> {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&self.file, flags)?;
        connection.pragma_update(None, "mmap_size", MAPPED_BYTES)?;
        Ok(connection)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Connection>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
