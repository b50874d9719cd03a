//! Whether the database can be used, and whether it is still the same one.

use chrono::Utc;
use sea_orm::{DbBackend, Statement};

use crate::{Database, Load, Result, postgres};

/// How the database has lately behaved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Health {
    Up,
    Unreachable,
    /// One of this process's connections has gone silent, or any process's that has the write lock.
    Stalled,
    /// It is a standby, or has been set to refuse writes.
    ReadOnly,
}

/// A span in which the database has only moved forward. What was read in another epoch may never have been kept.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Epoch(String);

impl Database {
    /// Returns the latest observation, without waiting. A SQLite file is always up.
    pub fn health(&self) -> Health {
        self.postgres.as_ref().map_or(Health::Up, |postgres| postgres.health())
    }

    pub async fn epoch(&self) -> Result<Epoch> {
        match self.postgres {
            Some(_) => Ok(Epoch(postgres::epoch(self.reader()).await?)),
            None => Ok(Epoch::default()),
        }
    }

    /// Returns the time in microseconds, or `None` if a write is under way in any process.
    ///
    /// Every write with an earlier time has then been committed or rolled back.
    pub async fn time_between_writes(&self) -> Result<Option<i64>> {
        if self.postgres.is_some() {
            return postgres::time_if_unlocked(self.reader()).await;
        }
        let now = Utc::now().timestamp_micros();
        Ok(self.write_lock.is_free()?.then_some(now))
    }

    /// Reads the whole SQLite file, and describes any damage to its pages and indexes.
    pub async fn file_faults(&self) -> Result<Vec<String>> {
        if self.postgres.is_some() {
            return Ok(Vec::new());
        }
        let check = Statement::from_string(DbBackend::Sqlite, "PRAGMA integrity_check");
        let lines: Vec<String> = check.load_values(self.reader()).await?;
        Ok(lines
            .into_iter()
            .filter(|line| line != "ok")
            .map(|line| format!("the SQLite file is damaged: {line}"))
            .collect())
    }
}
