//! The entities that one step of a write reads and changes. It stores and logs only what really differs.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{EntityTrait, QueryFilter};
use serde_json::Value;

use crate::changes::Difference;
use crate::decisions::{self, Decided};
use crate::dependents::{Dependents, Moved};
use crate::keys::Key;
use crate::lookup::{self, Owners};
use crate::store;
use crate::tables::{entity, retired};
use stemma_db::batch::{self, among};
use stemma_db::log::{self, Change};
use stemma_db::{Error, Result, Write};
use stemma_model::distinct;
use stemma_model::entity::{Document, End, Entity, Instance};
use stemma_model::id::{Id, Kind, Kinds};

pub struct Workspace<'a> {
    pub write: &'a mut Write,
    /// Each entity that has been read or changed, as it now is.
    current: FxHashMap<Id, Option<Arc<Entity>>>,
    /// Each entity that has been changed, as it was.
    originals: BTreeMap<Id, Option<Arc<Entity>>>,
    /// Those of the loaded entities that have any. `None` until it is known that the catalog has some.
    decisions: Option<FxHashMap<Id, Decided>>,
    has_looked_for_decisions: bool,
    changes: BTreeMap<Id, Change>,
    successors: FxHashMap<Id, Id>,
    last_documents: FxHashMap<Id, Arc<Entity>>,
    /// Works whose editions or links changed, though their own documents may not have.
    touched: BTreeSet<Id>,
    minted: FxHashSet<Id>,
    new_keys: FxHashMap<Id, Vec<Key>>,
    /// Entities that are known to have no keys in the table.
    keyless: FxHashSet<Id>,
}

impl<'a> Workspace<'a> {
    pub fn new(write: &'a mut Write) -> Self {
        Self {
            write,
            current: FxHashMap::default(),
            originals: BTreeMap::new(),
            decisions: None,
            has_looked_for_decisions: false,
            changes: BTreeMap::new(),
            successors: FxHashMap::default(),
            last_documents: FxHashMap::default(),
            touched: BTreeSet::new(),
            minted: FxHashSet::default(),
            new_keys: FxHashMap::default(),
            keyless: FxHashSet::default(),
        }
    }

    pub async fn new_id(&mut self, kind: Kind) -> Result<Id> {
        let id = Id::new(kind, self.write.next_number().await?);
        self.current.insert(id, None);
        self.minted.insert(id);
        self.keyless.insert(id);
        Ok(id)
    }

    /// An entity must be loaded or minted before it is read or changed.
    pub async fn load(&mut self, ids: &[Id]) -> Result<()> {
        let missing: Vec<Id> = ids.iter().copied().filter(|id| !self.current.contains_key(id)).collect();
        let found = store::load(self.write.sql(), &missing).await?;
        if !std::mem::replace(&mut self.has_looked_for_decisions, true) && decisions::any(self.write.sql()).await? {
            self.decisions.get_or_insert_default();
        }
        if let Some(decided) = &mut self.decisions {
            decided.extend(decisions::load(self.write.sql(), &missing).await?);
        }
        self.current.extend(missing.into_iter().map(|id| (id, found.get(&id).cloned())));
        Ok(())
    }

    pub fn get<D: Document>(&self, id: Id) -> Option<&D> {
        D::of(self.current.get(&id)?.as_ref()?)
    }

    /// An edition with its work, or else the id as a work's.
    pub fn end(&self, id: Id) -> End {
        self.get::<Instance>(id)
            .map_or(End { work: id, instance: None }, |it| End { work: it.work, instance: Some(id) })
    }

    pub fn exists(&self, id: Id) -> bool {
        self.current.get(&id).is_some_and(Option::is_some)
    }

    pub fn label(&self, id: Id) -> String {
        self.current.get(&id).and_then(Option::as_deref).map(Entity::label).unwrap_or_default()
    }

    /// The live entity that an id leads to.
    pub async fn follow(&mut self, mut id: Id) -> Result<Option<Id>> {
        for _ in 0..store::LONGEST_REDIRECT {
            self.load(&[id]).await?;
            if self.exists(id) {
                return Ok(Some(id));
            }
            let successor = match self.changes.contains_key(&id) {
                true => self.successors.get(&id).copied(),
                false => store::retirements(self.write.sql(), &[id]).await?.get(&id).and_then(|it| it.successor),
            };
            let Some(successor) = successor else { break };
            id = successor;
        }
        Ok(None)
    }

    pub fn decided(&self, id: Id) -> &Decided {
        self.decisions.as_ref().and_then(|all| all.get(&id)).unwrap_or(&decisions::NOTHING)
    }

    /// Stores decisions. One with no value is taken back.
    pub async fn decide(&mut self, decisions: Vec<(Id, String, Option<Value>)>) -> Result<()> {
        let ids = distinct(decisions.iter().map(|(id, ..)| *id));
        self.load(&ids).await?;
        let all = self.decisions.get_or_insert_default();
        decisions.into_iter().for_each(|(id, field, value)| all.entry(id).or_default().set(field, value));
        decisions::store(self.write, ids.into_iter().map(|id| (id, &all[&id])).collect()).await
    }

