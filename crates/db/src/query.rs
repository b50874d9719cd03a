//! LEGACY: to be deleted.

use std::fmt::Write as _;

use sea_orm::sea_query::Expr;
use sea_orm::{
    ConnectionTrait, DbBackend, DbErr, EntityName, FromQueryResult, QueryResult, Statement, TryGetable, Value,
};
use stemma_model::id::Id;

use crate::{Error, Result, Write, batch};
pub use crate::{Reader, Record, Row};

const OWNERS: &str = "@owners";

#[derive(Clone, Debug, PartialEq)]
pub enum Bound {
    One(Value),
    List(Vec<i64>),
}

impl<T: Into<Value>> From<T> for Bound {
    fn from(value: T) -> Self {
        Self::One(value.into())
    }
}

pub struct Given<T>(pub T);

impl Given<&[Id]> {
    pub fn bound(self) -> Bound {
        ids(self.0)
    }
}

impl Given<Bound> {
    pub fn bound(self) -> Bound {
        self.0
    }
}

pub trait Scalar {
    fn bound(self) -> Bound;
}

impl<T: Into<Value>> Scalar for Given<T> {
    fn bound(self) -> Bound {
        Bound::One(self.0.into())
    }
}

pub fn ids(ids: &[Id]) -> Bound {
    Bound::List(ids.iter().map(|id| id.number()).collect())
}

pub fn table<T: Record>() -> &'static str {
    T::Entity::default().table_name()
}

pub fn live<T: Record>() -> String {
    let mut select = sea_orm::sea_query::SelectStatement::new();
    let text = select.cond_where(T::is_live()).to_string(sea_orm::sea_query::SqliteQueryBuilder);
    text.split_once("WHERE").map_or("TRUE".into(), |(_, condition)| format!("({condition})"))
}

/// A statement, or a part of one.
///
/// One that says `IN @owners`, and selects that column `AS owner`, can be run once for many who ask.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Query {
    text: String,
    values: Vec<Bound>,
    pub owners: Option<Vec<Id>>,
}

/// The text is never a user's: that goes in the values.
#[macro_export]
macro_rules! sql {
    ($text:expr $(, $value:expr)* $(,)?) => {
        $crate::query::Query::new($text, vec![$({ #[allow(unused_imports)] use $crate::query::Scalar as _; $crate::query::Given($value).bound() }),*])
    };
}
pub use sql;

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

    fn render(self, backend: DbBackend) -> (String, Vec<Value>) {
        let mut values = Vec::new();
        let mark = |count: usize| if backend == DbBackend::Sqlite { "?".to_owned() } else { format!("${count}") };
        let list = |mark: String| match backend {
            DbBackend::Sqlite => format!("(SELECT value FROM json_each({mark}))"),
            _ => format!("(SELECT unnest(CAST({mark} AS _int8)))"),
        };
        let (mut text, mut given) = (String::new(), self.values.into_iter());
        for piece in self.text.split('?') {
            for (place, part) in piece.split(OWNERS).enumerate() {
                if place > 0 {
                    values.push(crate::Query::OWNERS);
                    text += &list(mark(values.len()));
                }
                text += part;
            }
            match given.next() {
                Some(Bound::One(value)) => {
                    values.push(match value {
                        Value::String(Some(text)) => text.replace('\0', "\u{fffd}").into(),
                        value => value,
                    });
                    let _ = write!(text, "{}", mark(values.len()));
                }
                Some(Bound::List(numbers)) => {
                    values.push(batch::array(backend, numbers).into());
                    text += &list(mark(values.len()));
                }
                None => {}
            }
        }
        (text, values)
    }

    pub(crate) fn into_expr(self, backend: DbBackend) -> Expr {
        let (text, values) = self.render(backend);
        Expr::cust_with_values(format!("({text})"), values)
    }

    fn statement(self, backend: DbBackend) -> Statement {
        let (text, values) = self.render(backend);
        Statement::from_sql_and_values(backend, text, values)
    }
}

impl Write {
    /// Returns how many rows it changed.
    pub async fn run(&self, query: Query) -> Result<u64> {
        Ok(self.sql().execute_raw(query.statement(self.sql().get_database_backend())).await?.rows_affected())
    }
}

pub fn column<T: TryGetable>(row: &QueryResult, name: &str) -> Result<T> {
    Ok(row.try_get("", name)?)
}

impl dyn Reader + '_ {
    pub async fn fetch(&self, query: Query) -> Result<Vec<Row>> {
        let owners = query.owners.clone();
        let query = crate::Query::new(query.statement(self.backend()));
        self.read(match owners {
            Some(owners) => query.with_owners(&owners),
            None => query,
        })
        .await
    }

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
        self.all(sql!(format!("SELECT * FROM {} WHERE {} AND", table::<T>(), &live::<T>())).then(condition)).await
    }

    pub async fn first<T: Record>(&self, condition: Query) -> Result<Option<T>> {
        Ok(self.select(condition.then(sql!("ORDER BY id LIMIT 1"))).await?.pop())
    }

    /// The records whose column holds one of some ids and that meet a condition, oldest first.
    pub async fn under<T: Record>(&self, column: &'static str, ids: &[Id], condition: &str) -> Result<Vec<T>> {
        let table = table::<T>();
        let text = format!("SELECT *, {column} AS owner FROM {table} WHERE {column} IN {OWNERS} AND {condition}");
        self.all(sql!(text + " ORDER BY id").of(ids)).await
    }

    pub async fn live<T: Record>(&self, id: impl Into<Option<Id>>) -> Result<Option<T>> {
        Ok(self.under("id", id.into().filter(|id| id.kind() == T::KIND).as_slice(), &live::<T>()).await?.pop())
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
