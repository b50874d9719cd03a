//! Editions with their works, headings and links resolved, as the writers of formats need them.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use rustc_hash::FxHashMap;
use stemma_cataloging::store::{Direction, Stored};
use stemma_cataloging::visible;
use stemma_formats::write::Edition;
use stemma_graph::Page;
use stemma_model::description::Description;
use stemma_model::distinct;
use stemma_model::entity::{Document, Entity, Instance, Named, Relation, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::link::{LinkOrigin, StatedLink};
use stemma_model::title::TitleKind;

use crate::{CatalogReader, Result};

/// Some editions, with their works, relations and headings.
#[derive(Default)]
pub struct EntitySet {
    entities: FxHashMap<Id, Stored>,
    /// The relations that start at each work, oldest first.
    relations: FxHashMap<Id, Vec<Id>>,
}

impl CatalogReader {
    pub(crate) async fn load_entities(&self, editions: &[Id]) -> Result<EntitySet> {
        let db = self.database.reader();
        let mut entities = EntitySet::default();
        entities.add(visible::load_dated(db, editions, self.viewer).await?);
        let works = entities.missing_works();
        let links = visible::links(db, Direction::From, &works, Kind::Relation.only(), self.viewer).await?;
        let wanted: Vec<Id> = links.iter().map(|link| link.id).chain(works).collect();
        entities.add(visible::load_dated(db, &wanted, self.viewer).await?);
        entities.add(visible::load_dated(db, &entities.missing_headings(), self.viewer).await?);
        Ok(entities)
    }

    /// Returns the editions in the order of the ids, without those that are gone.
    pub(crate) async fn editions(&self, ids: &[Id]) -> Result<Vec<Edition>> {
        let entities = self.load_entities(ids).await?;
        Ok(ids.iter().filter_map(|id| entities.edition(*id, self.uri(*id))).collect())
    }

    /// Returns the same as [`Self::editions`], where an id may also be that of a work with no edition.
    pub(crate) async fn titles(&self, ids: &[Id]) -> Result<Vec<Edition>> {
        let entities = self.load_entities(ids).await?;
        Ok(ids.iter().filter_map(|id| entities.title(*id, self.uri(*id))).collect())
    }

    /// Returns those of some works that have no edition.
    pub(crate) async fn works_without_editions(&self, works: &[Id]) -> Result<Vec<Id>> {
        let mut found = Vec::new();
        for ids in works.chunks(Page::SIZE) {
            let mut entities = EntitySet::default();
            entities.add(visible::load_dated(self.database.reader(), ids, self.viewer).await?);
            found.extend(
                ids.iter().copied().filter(|id| entities.get::<Work>(*id).is_some_and(|it| it.editions.is_empty())),
            );
        }
        Ok(found)
    }
}

impl EntitySet {
    pub fn add(&mut self, found: impl IntoIterator<Item = (Id, Stored)>) {
        for (id, stored) in found {
            if let Some(relation) = Relation::of(&stored.entity).filter(|_| !self.entities.contains_key(&id)) {
                let list = self.relations.entry(relation.from.work).or_default();
                list.insert(list.partition_point(|other| *other < id), id);
            }
            self.entities.insert(id, stored);
        }
    }

    /// Returns the works that its editions refer to, and that it does not have yet.
    fn missing_works(&self) -> Vec<Id> {
        self.missing(|entity| Instance::of(entity).map(|instance| instance.work).into_iter().collect())
    }

    /// Returns the headings that its entities refer to, and that it does not have yet.
    pub fn missing_headings(&self) -> Vec<Id> {
        self.missing(|entity| {
            entity.referenced_ids().into_iter().filter(|id| Kind::HEADINGS.contains(&id.kind())).collect()
        })
    }

    fn missing(&self, wanted_by: impl Fn(&Arc<Entity>) -> Vec<Id>) -> Vec<Id> {
        let wanted = self.entities.values().flat_map(|stored| wanted_by(&stored.entity));
        distinct(wanted.filter(|id| !self.entities.contains_key(id)))
    }

    pub(crate) fn ids(&self) -> Vec<Id> {
        self.entities.keys().copied().collect()
    }

    pub(crate) fn get<D: Document>(&self, id: Id) -> Option<&D> {
        D::of(&self.entities.get(&id)?.entity)
    }

    /// Returns the time of the latest change to any of some entities.
    pub(crate) fn changed_at(&self, ids: impl IntoIterator<Item = Id>) -> DateTime<Utc> {
        ids.into_iter().filter_map(|id| Some(self.entities.get(&id)?.changed_at)).max().unwrap_or_default()
    }

    /// Returns the relations that an edition states in fields of their own, and those that catalogers gave to its work.
    pub(crate) fn relations(&self, id: Id, work: Id) -> impl Iterator<Item = &Relation> {
        let of_work = self.relations.get(&work).into_iter().flatten().filter_map(|id| self.get::<Relation>(*id));
        let of_work = of_work.filter(|relation| relation.stated.origin == LinkOrigin::Field);
        of_work.filter(move |relation| relation.from.instance.is_none_or(|own| own == id))
    }

    /// Returns an edition, or a work as though it were its own edition.
    pub fn title(&self, id: Id, uri: String) -> Option<Edition> {
        match id.kind() {
            Kind::Work => self.work_as_edition(id, uri),
            _ => self.edition(id, uri),
        }
    }

    /// Returns an edition as the catalog shows it, with each heading in its preferred form.
    pub(crate) fn edition(&self, id: Id, uri: String) -> Option<Edition> {
        let instance: &Instance = self.get(id)?;
        let work: &Work = self.get(instance.work)?;
        let preferred = |id: &Id| self.get::<Named>(*id).map(|named| named.preferred.clone());
        let mut of_work = work.description.clone();
        // A work has the contributors of all its editions. A work's only edition uses the work's, which include edits.
        if work.editions.len() > 1 && !instance.contributions.is_empty() {
            of_work.contributions.clone_from(&instance.contributions);
        }
        of_work.titles.retain(|title| title.kind == TitleKind::Uniform);
        let link = |relation: &Relation| StatedLink {
            series: relation.series.as_ref().and_then(preferred),
            ..relation.stated.clone()
        };
        let description = Description {
            work: of_work.resolve(&preferred),
            edition: instance.description.resolve(&preferred),
            links: self.relations(id, instance.work).map(link).collect(),
            work_uris: work.authorities.clone(),
            is_translation: work.is_translation,
            suppressed: instance.suppressed,
            ..Description::default()
        };
        let control_number = instance.records.first().and_then(|record| record.control_number.clone());
        Some(Edition { id, uri, control_number, description })
    }

    fn work_as_edition(&self, id: Id, uri: String) -> Option<Edition> {
        let work: &Work = self.get(id)?;
        let mut description = Description {
            work: work.description.resolve(&|id| self.get::<Named>(*id).map(|named| named.preferred.clone())),
            ..Description::default()
        };
        description.edition.titles = std::mem::take(&mut description.work.titles);
        description.edition.copyright_date = description.work.origin_date.clone();
        Some(Edition { id, uri, control_number: None, description })
    }
}
