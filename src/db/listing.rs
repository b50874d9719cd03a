//! Long lists of records, counted and paged by key.

use std::marker::PhantomData;

use super::Result;
use super::query::{Bound, Query, Read, Record, column, sql};
use crate::model::id::Id;

/// Each names an expression that is never null. The id settles ties.
#[derive(Clone, Copy)]
pub enum Order {
    Rising(&'static str),
    Falling(&'static str),
    Alphabetic(&'static str),
}

/// A record's place in its list.
#[derive(Clone)]
pub struct Position {
    pub key: String,
    pub id: Id,
}

#[derive(Clone)]
pub struct Listing<T> {
    owner: Option<(&'static str, Id)>,
    condition: Query,
    order: Order,
    of: PhantomData<T>,
}

impl<T: Record> Listing<T> {
    /// Every live record, oldest first.
    pub fn all() -> Self {
        Self::where_only(sql!(T::LIVE))
    }

    pub fn where_only(condition: Query) -> Self {
        Self { owner: None, condition, order: Order::Rising("id"), of: PhantomData }
    }

    /// Those whose column holds an id. Such lists of many owners load together.
    pub fn under(column: &'static str, owner: Id) -> Self {
        Self { owner: Some((column, owner)), ..Self::all() }
    }

    pub fn and(self, condition: Query) -> Self {
        Self { condition: self.condition.and(condition), ..self }
    }

    pub fn and_given(self, condition: &'static str, value: Option<impl Into<Bound>>) -> Self {
        Self { condition: self.condition.and_given(condition, value), ..self }
    }

    pub fn by(self, order: Order) -> Self {
        Self { order, ..self }
    }

    pub fn by_name(self) -> Self {
        self.by(Order::Alphabetic("name_key"))
    }

    pub fn newest_first(self) -> Self {
        self.by(Order::Falling("id"))
    }

    pub async fn count(&self, sql: &dyn Read) -> Result<i64> {
        let Some((column, owner)) = self.owner else { return sql.count(T::TABLE, self.condition.clone()).await };
        let counts = format!("SELECT COUNT(*), {column} AS owner FROM {} WHERE {column} IN @owners", T::TABLE);
        let counts = sql!(counts).and(self.condition.clone()).then(sql!(format!("GROUP BY {column}")));
        Ok(sql.value(counts.of(&[owner])).await?.unwrap_or(0))
    }

    /// Whether the position could be one of this list's.
    pub fn accepts(&self, position: &Position) -> bool {
        position.id.kind() == T::KIND && self.key_of(position).is_some()
    }

    pub async fn page(&self, sql: &dyn Read, size: usize, after: Option<&Position>) -> Result<Vec<(T, Position)>> {
        let (key, direction, beyond) = match self.order {
            Order::Rising(key) | Order::Alphabetic(key) => (key, "ASC", '>'),
            Order::Falling(key) => (key, "DESC", '<'),
        };
        let mut condition = self.condition.clone();
        if let Some((last, id)) = after.and_then(|it| Some((self.key_of(it)?, it.id))) {
            condition = condition.and(sql!(format!("({key}, id) {beyond} (?, ?)"), last, id));
        }
        let (table, order) = (T::TABLE, format!("ORDER BY {key} {direction}, id {direction}"));
        let columns = format!("{table}.*, CAST({key} AS TEXT) AS sort_key");
        let query = match self.owner {
            None => sql!(format!("SELECT {columns} FROM {table} WHERE"))
                .then(condition)
                .then(sql!(format!("{order} LIMIT ?"), size as i64)),
            Some((column, owner)) => sql!(format!(
                "SELECT * FROM (SELECT {columns}, {column} AS owner,
                ROW_NUMBER() OVER (PARTITION BY {column} {order}) AS place FROM {table} WHERE {column} IN @owners"
            ))
            .and(condition)
            .then(sql!(") AS numbered WHERE place <= ? ORDER BY place", size as i64))
            .of(&[owner]),
        };
        let mut page = Vec::new();
        for row in sql.fetch(query).await? {
            let record = T::from_query_result(&row, "")?;
            let position = Position { key: column(&row, "sort_key")?, id: record.id() };
            page.push((record, position));
        }
        Ok(page)
    }

    fn key_of(&self, position: &Position) -> Option<Bound> {
        match self.order {
            Order::Alphabetic(_) => Some(position.key.as_str().into()),
            _ => position.key.parse().ok().map(Bound::Number),
        }
    }
}
