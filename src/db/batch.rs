//! Statements over many rows, which stay under both dialects' limits on bound values.

use std::fmt::Write as _;

use sea_orm::sea_query::{Expr, OnConflict};
use sea_orm::{
    ColumnTrait, ConnectionTrait, DbBackend, EntityTrait, IdenStatic, IntoActiveModel, Iterable, PrimaryKeyToColumn,
};

use super::Result;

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

/// The condition that a column holds one of some numbers.
pub fn among(
    sql: &impl ConnectionTrait,
    column: impl ColumnTrait,
    numbers: impl IntoIterator<Item = impl Into<i64>>,
) -> Expr {
    let (backend, column) = (sql.get_database_backend(), column.as_str());
    let condition = match backend {
        DbBackend::Sqlite => format!(r#""{column}" IN (SELECT value FROM json_each(?))"#),
        _ => format!(r#""{column}" = ANY(CAST($1 AS _int8))"#),
    };
    Expr::cust_with_values(condition, [array(backend, numbers)])
}

pub async fn insert<E: EntityTrait>(sql: &impl ConnectionTrait, rows: Vec<E::Model>) -> Result<()>
where
    E::Model: IntoActiveModel<E::ActiveModel>,
{
    insert_or::<E>(sql, rows, None).await
}

/// Inserts rows, or replaces those that have the same primary key.
pub async fn upsert<E: EntityTrait>(sql: &impl ConnectionTrait, rows: Vec<E::Model>) -> Result<()>
where
    E::Model: IntoActiveModel<E::ActiveModel>,
{
    let key: Vec<E::Column> = E::PrimaryKey::iter().map(PrimaryKeyToColumn::into_column).collect();
    let is_key = |column: &E::Column| key.iter().any(|part| part.as_str() == column.as_str());
    let mut replace = OnConflict::columns(key.clone());
    replace.update_columns(E::Column::iter().filter(|column| !is_key(column)));
    insert_or::<E>(sql, rows, Some(replace)).await
}

async fn insert_or<E: EntityTrait>(
    sql: &impl ConnectionTrait,
    rows: Vec<E::Model>,
    conflict: Option<OnConflict>,
) -> Result<()>
where
    E::Model: IntoActiveModel<E::ActiveModel>,
{
    let mut rows = rows.into_iter();
    while rows.len() > 0 {
        let chunk: Vec<E::ActiveModel> =
            rows.by_ref().take(ROWS_IN_STATEMENT).map(|row| row.into_active_model()).collect();
        let mut statement = E::insert_many(chunk);
        if let Some(conflict) = &conflict {
            statement = statement.on_conflict(conflict.clone());
        }
        statement.exec_without_returning(sql).await?;
    }
    Ok(())
}
