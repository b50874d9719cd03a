//! What catalogers have decided about an entity. Entities are derived from records and these together, so a decision
//! outlasts every import. Where one refers to an agent or subject it holds a heading, which follows merges by itself.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{ConnectionTrait, EntityTrait, QueryFilter, QuerySelect};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::keys::{Key, title_words};
use crate::tables::decision;
use stemma_db::batch::{self, among};
use stemma_db::{Error, Result, Write};
use stemma_model::heading::Heading;
use stemma_model::id::Id;
use stemma_model::link::StatedLink;

/// The names of decisions. They are stored, so they must never change.
pub mod field {
    /// It was entered by hand, and this is what was entered.
    pub const MADE: &str = "made";
    pub const DELETED: &str = "deleted";
    pub const MERGED_INTO: &str = "merged_into";
    /// An edition's work, or a work's family. A family has the id that its hub has, or would have.
    pub const PLACE: &str = "place";
    /// The form that an agent or subject goes by.
    pub const PREFERRED: &str = "preferred";
    /// The ends of a link. A reference whose `TO` is null names nothing, whatever its text matches.
    pub const FROM: &str = "from";
    pub const TO: &str = "to";
    /// A reference's place in its bibliography.
    pub const POSITION: &str = "position";
    /// Of a thesis's author. It is for staff only, and so is in no document.
    pub const CANDIDATE_NUMBER: &str = "candidate_number";

    /// Before the name of a field that was edited, by the part of the description that it is in.
    pub const WORK: &str = "work.";
    pub const EDITION: &str = "edition.";
    pub const HUB: &str = "hub.";
    pub const DETAILS: &str = "details.";

    /// Before a key, where there may be many: a form that belongs here, a duplicate edition, a link that was removed.
    pub const FORM: &str = "form:";
    pub const ABSORBS: &str = "absorbs:";
    pub const UNLINKED: &str = "unlinked:";
}

pub fn form_field(form: &Heading) -> String {
    format!("{}{}", field::FORM, Key::mention(form).0)
}

pub fn unlinked_field(link: &StatedLink) -> String {
    format!("{}{}:{}", field::UNLINKED, serde_json::json!(link.kind), title_words(&link.label))
}

#[derive(Clone, Debug, Default)]
pub struct Decided(BTreeMap<String, Value>);

pub static NOTHING: Decided = Decided(BTreeMap::new());

impl Decided {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn raw(&self, field: &str) -> Option<&Value> {
        self.0.get(field)
    }

    pub fn has(&self, field: &str) -> bool {
        self.0.contains_key(field)
    }

    pub fn edits(&self, part: &str, name: &str) -> bool {
        !self.is_empty() && self.has(&format!("{part}{name}"))
    }

    pub fn get<T: DeserializeOwned>(&self, field: &str) -> Result<Option<T>> {
        self.0.get(field).map(read).transpose()
    }

    pub fn id(&self, field: &str) -> Option<Id> {
        self.0.get(field)?.as_i64()?.try_into().ok()
    }

    pub fn is_gone(&self) -> bool {
        self.has(field::DELETED) || self.has(field::MERGED_INTO)
    }

    /// The values of all the fields that start so.
    pub fn all<T: DeserializeOwned>(&self, prefix: &str) -> Result<Vec<T>> {
        self.under(prefix).map(|(_, value)| read(value)).collect()
    }

    /// Replaces the fields of a part that were edited.
    pub fn overlay<T: Serialize + DeserializeOwned>(&self, part: &str, base: T) -> Result<T> {
        self.overlay_except(part, base, &[])
    }

    pub fn overlay_except<T: Serialize + DeserializeOwned>(&self, part: &str, base: T, except: &[&str]) -> Result<T> {
        let mut edits = self.under(part).filter(|(name, _)| !except.contains(name)).peekable();
        if edits.peek().is_none() {
            return Ok(base);
        }
        let Value::Object(mut fields) = serde_json::json!(base) else { return Ok(base) };
        for (name, value) in edits {
            if value.is_null() {
                fields.remove(name)
            } else {
                fields.insert(name.into(), value.clone())
            };
        }
        read(&Value::Object(fields))
    }

    pub fn set(&mut self, field: String, value: Option<Value>) {
        match value {
            Some(value) => self.0.insert(field, value),
            None => self.0.remove(&field),
        };
    }

    fn under<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = (&'a str, &'a Value)> {
        self.0.iter().filter_map(move |(field, value)| Some((field.strip_prefix(prefix)?, value)))
    }
}

fn read<T: DeserializeOwned>(value: &Value) -> Result<T> {
    T::deserialize(value).map_err(damaged)
}

fn damaged(cause: serde_json::Error) -> Error {
    Error::Damaged(format!("a decision cannot be read: {cause}"))
}

pub async fn any(sql: &impl ConnectionTrait) -> Result<bool> {
    Ok(decision::Entity::find().one(sql).await?.is_some())
}

/// Every entity that has any.
pub async fn entities(sql: &impl ConnectionTrait) -> Result<FxHashSet<Id>> {
    let numbers: Vec<i64> = decision::Entity::find()
        .select_only()
        .column(decision::Column::EntityId)
        .distinct()
        .into_tuple()
        .all(sql)
        .await?;
    numbers.into_iter().map(|number| Ok(number.try_into()?)).collect()
}

/// Only the entities that have some.
pub async fn load(sql: &impl ConnectionTrait, ids: &[Id]) -> Result<FxHashMap<Id, Decided>> {
    let mut decided: FxHashMap<Id, Decided> = FxHashMap::default();
    if !ids.is_empty() {
        let of_entities = among(sql, decision::Column::EntityId, ids.iter().copied());
        for row in decision::Entity::find().filter(of_entities).all(sql).await? {
            let value = serde_json::from_str(&row.value).map_err(damaged)?;
            decided.entry(row.entity_id.try_into()?).or_default().set(row.field, Some(value));
        }
    }
    Ok(decided)
}

pub async fn candidate_numbers(sql: &impl ConnectionTrait, works: &[Id]) -> Result<FxHashMap<Id, String>> {
    let number = |(id, decided): (Id, Decided)| Some((id, decided.raw(field::CANDIDATE_NUMBER)?.as_str()?.into()));
    Ok(load(sql, works).await?.into_iter().filter_map(number).collect())
}

/// Replaces all the decisions about some entities.
pub async fn store(write: &Write, decided: Vec<(Id, &Decided)>) -> Result<()> {
    let of_entities = among(write.sql(), decision::Column::EntityId, decided.iter().map(|(id, _)| *id));
    let mut rows = Vec::new();
    for (id, Decided(fields)) in decided {
        let row = |(field, value): (&String, &Value)| decision::Model {
            entity_id: id.number(),
            field: field.clone(),
            value: value.to_string(),
        };
        rows.extend(fields.iter().map(row));
    }
    decision::Entity::delete_many().filter(of_entities).exec(write.sql()).await?;
    batch::insert::<decision::Entity>(write.sql(), rows).await
}
