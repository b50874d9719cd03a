//! Reading a backup into a database. It is one transaction, so a file that fails changes nothing.

use std::io::BufRead;

use sea_orm::{ConnectionTrait, DatabaseTransaction, DbBackend, Statement};
use sea_orm_migration::MigratorTrait;

use super::layout::{self, MIGRATIONS_TABLE, Table};
use super::{Error, Line, ROWS_AT_ONCE, Result};
use crate::settings::{self, Setting};
use crate::{Database, Load, Reader};
use stemma_migrations::Migrator;

/// The only tables in which a new database has rows.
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
            Ok(0) => Err(self.damaged("is missing")),
            Ok(_) => serde_json::from_slice(&text).map_err(|_| self.damaged("is not what a backup has")),
            Err(cause) => Err(self.damaged(format!("cannot be read: {cause}"))),
        }
    }

    fn damaged(&self, problem: impl Into<String>) -> Error {
        Error::Damaged { line: self.number, problem: problem.into() }
    }
}

impl Database {
    /// Restores a backup, and returns the number of rows. One in an older format is loaded as that, and then migrated.
    pub async fn restore(&self, source: impl BufRead, may_overwrite: bool) -> Result<u64> {
        let mut lines = Lines { source, number: 0 };
        let known = stemma_migrations::count();
        let Line::Start { stemma_format: found @ 1.. } = lines.next()? else {
            return Err(lines.damaged("names no format"));
        };
        if found > known {
            return Err(crate::Error::NewerFormat { found, known }.into());
        }
        let present = layout::of_format(known).await?;
        let tables = layout::of_format(found).await?;
        let write = self.write().await?;
        let sql = write.transaction();
        if !may_overwrite && is_occupied(sql, &present).await? {
            return Err(Error::Occupied);
        }
        defer_foreign_keys(sql, &present).await?;
        for name in present.iter().rev().map(|table| table.name.as_str()).chain([MIGRATIONS_TABLE]).collect::<Vec<_>>()
        {
            sql.execute_unprepared(&format!(r#"DROP TABLE "{name}""#)).await?;
        }
        Migrator::up(sql, Some(found as u32)).await?;
        let restoring = defer_foreign_keys(sql, &tables).await?;
        let rows = load(sql, &tables, &mut lines).await?;
        for statement in restoring {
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
        let any_row = Statement::from_string(sql.backend(), format!(r#"SELECT 1 FROM "{}" LIMIT 1"#, table.name));
        if !NEVER_EMPTY.contains(&table.name.as_str()) && !sql.read(any_row.into_query(sql.backend())).await?.is_empty()
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Lets rows come in any order. Returns the statements that check the references again, where the commit does not.
async fn defer_foreign_keys(sql: &DatabaseTransaction, tables: &[Table]) -> Result<Vec<String>> {
    if sql.get_database_backend() == DbBackend::Sqlite {
        sql.execute_unprepared("PRAGMA defer_foreign_keys = ON").await?;
        return Ok(Vec::new());
    }
    let references = "SELECT quote_ident(conname) AS name, pg_get_constraintdef(oid) AS rule FROM pg_constraint
        WHERE contype = 'f' AND conrelid = to_regclass(quote_ident($1))";
    let mut restoring = Vec::new();
    for table in tables {
        let constraints = Statement::from_sql_and_values(DbBackend::Postgres, references, [table.name.as_str().into()]);
        for (name, rule) in constraints.load_values::<(String, String)>(sql).await? {
            sql.execute_unprepared(&format!(r#"ALTER TABLE "{}" DROP CONSTRAINT {name}"#, table.name)).await?;
            restoring.push(format!(r#"ALTER TABLE "{}" ADD CONSTRAINT {name} {rule}"#, table.name));
        }
    }
    Ok(restoring)
}

async fn load(sql: &DatabaseTransaction, tables: &[Table], lines: &mut Lines<impl BufRead>) -> Result<u64> {
    // What the migrations put in is in the backup too.
    for table in tables {
        sql.execute_unprepared(&format!(r#"DELETE FROM "{}""#, table.name)).await?;
    }
    let mut line = lines.next()?;
    let mut count = 0;
    for table in tables {
        if !matches!(&line, Line::Table { table: name, columns } if *name == table.name && *columns == table.column_names())
        {
            return Err(lines.damaged(format!("should start the table {}", table.name)));
        }
        line = lines.next()?;
        let mut rows = Vec::new();
        while let Line::Row(cells) = &line {
            rows.push(table.values_of(cells).ok_or_else(|| lines.damaged(format!("is no row of {}", table.name)))?);
            line = lines.next()?;
            count += 1;
            if rows.len() == ROWS_AT_ONCE || !matches!(line, Line::Row(_)) {
                sql.execute_raw(table.insertion(sql.get_database_backend(), std::mem::take(&mut rows))).await?;
            }
        }
    }
    // Reading on to the end is what checks a compressed file's checksum.
    let is_last = lines.source.fill_buf().map_err(|cause| cause.to_string()).map(<[u8]>::is_empty);
    match (line, is_last) {
        (_, Err(cause)) => Err(lines.damaged(format!("cannot be read: {cause}"))),
        (Line::End { rows }, Ok(true)) if rows == count => Ok(count),
        _ => Err(lines.damaged(format!("should be the last, and count {count} rows"))),
    }
}
