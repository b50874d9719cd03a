//! Runs sea-orm's queries on a [`Reader`].
//!
//! ```text
//! hold::Entity::find().filter(hold::Column::ClosedAt.is_null()).load(db)
//! hold::Entity::find().owned_by(hold::Column::PatronId, &[patron]).load_count(db)
//! ```

use futures_util::future::BoxFuture;
use sea_orm::sea_query::{Asterisk, Expr, Func, SelectStatement};
use sea_orm::{
    ColumnTrait, DbBackend, DbErr, EntityTrait, FromQueryResult, QueryResult, QuerySelect, QueryTrait, Select,
    Statement, TryGetable, TryGetableMany,
};
use stemma_model::id::Id;

use crate::{Query, Reader, Result, batch};

/// A query that can be run on a [`Reader`].
pub trait Load: Sized {
    fn into_query(self, backend: DbBackend) -> Query;

    /// Reads each row into a struct, by the names of its columns.
    fn load_as<T: FromQueryResult + Send + 'static>(self, db: &dyn Reader) -> BoxFuture<'_, Result<Vec<T>>> {
        decode(db, self.into_query(db.backend()), |row| T::from_query_result(row, ""))
    }

    /// Reads the first column of each row, or its first columns as a tuple.
    fn load_values<T: TryGetableMany + Send + 'static>(self, db: &dyn Reader) -> BoxFuture<'_, Result<Vec<T>>> {
        decode(db, self.into_query(db.backend()), |row| row.try_get_many_by_index())
    }

    /// Reads the first column of the first row. Returns `None` if there is no row, or if the value is null.
    fn load_value<T: TryGetable + Send + 'static>(self, db: &dyn Reader) -> BoxFuture<'_, Result<Option<T>>> {
        let values = self.load_values::<Option<T>>(db);
        Box::pin(async move { Ok(values.await?.into_iter().next().flatten()) })
    }
}

/// A query for the rows of one entity.
pub trait LoadModels: Load {
    type Model: FromQueryResult + Send + 'static;

    fn load(self, db: &dyn Reader) -> BoxFuture<'_, Result<Vec<Self::Model>>> {
        self.load_as(db)
    }

    /// Reads the first row, in the query's order.
    fn load_one(self, db: &dyn Reader) -> BoxFuture<'_, Result<Option<Self::Model>>>;

    /// Counts the rows. The query must have no grouping and no limit.
    fn load_count(self, db: &dyn Reader) -> BoxFuture<'_, Result<i64>>;
}

/// A query for the rows of some owners. A dataloader runs like queries for different owners as one statement.
///
/// So it must have no `LIMIT`, and an aggregate in it must be grouped by the owner's column.
pub struct Owned<E: EntityTrait> {
    select: Select<E>,
    owner: Expr,
    owners: Vec<Id>,
}

pub trait OwnedBy<E: EntityTrait> {
    /// Keeps the rows whose column holds one of some ids. Use it for whatever a resolver reads once for each node.
    fn owned_by(self, column: impl ColumnTrait, owners: &[Id]) -> Owned<E>;
}

impl<E: EntityTrait> OwnedBy<E> for Select<E> {
    fn owned_by(self, column: impl ColumnTrait, owners: &[Id]) -> Owned<E> {
        Owned { select: self, owner: column.into_expr(), owners: owners.to_vec() }
    }
}

impl Load for Query {
    fn into_query(self, _: DbBackend) -> Query {
        self
    }
}

impl Load for Statement {
    fn into_query(self, _: DbBackend) -> Query {
        Query::new(self)
    }
}

impl Load for SelectStatement {
    fn into_query(self, backend: DbBackend) -> Query {
        Query::new(backend.build(&self))
    }
}

impl<E: EntityTrait> Load for Select<E> {
    fn into_query(self, backend: DbBackend) -> Query {
        Query::new(self.build(backend))
    }
}

impl<E: EntityTrait> Load for Owned<E> {
    fn into_query(self, backend: DbBackend) -> Query {
        let select = restrict_to_owners(QueryTrait::into_query(self.select), self.owner, backend);
        select.into_query(backend).with_owners(&self.owners)
    }
}

impl<E: EntityTrait<Model: Send + 'static>> LoadModels for Select<E> {
    type Model = E::Model;

    fn load_one(self, db: &dyn Reader) -> BoxFuture<'_, Result<Option<E::Model>>> {
        first(self.limit(1).load(db))
    }

    fn load_count(self, db: &dyn Reader) -> BoxFuture<'_, Result<i64>> {
        count(db, QueryTrait::into_query(self), None)
    }
}

impl<E: EntityTrait<Model: Send + 'static>> LoadModels for Owned<E> {
    type Model = E::Model;

    fn load_one(self, db: &dyn Reader) -> BoxFuture<'_, Result<Option<E::Model>>> {
        first(self.load(db))
    }

    fn load_count(self, db: &dyn Reader) -> BoxFuture<'_, Result<i64>> {
        count(db, QueryTrait::into_query(self.select), Some((self.owner, &self.owners)))
    }
}

/// Adds the condition and the column that a [`Query`] with owners needs.
pub(crate) fn restrict_to_owners(mut select: SelectStatement, owner: Expr, backend: DbBackend) -> SelectStatement {
    select.expr_as(owner.clone(), Query::OWNER);
    select.and_where(batch::is_in_array(backend, owner, Query::OWNERS));
    select
}

pub(crate) fn count<'a>(
    db: &'a dyn Reader,
    mut select: SelectStatement,
    owners: Option<(Expr, &[Id])>,
) -> BoxFuture<'a, Result<i64>> {
    let backend = db.backend();
    select.clear_selects().clear_order_by().expr(Func::count(Expr::col(Asterisk)));
    let query = match owners {
        None => select.into_query(backend),
        Some((owner, owners)) => {
            select.add_group_by([owner.clone()]);
            restrict_to_owners(select, owner, backend).into_query(backend).with_owners(owners)
        }
    };
    Box::pin(async move { Ok(query.load_values::<i64>(db).await?.iter().sum()) })
}

fn decode<T: Send + 'static>(
    db: &dyn Reader,
    query: Query,
    from_row: fn(&QueryResult) -> Result<T, DbErr>,
) -> BoxFuture<'_, Result<Vec<T>>> {
    Box::pin(async move {
        let mut decoded = Vec::new();
        for row in db.read(query).await? {
            decoded.push(from_row(&row)?);
        }
        Ok(decoded)
    })
}

fn first<'a, T: 'a>(rows: BoxFuture<'a, Result<Vec<T>>>) -> BoxFuture<'a, Result<Option<T>>> {
    Box::pin(async move { Ok(rows.await?.into_iter().next()) })
}
