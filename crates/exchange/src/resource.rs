//! Resolves an entity's URI, and describes the entity in RDF.

use oxrdf::vocab::rdfs;
use oxrdf::{GraphName, Literal, NamedNodeRef, NamedOrBlankNode, Quad};
use stemma_cataloging::store::{self, Direction};
use stemma_cataloging::visible;
use stemma_formats::write::rdf::nested;
use stemma_graph::{
    CONTRIBUTOR_TO, HAS_EXPRESSION, HAS_INSTANCE, HAS_ITEM, Page, REFERENCED_BY, SUBJECT_OF, SharedNodes, in_catalog,
    mention,
};
use stemma_model::distinct;
use stemma_model::entity::{Document, Entity, Instance, Work};
use stemma_model::id::{Id, Kind};
use stemma_search::{Index, List, Span};

use crate::{CatalogReader, Result};

/// The most works that the URI of a heading, or of a cited work, links to.
const MAX_LINKED_WORKS: usize = 1000;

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
        let (mut quads, mentioned) = self.description_of(id).await?;
        quads.extend(self.labels(&mentioned).await?);
        Ok(quads)
    }

    /// Returns the same as [`Self::graph_of`], and links to the works that have the heading or cite the work.
    pub async fn graph_with_works(&self, id: Id, index: &Index) -> Result<Vec<Quad>> {
        let db = self.database.reader();
        let list = match id.kind() {
            Kind::Agent => Some(List::ByAgent { agent: id, role: None }),
            Kind::Subject => Some(List::OnSubjects(vec![id])),
            Kind::Genre => Some(List::InGenre(id)),
            Kind::Series => Some(List::InSeries(id)),
            _ => None,
        };
        let mut works = Vec::new();
        if let Some(list) = list {
            works = tokio::task::block_in_place(|| index.list(&list, Span::first(MAX_LINKED_WORKS)))?.ids;
        } else if id.kind() == Kind::Work {
            let references = visible::links(db, Direction::To, &[id], Kind::Reference.only(), self.viewer).await?;
            works = distinct(references.iter().filter_map(|link| link.from).filter(|citing| *citing != id));
            works.truncate(MAX_LINKED_WORKS);
        }

        let mut quads = self.graph_of(id).await?;
        let entities = visible::load(db, &works, self.viewer).await?;
        for other in works {
            let Some(work) = entities.get(&other).and_then(|entity| Work::of(entity)) else { continue };
            let predicate = match id.kind() {
                Kind::Work => REFERENCED_BY,
                Kind::Subject => SUBJECT_OF,
                Kind::Agent if work.description.contributions.iter().any(|it| it.agent == id) => CONTRIBUTOR_TO,
                _ => rdfs::SEE_ALSO,
            };
            quads.push(self.link(id, predicate, other));
            let title = Literal::new_simple_literal(work.title());
            quads.push(Quad::new(self.node(other), rdfs::LABEL, title, GraphName::DefaultGraph));
        }
        Ok(quads)
    }

    /// Returns an edition and its work as nested RDF/XML, or `None` if the id is not that of an edition.
    pub async fn nested_description(&self, id: Id) -> Result<Option<String>> {
        let db = self.database.reader();
        let entities = visible::load(db, &[id], self.viewer).await?;
        let Some(work) = entities.get(&id).and_then(|it| Instance::of(it)).map(|edition| edition.work) else {
            return Ok(None);
        };
        let (mut quads, mentioned) = self.description_of(id).await?;
        // An editor would look in the document for any other edition that the work named.
        let own_work = NamedOrBlankNode::from(self.node(work));
        quads.retain(|quad| quad.predicate != HAS_INSTANCE || quad.subject != own_work);
        quads.push(self.link(work, HAS_INSTANCE, id));
        quads.extend(self.labels(&mentioned).await?);
        for (other, entity) in visible::load(db, &mentioned, self.viewer).await? {
            quads.extend(Work::of(&entity).into_iter().flat_map(|work| mention(&self.base_url, other, work)));
        }
        Ok(Some(nested::document(&self.base_url, &[self.node(id), self.node(work)], &quads)))
    }

    /// Returns the triples of [`Self::graph_of`], and apart from them the ids that are only linked to.
    async fn description_of(&self, id: Id) -> Result<(Vec<Quad>, Vec<Id>)> {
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
            quads.push(self.link(id, predicate, child));
            if child.kind() != Kind::Item {
                subgraph.mentioned.push(child);
            }
        }
        let mut shared = SharedNodes::default();
        shared.note(&quads);
        quads.extend(shared.quads(&self.base_url));
        Ok((quads, subgraph.mentioned))
    }

    fn link(&self, from: Id, predicate: NamedNodeRef<'_>, to: Id) -> Quad {
        Quad::new(self.node(from), in_catalog(predicate, &self.base_url), self.node(to), GraphName::DefaultGraph)
    }
}
