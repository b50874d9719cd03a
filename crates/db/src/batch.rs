//! Statements over many rows, which stay under both dialects' limits on bound values.

use std::fmt::Write as _;

use sea_orm::sea_query::{DynIden, Expr, InsertStatement, IntoIden, OnConflict, TableRef};
use sea_orm::{ColumnTrait, ConnectionTrait, DbBackend, EntityTrait, Iterable, ModelTrait, PrimaryKeyToColumn, Value};

use crate::Result;

const ROWS_IN_STATEMENT: usize = 250;

/// Numbers as the text of one array, so that one prepared statement serves a list of any length.
pub fn array(backend: DbBackend, numbers: impl IntoIterator<Item = impl Into<i64>>) -> String {
    let (open, close) = if backend == DbBackend::Sqlite { ('[', ']') } else { ('{', '}') };
    let mut text = String::from(open);
    for number in numbers {
        let comma = if text.len() > 1 { "," } else { "" };
        let _ = write!(text, "{comma}{}", number.into());
    }
    text.push(close);
    text
}

/// The condition that an expression is in an array that [`array`] wrote.
pub fn is_in_array(backend: DbBackend, expression: Expr, array: Value) -> Expr {
    let condition = match backend {
        DbBackend::Sqlite => "? IN (SELECT value FROM json_each(?))",
        // With `= ANY`, PostgreSQL would parse the array again for each row that it filters.
        _ => "$1 IN (SELECT unnest(CAST($2 AS _int8)))",
    };
    Expr::cust_with_exprs(condition, [expression, Expr::val(array)])
}

/// The condition that a column holds one of some numbers. Unlike `is_in`, it takes a list of any length.
pub fn among(
    sql: &impl ConnectionTrait,
    column: impl ColumnTrait,
    numbers: impl IntoIterator<Item = impl Into<i64>>,
) -> Expr {
    let backend = sql.get_database_backend();
    is_in_array(backend, column.into_expr(), array(backend, numbers).into())
}

pub async fn insert<E: EntityTrait>(sql: &impl ConnectionTrait, rows: Vec<E::Model>) -> Result<()> {
    Insert::of::<E>(rows).execute(sql, None).await
}

/// Inserts rows, or replaces those that have the same primary key.
pub async fn upsert<E: EntityTrait>(sql: &impl ConnectionTrait, rows: Vec<E::Model>) -> Result<()> {
    let insert = Insert::of::<E>(rows);
    let key: Vec<DynIden> = E::PrimaryKey::iter().map(|part| part.into_column().into_iden()).collect();
    let mut replace = OnConflict::columns(key.clone());
    replace.update_columns(insert.columns.iter().filter(|column| !key.contains(column)).cloned());
    insert.execute(sql, Some(replace)).await
}

/// Whole rows as plain values, so that the code that inserts them is compiled once for all tables.
struct Insert {
    table: TableRef,
    columns: Vec<DynIden>,
    rows: Vec<Vec<Value>>,
}

impl Insert {
    fn of<E: EntityTrait>(models: Vec<E::Model>) -> Self {
        let values = |model: E::Model| E::Column::iter().map(|column| model.get(column)).collect();
        Self {
            table: E::default().table_ref(),
            columns: E::Column::iter().map(IntoIden::into_iden).collect(),
            rows: models.into_iter().map(values).collect(),
        }
    }

    async fn execute(self, sql: &impl ConnectionTrait, on_conflict: Option<OnConflict>) -> Result<()> {
        let mut rows = self.rows.into_iter();
        while rows.len() > 0 {
            let mut statement = InsertStatement::new();
            statement.into_table(self.table.clone()).columns(self.columns.clone());
            for row in rows.by_ref().take(ROWS_IN_STATEMENT) {
                statement.values_panic(row.into_iter().map(Expr::val));
            }
            if let Some(on_conflict) = &on_conflict {
                statement.on_conflict(on_conflict.clone());
            }
            sql.execute(&statement).await?;
        }
        Ok(())
    }
}
