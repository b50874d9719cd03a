//! A batch of entities and copies, read from SQL with all that their triples are made from.

use std::sync::Arc;

use oxigraph::model::Quad;
use rustc_hash::FxHashMap;

use crate::{Copies, Extent, Facts, describe};
use stemma_cataloging::documents::Documents;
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

/// A page that has been read from SQL. Parsing it takes longer, and needs no database.
pub struct UnparsedPage {
    documents: Documents,
    viewer: Viewer,
    copies: Vec<PublicCopy>,
    links: Vec<Link>,
}

impl UnparsedPage {
    pub async fn read(database: &Database, copies: &dyn Copies, ids: &[Id], viewer: Viewer) -> Result<Self> {
        let [works, items] =
            [Kind::Work, Kind::Item].map(|kind| ids.iter().copied().filter(|id| id.kind() == kind).collect::<Vec<_>>());
        Ok(Self {
            documents: Documents::read(database, ids).await?,
            viewer,
            copies: if items.is_empty() { Vec::new() } else { copies.by_ids(database, &items).await? },
            links: visible::links(database.reader(), Direction::From, &works, Kind::LINKS, viewer).await?,
        })
    }

    pub fn parse(self) -> Result<Page> {
        let mut links: FxHashMap<Option<Id>, Vec<Link>> = FxHashMap::default();
        for link in self.links {
            links.entry(link.from).or_default().push(link);
        }
        let copies = self.copies.into_iter().map(|copy| (copy.id, copy)).collect();
        Ok(Page { entities: self.documents.parse(self.viewer)?, copies, links })
    }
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
        UnparsedPage::read(database, copies, ids, viewer).await?.parse()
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

    /// Returns those of [`Self::quads`] that a graph of some extent holds.
    pub fn quads_in(&self, extent: Extent, base_url: &str, id: Id) -> Vec<Quad> {
        match (extent, self.entities.get(&id)) {
            (Extent::Whole, _) => self.quads(base_url, id),
            (Extent::Links, Some(entity)) => describe::links::entity(base_url, id, entity, self.links_from(id)),
            (Extent::Links, None) => Vec::new(),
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
