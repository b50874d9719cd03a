//! What catalogers have decided about each entity.
//!
//! Entities are derived from records and decisions together, so a decision outlasts every import. A decision refers to
//! an agent or subject by a heading and not by id, so that it follows merges.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{ConnectionTrait, EntityTrait, QueryFilter, QuerySelect};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use stemma_db::batch::{self, among};
use stemma_db::{Error, Result, Write};
use stemma_model::id::Id;

use crate::tables::decision;

/// The names of decisions. They are stored, so they must never change.
pub mod field {
    use stemma_matching::keys::Key;
    use stemma_matching::normalize::title_words;
    use stemma_model::heading::Heading;
    use stemma_model::id::Id;
    use stemma_model::link::StatedLink;

    /// The entity was entered by hand. The value is what was entered.
    pub const ENTERED: &str = "made";
    pub const DELETED: &str = "deleted";
    pub const MERGED_INTO: &str = "merged_into";
    /// An edition's work, or a work's family. A family has the id that its hub has, or would have.
    pub const PINNED_TO: &str = "place";
    /// Whether an edition is hidden from the public, whatever its record says.
    pub const SUPPRESSED: &str = "suppressed";
    /// The preferred form of an agent or subject.
    pub const PREFERRED: &str = "preferred";
    /// The end that a link runs from.
    pub const FROM: &str = "from";
    /// The end that a link runs to. If it is null, a reference names nothing, whatever its text matches.
    pub const TO: &str = "to";
    /// A reference's position in its bibliography.
    pub const POSITION: &str = "position";
    /// A reference's corrected text.
    pub const TEXT: &str = "text";
    /// The candidate number of a thesis's author. It is for staff only, and so is in no document.
    pub const CANDIDATE_NUMBER: &str = "candidate_number";
    /// A cataloger's edit of the MARC record of an edition or an authority record.
    pub const MARC: &str = "marc";

    /// The prefix of an edited field of a work's description.
    pub const WORK: &str = "work.";
    /// The prefix of an edited field of an edition's description.
    pub const EDITION: &str = "edition.";
    /// The prefix of an edited field of a hub.
    pub const HUB: &str = "hub.";
    /// The prefix of an edited detail of an agent or subject.
    pub const DETAILS: &str = "details.";

    /// The prefix of each form that is pinned to an agent or subject.
    pub const FORM: &str = "form:";
    /// The prefix of each duplicate that was merged into an edition.
    pub const DUPLICATE: &str = "absorbs:";

    /// The prefix of each entity that is not the same as this one, or for a reference not what it cites.
    pub const DISTINCT_FROM: &str = "distinct:";
    /// The prefix of each edition that is rightly grouped with this one, though matching doubts it.
    pub const BELONGS_WITH: &str = "belongs_with:";

    /// The prefix of each outside record's URI that is, or is not, that of an agent or subject.
    pub const AUTHORITY: &str = "authority:";

    pub(crate) fn authority(uri: &str) -> String {
        format!("{AUTHORITY}{uri}")
    }

    pub(crate) fn distinct_from(other: Id) -> String {
        format!("{DISTINCT_FROM}{other}")
    }

    pub(crate) fn belongs_with(other: Id) -> String {
        format!("{BELONGS_WITH}{other}")
    }

    pub(crate) fn form(form: &Heading) -> String {
        format!("{FORM}{}", Key::mention(form).0)
    }

    pub(crate) fn duplicate(edition: Id) -> String {
        format!("{DUPLICATE}{edition}")
    }

    /// Returns the name of the decision that removes a link which a record states.
    pub(crate) fn unlinked(link: &StatedLink) -> String {
        format!("unlinked:{}:{}", serde_json::json!(link.kind), title_words(&link.label))
    }
}

/// The decisions about one entity, by [`field`].
#[derive(Clone, Debug, Default)]
pub struct Decisions(BTreeMap<String, Value>);

/// The decisions about an entity that has none.
pub static NO_DECISIONS: Decisions = Decisions(BTreeMap::new());

