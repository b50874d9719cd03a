//! Stores the keys of entities, and finds entities by key.

mod filter;
mod pending;

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::sea_query::Expr;
use sea_orm::{
    ColumnTrait, ConnectionTrait, DbBackend, EntityTrait, QueryFilter, QueryResult, QuerySelect, QueryTrait, Select,
    Statement,
};
use stemma_db::batch::{self, among};
use stemma_db::{Result, Write};
use stemma_matching::keys::Key;
use stemma_matching::loaded::Owners;
use stemma_model::id::{Id, Kind, Kinds};

use crate::tables::{entity, lookup};
use crate::visible;
pub(crate) use filter::KeyFilter;
pub(crate) use pending::PendingKeys;

/// Returns the entities of some kinds that own each key.
pub async fn owners(db: &impl ConnectionTrait, keys: &[Key], kinds: Kinds) -> Result<Owners> {
    owners_among(db, keys, kinds, lookup::Entity::find()).await
}

/// Returns the same as [`owners`], without the entities that are suppressed.
pub(crate) async fn public_owners(db: &impl ConnectionTrait, keys: &[Key], kinds: Kinds) -> Result<Owners> {
    let is_owner = sea_orm::ExprTrait::eq(entity::Column::Id.into_expr(), lookup::Column::OwnerId.into_expr());
    let suppressed = visible::find_suppressed().select_only().column(entity::Column::Id).filter(is_owner);
    let is_public = sea_orm::ExprTrait::not(Expr::exists(suppressed.into_query()));
    owners_among(db, keys, kinds, lookup::Entity::find().filter(is_public)).await
}

async fn owners_among(
    db: &impl ConnectionTrait,
    keys: &[Key],
    kinds: Kinds,
    rows: Select<lookup::Entity>,
) -> Result<Owners> {
    if keys.is_empty() {
        return Ok(Owners::default());
    }
    let (lowest, highest) = Id::bounds(&kinds);
    let rows = rows
        .filter(among(db, lookup::Column::Key, keys.iter().copied()))
        .filter(lookup::Column::OwnerId.between(lowest, highest))
        .all(db)
        .await?;
    rows.into_iter().map(|row| Ok((Key(row.key), row.owner_id.try_into()?))).collect()
}

/// Returns, for each key that has more than `skipped` owners, the next one in id order. It reads no further.
async fn nth_owners(db: &impl ConnectionTrait, keys: &[Key], skipped: usize) -> Result<FxHashMap<Key, Id>> {
    if keys.is_empty() {
        return Ok(FxHashMap::default());
    }
    let owner = format!(
        "(SELECT owner_id FROM lookup WHERE lookup.key = list.value ORDER BY owner_id LIMIT 1 OFFSET {skipped})"
    );
    let rows = query_keys(db, keys, &format!("value, {owner}"), &format!("{owner} IS NOT NULL")).await?;
    rows.iter().map(|row| Ok((Key(row.try_get_by_index(0)?), row.try_get_by_index::<i64>(1)?.try_into()?))).collect()
}

/// Returns the keys among some that nothing owns.
pub(crate) async fn unowned(db: &impl ConnectionTrait, keys: &[Key]) -> Result<FxHashSet<Key>> {
    unowned_where(db, keys, "").await
}

/// Returns the keys among some that nothing owns but changes in the history.
async fn unowned_outside_history(db: &impl ConnectionTrait, keys: &[Key]) -> Result<FxHashSet<Key>> {
    let (lowest, highest) = Id::bounds(&Kind::Change.only());
    unowned_where(db, keys, &format!("AND owner_id NOT BETWEEN {lowest} AND {highest}")).await
}

async fn unowned_where(db: &impl ConnectionTrait, keys: &[Key], condition: &str) -> Result<FxHashSet<Key>> {
    if keys.is_empty() {
        return Ok(FxHashSet::default());
    }
    // `NOT EXISTS` stops at a key's first owner, of which there may be thousands.
    let is_unowned = format!("NOT EXISTS (SELECT 1 FROM lookup WHERE lookup.key = list.value {condition})");
    let rows = query_keys(db, keys, "value", &is_unowned).await?;
    rows.iter().map(|row| Ok(Key(row.try_get_by_index(0)?))).collect()
}

/// Selects from some keys, each of which is `list.value`.
async fn query_keys(
    db: &impl ConnectionTrait,
    keys: &[Key],
    columns: &str,
    condition: &str,
) -> Result<Vec<QueryResult>> {
    let backend = db.get_database_backend();
    let list = match backend {
        DbBackend::Sqlite => "json_each(?) AS list",
        _ => "unnest(CAST($1 AS _int8)) AS list (value)",
    };
    let sql = format!("SELECT {columns} FROM {list} WHERE {condition}");
    let mut keys = keys.to_vec();
    keys.sort_unstable();
    keys.dedup();
    let statement = Statement::from_sql_and_values(backend, sql, [batch::array(backend, keys).into()]);
    Ok(db.query_all_raw(statement).await?)
}

/// Inserts pairs of a key and its owner, in the order of the table's index.
async fn insert(write: &Write, pairs: Vec<(Key, Id)>) -> Result<()> {
    let mut rows: Vec<(i64, i64)> = pairs.into_iter().map(|(key, owner)| (key.0, owner.number())).collect();
    rows.sort_unstable();
    batch::insert_pairs(write.transaction(), "lookup (key, owner_id)", &rows).await
}

/// Deletes all the keys of some entities.
async fn delete(write: &Write, owners: &[Id]) -> Result<()> {
    if !owners.is_empty() {
        let of_owners = among(write.transaction(), lookup::Column::OwnerId, owners.iter().copied());
        lookup::Entity::delete_many().filter(of_owners).exec(write.transaction()).await?;
    }
    Ok(())
}
