//! Checks that the catalog's tables agree with each other.

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QuerySelect};

use crate::keys::Key;
use crate::tables::source_record;
use crate::{decisions, lookup, records, store};
use stemma_db::Result;
use stemma_model::entity::{Document, Entity, Named, Work};
use stemma_model::id::{Id, Kind};

/// Is shown every entity once, and then says what is wrong.
pub struct Audit {
    live: FxHashSet<Id>,
    used_headings: FxHashSet<Id>,
    /// Pairs of a hub and a work, or a work and an edition, that only one of the two has stated so far.
    unconfirmed: FxHashSet<(Id, Id)>,
    /// Those with fewer than two works, and the work if there is one.
    small_hubs: FxHashMap<Id, Option<Id>>,
    faults: Vec<String>,
}

impl Audit {
    /// Also returns the ids of the entities to show it.
    pub async fn begin(sql: &impl ConnectionTrait) -> Result<(Self, Vec<Id>)> {
        let ids = store::all_ids(sql, Kind::STORED).await?;
        let audit = Self {
            live: ids.iter().copied().collect(),
            used_headings: FxHashSet::default(),
            unconfirmed: FxHashSet::default(),
            small_hubs: FxHashMap::default(),
            faults: Vec::new(),
        };
        Ok((audit, ids))
    }

    pub fn inspect(&mut self, id: Id, entity: &Entity) {
        for pointer in entity.pointers() {
            if !self.live.contains(&pointer) {
                self.faults.push(format!("{id} points to {pointer}, which does not exist"));
            }
        }
        match entity {
            Entity::Work(work) => {
                work.editions.iter().for_each(|edition| self.confirm(id, edition.id));
                work.hub.into_iter().for_each(|hub| self.confirm(hub, id));
                self.used_headings.extend(work.description.shared());
            }
            Entity::Instance(instance) => {
                self.confirm(instance.work, id);
                self.used_headings.extend(instance.headings());
            }
            Entity::Hub(hub) => {
                hub.works.iter().for_each(|work| self.confirm(id, *work));
                self.small_hubs.extend((hub.works.len() < 2).then(|| (id, hub.works.first().copied())));
            }
            Entity::Named(named) => self.used_headings.extend(named.details.shared()),
            _ => {}
        }
    }

    pub async fn faults(mut self, sql: &impl ConnectionTrait) -> Result<Vec<String>> {
        let rows = source_record::Entity::find().select_only().column(source_record::Column::InstanceId);
        let recorded: Vec<Option<i64>> =
            rows.filter(source_record::Column::Deleted.eq(false)).into_tuple().all(sql).await?;
        let mut recorded: FxHashSet<i64> = recorded.into_iter().flatten().collect();
        let decided = decisions::entities(sql).await?;
        let unused =
            self.live.iter().filter(|id| Kind::HEADINGS.contains(&id.kind()) && !self.used_headings.contains(id));
        let unheld = unheld(sql, &unused.copied().collect::<Vec<_>>()).await?;
        recorded.retain(|number| {
            Id::try_from(*number).is_ok_and(|id| id.kind() == Kind::Instance && !decided.contains(&id))
        });
        for id in self.live.difference(&decided) {
            let fault = match id.kind() {
                Kind::Instance if !recorded.remove(&id.number()) => "has no source record",
                Kind::Hub if self.is_needless(sql, *id, &decided).await? => "has fewer than two works",
                _ if unheld.contains(id) => "is used by nothing",
                _ => continue,
            };
            self.faults.push(format!("{id} {fault}"));
        }
        for number in recorded {
            self.faults.push(format!("{} has a source record, but does not exist", Id::try_from(number)?));
        }
        let unconfirmed = self.unconfirmed.iter();
        self.faults
            .extend(unconfirmed.map(|(work, edition)| format!("{work} and {edition} disagree on belonging together")));
        self.faults.sort();
        Ok(self.faults)
    }

    /// A single work has a hub only where linked data or a cataloger says so.
    async fn is_needless(&self, sql: &impl ConnectionTrait, hub: Id, decided: &FxHashSet<Id>) -> Result<bool> {
        let Some(&only) = self.small_hubs.get(&hub) else { return Ok(false) };
        let works = store::load(sql, only.as_slice()).await?;
        let summaries = works.values().filter_map(|entity| Work::of(entity)).flat_map(|work| &work.editions);
        let instances: Vec<Id> = summaries.map(|edition| edition.id).collect();
        let editions = records::editions(sql, &instances).await?;
        let is_stated = editions.values().filter_map(|it| it.description.placement.as_ref()).any(|it| it.hub.is_some());
        Ok(!is_stated && !only.iter().chain(&instances).any(|member| decided.contains(member)))
    }

    fn confirm(&mut self, work: Id, edition: Id) {
        if !self.unconfirmed.remove(&(work, edition)) {
            self.unconfirmed.insert((work, edition));
        }
    }
}

/// Those of some headings that are not even kept for an undo, or for a record whose heading an edit has replaced.
async fn unheld(sql: &impl ConnectionTrait, headings: &[Id]) -> Result<FxHashSet<Id>> {
    let entities = store::load(sql, headings).await?;
    let mentions =
        |entity: &Entity| Named::of(entity).into_iter().flat_map(Named::forms).map(Key::mention).collect::<Vec<_>>();
    let unowned =
        lookup::unowned(sql, &entities.values().flat_map(|entity| mentions(entity)).collect::<Vec<_>>()).await?;
    Ok(entities
        .iter()
        .filter(|(_, entity)| mentions(entity).iter().all(|key| unowned.contains(key)))
        .map(|(id, _)| *id)
        .collect())
}