impl Decisions {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, field: &str) -> bool {
        self.0.contains_key(field)
    }

    /// Whether a cataloger has edited a field of the part of the description that has this prefix.
    pub(crate) fn has_edit(&self, prefix: &str, name: &str) -> bool {
        !self.is_empty() && self.has(&format!("{prefix}{name}"))
    }

    /// Returns the names of the edited fields of the part of the description that has this prefix.
    pub fn edited_fields<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = &'a str> {
        self.with_prefix(prefix).map(|(name, _)| name)
    }

    /// Whether a cataloger has removed a link that the entity's record states.
    pub fn has_unlinked(&self, link: &stemma_model::link::StatedLink) -> bool {
        !self.is_empty() && self.has(&field::unlinked(link))
    }

    /// Returns the URIs of the outside records that a cataloger has linked the entity to.
    pub(crate) fn chosen_authorities(&self) -> Vec<String> {
        let chosen = self.with_prefix(field::AUTHORITY).filter(|(_, value)| value.as_bool() == Some(true));
        chosen.map(|(uri, _)| uri.to_owned()).collect()
    }

    /// Whether a cataloger has deleted the entity, or merged it into another.
    pub(crate) fn is_removed(&self) -> bool {
        self.has(field::DELETED) || self.has(field::MERGED_INTO)
    }

    /// Whether a cataloger has entered the entity by hand, and not removed it since.
    pub(crate) fn is_entered_and_live(&self) -> bool {
        self.has(field::ENTERED) && !self.is_removed()
    }

    pub(crate) fn raw(&self, field: &str) -> Option<&Value> {
        self.0.get(field)
    }

    pub(crate) fn get<T: DeserializeOwned>(&self, field: &str) -> Result<Option<T>> {
        self.raw(field).map(deserialize).transpose()
    }

    pub(crate) fn id(&self, field: &str) -> Option<Id> {
        as_id(self.raw(field)?)
    }

    /// Returns the values of all the fields that have a prefix.
    pub(crate) fn all<T: DeserializeOwned>(&self, prefix: &str) -> Result<Vec<T>> {
        self.with_prefix(prefix).map(|(_, value)| deserialize(value)).collect()
    }

    /// Returns `base` with the edits that have a prefix applied to its fields.
    pub fn overlay<T: Serialize + DeserializeOwned>(&self, prefix: &str, base: T) -> Result<T> {
        self.overlay_except(prefix, base, &[])
    }

    pub(crate) fn overlay_except<T>(&self, prefix: &str, base: T, excluded: &[&str]) -> Result<T>
    where
        T: Serialize + DeserializeOwned,
    {
        let mut edits = self.with_prefix(prefix).filter(|(name, _)| !excluded.contains(name)).peekable();
        if edits.peek().is_none() {
            return Ok(base);
        }
        let Value::Object(mut fields) = serde_json::json!(base) else { return Ok(base) };
        for (name, value) in edits {
            if value.is_null() {
                fields.remove(name);
            } else {
                fields.insert(name.into(), value.clone());
            }
        }
        deserialize(&Value::Object(fields))
    }

    /// Sets a decision, or with `None` withdraws it.
    pub(crate) fn set(&mut self, field: String, value: Option<Value>) {
        match value {
            Some(value) => self.0.insert(field, value),
            None => self.0.remove(&field),
        };
    }

    fn with_prefix<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = (&'a str, &'a Value)> {
        self.0.iter().filter_map(move |(field, value)| Some((field.strip_prefix(prefix)?, value)))
    }
}

/// Reads the value of a decision as an id.
pub(crate) fn as_id(value: &Value) -> Option<Id> {
    value.as_i64()?.try_into().ok()
}

fn deserialize<T: DeserializeOwned>(value: &Value) -> Result<T> {
    T::deserialize(value).map_err(damaged)
}

fn damaged(cause: serde_json::Error) -> Error {
    Error::Damaged(format!("a decision cannot be read: {cause}"))
}

/// Returns whether the catalog has any decision at all.
pub(crate) async fn any(db: &impl ConnectionTrait) -> Result<bool> {
    Ok(decision::Entity::find().one(db).await?.is_some())
}

/// Returns every entity that has a decision.
pub(crate) async fn entities(db: &impl ConnectionTrait) -> Result<FxHashSet<Id>> {
    let query = decision::Entity::find().select_only().column(decision::Column::EntityId).distinct();
    let numbers: Vec<i64> = query.into_tuple().all(db).await?;
    numbers.into_iter().map(|number| Ok(number.try_into()?)).collect()
}

/// Returns the decisions about some entities. An entity that has none is left out.
pub async fn load(db: &impl ConnectionTrait, ids: &[Id]) -> Result<FxHashMap<Id, Decisions>> {
    let mut decided: FxHashMap<Id, Decisions> = FxHashMap::default();
    if ids.is_empty() {
        return Ok(decided);
    }
    let of_entities = among(db, decision::Column::EntityId, ids.iter().copied());
    for row in decision::Entity::find().filter(of_entities).all(db).await? {
        let value = serde_json::from_str(&row.value).map_err(damaged)?;
        decided.entry(row.entity_id.try_into()?).or_default().set(row.field, Some(value));
    }
    Ok(decided)
}

pub async fn candidate_numbers(db: &impl ConnectionTrait, works: &[Id]) -> Result<FxHashMap<Id, String>> {
    let number = |(id, decided): (Id, Decisions)| Some((id, decided.raw(field::CANDIDATE_NUMBER)?.as_str()?.into()));
    Ok(load(db, works).await?.into_iter().filter_map(number).collect())
}

/// Replaces all the decisions about some entities.
pub(crate) async fn replace(write: &Write, decided: Vec<(Id, &Decisions)>) -> Result<()> {
    let db = write.transaction();
    let of_entities = among(db, decision::Column::EntityId, decided.iter().map(|(id, _)| *id));
    decision::Entity::delete_many().filter(of_entities).exec(db).await?;

    let mut rows = Vec::new();
    for (id, Decisions(fields)) in decided {
        for (field, value) in fields {
            rows.push(decision::Model { entity_id: id.number(), field: field.clone(), value: value.to_string() });
        }
    }
    batch::insert::<decision::Entity>(db, rows).await
}
