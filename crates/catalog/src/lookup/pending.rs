//! The keys of one write. Those that it sets are found in memory, and are stored together in sorted order.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use stemma_db::{Result, Write};
use stemma_matching::keys::Key;
use stemma_matching::loaded::Owners;
use stemma_model::id::{Id, Kind, Kinds};

use super::KeyFilter;

#[derive(Default)]
pub struct PendingKeys<'a> {
    /// The keys that have been set and not yet stored.
    of_owner: FxHashMap<Id, Vec<Key>>,
    /// The same, by key.
    owners: FxHashMap<Key, SmallVec<[Id; 2]>>,
    /// The entities whose stored keys must be deleted before the table is next read.
    outdated: Vec<Id>,
    /// The entities that have no stored keys once those of `outdated` are deleted.
    without_stored_keys: FxHashSet<Id>,
    filter: Option<&'a mut KeyFilter>,
}

impl<'a> PendingKeys<'a> {
    /// The filter must have every stored key. It is kept that way.
    pub fn with_filter(filter: Option<&'a mut KeyFilter>) -> Self {
        Self { filter, ..Self::default() }
    }

    pub fn note_new_id(&mut self, id: Id) {
        self.without_stored_keys.insert(id);
    }

    /// Replaces all the keys of an entity.
    pub fn set(&mut self, id: Id, mut keys: Vec<Key>) {
        if self.without_stored_keys.insert(id) {
            self.outdated.push(id);
        }
        for key in self.of_owner.remove(&id).unwrap_or_default() {
            self.owners.entry(key).or_default().retain(|owner| *owner != id);
        }
        keys.sort_unstable();
        keys.dedup();
        for &key in &keys {
            self.owners.entry(key).or_default().push(id);
        }
        self.of_owner.insert(id, keys);
    }

    /// Returns the entities of some kinds that own each key.
    pub async fn owners(&mut self, write: &Write, keys: &[Key], kinds: Kinds) -> Result<Owners> {
        self.delete_outdated(write).await?;
        let mut owners =
            super::owners(write.transaction(), &self.that_may_be_stored(keys, &kinds), kinds.clone()).await?;
        // Thousands of records may give one key, and thousands of entities may own it.
        let mut seen = FxHashSet::default();
        for &key in keys {
            let pending = self.pending_owners(key);
            if pending.len() <= 2 || seen.insert(key) {
                owners.add(key, pending.iter().copied().filter(|id| kinds.contains(&id.kind())));
            }
        }
        Ok(owners)
    }

    /// Returns a stored owner of each key that has more than `skipped` stored ones. Only members may own these keys.
    pub async fn nth_stored_members(
        &mut self,
        write: &Write,
        keys: &[Key],
        skipped: usize,
    ) -> Result<FxHashMap<Key, Id>> {
        self.delete_outdated(write).await?;
        super::nth_owners(write.transaction(), &self.that_may_be_stored(keys, &Kind::MEMBERS), skipped).await
    }

    /// Returns the keys among some that nothing owns.
    pub async fn unowned(&mut self, write: &Write, keys: &[Key]) -> Result<FxHashSet<Key>> {
        self.delete_outdated(write).await?;
        let keys: Vec<Key> = keys.iter().copied().filter(|key| self.pending_owners(*key).is_empty()).collect();
        super::unowned(write.transaction(), &keys).await
    }

    /// Returns the keys among some that nothing owns but changes in the history.
    pub async fn unowned_outside_history(&mut self, write: &Write, keys: &[Key]) -> Result<FxHashSet<Key>> {
        self.delete_outdated(write).await?;
        let has_only_changes = |key: &Key| self.pending_owners(*key).iter().all(|id| id.kind() == Kind::Change);
        let keys: Vec<Key> = keys.iter().copied().filter(has_only_changes).collect();
        super::unowned_outside_history(write.transaction(), &keys).await
    }

    /// Writes the keys that have been set into the open transaction.
    pub async fn save(&mut self, write: &Write) -> Result<()> {
        self.delete_outdated(write).await?;
        self.owners = FxHashMap::default();
        let mut pairs = Vec::new();
        for (id, keys) in self.of_owner.drain() {
            self.without_stored_keys.remove(&id);
            pairs.extend(keys.into_iter().map(|key| (key, id)));
        }
        if let Some(filter) = &mut self.filter {
            for &(key, owner) in &pairs {
                filter.add(key, owner.kind());
            }
        }
        super::insert(write, pairs).await
    }

    fn pending_owners(&self, key: Key) -> &[Id] {
        self.owners.get(&key).map_or(&[], SmallVec::as_slice)
    }

    fn that_may_be_stored(&self, keys: &[Key], kinds: &Kinds) -> Vec<Key> {
        match &self.filter {
            Some(filter) => keys.iter().copied().filter(|key| filter.may_have(*key, kinds)).collect(),
            None => keys.to_vec(),
        }
    }

    async fn delete_outdated(&mut self, write: &Write) -> Result<()> {
        super::delete(write, &std::mem::take(&mut self.outdated)).await
    }
}
