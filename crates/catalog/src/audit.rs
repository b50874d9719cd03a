//! Checks that the catalog's tables agree with each other.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QuerySelect};
use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_model::entity::{Document, Entity, Named, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;

use crate::tables::source_record;
use crate::{decisions, lookup, records, store, visible};

/// A check in progress. The caller passes every entity to [`Audit::inspect`], and then asks for the faults.
pub struct Audit {
    live: FxHashSet<Id>,
    public: FxHashSet<Id>,
    used_headings: FxHashSet<Id>,
    /// The pairs of a hub and a work, or of a work and an edition, that only one of the two has stated so far.
    one_sided: FxHashSet<(Id, Id)>,
    /// The hubs that have fewer than two works, each with its work if it has one.
    small_hubs: FxHashMap<Id, Option<Id>>,
    faults: Vec<String>,
}

impl Audit {
    /// Returns a new audit, and the ids of the entities to inspect.
    pub async fn begin(db: &impl ConnectionTrait) -> Result<(Self, Vec<Id>)> {
        let ids = store::all_ids(db, Kind::STORED).await?;
        let audit = Self {
            live: ids.iter().copied().collect(),
            public: visible::all_ids(db, Kind::STORED, Viewer::Public).await?.into_iter().collect(),
            used_headings: FxHashSet::default(),
            one_sided: FxHashSet::default(),
            small_hubs: FxHashMap::default(),
            faults: Vec::new(),
        };
        Ok((audit, ids))
    }

    pub fn inspect(&mut self, id: Id, entity: &Arc<Entity>) {
        for pointer in entity.referenced_ids() {
            if !self.live.contains(&pointer) {
                self.faults.push(format!("{id} points to {pointer}, which does not exist"));
            }
        }
        if let Entity::Named(subject) = &**entity {
            for named in subject.focus.agent.iter().chain(&subject.focus.work).filter(|it| !self.public.contains(it)) {
                self.faults.push(format!("{id} names {named}, which is suppressed or does not exist"));
            }
        }
        let public = entity.seen_by(Viewer::Public).filter(|it| it.is_shown());
        if entity.is_suppressed() == self.public.contains(&id) {
            self.faults.push(format!("{id} and its row disagree on being suppressed"));
        }
        for pointer in public.iter().flat_map(|it| it.referenced_ids()) {
            if self.live.contains(&pointer) && !self.public.contains(&pointer) {
                self.faults.push(format!("{id} shows the public {pointer}, which is suppressed"));
            }
        }
        match &**entity {
            Entity::Hub(hub) => {
                for &work in &hub.works {
                    self.note_membership(id, work);
                }
                if hub.works.len() < 2 {
                    self.small_hubs.insert(id, hub.works.first().copied());
                }
            }
            Entity::Work(work) => {
                for edition in &work.editions {
                    self.note_membership(id, edition.id);
                }
                if let Some(hub) = work.hub {
                    self.note_membership(hub, id);
                }
                self.used_headings.extend(work.description.shared());
            }
            Entity::Instance(instance) => {
                self.note_membership(instance.work, id);
                self.used_headings.extend(instance.headings());
            }
            Entity::Named(named) => self.used_headings.extend(named.details.shared()),
            Entity::Relation(_) | Entity::Reference(_) => {}
        }
    }

    /// Returns a sentence for each fault, sorted.
    pub async fn faults(mut self, db: &impl ConnectionTrait) -> Result<Vec<String>> {
        let mut recorded = editions_with_records(db).await?;
        let decided = decisions::entities(db).await?;
        recorded.retain(|id| !decided.contains(id));
        let is_unused_heading = |id: &Id| Kind::HEADINGS.contains(&id.kind()) && !self.used_headings.contains(id);
        let unused: Vec<Id> = self.live.iter().copied().filter(is_unused_heading).collect();
        let unmentioned = unmentioned_headings(db, &unused).await?;

        for id in self.live.difference(&decided) {
            let fault = match id.kind() {
                Kind::Instance if !recorded.remove(id) => "has no source record",
                Kind::Hub if self.is_needless_hub(db, *id, &decided).await? => "has fewer than two works",
                _ if unmentioned.contains(id) => "is used by nothing",
                _ => continue,
            };
            self.faults.push(format!("{id} {fault}"));
        }
        for id in recorded {
            self.faults.push(format!("{id} has a source record, but does not exist"));
        }
        for (parent, child) in &self.one_sided {
            self.faults.push(format!("{parent} and {child} disagree on belonging together"));
        }
        self.faults.sort();
        Ok(self.faults)
    }

    /// A single work has a hub only where linked data or a cataloger says so.
    async fn is_needless_hub(&self, db: &impl ConnectionTrait, hub: Id, decided: &FxHashSet<Id>) -> Result<bool> {
        let Some(&only_work) = self.small_hubs.get(&hub) else { return Ok(false) };
        let works = store::load(db, only_work.as_slice()).await?;
        let summaries = works.values().filter_map(|entity| Work::of(entity)).flat_map(|work| &work.editions);
        let instances: Vec<Id> = summaries.map(|edition| edition.id).collect();
        let editions = records::editions(db, &instances).await?;

        let is_stated = editions.values().filter_map(|it| it.description.placement.as_ref()).any(|it| it.hub.is_some());
        let is_decided = only_work.iter().chain(&instances).any(|member| decided.contains(member));
        Ok(!is_stated && !is_decided)
    }

    /// Both sides state a membership, so the second statement cancels the first.
    fn note_membership(&mut self, parent: Id, child: Id) {
        if !self.one_sided.remove(&(parent, child)) {
            self.one_sided.insert((parent, child));
        }
    }
}

async fn editions_with_records(db: &impl ConnectionTrait) -> Result<FxHashSet<Id>> {
    let numbers: Vec<Option<i64>> = source_record::Entity::find()
        .select_only()
        .column(source_record::Column::InstanceId)
        .filter(source_record::Column::Deleted.eq(false))
        .into_tuple()
        .all(db)
        .await?;
    let ids = numbers.into_iter().flatten().filter_map(|number| Id::try_from(number).ok());
    Ok(ids.filter(|id| id.kind() == Kind::Instance).collect())
}

/// Returns the headings among some that nothing mentions: no record, even an edited one, and no change in the history.
async fn unmentioned_headings(db: &impl ConnectionTrait, headings: &[Id]) -> Result<FxHashSet<Id>> {
    let entities = store::load(db, headings).await?;
    let mentions = |entity: &Entity| -> Vec<Key> {
        Named::of(entity).into_iter().flat_map(Named::forms).flat_map(Key::mentions).collect()
    };
    let keys: Vec<Key> = entities.values().flat_map(|entity| mentions(entity)).collect();
    let unowned = lookup::unowned(db, &keys).await?;
    let unmentioned = entities.iter().filter(|(_, entity)| mentions(entity).iter().all(|key| unowned.contains(key)));
    Ok(unmentioned.map(|(id, _)| *id).collect())
}
