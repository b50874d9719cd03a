//! Parts of queries that several areas share.

use sea_orm::sea_query::{Expr, Func, IntoCondition, SelectStatement};
use sea_orm::{ColumnTrait, Value};
use stemma_circulation::tables::branch;

/// Builds the subquery `SELECT column FROM its table WHERE condition`.
pub fn select_where(column: impl ColumnTrait, condition: impl IntoCondition) -> SelectStatement {
    let mut select = SelectStatement::new();
    select.column(column.as_column_ref()).from(column.entity_name()).cond_where(condition);
    select
}

/// The condition that a column names a branch that has not been deleted.
pub fn is_live_branch(column: impl ColumnTrait) -> Expr {
    column.in_subquery(select_where(branch::Column::Id, branch::Column::DeletedAt.is_null()))
}

/// Like `eq`, but with the value written into the statement. A partial index is not chosen for a bound value.
pub fn eq_literal(column: impl ColumnTrait, value: impl Into<Value>) -> Expr {
    sea_orm::ExprTrait::eq(column.into_expr(), Expr::Constant(value.into()))
}

/// Like `is_in`, but with the values written into the statement, for the same reason as in [`eq_literal`].
pub fn is_in_literals(column: impl ColumnTrait, values: impl IntoIterator<Item: Into<Value>>) -> Expr {
    sea_orm::ExprTrait::is_in(column.into_expr(), values.into_iter().map(|value| Expr::Constant(value.into())))
}

/// Sums an amount as a 64-bit integer. Without the cast, PostgreSQL would return a decimal.
pub fn sum(amount: impl Into<Expr>) -> Expr {
    sea_orm::ExprTrait::cast_as(Func::sum(amount), "BIGINT")
}
