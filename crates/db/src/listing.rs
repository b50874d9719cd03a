//! Long lists of records, counted and paged by key.

use std::marker::PhantomData;

use sea_orm::sea_query::{self, Asterisk, Expr, ExprTrait, IntoCondition, SelectStatement, WindowStatement};
use sea_orm::{ColumnTrait, DbBackend, IntoSimpleExpr, QueryTrait, Select, Value};
use stemma_model::id::Id;

use crate::load::{count, restrict_to_owners};
use crate::{ColumnOf, Load, Query, Reader, Record, Result, Row};

const SORT_KEY: &str = "sort_key";
const ROW_NUMBER: &str = "place";

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Ascending,
    Descending,
    Alphabetical,
}

/// A record's place in its list.
#[derive(Clone)]
pub struct Position {
    pub key: String,
    pub id: Id,
}

/// The part of a list that a page is to have.
#[derive(Clone, Default)]
pub struct Bounds {
    pub after: Option<Position>,
    pub before: Option<Position>,
    /// Whether to read from the end, so that the last record comes first.
    pub from_end: bool,
}

/// A list of records. It is oldest first unless it is given another order, in which the id settles ties.
#[derive(Clone)]
pub struct Listing<T> {
    rows: Rows,
    record: PhantomData<T>,
}

/// The part of a listing that is the same for every table, so that its code is compiled only once.
#[derive(Clone)]
struct Rows {
    select: SelectStatement,
    id: Expr,
    owner: Option<(Expr, Id)>,
    key: Expr,
    sort: Sort,
}

impl<T: Record> Listing<T> {
    /// Lists the rows that a query finds. The query must have no order and no limit of its own.
    pub fn new(select: Select<T::Entity>) -> Self {
        let id = T::id_column().into_expr();
        let select = QueryTrait::into_query(select);
        let rows = Rows { select, key: id.clone(), id, owner: None, sort: Sort::Ascending };
        Self { rows, record: PhantomData }
    }

    /// Lists every row that is not marked as deleted.
    pub fn all() -> Self {
        Self::new(T::find_live())
    }

    /// Lists the live rows whose column holds an id. The lists of many owners load in one statement.
    pub fn owned_by(column: ColumnOf<T>, owner: Id) -> Self {
        let mut listing = Self::all();
        listing.rows.owner = Some((column.into_expr(), owner));
        listing
    }

    pub fn filter(mut self, condition: impl IntoCondition) -> Self {
        self.rows.select.cond_where(condition);
        self
    }

    /// Adds a condition only if there is a value for it.
    pub fn filter_if<V, C: IntoCondition>(self, value: Option<V>, condition: impl FnOnce(V) -> C) -> Self {
        match value {
            Some(value) => self.filter(condition(value)),
            None => self,
        }
    }

    /// Sorts by a number or a timestamp that is never null.
    pub fn ascending(self, key: impl IntoSimpleExpr) -> Self {
        self.sorted(key.into_simple_expr(), Sort::Ascending)
    }

    /// Sorts by a number or a timestamp that is never null.
    pub fn descending(self, key: impl IntoSimpleExpr) -> Self {
        self.sorted(key.into_simple_expr(), Sort::Descending)
    }

    /// Sorts by a text that is never null.
    pub fn alphabetical(self, key: impl IntoSimpleExpr) -> Self {
        self.sorted(key.into_simple_expr(), Sort::Alphabetical)
    }

    pub fn newest_first(self) -> Self {
        self.descending(T::id_column())
    }

    fn sorted(mut self, key: Expr, sort: Sort) -> Self {
        self.rows.key = key;
        self.rows.sort = sort;
        self
    }

    pub async fn count(&self, db: &dyn Reader) -> Result<i64> {
        let owners = self.rows.owner.as_ref().map(|(column, id)| (column.clone(), std::slice::from_ref(id)));
        count(db, self.rows.select.clone(), owners).await
    }

    /// Whether the position could be one of this list's.
    pub fn accepts(&self, position: &Position) -> bool {
        position.id.kind() == T::KIND && self.rows.key_value(position).is_some()
    }

    /// Returns the first records, or those after a position.
    pub async fn page(&self, db: &dyn Reader, size: usize, after: Option<&Position>) -> Result<Vec<(T, Position)>> {
        self.read(db, size, &Bounds { after: after.cloned(), ..Bounds::default() }).await
    }

    /// Returns up to `size` records from one end of the bounds.
    pub async fn read(&self, db: &dyn Reader, size: usize, bounds: &Bounds) -> Result<Vec<(T, Position)>> {
        let rows = db.read(self.rows.page_query(db.backend(), size as u64, bounds)).await?;
        rows.iter().map(Self::decode).collect()
    }

    fn decode(row: &Row) -> Result<(T, Position)> {
        let record = T::from_query_result(row, "")?;
        let position = Position { key: row.try_get("", SORT_KEY)?, id: record.id() };
        Ok((record, position))
    }
}

impl Rows {
    fn key_value(&self, position: &Position) -> Option<Value> {
        match self.sort {
            Sort::Alphabetical => Some(position.key.as_str().into()),
            Sort::Ascending | Sort::Descending => position.key.parse::<i64>().ok().map(Value::from),
        }
    }

    fn page_query(&self, backend: DbBackend, size: u64, bounds: &Bounds) -> Query {
        let is_descending = self.sort == Sort::Descending;
        let order = if is_descending == bounds.from_end { sea_query::Order::Asc } else { sea_query::Order::Desc };

        let mut select = self.select.clone();
        select.expr_as(self.key.clone().cast_as("TEXT"), SORT_KEY);
        for (bound, is_upper) in [(&bounds.after, is_descending), (&bounds.before, !is_descending)] {
            if let Some(position) = bound
                && let Some(key) = self.key_value(position)
            {
                let own = Expr::tuple([self.key.clone(), self.id.clone()]);
                let limit = Expr::tuple([Expr::val(key), Expr::val(position.id)]);
                select.and_where(if is_upper { own.lt(limit) } else { own.gt(limit) });
            }
        }

        let Some((column, owner)) = &self.owner else {
            select.order_by_expr(self.key.clone(), order.clone());
            select.order_by_expr(self.id.clone(), order);
            select.limit(size);
            return select.into_query(backend);
        };

        // `LIMIT` would cut the batch as a whole, so each owner's rows are numbered instead.
        let mut window = WindowStatement::new();
        sea_query::OverStatement::add_partition_by(&mut window, column.clone());
        window.order_by_expr(self.key.clone(), order.clone());
        window.order_by_expr(self.id.clone(), order);
        select.expr_window_as(Expr::cust("ROW_NUMBER()"), window, ROW_NUMBER);

        let mut page = SelectStatement::new();
        page.column(Asterisk)
            .from_subquery(restrict_to_owners(select, column.clone(), backend), "numbered")
            .and_where(Expr::col(ROW_NUMBER).lte(size as i64))
            .order_by(ROW_NUMBER, sea_query::Order::Asc);
        page.into_query(backend).with_owners(&[*owner])
    }
}
