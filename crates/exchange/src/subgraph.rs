//! Parts of the graph that are complete by themselves. They are built from SQL.

use std::collections::BTreeSet;

use oxrdf::vocab::rdfs;
use oxrdf::{GraphName, Literal, NamedNode, Quad};
use stemma_cataloging::visible;
use stemma_graph::Page;
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kind};

use crate::{CatalogReader, Result};

pub struct Subgraph {
    /// The entities and copies whose triples belong to the subgraph.
    pub described: Vec<Id>,
    /// The works outside it that its links lead to. They get only a label.
    pub mentioned: Vec<Id>,
}

impl CatalogReader {
    /// Returns some entities with all that they depend on: an edition's copies, work, hub, headings and links.
    pub(crate) async fn subgraph(&self, roots: &[Id]) -> Result<Subgraph> {
        let roots: BTreeSet<Id> = roots.iter().copied().collect();
        let mut described = BTreeSet::new();
        let mut mentioned = BTreeSet::new();
        let mut seen = roots.clone();
        let mut pending: Vec<Id> = roots.iter().copied().collect();
        while !pending.is_empty() {
            let ids = pending.split_off(pending.len().saturating_sub(Page::SIZE));
            let page = Page::load(&self.database, &*self.copies, &ids, self.viewer).await?;
            let editions: Vec<Id> =
                ids.iter().copied().filter(|id| id.kind() == Kind::Instance && roots.contains(id)).collect();
            let mut next: Vec<Id> = page.copies.values().map(|copy| copy.edition).collect();
            if !editions.is_empty() {
                let copies = self.copies.of_editions(&self.database, &editions).await?;
                next.extend(copies.iter().map(|copy| copy.id));
            }
            for (id, entity) in &page.entities {
                let is_needed = |other: &Id| match &**entity {
                    Entity::Instance(_) => true,
                    Entity::Work(_) => other.kind() != Kind::Instance,
                    _ => Kind::HEADINGS.contains(&other.kind()),
                };
                let (needed, others): (Vec<Id>, Vec<Id>) = entity.referenced_ids().into_iter().partition(is_needed);
                next.extend(needed.into_iter().chain(page.links_from(*id).iter().map(|link| link.id)));
                if Kind::LINKS.contains(&id.kind()) {
                    mentioned.extend(others.into_iter().filter(|other| other.kind() == Kind::Work));
                }
            }
            described.extend(page.entities.keys().chain(page.copies.keys()));
            pending.extend(next.into_iter().filter(|id| seen.insert(*id)));
        }
        Ok(Subgraph {
            mentioned: mentioned.difference(&described).copied().collect(),
            described: described.into_iter().collect(),
        })
    }

    /// Returns the triples of each id, with those that the interchange profiles need.
    pub(crate) async fn descriptions(&self, ids: &[Id]) -> Result<Vec<Vec<Quad>>> {
        let page = Page::load(&self.database, &*self.copies, ids, self.viewer).await?;
        let facts = self.interchange_facts(&page).await?;
        Ok(ids.iter().map(|id| page.interchange_quads(&self.base_url, *id, &facts)).collect())
    }

    /// Returns a label for each id, so that a link says what it leads to.
    pub(crate) async fn labels(&self, ids: &[Id]) -> Result<Vec<Quad>> {
        let entities = visible::load(self.database.reader(), ids, self.viewer).await?;
        let label = |id: &Id| {
            let text = Literal::new_simple_literal(entities.get(id)?.label());
            Some(Quad::new(self.node(*id), rdfs::LABEL, text, GraphName::DefaultGraph))
        };
        Ok(ids.iter().filter_map(label).collect())
    }

    pub(crate) fn node(&self, id: Id) -> NamedNode {
        NamedNode::new_unchecked(self.uri(id))
    }
}
