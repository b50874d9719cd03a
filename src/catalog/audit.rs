//! Checks that the catalog's tables agree with each other.

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QuerySelect};

use super::store;
use super::tables::source_record;
use crate::db::Result;
use crate::model::entity::Entity;
use crate::model::id::{Id, Kind};

/// Is shown every entity once, and then says what is wrong.
pub struct Audit {
    live: FxHashSet<Id>,
    used_headings: FxHashSet<Id>,
    /// Pairs of a work and an edition that only one of the two has stated so far.
    unconfirmed: FxHashSet<(Id, Id)>,
    works_in_hub: FxHashMap<Id, usize>,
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
            works_in_hub: FxHashMap::default(),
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
                work.hub.into_iter().for_each(|hub| *self.works_in_hub.entry(hub).or_default() += 1);
                self.used_headings.extend(work.description.shared());
            }
            Entity::Instance(instance) => {
                self.confirm(instance.work, id);
                self.used_headings.extend(instance.headings());
            }
            Entity::Named(named) => self.used_headings.extend(&named.broader),
            _ => {}
        }
    }

    pub async fn faults(mut self, sql: &impl ConnectionTrait) -> Result<Vec<String>> {
        let records = source_record::Entity::find().select_only().column(source_record::Column::InstanceId);
        let recorded: Vec<Option<i64>> =
            records.filter(source_record::Column::Deleted.eq(false)).into_tuple().all(sql).await?;
        let mut recorded: FxHashSet<i64> = recorded.into_iter().flatten().collect();
        for id in &self.live {
            let fault = match id.kind() {
                Kind::Instance if !recorded.remove(&id.number()) => "has no source record",
                Kind::Hub if self.works_in_hub.get(id).is_none_or(|works| *works < 2) => "has fewer than two works",
                kind if Kind::HEADINGS.contains(&kind) && !self.used_headings.contains(id) => "is used by nothing",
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

    fn confirm(&mut self, work: Id, edition: Id) {
        if !self.unconfirmed.remove(&(work, edition)) {
            self.unconfirmed.insert((work, edition));
        }
    }
}
