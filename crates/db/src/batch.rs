//! Statements over many rows, which stay under both dialects' limits on bound values.

use sea_orm::sea_query::{DynIden, Expr, InsertStatement, IntoIden, OnConflict, TableRef};
use sea_orm::{
    ColumnTrait, ConnectionTrait, DbBackend, EntityTrait, Iterable, ModelTrait, PrimaryKeyToColumn, Statement, Value,
};

use crate::Result;

const ROWS_IN_STATEMENT: usize = 250;
const PAIRS_IN_STATEMENT: usize = 20_000;

/// Numbers as the text of one array, so that one prepared statement serves a list of any length.
pub fn array(backend: DbBackend, numbers: impl IntoIterator<Item = impl Into<i64>>) -> String {
    let (open, close) = if backend == DbBackend::Sqlite { ('[', ']') } else { ('{', '}') };
    let mut text = String::from(open);
    let mut digits = itoa::Buffer::new();
    for number in numbers {
        if text.len() > 1 {
            text.push(',');
        }
        text.push_str(digits.format::<i64>(number.into()));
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
    // SQLite builds an index of the list, which is quickest in order.
    let mut numbers: Vec<i64> = numbers.into_iter().map(Into::into).collect();
    numbers.sort_unstable();
    numbers.dedup();
    is_in_array(backend, column.into_expr(), array(backend, numbers).into())
}

/// Inserts new rows into a table that has two columns of numbers, in the order given. It is much quicker than [`insert`].
pub async fn insert_pairs(sql: &impl ConnectionTrait, table: &str, pairs: &[(i64, i64)]) -> Result<()> {
    let backend = sql.get_database_backend();
    for pairs in pairs.chunks(PAIRS_IN_STATEMENT) {
        let statement = if backend == DbBackend::Sqlite {
            // A statement that cannot fail halfway needs no journal of its own.
            let text = format!("INSERT OR IGNORE INTO {table} SELECT CAST(key AS INTEGER), value FROM json_each(?)");
            Statement::from_sql_and_values(backend, text, [json_object(pairs).into()])
        } else {
            let text = format!("INSERT INTO {table} SELECT * FROM unnest(CAST($1 AS _int8), CAST($2 AS _int8))");
            let firsts = array(backend, pairs.iter().map(|pair| pair.0));
            let seconds = array(backend, pairs.iter().map(|pair| pair.1));
            Statement::from_sql_and_values(backend, text, [firsts.into(), seconds.into()])
        };
        sql.execute_raw(statement).await?;
    }
    Ok(())
}

/// Writes pairs as the members of an object. SQLite lists them all, even where a name is repeated.
fn json_object(pairs: &[(i64, i64)]) -> String {
    let mut text = String::from('{');
    let mut digits = itoa::Buffer::new();
    for &(name, value) in pairs {
        text.push_str(if text.len() > 1 { ",\"" } else { "\"" });
        text.push_str(digits.format(name));
        text.push_str("\":");
        text.push_str(digits.format(value));
    }
    text.push('}');
    text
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
    /// The values of all the rows, one row after another.
    values: Vec<Value>,
}

impl Insert {
    fn of<E: EntityTrait>(models: Vec<E::Model>) -> Self {
        let columns: Vec<DynIden> = E::Column::iter().map(IntoIden::into_iden).collect();
        let mut values = Vec::with_capacity(models.len() * columns.len());
        for model in models {
            values.extend(E::Column::iter().map(|column| model.get(column)));
        }
        Self { table: E::default().table_ref(), columns, values }
    }

    async fn execute(mut self, sql: &impl ConnectionTrait, on_conflict: Option<OnConflict>) -> Result<()> {
        let backend = sql.get_database_backend();
        let mut remaining = std::mem::take(&mut self.values).into_iter();
        let mut text = String::new();
        while remaining.len() > 0 {
            let values: Vec<Value> = remaining.by_ref().take(ROWS_IN_STATEMENT * self.columns.len()).collect();
            let rows = values.len() / self.columns.len();
            // Every statement but the last has the text of the first.
            if text.is_empty() || rows < ROWS_IN_STATEMENT {
                text = self.text(backend, rows, on_conflict.clone());
            }
            sql.execute_raw(Statement::from_sql_and_values(backend, text.clone(), values)).await?;
        }
        Ok(())
    }

    /// Returns the statement for a number of rows, with a placeholder for each value.
    fn text(&self, backend: DbBackend, rows: usize, on_conflict: Option<OnConflict>) -> String {
        let mut statement = InsertStatement::new();
        statement.into_table(self.table.clone()).columns(self.columns.clone());
        for _ in 0..rows {
            statement.values_panic(self.columns.iter().map(|_| Expr::val(0)));
        }
        if let Some(on_conflict) = on_conflict {
            statement.on_conflict(on_conflict);
        }
        backend.build(&statement).sql
    }
}
