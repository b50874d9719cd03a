//! Reading entities.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::tables::{entity, retired};
use crate::db::batch::among;
use crate::db::{Database, Direct, Error, Result};
use crate::model::entity::Entity;
use crate::model::id::{Id, Kinds};

/// Redirects never loop, but a damaged database should not hang anything.
pub const LONGEST_REDIRECT: usize = 100;

#[derive(Clone, Debug)]
pub struct Stored {
    pub entity: Arc<Entity>,
    pub changed_at: DateTime<Utc>,
}

impl Stored {
    /// Another after every change.
    pub fn version(&self) -> String {
        format!("{:x}", self.changed_at.timestamp_micros())
    }
}

#[derive(Clone, Debug)]
pub struct Retirement {
    pub successor: Option<Id>,
    pub at: DateTime<Utc>,
    pub last: Option<Arc<Entity>>,
}

/// A relation or reference, with the works at its ends as far as they are known.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub id: Id,
    pub from: Option<Id>,
    pub to: Option<Id>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    From,
    To,
}

pub fn time(microseconds: i64) -> DateTime<Utc> {
    DateTime::from_timestamp_micros(microseconds).unwrap_or_default()
}

/// The live entities among `ids`, in no order.
pub async fn load_dated(sql: &impl ConnectionTrait, ids: &[Id]) -> Result<Vec<(Id, Stored)>> {
    use entity::Column;
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let query = entity::Entity::find().select_only().columns([Column::Id, Column::ChangedAt, Column::Document]);
    let rows = query.filter(among(sql, Column::Id, ids.iter().copied())).into_tuple().all(sql).await?;
    rows.into_iter().map(|(number, at, document): (i64, i64, String)| stored(number, at, &document)).collect()
}

/// The same outside a transaction, by the quickest way that the database has.
pub async fn load_committed(database: &Database, ids: &[Id]) -> Result<Vec<(Id, Stored)>> {
    let Some(direct) = database.direct().filter(|_| (1..=Direct::MOST_KEYS).contains(&ids.len())) else {
        return load_dated(database.reader(), ids).await;
    };
    let numbers = ids.iter().map(|id| id.number());
    direct.rows("SELECT id, changed_at, document FROM entity WHERE id = ?", numbers, |row| {
        stored(row.get(0)?, row.get(1)?, row.get_ref(2)?.as_str().map_err(rusqlite::Error::from)?)
    })
}

fn stored(number: i64, changed_at: i64, document: &str) -> Result<(Id, Stored)> {
    let id = Id::try_from(number)?;
    let entity = Entity::from_document(id, document).map_err(|cause| Error::Damaged(format!("{id}: {cause}")))?;
    Ok((id, Stored { entity: Arc::new(entity), changed_at: time(changed_at) }))
}

pub async fn load(sql: &impl ConnectionTrait, ids: &[Id]) -> Result<FxHashMap<Id, Arc<Entity>>> {
    Ok(load_dated(sql, ids).await?.into_iter().map(|(id, stored)| (id, stored.entity)).collect())
}

/// Every live id of some kinds, in order.
pub async fn all_ids(sql: &impl ConnectionTrait, kinds: Kinds) -> Result<Vec<Id>> {
    const IDS_IN_READ: u64 = 100_000;
    let (mut lowest, highest) = Id::bounds(&kinds);
    let mut ids = Vec::new();
    loop {
        let query = entity::Entity::find().select_only().column(entity::Column::Id);
        let query = query.filter(entity::Column::Id.between(lowest, highest)).order_by_asc(entity::Column::Id);
        let numbers: Vec<i64> = query.limit(IDS_IN_READ).into_tuple().all(sql).await?;
        let Some(last) = numbers.last() else { return Ok(ids) };
        lowest = last + 1;
        for number in numbers {
            ids.push(Id::try_from(number)?);
        }
    }
}

/// The links that run from, or to, some works, oldest first.
pub async fn links(sql: &impl ConnectionTrait, direction: Direction, works: &[Id], kinds: Kinds) -> Result<Vec<Link>> {
    use entity::Column;
    if works.is_empty() {
        return Ok(Vec::new());
    }
    let end = if direction == Direction::From { Column::FromWork } else { Column::ToWork };
    let query = entity::Entity::find().select_only().columns([Column::Id, Column::FromWork, Column::ToWork]);
    let rows = query.filter(among(sql, end, works.iter().copied())).into_tuple().all(sql).await?;
    let read = |(id, from, to): (i64, Option<i64>, Option<i64>)| {
        Ok(Link {
            id: id.try_into()?,
            from: from.map(Id::try_from).transpose()?,
            to: to.map(Id::try_from).transpose()?,
        })
    };
    let mut links: Vec<Link> = rows.into_iter().map(read).collect::<Result<_>>()?;
    links.retain(|link| kinds.contains(&link.id.kind()));
    links.sort_unstable_by_key(|link| link.id);
    Ok(links)
}

pub async fn retirements(sql: &impl ConnectionTrait, ids: &[Id]) -> Result<FxHashMap<Id, Retirement>> {
    let rows = retired::Entity::find().filter(among(sql, retired::Column::Id, ids.iter().copied())).all(sql).await?;
    let read = |row: retired::Model| {
        let successor = row.successor_id.map(Id::try_from).transpose()?;
        let id = row.id.try_into()?;
        Ok((
            id,
            Retirement {
                successor,
                at: time(row.at),
                last: Entity::from_document(id, &row.document).ok().map(Arc::new),
            },
        ))
    };
    rows.into_iter().map(read).collect()
}
