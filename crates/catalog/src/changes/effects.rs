//! Summarizes what a change did to the entities, for its entry in the history.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use stemma_model::distinct;
use stemma_model::entity::Entity;
use stemma_model::id::Id;

/// Merging a prolific agent updates thousands of works, all in the same way.
const MAX_UPDATES_LISTED: usize = 100;

/// An entity before and after a change.
pub struct Difference {
    pub id: Id,
    pub before: Option<Arc<Entity>>,
    pub after: Option<Arc<Entity>>,
    /// The entity that it was merged into.
    pub successor: Option<Id>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Effects {
    pub listed: Vec<Effect>,
    /// The number of further entities that were updated.
    pub unlisted: usize,
}

/// What a change did to one entity.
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

impl Effects {
    /// Lists the differences of the entities that are shown. The change's own `subjects` are listed however many updates there are.
    pub(crate) fn of(differences: &[Difference], subjects: &[Id]) -> Self {
        let mut effects = Self::default();
        let mut updates = 0;
        let subjects: FxHashSet<&Id> = subjects.iter().collect();
        for difference in differences {
            let before = difference.before.as_deref().filter(|it| it.is_shown());
            let after = difference.after.as_deref().filter(|it| it.is_shown());
            let (entity, fate, fields) = match (before, after) {
                (None, None) => continue,
                (None, Some(after)) => (after, Fate::Created, Vec::new()),
                (Some(before), None) if difference.successor.is_some() => (before, Fate::Merged, Vec::new()),
                (Some(before), None) => (before, Fate::Deleted, Vec::new()),
                (Some(before), Some(after)) => {
                    updates += 1;
                    if updates > MAX_UPDATES_LISTED && !subjects.contains(&difference.id) {
                        effects.unlisted += 1;
                        continue;
                    }
                    (after, Fate::Updated, changed_fields(before, after))
                }
            };
            effects.listed.push(Effect { entity: difference.id, label: entity.label(), fate, fields });
        }
        effects
    }
}

fn changed_fields(before: &Entity, after: &Entity) -> Vec<FieldChange> {
    let mut before = flattened_fields(before);
    let mut after = flattened_fields(after);
    let names = distinct(before.keys().chain(after.keys()).cloned());
    let field_change = |name: String| FieldChange {
        before: before.remove(&name).unwrap_or_default(),
        after: after.remove(&name).unwrap_or_default(),
        name,
    };
    names.into_iter().map(field_change).filter(|change| change.before != change.after).collect()
}

/// Returns a document's fields, with those of its description or details at the top level.
fn flattened_fields(entity: &Entity) -> Map<String, Value> {
    let mut document = serde_json::json!(entity);
    format_ids(&mut document);
    let Value::Object(mut fields) = document else { return Map::new() };
    // The public version of a document is derived from the rest, and only repeats it.
    fields.remove("visibility");
    fields.insert("suppressed".into(), entity.is_suppressed().into());
    for part in ["description", "details"] {
        if let Some(Value::Object(inner)) = fields.get(part).cloned() {
            fields.remove(part);
            fields.extend(inner);
        }
    }
    fields
}

/// Replaces each stored id by the text that clients know it by.
fn format_ids(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(format_ids),
        Value::Object(fields) => fields.values_mut().for_each(format_ids),
        _ => {
            if let Some(id) = value.as_i64().and_then(|number| Id::try_from(number).ok()) {
                *value = id.to_string().into();
            }
        }
    }
}
