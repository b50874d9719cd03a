//! The part of the catalog that a caller has loaded to match against.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use stemma_model::entity::{Document, End, Entity, Instance};
use stemma_model::id::Id;

use crate::keys::Key;

/// The entities that own each of some keys.
#[derive(Default)]
pub struct Owners(FxHashMap<Key, SmallVec<[Id; 2]>>);

impl Owners {
    /// Returns the owners of a key, oldest first.
    pub fn of(&self, key: Key) -> &[Id] {
        self.0.get(&key).map_or(&[], SmallVec::as_slice)
    }

    /// Adds owners of a key. One that it already has counts once.
    pub fn add(&mut self, key: Key, owners: impl Iterator<Item = Id>) {
        let mut owners = owners.peekable();
        if owners.peek().is_some() {
            let ids = self.0.entry(key).or_default();
            ids.extend(owners);
            ids.sort_unstable();
            ids.dedup();
        }
    }

    /// Drops each key that has more than some number of owners.
    pub fn drop_keys_with_more_than(&mut self, count: usize) {
        self.0.retain(|_, ids| ids.len() <= count);
    }

    /// Returns the same keys with only those of their owners that pass a test.
    pub fn filtered(&self, is_kept: impl Fn(Id) -> bool) -> Self {
        let kept = |ids: &[Id]| ids.iter().copied().filter(|id| is_kept(*id)).collect();
        Self(self.0.iter().map(|(key, ids)| (*key, kept(ids))).collect())
    }

    /// Returns the owners of all the keys, in id order and without repeats.
    pub fn all(&self) -> Vec<Id> {
        let mut ids: Vec<Id> = self.0.values().flatten().copied().collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }
}

impl FromIterator<(Key, Id)> for Owners {
    fn from_iter<I: IntoIterator<Item = (Key, Id)>>(pairs: I) -> Self {
        let mut owners: FxHashMap<Key, SmallVec<[Id; 2]>> = FxHashMap::default();
        for (key, owner) in pairs {
            owners.entry(key).or_default().push(owner);
        }
        for ids in owners.values_mut() {
            ids.sort_unstable();
        }
        Self(owners)
    }
}

/// Entities by id. It also remembers the ids that were looked up and have no live entity.
#[derive(Default)]
pub struct Entities(FxHashMap<Id, Option<Arc<Entity>>>);

impl Entities {
    /// Records an entity, or with `None` that the id has none. Returns the entity that the id had before.
    pub fn set(&mut self, id: Id, entity: Option<Arc<Entity>>) -> Option<Arc<Entity>> {
        self.0.insert(id, entity).flatten()
    }

    /// Whether the id has been looked up, whatever was found.
    pub fn is_loaded(&self, id: Id) -> bool {
        self.0.contains_key(&id)
    }

    pub fn exists(&self, id: Id) -> bool {
        self.entity(id).is_some()
    }

    pub fn is_suppressed(&self, id: Id) -> bool {
        self.entity(id).is_some_and(|entity| entity.is_suppressed())
    }

    pub fn entity(&self, id: Id) -> Option<&Arc<Entity>> {
        self.0.get(&id)?.as_ref()
    }

    /// Returns an entity's document, if it is of the type asked for.
    pub fn get<D: Document>(&self, id: Id) -> Option<&D> {
        D::of(self.entity(id)?)
    }

    /// Returns an entity's title or name, or an empty text if it does not exist.
    pub fn label(&self, id: Id) -> String {
        self.entity(id).map(|entity| entity.label()).unwrap_or_default()
    }

    /// Returns the end of a link that leads to an edition. Any other id is taken as a work's.
    pub fn end(&self, id: Id) -> End {
        match self.get::<Instance>(id) {
            Some(instance) => End { work: instance.work, instance: Some(id) },
            None => End { work: id, instance: None },
        }
    }
}
