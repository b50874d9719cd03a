//! SQL written once for both dialects, and the reading of its rows.

use std::fmt::Write as _;
use std::sync::Arc;

use chrono::NaiveDate;
use futures_util::future::BoxFuture;
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr, FromQueryResult, QueryResult,
    Statement, TryGetable, Value,
};

use super::{Error, Result, Write, batch};
use crate::model::id::{Id, Kind};

const OWNERS: &str = "@owners";

pub type Row = Arc<QueryResult>;

/// A value for a `?`. A list stands after `IN`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    Number(i64),
    Text(String),
    Date(NaiveDate),
    List(Vec<i64>),
}

impl From<i64> for Bound {
    fn from(number: i64) -> Self {
        Self::Number(number)
    }
}

impl From<String> for Bound {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<&str> for Bound {
    /// PostgreSQL fails on a NUL, where nothing should be found.
    fn from(text: &str) -> Self {
        Self::Text(text.replace('\0', "\u{fffd}"))
    }
}

impl From<NaiveDate> for Bound {
    fn from(date: NaiveDate) -> Self {
        Self::Date(date)
    }
}

impl From<&[Id]> for Bound {
    fn from(ids: &[Id]) -> Self {
        Self::List(ids.iter().map(|id| id.number()).collect())
    }
}

/// A statement, or a part of one.
///
/// One that says `IN @owners`, and selects that column `AS owner`, can be run once for many who ask.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Query {
    text: String,
    values: Vec<Bound>,
    pub owners: Option<Vec<Id>>,
}

/// The text is never a user's: that goes in the values.
macro_rules! sql {
    ($text:expr $(, $value:expr)* $(,)?) => {
        $crate::db::query::Query::new($text, vec![$($crate::db::query::Bound::from($value)),*])
    };
}
pub(crate) use sql;

impl Query {
    pub fn new(text: impl Into<String>, values: Vec<Bound>) -> Self {
        Self { text: text.into(), values, owners: None }
    }

    pub fn of(self, owners: &[Id]) -> Self {
        Self { owners: Some(owners.to_vec()), ..self }
    }

    pub fn then(mut self, rest: Self) -> Self {
        self.text = format!("{} {}", self.text, rest.text);
        self.values.extend(rest.values);
        self
    }

    pub fn and(self, condition: Self) -> Self {
        self.then(sql!("AND (")).then(condition).then(sql!(")"))
    }

    /// Adds a condition only if there is a value, which then stands for each of its `?`.
    pub fn and_given(self, condition: &'static str, value: Option<impl Into<Bound>>) -> Self {
        let Some(value) = value else { return self };
        self.and(Self::new(condition, vec![value.into(); condition.matches('?').count()]))
    }

    fn statement(self, backend: DbBackend) -> Statement {
        let mut values = Vec::new();
        let mut place = |bound: Bound| {
            let mark = format!("{}{}", if backend == DbBackend::Sqlite { '?' } else { '$' }, values.len() + 1);
            let (value, text): (Value, String) = match bound {
                Bound::Number(number) => (number.into(), mark),
                Bound::Text(text) => (text.into(), mark),
                Bound::Date(date) => (date.into(), mark),
                Bound::List(numbers) if numbers.len() == 1 => (numbers[0].into(), format!("({mark})")),
                Bound::List(numbers) => (
                    batch::array(backend, numbers).into(),
                    match backend {
                        DbBackend::Sqlite => format!("(SELECT value FROM json_each({mark}))"),
                        _ => format!("(SELECT unnest(CAST({mark} AS _int8)))"),
                    },
                ),
            };
            values.push(value);
            text
        };
        let (mut text, mut given) = (String::new(), self.values.into_iter());
        for piece in self.text.split('?') {
            let _ = write!(text, "{piece}{}", given.next().map(&mut place).unwrap_or_default());
        }
        if let Some(owners) = self.owners {
            text = text.replace(OWNERS, &place(owners.as_slice().into()));
        }
        Statement::from_sql_and_values(backend, text, values)
    }
}

/// A way to run queries: a transaction, the pool, or a request's loader.
pub trait Read: Sync {
    fn fetch(&self, query: Query) -> BoxFuture<'_, Result<Vec<Row>>>;
}

