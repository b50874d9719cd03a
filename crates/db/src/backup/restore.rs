//! Reading a backup into a database. It is one transaction, so a file that fails changes nothing.

use std::io::BufRead;

use sea_orm::{ConnectionTrait, DatabaseTransaction, DbBackend};
use sea_orm_migration::MigratorTrait;

use super::layout::{self, MIGRATIONS_TABLE, Table};
use super::{Error, Line, ROWS_AT_ONCE, Result};
use crate::Database;
use crate::query::{Reader, column, sql};
use crate::settings::{self, Setting};
use stemma_migrations::Migrator;

/// A new database has rows only in these.
const NEVER_EMPTY: [&str; 2] = ["setting", "counter"];

struct Lines<R> {
    source: R,
    number: u64,
}

impl<R: BufRead> Lines<R> {
    fn next(&mut self) -> Result<Line> {
        let mut text = Vec::new();
        self.number += 1;
        match self.source.read_until(b'\n', &mut text) {
            Ok(0) => Err(self.unsound("is missing")),
            Ok(_) => serde_json::from_slice(&text).map_err(|_| self.unsound("is not what a backup has")),
            Err(cause) => Err(self.unsound(format!("cannot be read: {cause}"))),
        }
    }

    fn unsound(&self, fault: impl Into<String>) -> Error {
        Error::Unsound { line: self.number, fault: fault.into() }
    }
}

impl Database {
    /// A backup in an older format is loaded as that, and then migrated. Returns how many rows it has.
    pub async fn restore(&self, source: impl BufRead, may_overwrite: bool) -> Result<u64> {
        let (mut lines, known) = (Lines { source, number: 0 }, stemma_migrations::count());
        let Line::Start { stemma_format: found @ 1.. } = lines.next()? else {
            return Err(lines.unsound("names no format"));
        };
        if found > known {
            return Err(crate::Error::NewerFormat { found, known }.into());
        }
        let (present, tables) = (layout::of_format(known).await?, layout::of_format(found).await?);
        let write = self.write().await?;
        let sql = write.sql();
        if !may_overwrite && is_occupied(sql, &present).await? {
            return Err(Error::Occupied);
        }
        loosen_references(sql, &present).await?;
        for name in present.iter().rev().map(|table| table.name.as_str()).chain([MIGRATIONS_TABLE]).collect::<Vec<_>>()
        {
            sql.execute_unprepared(&format!(r#"DROP TABLE "{name}""#)).await?;
        }
        Migrator::up(sql, Some(found as u32)).await?;
        let tightening = loosen_references(sql, &tables).await?;
        let rows = load(sql, &tables, &mut lines).await?;
        for statement in tightening {
            sql.execute_unprepared(&statement).await?;
        }
        Migrator::up(sql, None).await?;
        settings::set(&write, Setting::Format, &known.to_string()).await?;
        write.commit().await?;
        Ok(rows)
    }
}

async fn is_occupied(sql: &dyn Reader, tables: &[Table]) -> Result<bool> {
    for table in tables {
        let any_row = sql!(format!(r#"SELECT 1 FROM "{}" LIMIT 1"#, table.name));
        if !NEVER_EMPTY.contains(&table.name.as_str()) && !sql.fetch(any_row).await?.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Lets rows come in any order. Returns the statements that check the references again, where the commit does not.
async fn loosen_references(sql: &DatabaseTransaction, tables: &[Table]) -> Result<Vec<String>> {
    if sql.get_database_backend() == DbBackend::Sqlite {
        sql.execute_unprepared("PRAGMA defer_foreign_keys = ON").await?;
        return Ok(Vec::new());
    }
    let references = "SELECT quote_ident(conname) AS name, pg_get_constraintdef(oid) AS rule FROM pg_constraint
        WHERE contype = 'f' AND conrelid = to_regclass(quote_ident(?))";
    let mut tightening = Vec::new();
    for table in tables {
        for row in (sql as &dyn Reader).fetch(sql!(references, table.name.as_str())).await? {
            let (name, rule): (String, String) = (column(&row, "name")?, column(&row, "rule")?);
            sql.execute_unprepared(&format!(r#"ALTER TABLE "{}" DROP CONSTRAINT {name}"#, table.name)).await?;
            tightening.push(format!(r#"ALTER TABLE "{}" ADD CONSTRAINT {name} {rule}"#, table.name));
        }
    }
    Ok(tightening)
}

async fn load(sql: &DatabaseTransaction, tables: &[Table], lines: &mut Lines<impl BufRead>) -> Result<u64> {
    // What the migrations put in is in the backup too.
    for table in tables {
        sql.execute_unprepared(&format!(r#"DELETE FROM "{}""#, table.name)).await?;
    }
    let (mut line, mut count) = (lines.next()?, 0);
    for table in tables {
        if !matches!(&line, Line::Table { table: name, columns } if *name == table.name && *columns == table.column_names())
        {
            return Err(lines.unsound(format!("should start the table {}", table.name)));
        }
        line = lines.next()?;
        let mut rows = Vec::new();
        while let Line::Row(cells) = &line {
            rows.push(table.values_of(cells).ok_or_else(|| lines.unsound(format!("is no row of {}", table.name)))?);
            (line, count) = (lines.next()?, count + 1);
            if rows.len() == ROWS_AT_ONCE || !matches!(line, Line::Row(_)) {
                sql.execute_raw(table.insertion(sql.get_database_backend(), std::mem::take(&mut rows))).await?;
            }
        }
    }
    // Reading on to the end is what checks a compressed file's sum.
    let is_last = lines.source.fill_buf().map_err(|cause| cause.to_string()).map(<[u8]>::is_empty);
    match (line, is_last) {
        (_, Err(cause)) => Err(lines.unsound(format!("cannot be read: {cause}"))),
        (Line::End { rows }, Ok(true)) if rows == count => Ok(count),
        _ => Err(lines.unsound(format!("should be the last, and count {count} rows"))),
    }
}
