//! Stores the keys of entities, and finds entities by key.

use rustc_hash::FxHashSet;
use sea_orm::{ColumnTrait, ConnectionTrait, DbBackend, EntityTrait, QueryFilter, Statement};
use stemma_db::batch::{self, among};
use stemma_db::{Result, Write};
use stemma_matching::keys::Key;
use stemma_matching::loaded::Owners;
use stemma_model::id::{Id, Kinds};

use crate::tables::lookup;

/// Returns the entities of some kinds that own each key.
pub async fn owners(db: &impl ConnectionTrait, keys: &[Key], kinds: Kinds) -> Result<Owners> {
    if keys.is_empty() {
        return Ok(Owners::default());
    }
    let (lowest, highest) = Id::bounds(&kinds);
    let rows = lookup::Entity::find()
        .filter(among(db, lookup::Column::Key, keys.iter().copied()))
        .filter(lookup::Column::OwnerId.between(lowest, highest))
        .all(db)
        .await?;
    rows.into_iter().map(|row| Ok((Key(row.key), row.owner_id.try_into()?))).collect()
}

/// Returns the keys among some that nothing owns.
pub(crate) async fn unowned(db: &impl ConnectionTrait, keys: &[Key]) -> Result<FxHashSet<Key>> {
    if keys.is_empty() {
        return Ok(FxHashSet::default());
    }
    let backend = db.get_database_backend();
    let list = match backend {
        DbBackend::Sqlite => "json_each(?) AS list",
        _ => "unnest(CAST($1 AS _int8)) AS list (value)",
    };
    // `NOT EXISTS` stops at a key's first owner, of which there may be thousands.
    let sql = format!("SELECT value FROM {list} WHERE NOT EXISTS (SELECT 1 FROM lookup WHERE lookup.key = list.value)");
    let statement = Statement::from_sql_and_values(backend, sql, [batch::array(backend, keys.iter().copied()).into()]);
    let rows = db.query_all_raw(statement).await?;
    rows.iter().map(|row| Ok(Key(row.try_get_by_index(0)?))).collect()
}

/// Inserts pairs of a key and its owner, in the order of the table's index.
pub(crate) async fn insert(write: &Write, mut pairs: Vec<(Key, Id)>) -> Result<()> {
    pairs.sort_unstable();
    pairs.dedup();
    let rows = pairs.into_iter().map(|(key, owner)| lookup::Model { key: key.0, owner_id: owner.number() });
    batch::insert::<lookup::Entity>(write.sql(), rows.collect()).await
}

/// Deletes all the keys of some entities.
pub(crate) async fn delete(write: &Write, owners: &[Id]) -> Result<()> {
    if !owners.is_empty() {
        let of_owners = among(write.sql(), lookup::Column::OwnerId, owners.iter().copied());
        lookup::Entity::delete_many().filter(of_owners).exec(write.sql()).await?;
    }
    Ok(())
}
