//! Finding entities by key.

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{ColumnTrait, ConnectionTrait, DbBackend, EntityTrait, QueryFilter, Statement};

use crate::keys::Key;
use crate::tables::lookup;
use stemma_db::batch::{self, among};
use stemma_db::{Result, Write};
use stemma_model::id::{Id, Kinds};

/// The entities that have each key, oldest first.
#[derive(Default)]
pub struct Owners(FxHashMap<Key, Vec<Id>>);

impl Owners {
    pub fn of(&self, key: Key) -> &[Id] {
        self.0.get(&key).map_or(&[], Vec::as_slice)
    }

    pub fn all(&self) -> Vec<Id> {
        let mut ids: Vec<Id> = self.0.values().flatten().copied().collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }
}

pub async fn owners(sql: &impl ConnectionTrait, keys: &[Key], kinds: Kinds) -> Result<Owners> {
    let mut owners = Owners::default();
    if keys.is_empty() {
        return Ok(owners);
    }
    let (lowest, highest) = Id::bounds(&kinds);
    let query = lookup::Entity::find().filter(among(sql, lookup::Column::Key, keys.iter().copied()));
    let mut rows = query.filter(lookup::Column::OwnerId.between(lowest, highest)).all(sql).await?;
    rows.sort_unstable_by_key(|row| row.owner_id);
    for row in rows {
        owners.0.entry(Key(row.key)).or_default().push(row.owner_id.try_into()?);
    }
    Ok(owners)
}

/// Those of the keys that nothing has. It stops at a key's first owner, of which there may be thousands.
pub async fn unowned(sql: &impl ConnectionTrait, keys: &[Key]) -> Result<FxHashSet<Key>> {
    if keys.is_empty() {
        return Ok(FxHashSet::default());
    }
    let backend = sql.get_database_backend();
    let list =
        if backend == DbBackend::Sqlite { "json_each(?) AS list" } else { "unnest(CAST($1 AS _int8)) AS list (value)" };
    let text =
        format!("SELECT value FROM {list} WHERE NOT EXISTS (SELECT 1 FROM lookup WHERE lookup.key = list.value)");
    let statement = Statement::from_sql_and_values(backend, text, [batch::array(backend, keys.iter().copied()).into()]);
    sql.query_all_raw(statement).await?.iter().map(|row| Ok(Key(row.try_get_by_index(0)?))).collect()
}

pub async fn add(write: &Write, mut pairs: Vec<(Key, Id)>) -> Result<()> {
    pairs.sort_unstable();
    pairs.dedup();
    let rows = pairs.into_iter().map(|(key, owner)| lookup::Model { key: key.0, owner_id: owner.number() });
    batch::insert::<lookup::Entity>(write.sql(), rows.collect()).await
}

pub async fn clear(write: &Write, owners: &[Id]) -> Result<()> {
    if !owners.is_empty() {
        let owned = among(write.sql(), lookup::Column::OwnerId, owners.iter().copied());
        lookup::Entity::delete_many().filter(owned).exec(write.sql()).await?;
    }
    Ok(())
}
