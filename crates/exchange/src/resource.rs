//! Resolves an entity's URI, and describes the entity in RDF.

use oxrdf::{GraphName, Quad};
use stemma_cataloging::{store, visible};
use stemma_graph::{HAS_EXPRESSION, HAS_INSTANCE, HAS_ITEM, Page};
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kind};

use crate::{CatalogReader, Result};

/// What an id leads to.
#[derive(Debug, PartialEq)]
pub enum Resolution {
    Live,
    MergedInto(Id),
    Deleted,
    /// The id names nothing, or something that is not public, such as a patron or a loan.
    Unknown,
}

impl CatalogReader {
    pub async fn resolve(&self, id: Id) -> Result<Resolution> {
        if id.kind() == Kind::Item {
            return self.resolve_copy(id).await;
        }
        if !Kind::STORED.contains(&id.kind()) {
            return Ok(Resolution::Unknown);
        }
        let db = self.database.reader();
        let mut current = id;
        for _ in 0..store::MAX_REDIRECTS {
            match visible::load(db, &[current], self.viewer).await?.get(&current) {
                Some(entity) if !entity.is_shown() => return Ok(Resolution::Unknown),
                Some(_) if current == id => return Ok(Resolution::Live),
                Some(_) => return Ok(Resolution::MergedInto(current)),
                None => {}
            }
            match visible::retirements(db, &[current], self.viewer).await?.get(&current).map(|it| it.successor) {
                Some(Some(successor)) => current = successor,
                Some(None) => return Ok(Resolution::Deleted),
                None => break,
            }
        }
        Ok(Resolution::Unknown)
    }

    async fn resolve_copy(&self, id: Id) -> Result<Resolution> {
        if !self.copies.by_ids(&self.database, &[id]).await?.is_empty() {
            return Ok(Resolution::Live);
        }
        let is_deleted = self.copies.is_deleted(&self.database, id).await?;
        Ok(if is_deleted { Resolution::Deleted } else { Resolution::Unknown })
    }

    /// Returns an entity's triples, then those of all that it depends on, and then links to its children.
    pub async fn graph_of(&self, id: Id) -> Result<Vec<Quad>> {
        let mut subgraph = self.subgraph(&[id]).await?;
        subgraph.described.sort_by_key(|other| *other != id);
        let mut quads = Vec::new();
        for ids in subgraph.described.chunks(Page::SIZE) {
            quads.extend(self.descriptions(ids).await?.into_iter().flatten());
        }

        // The graph states each link once, from child to parent. A client that follows links needs the way down too.
        let entities = visible::load(self.database.reader(), &[id], self.viewer).await?;
        let (predicate, children): (_, Vec<Id>) = match entities.get(&id).map(|entity| &**entity) {
            Some(Entity::Hub(hub)) => (HAS_EXPRESSION, hub.works.clone()),
            Some(Entity::Work(work)) => (HAS_INSTANCE, work.editions.iter().map(|edition| edition.id).collect()),
            Some(Entity::Instance(_)) => {
                (HAS_ITEM, subgraph.described.iter().copied().filter(|it| it.kind() == Kind::Item).collect())
            }
            _ => (HAS_ITEM, Vec::new()),
        };
        for child in children {
            quads.push(Quad::new(self.node(id), predicate, self.node(child), GraphName::DefaultGraph));
            if child.kind() != Kind::Item {
                subgraph.mentioned.push(child);
            }
        }
        quads.extend(self.labels(&subgraph.mentioned).await?);
        Ok(quads)
    }
}
