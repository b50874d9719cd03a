//! A batch of entities and copies, read from SQL with all that their triples are made from.

use std::sync::Arc;

use oxigraph::model::Quad;
use rustc_hash::FxHashMap;

use crate::{Copies, Facts, describe};
use stemma_cataloging::store::{Direction, Link};
use stemma_cataloging::visible;
use stemma_db::{Database, Result};
use stemma_model::copy::PublicCopy;
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;

pub struct Page {
    pub entities: FxHashMap<Id, Arc<Entity>>,
    pub copies: FxHashMap<Id, PublicCopy>,
    links: FxHashMap<Option<Id>, Vec<Link>>,
}

impl Page {
    /// How many ids to read at a time.
    pub const SIZE: usize = 500;

    /// Returns every id that may have triples, in order.
    pub async fn all_ids(database: &Database, copies: &dyn Copies, viewer: Viewer) -> Result<Vec<Id>> {
        let mut ids = visible::all_ids(database.reader(), Kind::STORED, viewer).await?;
        ids.extend(copies.all_ids(database).await?);
        Ok(ids)
    }

    pub async fn load(database: &Database, copies: &dyn Copies, ids: &[Id], viewer: Viewer) -> Result<Self> {
        let sql = database.reader();
        let [works, items] =
            [Kind::Work, Kind::Item].map(|kind| ids.iter().copied().filter(|id| id.kind() == kind).collect::<Vec<_>>());
        let entities = visible::load(sql, ids, viewer).await?;
        let mut page = Self { entities, copies: FxHashMap::default(), links: FxHashMap::default() };
        for link in visible::links(sql, Direction::From, &works, Kind::LINKS, viewer).await? {
            page.links.entry(link.from).or_default().push(link);
        }
        if !items.is_empty() {
            page.copies = copies.by_ids(database, &items).await?.into_iter().map(|copy| (copy.id, copy)).collect();
        }
        Ok(page)
    }

    /// Returns the relations and references that run from a work.
    pub fn links_from(&self, id: Id) -> &[Link] {
        self.links.get(&Some(id)).map_or(&[], Vec::as_slice)
    }

    /// Returns the same as [`Self::quads`], with the triples that only exports and URIs have.
    pub fn interchange_quads(&self, base_url: &str, id: Id, facts: &Facts) -> Vec<Quad> {
        match self.entities.get(&id) {
            Some(entity) => describe::interchange::entity(base_url, id, entity, self.links_from(id), facts),
            None => self.quads(base_url, id),
        }
    }

    /// Returns the triples that an id owns. An entity that is deleted or not public has none.
    pub fn quads(&self, base_url: &str, id: Id) -> Vec<Quad> {
        match (self.entities.get(&id), self.copies.get(&id)) {
            (Some(entity), _) => describe::entity(base_url, id, entity, self.links_from(id)),
            (None, Some(copy)) => describe::copy(base_url, copy),
            (None, None) => Vec::new(),
        }
    }
}
