//! The unit of work of a write: the entities that it has loaded and changed. It stores and logs only what differs.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{DatabaseTransaction, EntityTrait, QueryFilter};
use serde_json::Value;
use stemma_db::batch::{self, among};
use stemma_db::log::{self, Change};
use stemma_db::{Result, Write};
use stemma_matching::edition::{Edition, Editions};
use stemma_matching::keys::Key;
use stemma_matching::loaded::{Entities, Owners};
use stemma_model::distinct;
use stemma_model::entity::{Document, Entity, Instance, Work};
use stemma_model::id::{Id, Kind, Kinds};
use stemma_model::visibility::Viewer;

use crate::changes::Difference;
use crate::decisions::{self, Decisions};
use crate::dependents::{ChangedEntities, Dependents};
use crate::former_ids::FormerIds;
use crate::lookup::{KeyFilter, PendingKeys};
use crate::store::{self, Direction, Stored};
use crate::tables::{entity, retired};
use crate::{parallel, records, review, visible, worklists};

/// An entity must be loaded, or have a new id, before it or its decisions are read or changed.
pub struct Workspace<'a> {
    pub write: &'a mut Write,
    /// Each entity that has been loaded or changed, as it now is.
    entities: Entities,
    /// The decisions about the loaded entities.
    decisions: FxHashMap<Id, Decisions>,
    /// Whether the catalog has any decision, once that has been asked. If it has none, every load saves a statement.
    has_decisions: Option<bool>,
    /// Whether anything may be suppressed, once that has been asked. If not, no public version need be worked out.
    has_suppressed: Option<bool>,

    /// Each entity that has been changed, as it was before.
    originals: BTreeMap<Id, Option<Arc<Entity>>>,
    changes: BTreeMap<Id, Change>,
    successors: FxHashMap<Id, Id>,
    /// The last document of each entity that has been retired.
    last_documents: FxHashMap<Id, Arc<Entity>>,
    /// The works whose editions or links changed. They are logged even if their own documents did not change.
    touched_works: BTreeSet<Id>,
    new_ids: FxHashSet<Id>,
    pub former_ids: FormerIds,

    keys: PendingKeys<'a>,
    /// What the record of each entity says, once it has been read or stored. `None` stands for no live record.
    records: FxHashMap<Id, Option<Arc<Edition>>>,
}

impl<'a> Workspace<'a> {
    pub fn new(write: &'a mut Write) -> Self {
        Self::with_filter(write, None)
    }

    /// Returns a workspace that looks up only the keys which pass a filter. The filter must have every stored key.
    pub fn with_filter(write: &'a mut Write, stored_keys: Option<&'a mut KeyFilter>) -> Self {
        Self {
            write,
            entities: Entities::default(),
            decisions: FxHashMap::default(),
            has_decisions: None,
            has_suppressed: None,
            originals: BTreeMap::new(),
            changes: BTreeMap::new(),
            successors: FxHashMap::default(),
            last_documents: FxHashMap::default(),
            touched_works: BTreeSet::new(),
            new_ids: FxHashSet::default(),
            former_ids: FormerIds::default(),
            keys: PendingKeys::with_filter(stored_keys),
            records: FxHashMap::default(),
        }
    }

    pub fn db(&self) -> &DatabaseTransaction {
        self.write.transaction()
    }

    pub async fn new_id(&mut self, kind: Kind) -> Result<Id> {
        let id = Id::new(kind, self.write.next_number().await?);
        self.entities.set(id, None);
        self.new_ids.insert(id);
        self.keys.note_new_id(id);
        Ok(id)
    }

    /// Returns `id`, or a new id if there is none.
    pub async fn id_or_new(&mut self, id: Option<Id>, kind: Kind) -> Result<Id> {
        match id {
            Some(id) => Ok(id),
            None => self.new_id(kind).await,
        }
    }

    /// Loads the entities that are not loaded yet, with their decisions.
    pub async fn load(&mut self, ids: &[Id]) -> Result<()> {
        let missing: Vec<Id> = ids.iter().copied().filter(|id| !self.entities.is_loaded(*id)).collect();
        let rows = store::documents(self.db(), &missing).await?;
        let found = parallel::try_map(rows, |(id, changed_at, document)| {
            Stored::parse(id, changed_at, &document).map(|stored| (id, stored.entity))
        })?;
        if self.has_decisions().await? {
            self.decisions.extend(decisions::load(self.write.transaction(), &missing).await?);
        }
        for id in missing {
            self.entities.set(id, None);
        }
        for (id, entity) in found {
            self.entities.set(id, Some(entity));
        }
        Ok(())
    }

