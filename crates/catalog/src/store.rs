//! Reads stored entities whole, with what is suppressed. Other crates read them through [`crate::visible`].

use std::sync::Arc;

use chrono::{DateTime, Utc};
use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::Result;
use stemma_db::batch::among;
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kinds};
use stemma_model::visibility::Viewer;

use crate::compression::{damaged_document, decompress_document};
use crate::tables::{entity, retired};

/// The most redirects to follow. They never form a loop, but a damaged database should not hang anything.
pub const MAX_REDIRECTS: usize = 100;
const IDS_PER_READ: u64 = 100_000;

/// An entity with the time of its last change.
#[derive(Clone, Debug)]
pub struct Stored {
    pub entity: Arc<Entity>,
    pub changed_at: DateTime<Utc>,
}

impl Stored {
    pub(crate) fn parse(id: Id, changed_at: i64, document: &[u8]) -> Result<Self> {
        Ok(Self { entity: parse(id, document)?, changed_at: time(changed_at) })
    }

    /// Returns what a viewer sees of the entity, if anything.
    pub fn seen_by(&self, viewer: Viewer) -> Option<Self> {
        Some(Self { entity: self.entity.seen_by(viewer)?, changed_at: self.changed_at })
    }

    /// Returns a token that differs after every change, for optimistic locking.
    pub fn version(&self) -> String {
        format!("{:x}", self.changed_at.timestamp_micros())
    }
}

/// A redirect, or a tombstone if it has no successor.
#[derive(Clone, Debug)]
pub struct Retirement {
    pub successor: Option<Id>,
    pub at: DateTime<Utc>,
    /// The entity as it last was.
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

/// Converts a stored time, which is in microseconds since 1970.
pub fn time(microseconds: i64) -> DateTime<Utc> {
    DateTime::from_timestamp_micros(microseconds).unwrap_or_default()
}

/// Reads an entity from its stored document.
pub(crate) fn parse(id: Id, document: &[u8]) -> Result<Arc<Entity>> {
    let json = decompress_document(id, document)?;
    Entity::from_document(id, &json).map(Arc::new).map_err(|cause| damaged_document(id, cause))
}

/// Returns the live entities among `ids`.
pub async fn load(db: &impl ConnectionTrait, ids: &[Id]) -> Result<FxHashMap<Id, Arc<Entity>>> {
    let entities = load_dated(db, ids).await?;
    Ok(entities.into_iter().map(|(id, stored)| (id, stored.entity)).collect())
}

/// Returns the live entities among `ids` with the times of their last changes, in no particular order.
pub async fn load_dated(db: &impl ConnectionTrait, ids: &[Id]) -> Result<Vec<(Id, Stored)>> {
    let rows = documents(db, ids).await?;
    rows.into_iter().map(|(id, changed_at, document)| Ok((id, Stored::parse(id, changed_at, &document)?))).collect()
}

/// Returns the id, the time of the last change and the stored document of each live entity among `ids`.
pub(crate) async fn documents(db: &impl ConnectionTrait, ids: &[Id]) -> Result<Vec<(Id, i64, Vec<u8>)>> {
    use entity::Column;
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let rows: Vec<(i64, i64, Vec<u8>)> = entity::Entity::find()
        .select_only()
        .columns([Column::Id, Column::ChangedAt, Column::Document])
        .filter(among(db, Column::Id, ids.iter().copied()))
        .into_tuple()
        .all(db)
        .await?;
    rows.into_iter().map(|(id, changed_at, document)| Ok((id.try_into()?, changed_at, document))).collect()
}

/// Returns every live id of some kinds, in order.
pub async fn all_ids(db: &impl ConnectionTrait, kinds: Kinds) -> Result<Vec<Id>> {
    let (mut lowest, highest) = Id::bounds(&kinds);
    let mut ids = Vec::new();
    loop {
        let numbers: Vec<i64> = entity::Entity::find()
            .select_only()
            .column(entity::Column::Id)
            .filter(entity::Column::Id.between(lowest, highest))
            .order_by_asc(entity::Column::Id)
            .limit(IDS_PER_READ)
            .into_tuple()
            .all(db)
            .await?;
        let Some(last) = numbers.last() else { return Ok(ids) };
        lowest = last + 1;
        for number in numbers {
            ids.push(Id::try_from(number)?);
        }
    }
}

/// Returns the links of some kinds that run from, or to, some works, oldest first.
pub async fn links(db: &impl ConnectionTrait, direction: Direction, works: &[Id], kinds: Kinds) -> Result<Vec<Link>> {
    use entity::Column;
    if works.is_empty() {
        return Ok(Vec::new());
    }
    let end = match direction {
        Direction::From => Column::FromWork,
        Direction::To => Column::ToWork,
    };
    let rows: Vec<(i64, Option<i64>, Option<i64>)> = entity::Entity::find()
        .select_only()
        .columns([Column::Id, Column::FromWork, Column::ToWork])
        .filter(among(db, end, works.iter().copied()))
        .into_tuple()
        .all(db)
        .await?;

    let mut links = Vec::with_capacity(rows.len());
    for (id, from, to) in rows {
        let from = from.map(Id::try_from).transpose()?;
        let to = to.map(Id::try_from).transpose()?;
        links.push(Link { id: id.try_into()?, from, to });
    }
    links.retain(|link| kinds.contains(&link.id.kind()));
    links.sort_unstable_by_key(|link| link.id);
    Ok(links)
}

/// Returns the redirects and tombstones among `ids`.
pub async fn retirements(db: &impl ConnectionTrait, ids: &[Id]) -> Result<FxHashMap<Id, Retirement>> {
    let rows = retired::Entity::find().filter(among(db, retired::Column::Id, ids.iter().copied())).all(db).await?;
    let read = |row: retired::Model| {
        let id = row.id.try_into()?;
        let successor = row.successor_id.map(Id::try_from).transpose()?;
        let last = parse(id, &row.document).ok();
        Ok((id, Retirement { successor, at: time(row.at), last }))
    };
    rows.into_iter().map(read).collect()
}

/// Returns the id that a retired id redirects to.
pub(crate) async fn successor(db: &impl ConnectionTrait, id: Id) -> Result<Option<Id>> {
    Ok(retirements(db, &[id]).await?.get(&id).and_then(|retirement| retirement.successor))
}
