//! Reads the catalog as a viewer sees it.
//!
//! Every function here must be told who is reading. For the public, a suppressed entity does not exist, and an entity
//! that suppressed editions contribute to has its public version.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::sea_query::SelectStatement;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QuerySelect, QueryTrait, Select};
use stemma_db::batch::among;
use stemma_db::{Load, OwnedBy, Reader, Result};
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kind, Kinds};
use stemma_model::visibility::{Restriction, Viewer};

use crate::store::{self, Direction, Link, Retirement, Stored};
use crate::tables::entity::{self, Column};
use crate::tables::source_record;
use crate::{find, lookup};

/// Returns the live entities among `ids`.
pub async fn load(db: &impl ConnectionTrait, ids: &[Id], viewer: Viewer) -> Result<FxHashMap<Id, Arc<Entity>>> {
    let entities = load_dated(db, ids, viewer).await?;
    Ok(entities.into_iter().map(|(id, stored)| (id, stored.entity)).collect())
}

/// Returns the live entities among `ids` with the times of their last changes, in no particular order.
pub async fn load_dated(db: &impl ConnectionTrait, ids: &[Id], viewer: Viewer) -> Result<Vec<(Id, Stored)>> {
    let entities = store::load_dated(db, ids).await?;
    Ok(entities.into_iter().filter_map(|(id, stored)| Some((id, stored.seen_by(viewer)?))).collect())
}

/// Returns the live entity that an id leads to, after any redirects.
pub async fn live(db: &impl ConnectionTrait, mut id: Id, viewer: Viewer) -> Result<Option<(Id, Arc<Entity>)>> {
    for _ in 0..store::MAX_REDIRECTS {
        if let Some(entity) = load(db, &[id], viewer).await?.remove(&id) {
            return Ok(Some((id, entity)));
        }
        let Some(successor) = retirements(db, &[id], viewer).await?.get(&id).and_then(|it| it.successor) else { break };
        id = successor;
    }
    Ok(None)
}

/// Returns every live id of some kinds, in order.
pub async fn all_ids(db: &impl ConnectionTrait, kinds: Kinds, viewer: Viewer) -> Result<Vec<Id>> {
    without_suppressed(db, store::all_ids(db, kinds).await?, viewer).await
}

pub(crate) async fn without_suppressed(db: &impl ConnectionTrait, mut ids: Vec<Id>, viewer: Viewer) -> Result<Vec<Id>> {
    if viewer == Viewer::Public {
        let suppressed = ids_of(db, find_suppressed()).await?;
        ids.retain(|id| !suppressed.contains(id));
    }
    Ok(ids)
}

/// Returns the links of some kinds that run from, or to, some works, oldest first.
pub async fn links(
    db: &impl ConnectionTrait,
    direction: Direction,
    works: &[Id],
    kinds: Kinds,
    viewer: Viewer,
) -> Result<Vec<Link>> {
    let links = store::links(db, direction, works, kinds).await?;
    if viewer == Viewer::Staff {
        return Ok(links);
    }
    let ids: Vec<Id> = links.iter().map(|link| link.id).collect();
    let restricted = restricted(db, &ids).await?;
    let reduced = load(db, &Vec::from_iter(restricted.iter().copied()), viewer).await?;
    let public = |link: Link| {
        if !restricted.contains(&link.id) {
            return Some(link);
        }
        // The public version of a link has the same works, or has lost the one that it runs to.
        let (from, to) = reduced.get(&link.id)?.linked_works();
        (direction == Direction::From || to == link.to).then_some(Link { id: link.id, from, to })
    };
    Ok(links.into_iter().filter_map(public).collect())
}