    /// Loads the records of some entities that have not been read or stored by this write yet.
    ///
    /// A write that changes records must store them before it loads any.
    pub async fn load_records(&mut self, owners: &[Id]) -> Result<()> {
        let missing: Vec<Id> = owners.iter().copied().filter(|id| !self.records.contains_key(id)).collect();
        let found = records::editions(self.db(), &missing).await?;
        self.records.extend(missing.into_iter().map(|id| (id, None)));
        self.note_records(found);
        Ok(())
    }

    /// Notes what some stored records say, so that they need not be read.
    pub fn note_records(&mut self, records: Editions) {
        self.records.extend(records.into_iter().map(|(id, edition)| (id, Some(edition))));
    }

    /// Returns what an entity's live record says, before any cataloger's edit. The record must have been loaded.
    pub fn record(&self, owner: Id) -> Option<&Arc<Edition>> {
        self.records.get(&owner)?.as_ref()
    }

    /// Loads the links of one kind that now run from, or to, some works. Returns their ids, oldest first.
    pub async fn load_links(&mut self, direction: Direction, works: &[Id], kind: Kind) -> Result<Vec<Id>> {
        if works.is_empty() {
            return Ok(Vec::new());
        }
        let stored = store::links(self.db(), direction, works, kind.only()).await?;
        let mut ids: Vec<Id> = stored.iter().map(|link| link.id).collect();
        self.load(&ids).await?;

        // The rows do not have this write's changes yet.
        ids.extend(self.changes.keys().filter(|id| id.kind() == kind));
        ids.sort_unstable();
        ids.dedup();
        let works: FxHashSet<&Id> = works.iter().collect();
        ids.retain(|id| {
            let (from, to) = self.entities.entity(*id).map_or((None, None), |link| link.linked_works());
            let end = if direction == Direction::From { from } else { to };
            end.is_some_and(|work| works.contains(&work))
        });
        Ok(ids)
    }

    pub fn entities(&self) -> &Entities {
        &self.entities
    }

    pub fn get<D: Document>(&self, id: Id) -> Option<&D> {
        self.entities.get(id)
    }

    pub fn exists(&self, id: Id) -> bool {
        self.entities.exists(id)
    }

    /// Loads and returns the live entity that an id leads to, after any redirects.
    pub async fn follow_redirects(&mut self, mut id: Id) -> Result<Option<Id>> {
        for _ in 0..store::MAX_REDIRECTS {
            self.load(&[id]).await?;
            if self.exists(id) {
                return Ok(Some(id));
            }
            let successor = if self.changes.contains_key(&id) {
                self.successors.get(&id).copied()
            } else {
                store::successor(self.db(), id).await?
            };
            let Some(successor) = successor else { break };
            id = successor;
        }
        Ok(None)
    }

    /// Returns whether the catalog has any decision.
    pub async fn has_decisions(&mut self) -> Result<bool> {
        if self.has_decisions.is_none() {
            self.has_decisions = Some(decisions::any(self.db()).await?);
        }
        Ok(self.has_decisions == Some(true))
    }

    /// Whether the catalog has any decision, or that is not known yet.
    pub fn may_have_decisions(&self) -> bool {
        self.has_decisions != Some(false)
    }

    /// Returns whether anything is suppressed, or was before this write.
    pub async fn has_suppressed(&mut self) -> Result<bool> {
        if self.has_suppressed.is_none() {
            self.has_suppressed = Some(visible::has_restricted(self.db()).await?);
        }
        Ok(self.has_suppressed == Some(true))
    }

    /// Records that this write suppresses an edition.
    pub fn note_suppressed(&mut self) {
        self.has_suppressed = Some(true);
    }

    /// Returns whether an entity that no longer exists was suppressed when it was retired.
    pub async fn was_suppressed(&self, id: Id) -> Result<bool> {
        let last = match self.last_documents.get(&id) {
            Some(last) => Some(last.clone()),
            None => store::retirements(self.db(), &[id]).await?.remove(&id).and_then(|it| it.last),
        };
        Ok(last.is_some_and(|last| last.is_suppressed()))
    }

    pub fn decisions(&self, id: Id) -> &Decisions {
        self.decisions.get(&id).unwrap_or(&decisions::NO_DECISIONS)
    }

    /// Stores decisions by entity and field. One that has no value is withdrawn.
    pub async fn save_decisions(&mut self, values: &BTreeMap<(Id, String), Option<Value>>) -> Result<()> {
        let ids = distinct(values.keys().map(|(id, _)| *id));
        self.load(&ids).await?;
        self.has_decisions = Some(true);
        for ((id, field), value) in values {
            self.decisions.entry(*id).or_default().set(field.clone(), value.clone());
        }
        decisions::replace(self.write, ids.into_iter().map(|id| (id, self.decisions(id))).collect()).await
    }

