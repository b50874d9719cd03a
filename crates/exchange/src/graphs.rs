//! Parts of the graph that make sense by themselves, made from the tables.

use std::collections::BTreeSet;

use oxigraph::model::vocab::rdfs;
use oxigraph::model::{GraphName, Literal, NamedNode, Quad};

use crate::{Catalog, Result};
use stemma_cataloging::store;
use stemma_graph::Page;
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kind};

/// The ids that are described, and the works elsewhere that their links lead to.
pub struct Extract {
    pub described: Vec<Id>,
    pub mentioned: Vec<Id>,
}

impl Catalog {
    /// Some entities with all that they rest on: an edition's copies, work, hub, headings and links.
    pub(crate) async fn extract(&self, roots: &[Id]) -> Result<Extract> {
        let roots: BTreeSet<Id> = roots.iter().copied().collect();
        let (mut described, mut mentioned) = (BTreeSet::new(), BTreeSet::new());
        let (mut seen, mut open): (_, Vec<Id>) = (roots.clone(), roots.iter().copied().collect());
        while !open.is_empty() {
            let ids = open.split_off(open.len().saturating_sub(Page::SIZE));
            let page = Page::load(&self.database, &*self.copies, &ids).await?;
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
                let (needed, others): (Vec<Id>, Vec<Id>) = entity.pointers().into_iter().partition(is_needed);
                next.extend(needed.into_iter().chain(page.links_from(*id).iter().map(|link| link.id)));
                if Kind::LINKS.contains(&id.kind()) {
                    mentioned.extend(others.into_iter().filter(|other| other.kind() == Kind::Work));
                }
            }
            described.extend(page.entities.keys().chain(page.copies.keys()));
            open.extend(next.into_iter().filter(|id| seen.insert(*id)));
        }
        Ok(Extract {
            mentioned: mentioned.difference(&described).copied().collect(),
            described: described.into_iter().collect(),
        })
    }

    /// The triples of each id.
    pub(crate) async fn descriptions(&self, ids: &[Id]) -> Result<Vec<Vec<Quad>>> {
        let page = Page::load(&self.database, &*self.copies, ids).await?;
        Ok(ids.iter().map(|id| page.quads(&self.base_url, *id)).collect())
    }

    /// A label for each, so that a link says what it leads to.
    pub(crate) async fn labels(&self, ids: &[Id]) -> Result<Vec<Quad>> {
        let entities = store::load(self.database.reader(), ids).await?;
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