/// Returns the redirects and tombstones among `ids`. To the public, an entity that was suppressed leaves neither.
pub async fn retirements(db: &impl ConnectionTrait, ids: &[Id], viewer: Viewer) -> Result<FxHashMap<Id, Retirement>> {
    let seen = |(id, mut retirement): (Id, Retirement)| {
        if let Some(last) = &retirement.last {
            retirement.last = Some(last.seen_by(viewer)?);
        }
        Some((id, retirement))
    };
    Ok(store::retirements(db, ids).await?.into_iter().filter_map(seen).collect())
}

/// Returns the oldest edition that has each typed number as a valid identifier, or else as a cancelled or mistyped one.
pub async fn instances_by_identifier(
    db: &impl ConnectionTrait,
    texts: &[String],
    viewer: Viewer,
) -> Result<FxHashMap<String, Id>> {
    let keys: Vec<Vec<_>> = texts.iter().map(|text| find::identifier_keys(text)).collect();
    let owners = match viewer {
        Viewer::Staff => lookup::owners(db, &keys.concat(), Kind::Instance.only()).await?,
        Viewer::Public => lookup::public_owners(db, &keys.concat(), Kind::Instance.only()).await?,
    };
    let first_owner = |keys: &[_]| keys.iter().find_map(|key| owners.of(*key).first().copied());
    Ok(texts.iter().zip(&keys).filter_map(|(text, keys)| Some((text.clone(), first_owner(keys)?))).collect())
}

/// Returns the name of every source that has a record which is not suppressed, in order.
pub async fn public_sources(db: &impl ConnectionTrait) -> Result<Vec<String>> {
    use source_record::Column::{InstanceId, Source};
    let is_public =
        sea_orm::Condition::any().add(InstanceId.is_null()).add(InstanceId.not_in_subquery(suppressed_ids()));
    let query = source_record::Entity::find().select_only().column(Source).distinct().filter(is_public);
    let mut sources: Vec<String> = query.into_tuple().all(db).await?;
    sources.sort();
    Ok(sources)
}

/// Returns a subquery for the ids of all suppressed entities.
pub fn suppressed_ids() -> SelectStatement {
    QueryTrait::into_query(find_suppressed().select_only().column(Column::Id))
}

/// Returns whether the public sees any entity differently than staff do.
pub async fn has_restricted(db: &impl ConnectionTrait) -> Result<bool> {
    let first: Option<i64> = find_restricted().select_only().column(Column::Id).into_tuple().one(db).await?;
    Ok(first.is_some())
}

/// Returns the entities among `ids` that the public does not see, or sees only in part.
pub async fn restricted(db: &impl ConnectionTrait, ids: &[Id]) -> Result<FxHashSet<Id>> {
    if ids.is_empty() {
        return Ok(FxHashSet::default());
    }
    ids_of(db, find_restricted().filter(among(db, Column::Id, ids.iter().copied()))).await
}

/// Returns the links from, or to, a work that the graph lacks or has only in part, since it holds what is public.
pub async fn restricted_links(db: &dyn Reader, direction: Direction, work: Id) -> Result<Vec<Link>> {
    let end = match direction {
        Direction::From => Column::FromWork,
        Direction::To => Column::ToWork,
    };
    let query = find_restricted().select_only().columns([Column::Id, Column::FromWork, Column::ToWork]);
    let rows: Vec<(Id, Option<Id>, Option<Id>)> = query.owned_by(end, &[work]).load_values(db).await?;
    Ok(rows.into_iter().map(|(id, from, to)| Link { id, from, to }).collect())
}

fn find_restricted() -> Select<entity::Entity> {
    entity::Entity::find().filter(Column::Restriction.is_not_null())
}

pub(crate) fn find_suppressed() -> Select<entity::Entity> {
    find_restricted().filter(Column::Restriction.eq(Restriction::Suppressed as i16))
}

async fn ids_of(db: &impl ConnectionTrait, query: Select<entity::Entity>) -> Result<FxHashSet<Id>> {
    let numbers: Vec<i64> = query.select_only().column(Column::Id).into_tuple().all(db).await?;
    numbers.into_iter().map(|number| Ok(number.try_into()?)).collect()
}