    /// Sets an entity's document. Nothing is stored or logged if it is the same as before.
    pub fn put(&mut self, id: Id, entity: Entity) {
        if self.entities.entity(id).is_none_or(|current| **current != entity) {
            self.replace(id, Some(Arc::new(entity)));
        }
    }

    /// Logs an entity as updated, and gives it a new version, even if its document stays the same.
    pub fn touch(&mut self, id: Id) {
        if let Some(entity) = self.entities.entity(id).cloned() {
            self.replace(id, Some(entity));
        }
    }

    /// Removes an entity and its keys. It leaves a redirect to the successor, or else a tombstone.
    pub fn retire(&mut self, id: Id, successor: Option<Id>) {
        if let Some(last) = self.entities.entity(id) {
            self.last_documents.insert(id, last.clone());
        }
        if let Some(successor) = successor {
            self.successors.insert(id, successor);
        }
        self.replace(id, None);
        self.set_keys(id, Vec::new());
    }

    /// Returns each entity that now differs from what it was, in id order.
    pub fn differences(&self) -> Vec<Difference> {
        self.differences_among(Kind::STORED)
    }

    /// Returns the same as [`Self::differences`], for some kinds only.
    pub fn differences_among(&self, kinds: Kinds) -> Vec<Difference> {
        let difference = |(&id, before): (&Id, &Option<Arc<Entity>>)| Difference {
            id,
            before: before.clone(),
            after: self.entities.entity(id).cloned(),
            successor: self.successors.get(&id).copied(),
        };
        let of_kinds = self.originals.iter().filter(|(id, _)| kinds.contains(&id.kind()));
        of_kinds.map(difference).filter(|it| it.before != it.after).collect()
    }

    /// Replaces all the keys of an entity.
    pub fn set_keys(&mut self, id: Id, keys: Vec<Key>) {
        self.keys.set(id, keys);
    }

    /// Returns the entities of some kinds that own each key, counting the keys that this write has set.
    pub async fn owners(&mut self, keys: &[Key], kinds: Kinds) -> Result<Owners> {
        self.keys.owners(self.write, keys, kinds).await
    }

    /// Returns an owner of each key that more than `skipped` works and editions have had since before this write.
    pub async fn nth_stored_members(&mut self, keys: &[Key], skipped: usize) -> Result<FxHashMap<Key, Id>> {
        self.keys.nth_stored_members(self.write, keys, skipped).await
    }

    /// Returns the keys among some that nothing owns, counting the keys that this write has set.
    pub async fn unowned(&mut self, keys: &[Key]) -> Result<FxHashSet<Key>> {
        self.keys.unowned(self.write, keys).await
    }

    /// Returns the same as [`Self::unowned`], and also the keys that only changes in the history own.
    pub async fn unowned_outside_history(&mut self, keys: &[Key]) -> Result<FxHashSet<Key>> {
        self.keys.unowned_outside_history(self.write, keys).await
    }

    /// Writes the keys that have been set into the open transaction, where plain queries find them.
    pub async fn save_keys(&mut self) -> Result<()> {
        self.keys.save(self.write).await
    }

    /// Writes the changes and their log entries into the open transaction, and then tells the dependents.
    pub async fn save(mut self, dependents: &dyn Dependents) -> Result<()> {
        self.save_keys().await?;
        let is_restored = |(id, change): &(&Id, &Change)| **change == Change::Created && !self.new_ids.contains(id);
        let restored: Vec<Id> = self.changes.iter().filter(is_restored).map(|(id, _)| *id).collect();
        self.save_entities(&restored).await?;
        let retired: Vec<Id> = self.last_documents.keys().copied().filter(|id| !self.exists(*id)).collect();
        review::remove(self.db(), &retired).await?;

        for &work in &self.touched_works {
            self.changes.entry(work).or_insert(Change::Updated);
        }
        self.log_changes().await?;
        let count = self.changes.len();
        parallel::free((self.entities, self.originals, self.records), count);

        let existed_before = |id: &Id| is_hub_work_or_edition(*id) && !self.new_ids.contains(id);
        let ids: Vec<Id> = self.changes.into_keys().filter(existed_before).collect();
        if !ids.is_empty() {
            dependents.follow(self.write, &ChangedEntities { ids, has_restored: !restored.is_empty() }).await?;
        }
        Ok(())
    }