macro_rules! read_directly {
    ($($connection:ty),+) => {$(
        impl Read for $connection {
            fn fetch(&self, query: Query) -> BoxFuture<'_, Result<Vec<Row>>> {
                Box::pin(async move {
                    if query.owners.as_ref().is_some_and(Vec::is_empty) {
                        return Ok(Vec::new());
                    }
                    let rows = self.query_all_raw(query.statement(self.get_database_backend())).await?;
                    Ok(rows.into_iter().map(Arc::new).collect())
                })
            }
        }
    )+};
}
read_directly!(DatabaseConnection, DatabaseTransaction);

impl Write {
    /// Returns how many rows it changed.
    pub async fn run(&self, query: Query) -> Result<u64> {
        Ok(self.sql().execute_raw(query.statement(self.sql().get_database_backend())).await?.rows_affected())
    }
}

/// A row that has an id of its own.
pub trait Record: FromQueryResult + Clone + Default + Send + Sync + 'static {
    const TABLE: &'static str;
    const KIND: Kind;
    /// The condition that it has not been deleted.
    const LIVE: &'static str;

    fn id(&self) -> Id;
    fn store<'a>(&self, write: &'a Write) -> BoxFuture<'a, Result<()>>;
}

pub fn column<T: TryGetable>(row: &QueryResult, name: &str) -> Result<T> {
    Ok(row.try_get("", name)?)
}

impl dyn Read + '_ {
    pub async fn all<T: FromQueryResult>(&self, query: Query) -> Result<Vec<T>> {
        let rows = self.fetch(query).await?;
        Ok(rows.iter().map(|row| T::from_query_result(row, "")).collect::<Result<_, DbErr>>()?)
    }

    /// The first column of each row.
    pub async fn values<T: TryGetable>(&self, query: Query) -> Result<Vec<T>> {
        let rows = self.fetch(query).await?;
        Ok(rows.iter().map(|row| row.try_get_by_index(0)).collect::<Result<_, DbErr>>()?)
    }

    pub async fn value<T: TryGetable>(&self, query: Query) -> Result<Option<T>> {
        Ok(self.values::<Option<T>>(query).await?.into_iter().next().flatten())
    }

    pub async fn count(&self, table: &'static str, condition: Query) -> Result<i64> {
        Ok(self.value(sql!(format!("SELECT COUNT(*) FROM {table} WHERE")).then(condition)).await?.unwrap_or(0))
    }

    /// The live records that meet a condition.
    pub async fn select<T: Record>(&self, condition: Query) -> Result<Vec<T>> {
        self.all(sql!(format!("SELECT * FROM {} WHERE {} AND", T::TABLE, T::LIVE)).then(condition)).await
    }

    pub async fn first<T: Record>(&self, condition: Query) -> Result<Option<T>> {
        Ok(self.select(condition.then(sql!("ORDER BY id LIMIT 1"))).await?.pop())
    }

    /// The records whose column holds one of some ids and that meet a condition, oldest first.
    pub async fn under<T: Record>(&self, column: &'static str, ids: &[Id], condition: &'static str) -> Result<Vec<T>> {
        let table = T::TABLE;
        let text = format!("SELECT *, {column} AS owner FROM {table} WHERE {column} IN {OWNERS} AND {condition}");
        self.all(sql!(text + " ORDER BY id").of(ids)).await
    }

    pub async fn live<T: Record>(&self, id: impl Into<Option<Id>>) -> Result<Option<T>> {
        Ok(self.under("id", id.into().filter(|id| id.kind() == T::KIND).as_slice(), T::LIVE).await?.pop())
    }

    /// Also one that is marked as deleted.
    pub async fn get<T: Record>(&self, id: impl Into<Option<Id>>) -> Result<Option<T>> {
        Ok(self.under("id", id.into().filter(|id| id.kind() == T::KIND).as_slice(), "TRUE").await?.pop())
    }

    /// One that another row refers to.
    pub async fn referred<T: Record>(&self, id: Id) -> Result<T> {
        self.get(id).await?.ok_or_else(|| Error::Damaged(format!("{id} is missing")))
    }
}
