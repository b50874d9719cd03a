//! A whole database as lines of JSON, which either kind of database writes and reads.
//!
//! The first line names the format. Each table is a line with its name and columns, and then an array for each row. The
//! last line counts the rows, so that a file that was cut short is noticed.

mod layout;
mod restore;

use std::io;

use layout::Table;
use sea_orm::{AccessMode, ConnectionTrait, DatabaseTransaction, DbBackend, IsolationLevel, TransactionTrait, Value};
use serde::{Deserialize, Serialize};

use crate::Database;

/// How many rows a statement reads or writes. It is small, since one row may hold a whole uploaded file.
const ROWS_AT_ONCE: usize = 100;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Database(#[from] super::Error),
    #[error("the backup's file failed: {0}")]
    File(#[from] io::Error),
    #[error("this is not a whole Stemma backup: line {line} {problem}")]
    Damaged { line: u64, problem: String },
    #[error("the database already holds a library")]
    Occupied,
}

impl From<sea_orm::DbErr> for Error {
    fn from(cause: sea_orm::DbErr) -> Self {
        Self::Database(cause.into())
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Line {
    Row(Vec<serde_json::Value>),
    Start { stemma_format: usize },
    Table { table: String, columns: Vec<String> },
    End { rows: u64 },
}

impl Line {
    fn write(&self, out: &mut impl io::Write) -> io::Result<()> {
        serde_json::to_writer(&mut *out, self)?;
        out.write_all(b"\n")
    }
}

impl Database {
    /// Writes a snapshot of the database, while others go on writing to it. Returns the number of rows.
    pub async fn back_up(&self, out: &mut impl io::Write) -> Result<u64> {
        let snapshot = match self.reader().get_database_backend() {
            DbBackend::Sqlite => self.reader().begin().await?,
            _ => {
                self.reader()
                    .begin_with_config(Some(IsolationLevel::RepeatableRead), Some(AccessMode::ReadOnly))
                    .await?
            }
        };
        let stemma_format = stemma_migrations::count();
        let mut rows = 0;
        Line::Start { stemma_format }.write(out)?;
        for table in layout::of_format(stemma_format).await? {
            Line::Table { table: table.name.clone(), columns: table.column_names() }.write(out)?;
            rows += write_rows(&snapshot, &table, out).await?;
        }
        Line::End { rows }.write(out)?;
        Ok(rows)
    }
}

async fn write_rows(sql: &DatabaseTransaction, table: &Table, out: &mut impl io::Write) -> Result<u64> {
    let mut count: u64 = 0;
    let mut last_key: Vec<Value> = Vec::new();
    loop {
        let rows = sql.query_all_raw(table.page_after(sql.get_database_backend(), last_key, ROWS_AT_ONCE)).await?;
        let mut cells = Vec::new();
        for row in &rows {
            cells = table.cells_of(row)?;
            Line::Row(cells.clone()).write(out)?;
        }
        count += rows.len() as u64;
        if rows.len() < ROWS_AT_ONCE {
            return Ok(count);
        }
        last_key = table.key_of(&cells);
    }
}