    pub fn differences(&self) -> Vec<Difference> {
        let difference = |(id, before): (&Id, &Option<Arc<Entity>>)| Difference {
            id: *id,
            before: before.clone(),
            after: self.current[id].clone(),
            successor: self.successors.get(id).copied(),
        };
        self.originals.iter().map(difference).filter(|it| it.before != it.after).collect()
    }

    pub fn put(&mut self, id: Id, entity: Entity) {
        if self.current.get(&id).and_then(Option::as_deref) != Some(&entity) {
            self.replace(id, Some(Arc::new(entity)));
        }
    }

    /// Leaves a redirect to the successor, or else a tombstone.
    pub fn retire(&mut self, id: Id, successor: Option<Id>) {
        self.last_documents.extend(self.current.get(&id).cloned().flatten().map(|last| (id, last)));
        self.replace(id, None);
        self.successors.extend(successor.map(|successor| (id, successor)));
        self.set_keys(id, Vec::new());
    }

    /// Replaces all that an entity can be found by.
    pub fn set_keys(&mut self, id: Id, keys: Vec<Key>) {
        self.new_keys.insert(id, keys);
    }

    pub async fn owners(&mut self, keys: &[Key], kinds: Kinds) -> Result<Owners> {
        self.store_keys().await?;
        lookup::owners(self.write.sql(), keys, kinds).await
    }

    pub async fn unowned(&mut self, keys: &[Key]) -> Result<FxHashSet<Key>> {
        self.store_keys().await?;
        lookup::unowned(self.write.sql(), keys).await
    }

    /// Writes the changes and their log entries into the open transaction.
    pub async fn store(mut self, dependents: &dyn Dependents) -> Result<()> {
        self.store_keys().await?;
        let (sql, at) = (self.write.sql(), self.write.at());
        let (mut live, mut gone) = (Vec::new(), Vec::new());
        for &id in self.changes.keys() {
            match self.current.get(&id).and_then(Option::as_deref) {
                Some(entity) => live.push(row(id, entity, at)?),
                None => {
                    let successor_id = self.successors.get(&id).map(|successor| successor.number());
                    let document = serde_json::json!(self.last_documents.get(&id)).to_string();
                    gone.push(retired::Model { id: id.number(), successor_id, at, document });
                }
            }
        }
        let created = self.changes.iter().filter(|(_, change)| **change == Change::Created).map(|(id, _)| *id);
        let revived: Vec<Id> = created.filter(|id| !self.minted.contains(id)).collect();
        let has_revived = !revived.is_empty();
        if has_revived {
            retired::Entity::delete_many().filter(among(sql, retired::Column::Id, revived)).exec(sql).await?;
        }
        if !gone.is_empty() {
            let ids = among(sql, entity::Column::Id, gone.iter().map(|row| row.id));
            entity::Entity::delete_many().filter(ids).exec(sql).await?;
        }
        batch::upsert::<entity::Entity>(sql, live).await?;
        batch::upsert::<retired::Entity>(sql, gone).await?;

        for work in self.touched {
            self.changes.entry(work).or_insert(Change::Updated);
        }
        let ids = self.changes.keys().copied().filter(|id| id.kind() <= Kind::Instance && !self.minted.contains(id));
        let moved = Moved { ids: ids.collect(), has_revived };
        log::append(self.write, self.changes.into_iter().map(|(id, change)| (change, id)).collect()).await?;
        if moved.ids.is_empty() { Ok(()) } else { dependents.follow(self.write, &moved).await }
    }

    fn replace(&mut self, id: Id, new: Option<Arc<Entity>>) {
        let old = self.current.insert(id, new.clone()).flatten();
        self.originals.entry(id).or_insert_with(|| old.clone());
        let ends = |entity: &Option<Arc<Entity>>| entity.as_deref().map_or((None, None), Entity::linked_works);
        let (before, after) = (ends(&old), ends(&new));
        if before != after {
            self.touched.extend([before.0, after.0].into_iter().flatten());
            // The index keeps how often a work is cited.
            self.touched.extend([before.1, after.1].into_iter().flatten().filter(|_| id.kind() == Kind::Reference));
        }
        self.touched.extend(new.as_deref().and_then(Instance::of).map(|instance| instance.work));
        let is_new = old.is_none() || self.changes.get(&id) == Some(&Change::Created);
        let change = match new {
            None => Change::Retired,
            Some(_) if is_new => Change::Created,
            Some(_) => Change::Updated,
        };
        self.changes.insert(id, change);
    }

    async fn store_keys(&mut self) -> Result<()> {
        let new_keys = std::mem::take(&mut self.new_keys);
        let outdated: Vec<Id> = new_keys.keys().copied().filter(|id| !self.keyless.remove(id)).collect();
        lookup::clear(self.write, &outdated).await?;
        let pairs = new_keys.into_iter().flat_map(|(id, keys)| keys.into_iter().map(move |key| (key, id)));
        lookup::add(self.write, pairs.collect()).await
    }
}

fn row(id: Id, entity: &Entity, changed_at: i64) -> Result<entity::Model> {
    let (from, to) = entity.linked_works();
    let document = serde_json::to_string(entity).map_err(|cause| Error::Damaged(format!("{id}: {cause}")))?;
    Ok(entity::Model {
        id: id.number(),
        from_work: from.map(Id::number),
        to_work: to.map(Id::number),
        changed_at,
        document,
    })
}
