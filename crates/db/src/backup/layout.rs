//! The tables that a format has. They are read off a scratch database that its migrations have built, so a new table
//! is backed up without being listed, and one that is not Stemma's is never touched.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use chrono::NaiveDate;
use sea_orm::{ConnectOptions, ConnectionTrait, DbBackend, DbErr, QueryResult, Statement, Value};
use sea_orm_migration::MigratorTrait;
use serde_json::{Value as Json, json};

use stemma_migrations::Migrator;

pub const MIGRATIONS_TABLE: &str = "seaql_migrations";

pub struct Table {
    pub name: String,
    columns: Vec<(String, ColumnType)>,
    /// The indexes in `columns` of its primary key.
    key: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ColumnType {
    Number,
    Flag,
    Date,
    Text,
    Bytes,
}

/// Returns the tables of a format, in the order in which they were created.
pub async fn of_format(format: usize) -> Result<Vec<Table>, DbErr> {
    let mut options = ConnectOptions::new("sqlite::memory:");
    options.max_connections(1).sqlx_logging(false);
    let scratch = sea_orm::Database::connect(options).await?;
    Migrator::up(&scratch, Some(format as u32)).await?;
    let listing = format!(
        "SELECT made.name, part.name, part.type, part.pk FROM sqlite_schema AS made, pragma_table_info(made.name) AS part
        WHERE made.type = 'table' AND made.name <> '{MIGRATIONS_TABLE}' ORDER BY made.rowid, part.pk = 0, part.pk, part.cid"
    );
    let mut tables: Vec<Table> = Vec::new();
    for row in scratch.query_all_raw(Statement::from_string(DbBackend::Sqlite, listing)).await? {
        let (name, column, declared, place_in_key): (String, String, String, i64) = row.try_get_many_by_index()?;
        let mut table =
            tables.pop_if(|it| it.name == name).unwrap_or(Table { name, columns: Vec::new(), key: Vec::new() });
        if place_in_key > 0 {
            table.key.push(table.columns.len());
        }
        table.columns.push((column, ColumnType::of(&declared)?));
        tables.push(table);
    }
    scratch.close().await?;
    match tables.iter().find(|table| table.key.is_empty()) {
        Some(table) => Err(DbErr::Type(format!("the table {} has no primary key", table.name))),
        None => Ok(tables),
    }
}

impl ColumnType {
    fn of(declared: &str) -> Result<Self, DbErr> {
        Ok(match declared {
            "SMALLINT" | "INTEGER" | "BIGINT" => Self::Number,
            "BOOLEAN" => Self::Flag,
            "DATE" => Self::Date,
            "TEXT" => Self::Text,
            "BLOB" => Self::Bytes,
            other => return Err(DbErr::Type(format!("a column of the type {other} cannot be backed up"))),
        })
    }

    fn cell(self, row: &QueryResult, place: usize) -> Result<Json, DbErr> {
        Ok(match self {
            Self::Number => json!(row.try_get_by_index::<Option<i64>>(place)?),
            Self::Flag => json!(row.try_get_by_index::<Option<bool>>(place)?),
            Self::Date => json!(row.try_get_by_index::<Option<NaiveDate>>(place)?),
            Self::Text => json!(row.try_get_by_index::<Option<String>>(place)?),
            Self::Bytes => json!(row.try_get_by_index::<Option<Vec<u8>>>(place)?.map(|it| STANDARD.encode(it))),
        })
    }

    /// Converts a cell to a bound value, or returns `None` if it has another type.
    fn value(self, cell: &Json) -> Option<Value> {
        fn typed<T>(cell: &Json, read: impl Fn(&Json) -> Option<T>) -> Option<Value>
        where
            Option<T>: Into<Value>,
        {
            Some(if cell.is_null() { None } else { Some(read(cell)?) }.into())
        }
        match self {
            Self::Number => typed(cell, Json::as_i64),
            Self::Flag => typed(cell, Json::as_bool),
            Self::Date => typed(cell, |it| it.as_str()?.parse::<NaiveDate>().ok()),
            Self::Text => typed(cell, |it| it.as_str().map(String::from)),
            Self::Bytes => typed(cell, |it| STANDARD.decode(it.as_str()?).ok()),
        }
    }
}

impl Table {
    pub fn column_names(&self) -> Vec<String> {
        self.columns.iter().map(|(name, _)| name.clone()).collect()
    }

    pub fn cells_of(&self, row: &QueryResult) -> Result<Vec<Json>, DbErr> {
        self.columns.iter().enumerate().map(|(place, (_, content))| content.cell(row, place)).collect()
    }

    /// Converts a row's cells to bound values, or returns `None` if they do not fit the columns.
    pub fn values_of(&self, cells: &[Json]) -> Option<Vec<Value>> {
        let values = self.columns.iter().zip(cells).map(|((_, content), cell)| content.value(cell));
        values.collect::<Option<_>>().filter(|_| cells.len() == self.columns.len())
    }

    pub fn key_of(&self, cells: &[Json]) -> Vec<Value> {
        self.key.iter().filter_map(|place| self.columns[*place].1.value(&cells[*place])).collect()
    }

    /// Selects the rows that follow a primary key. An empty key selects the first page.
    pub fn page_after(&self, backend: DbBackend, key: Vec<Value>, size: usize) -> Statement {
        let selected = self.columns.iter().enumerate().map(|(place, (name, content))| match content {
            ColumnType::Number => format!(r#"CAST("{name}" AS BIGINT) AS c{place}"#),
            _ => format!(r#""{name}" AS c{place}"#),
        });
        let order = comma_separated(self.key.iter().map(|place| format!(r#""{}""#, self.columns[*place].0)));
        let rest = if key.is_empty() {
            String::new()
        } else {
            format!("WHERE ({order}) > {}", placeholders(backend, 0, key.len()))
        };
        let text = format!(
            r#"SELECT {} FROM "{}" {rest} ORDER BY {order} LIMIT {size}"#,
            comma_separated(selected),
            self.name
        );
        Statement::from_sql_and_values(backend, text, key)
    }

    pub fn insertion(&self, backend: DbBackend, rows: Vec<Vec<Value>>) -> Statement {
        let width = self.columns.len();
        let names = comma_separated(self.columns.iter().map(|(name, _)| format!(r#""{name}""#)));
        let places = comma_separated((0..rows.len()).map(|row| placeholders(backend, row * width, width)));
        let text = format!(r#"INSERT INTO "{}" ({names}) VALUES {places}"#, self.name);
        Statement::from_sql_and_values(backend, text, rows.into_iter().flatten())
    }
}

fn comma_separated(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(", ")
}

/// Writes a row of placeholders, such as `($3, $4)`.
fn placeholders(backend: DbBackend, before: usize, count: usize) -> String {
    let mark = |place: usize| if backend == DbBackend::Sqlite { "?".into() } else { format!("${}", before + place) };
    format!("({})", comma_separated((1..=count).map(mark)))
}
