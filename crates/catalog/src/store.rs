//! Reading entities.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use crate::tables::{entity, retired};
use stemma_db::batch::among;
use stemma_db::{Error, Result};
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kinds};

/// Redirects never loop, but a damaged database should not hang anything.
pub const LONGEST_REDIRECT: usize = 100;

#[derive(Clone, Debug)]
pub struct Stored {
    pub entity: Arc<Entity>,
    pub changed_at: DateTime<Utc>,
}

impl Stored {
    pub(crate) fn parse(id: Id, changed_at: i64, document: &str) -> Result<Self> {
        let entity = Entity::from_document(id, document).map_err(|cause| Error::Damaged(format!("{id}: {cause}")))?;
        Ok(Self { entity: Arc::new(entity), changed_at: time(changed_at) })
    }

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
    documents(sql, ids).await?.into_iter().map(|(id, at, text)| Ok((id, Stored::parse(id, at, &text)?))).collect()
}

/// Their rows: an id, the time of its last change, and its JSON.
pub(crate) async fn documents(sql: &impl ConnectionTrait, ids: &[Id]) -> Result<Vec<(Id, i64, String)>> {
    use entity::Column;
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let query = entity::Entity::find().select_only().columns([Column::Id, Column::ChangedAt, Column::Document]);
    let rows = query.filter(among(sql, Column::Id, ids.iter().copied())).into_tuple().all(sql).await?;
    rows.into_iter().map(|(number, at, text): (i64, i64, String)| Ok((number.try_into()?, at, text))).collect()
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
