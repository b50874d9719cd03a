//! The catalog's history: what each cataloger's change decided, and what came of it.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use rustc_hash::FxHashMap;
use sea_orm::{ConnectionTrait, EntityTrait, QueryFilter};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::keys::Key;
use crate::lookup;
use crate::tables::catalog_change;
use stemma_db::batch::{self, among};
use stemma_db::{Error, Result, Write};
use stemma_model::distinct;
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kind};

/// A merge of a prolific agent changes thousands of works, and each in the same way.
const MAX_UPDATES_LISTED: usize = 100;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Change {
    pub at: DateTime<Utc>,
    /// The username of who made it.
    pub author: String,
    pub summary: String,
    pub undoes: Option<Id>,
    #[serde(skip)]
    pub undone_by: Option<Id>,
    pub steps: Vec<Step>,
    /// The entities that it was about.
    pub subjects: Vec<Id>,
    pub outcome: Effects,
}

/// One decision that was made, changed or taken back.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub entity: Id,
    pub field: String,
    /// Empty or one value. An `Option` could not tell a decision that a field is null from no decision.
    pub before: Vec<Value>,
    pub after: Vec<Value>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Effects {
    pub listed: Vec<Effect>,
    /// How many more entities were updated.
    pub unlisted: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Effect {
    pub entity: Id,
    pub label: String,
    pub fate: Fate,
    pub fields: Vec<FieldChange>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fate {
    Created,
    Updated,
    Merged,
    Deleted,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FieldChange {
    pub name: String,
    pub before: Value,
    pub after: Value,
}

/// An entity as it was and as it is, and what it was merged into.
pub struct Difference {
    pub id: Id,
    pub before: Option<Arc<Entity>>,
    pub after: Option<Arc<Entity>>,
    pub successor: Option<Id>,
}

impl Effects {
    pub fn of(differences: &[Difference], subjects: &[Id]) -> Self {
        let mut effects = Self::default();
        let mut updates = 0;
        for Difference { id, before, after, successor } in differences {
            let [before, after] = [before, after].map(|entity| entity.as_deref().filter(|it| it.is_public()));
            let (entity, fate) = match (before, after) {
                (None, None) => continue,
                (None, Some(entity)) => (entity, Fate::Created),
                (Some(entity), None) => (entity, if successor.is_some() { Fate::Merged } else { Fate::Deleted }),
                (Some(_), Some(entity)) => (entity, Fate::Updated),
            };
            updates += usize::from(fate == Fate::Updated);
            if fate == Fate::Updated && updates > MAX_UPDATES_LISTED && !subjects.contains(id) {
                effects.unlisted += 1;
                continue;
            }
            let fields = before.zip(after).map(|(before, after)| changed_fields(before, after)).unwrap_or_default();
            effects.listed.push(Effect { entity: *id, label: entity.label(), fate, fields });
        }
        effects
    }
}

fn changed_fields(before: &Entity, after: &Entity) -> Vec<FieldChange> {
    let [mut before, mut after] = [before, after].map(fields);
    let names = distinct(before.keys().chain(after.keys()).cloned());
    let change = |name: String| FieldChange {
        before: before.remove(&name).unwrap_or_default(),
        after: after.remove(&name).unwrap_or_default(),
        name,
    };
    names.into_iter().map(change).filter(|change| change.before != change.after).collect()
}

/// A document's fields, with those of its description among them, and ids as clients know them.
fn fields(entity: &Entity) -> Map<String, Value> {
    fn show_ids(value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(show_ids),
            Value::Object(fields) => fields.values_mut().for_each(show_ids),
            _ => {
                if let Some(id) = value.as_i64().and_then(|number| Id::try_from(number).ok()) {
                    *value = id.to_string().into();
                }
            }
        }
    }
    let mut document = serde_json::json!(entity);
    show_ids(&mut document);
    let Value::Object(mut fields) = document else { return Map::new() };
    for part in ["description", "details"] {
        if let Some(Value::Object(inner)) = fields.get(part).cloned() {
            fields.remove(part);
            fields.extend(inner);
        }
    }
    fields
}

pub async fn load(sql: &impl ConnectionTrait, ids: &[Id]) -> Result<FxHashMap<Id, Change>> {
    let rows = catalog_change::Entity::find()
        .filter(among(sql, catalog_change::Column::Id, ids.iter().copied()))
        .all(sql)
        .await?;
    let read = |row: catalog_change::Model| {
        let change =
            serde_json::from_str(&row.document).map_err(|cause| Error::Damaged(format!("a change: {cause}")))?;
        Ok((row.id.try_into()?, Change { undone_by: row.undone_by.map(Id::try_from).transpose()?, ..change }))
    };
    rows.into_iter().map(read).collect()
}

pub(crate) async fn store(write: &Write, id: Id, change: &Change) -> Result<()> {
    let document = serde_json::json!(change).to_string();
    let row = catalog_change::Model { id: id.number(), undone_by: change.undone_by.map(Id::number), document };
    batch::upsert::<catalog_change::Entity>(write.sql(), vec![row]).await
}

/// The changes that concern each entity, the latest first. `None` stands for the whole catalog.
pub async fn histories(sql: &impl ConnectionTrait, entities: &[Option<Id>]) -> Result<FxHashMap<Option<Id>, Vec<Id>>> {
    let keys: Vec<Key> = entities.iter().map(|entity| Key::history(*entity)).collect();
    let owners = lookup::owners(sql, &keys, Kind::Change.only()).await?;
    Ok(entities
        .iter()
        .zip(keys)
        .map(|(entity, key)| (*entity, owners.of(key).iter().rev().copied().collect()))
        .collect())
}