    /// Logs each change as the public sees it: suppressing an entity retires it, and showing it again creates it.
    async fn log_changes(&self) -> Result<()> {
        if self.has_suppressed != Some(true) {
            return log::append(self.write, self.changes.iter().map(|(id, change)| (*change, *id)).collect()).await;
        }
        let mut public = BTreeMap::new();
        let mut touched = BTreeSet::new();
        for (&id, before) in &self.originals {
            let before = before.as_ref().and_then(|it| it.seen_by(Viewer::Public)).map(without_suppressed_hub);
            let after = self.entities.entity(id).and_then(|it| it.seen_by(Viewer::Public)).map(without_suppressed_hub);
            let change = match (&before, &after) {
                _ if before == after => continue,
                (None, _) => Change::Created,
                (_, None) => Change::Retired,
                _ => Change::Updated,
            };
            public.insert(id, change);
            touched.extend(works_to_read_again(id, before.as_deref(), after.as_deref()));
        }
        for work in touched {
            public.entry(work).or_insert(Change::Updated);
        }
        let private = self.changes.keys().copied().filter(|id| !public.contains_key(id)).collect();
        log::append_private(self.write, private).await?;
        log::append(self.write, public.into_iter().map(|(id, change)| (change, id)).collect()).await
    }

    async fn save_entities(&self, restored: &[Id]) -> Result<()> {
        let db = self.db();
        let at = self.write.at();
        let mut live = Vec::new();
        let mut retired_rows = Vec::new();
        for &id in self.changes.keys() {
            match self.entities.entity(id) {
                Some(entity) => live.push((id, entity)),
                None => retired_rows.push(retired::Model {
                    id: id.number(),
                    successor_id: self.successors.get(&id).map(|successor| successor.number()),
                    at,
                    document: crate::compression::compress_document(id, &self.last_documents.get(&id))?,
                }),
            }
        }

        if !restored.is_empty() {
            let ids = among(db, retired::Column::Id, restored.iter().copied());
            retired::Entity::delete_many().filter(ids).exec(db).await?;
        }
        if !retired_rows.is_empty() {
            let ids = among(db, entity::Column::Id, retired_rows.iter().map(|row| row.id));
            entity::Entity::delete_many().filter(ids).exec(db).await?;
        }
        let live_rows = parallel::try_map(live, |(id, entity)| entity_row(id, entity, at))?;
        batch::upsert::<entity::Entity>(db, live_rows).await?;
        batch::upsert::<retired::Entity>(db, retired_rows).await
    }

    fn replace(&mut self, id: Id, new: Option<Arc<Entity>>) {
        let old = self.entities.set(id, new.clone());
        self.touched_works.extend(works_to_read_again(id, old.as_deref(), new.as_deref()));

        let is_new = old.is_none() || self.changes.get(&id) == Some(&Change::Created);
        let change = match new {
            None => Change::Retired,
            Some(_) if is_new => Change::Created,
            Some(_) => Change::Updated,
        };
        self.changes.insert(id, change);
        self.originals.entry(id).or_insert(old);
    }
}

/// A work's public version names its suppressed hub, to find its copies. A change of that is no news to the public.
fn without_suppressed_hub(entity: Arc<Entity>) -> Arc<Entity> {
    match Work::of(&entity).filter(|work| work.suppressed_hub.is_some()) {
        Some(work) => Arc::new(Entity::Work(Box::new(Work { suppressed_hub: None, ..work.clone() }))),
        None => entity,
    }
}

/// Returns the works that the graph and the index must read again because one of their editions or links changed.
fn works_to_read_again(id: Id, old: Option<&Entity>, new: Option<&Entity>) -> impl Iterator<Item = Id> + use<> {
    let (old_from, old_to) = old.map_or((None, None), Entity::linked_works);
    let (new_from, new_to) = new.map_or((None, None), Entity::linked_works);
    let has_moved = old_from != new_from || old_to != new_to;
    let origins = if has_moved { [old_from, new_from] } else { [None; 2] };
    // The index holds how often each work is cited.
    let cited = if has_moved && id.kind() == Kind::Reference { [old_to, new_to] } else { [None; 2] };
    origins.into_iter().chain(cited).chain([new.and_then(Instance::of).map(|it| it.work)]).flatten()
}

pub fn is_hub_work_or_edition(id: Id) -> bool {
    matches!(id.kind(), Kind::Hub | Kind::Work | Kind::Instance)
}

fn entity_row(id: Id, entity: &Entity, changed_at: i64) -> Result<entity::Model> {
    let (from, to) = entity.linked_works();
    let document = crate::compression::compress_document(id, entity)?;
    Ok(entity::Model {
        id: id.number(),
        from_work: from.map(Id::number),
        to_work: to.map(Id::number),
        changed_at,
        document,
        restriction: entity.restriction().map(|it| it as i16),
        worklists: worklists::bits(entity),
    })
}
