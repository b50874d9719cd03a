//! The catalog's history: what each cataloger's change decided, and what came of it.

mod effects;

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};
use rustc_hash::FxHashMap;
use sea_orm::{ConnectionTrait, EntityTrait, QueryFilter};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use stemma_db::batch::{self, among};
use stemma_db::{Error, Result, Write};
use stemma_matching::keys::Key;
use stemma_model::id::{Id, Kind};

use crate::lookup;
use crate::tables::catalog_change;
pub use effects::{Difference, Effect, Effects, Fate, FieldChange};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Change {
    pub at: DateTime<Utc>,
    /// The username of the cataloger who made it.
    pub author: String,
    pub summary: String,
    pub undoes: Option<Id>,
    #[serde(skip)]
    pub undone_by: Option<Id>,
    pub steps: Vec<Step>,
    #[serde(default)]
    pub pins: Pins,
    /// The entities that it was about.
    pub subjects: Vec<Id>,
    pub outcome: Effects,
}

/// How a change fixed what matching had found.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Pins {
    /// The pins that it made.
    pub added: Vec<Pin>,
    /// The works, families and headings whose pins it relies on, whichever change made those.
    pub groups: BTreeSet<Id>,
}

/// A decision that keeps an edition in its work, a work in its family, or a form in its heading.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pin {
    pub entity: Id,
    pub field: String,
    pub value: Value,
    /// The work, family or heading.
    pub group: Id,
}

/// One decision that was made, changed or withdrawn.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub entity: Id,
    pub field: String,
    /// No value or one. In JSON, an `Option` could not tell a decision that a field is null from no decision.
    pub before: Vec<Value>,
    pub after: Vec<Value>,
}

pub async fn load(db: &impl ConnectionTrait, ids: &[Id]) -> Result<FxHashMap<Id, Change>> {
    let query = catalog_change::Entity::find().filter(among(db, catalog_change::Column::Id, ids.iter().copied()));
    let mut changes = FxHashMap::default();
    for row in query.all(db).await? {
        let mut change: Change =
            serde_json::from_str(&row.document).map_err(|cause| Error::Damaged(format!("a change: {cause}")))?;
        change.undone_by = row.undone_by.map(Id::try_from).transpose()?;
        changes.insert(row.id.try_into()?, change);
    }
    Ok(changes)
}

pub(crate) async fn load_one(db: &impl ConnectionTrait, id: Option<Id>) -> Result<Option<(Id, Change)>> {
    Ok(load(db, id.as_slice()).await?.into_iter().next())
}

/// Returns the changes that concern each entity, the latest first. `None` stands for the whole catalog.
pub async fn histories(db: &impl ConnectionTrait, entities: &[Option<Id>]) -> Result<FxHashMap<Option<Id>, Vec<Id>>> {
    let keys: Vec<Key> = entities.iter().map(|entity| Key::history(*entity)).collect();
    let owners = lookup::owners(db, &keys, Kind::Change.only()).await?;
    let latest_first = |key: Key| owners.of(key).iter().rev().copied().collect();
    Ok(entities.iter().copied().zip(keys.into_iter().map(latest_first)).collect())
}

/// Stores a new change. If it is an undo, the change that it undoes is marked so.
pub(crate) async fn append(write: &Write, id: Id, change: &Change) -> Result<()> {
    save(write, id, change).await?;

    // Undoing an undo puts back in force what that undid, and so on down the chain.
    let mut next = change.undoes;
    let mut is_undone = true;
    while let Some((earlier_id, mut earlier)) = load_one(write.transaction(), next).await? {
        earlier.undone_by = is_undone.then_some(id);
        save(write, earlier_id, &earlier).await?;
        next = earlier.undoes;
        is_undone = !is_undone;
    }
    Ok(())
}

pub(crate) async fn save(write: &Write, id: Id, change: &Change) -> Result<()> {
    let document = serde_json::json!(change).to_string();
    let row = catalog_change::Model { id: id.number(), undone_by: change.undone_by.map(Id::number), document };
    batch::upsert::<catalog_change::Entity>(write.transaction(), vec![row]).await
}
