//! What a URI stands for.

use oxigraph::model::{GraphName, NamedNodeRef, Quad};

use crate::{Catalog, Result};
use stemma_cataloging::store;
use stemma_graph::{HAS_EXPRESSION, HAS_INSTANCE, HAS_ITEM, Page};
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kind};

#[derive(Debug, PartialEq)]
pub enum Standing {
    Live,
    MergedInto(Id),
    Deleted,
    /// Also anything that is not public, such as a patron or a loan.
    Unknown,
}

impl Catalog {
    pub async fn standing(&self, id: Id) -> Result<Standing> {
        if id.kind() == Kind::Item {
            return Ok(match self.copies.by_ids(&self.database, &[id]).await?.is_empty() {
                false => Standing::Live,
                true if self.copies.is_deleted(&self.database, id).await? => Standing::Deleted,
                true => Standing::Unknown,
            });
        }
        if !Kind::STORED.contains(&id.kind()) {
            return Ok(Standing::Unknown);
        }
        let (sql, mut current) = (self.database.reader(), id);
        for _ in 0..store::LONGEST_REDIRECT {
            match store::load(sql, &[current]).await?.get(&current) {
                Some(entity) if !entity.is_public() => return Ok(Standing::Unknown),
                Some(_) if current == id => return Ok(Standing::Live),
                Some(_) => return Ok(Standing::MergedInto(current)),
                None => {}
            }
            match store::retirements(sql, &[current]).await?.get(&current).map(|it| it.successor) {
                Some(Some(successor)) => current = successor,
                Some(None) => return Ok(Standing::Deleted),
                None => break,
            }
        }
        Ok(Standing::Unknown)
    }

    /// One thing's triples, then those of all that it rests on, and links to what lies under it.
    pub async fn graph_of(&self, id: Id) -> Result<Vec<Quad>> {
        let mut extract = self.extract(&[id]).await?;
        extract.described.sort_by_key(|other| *other != id);
        let mut quads = Vec::new();
        for ids in extract.described.chunks(Page::SIZE) {
            quads.extend(self.descriptions(ids).await?.into_iter().flatten());
        }
        // The graph states each link once, upwards. A client that follows links needs the way down too.
        let link = |predicate: NamedNodeRef, to: Id| {
            Quad::new(self.node(id), predicate, self.node(to), GraphName::DefaultGraph)
        };
        let (predicate, below): (_, Vec<Id>) =
            match store::load(self.database.reader(), &[id]).await?.get(&id).map(|it| &**it) {
                Some(Entity::Hub(hub)) => (HAS_EXPRESSION, hub.works.clone()),
                Some(Entity::Work(work)) => (HAS_INSTANCE, work.editions.iter().map(|edition| edition.id).collect()),
                Some(Entity::Instance(_)) => {
                    (HAS_ITEM, extract.described.iter().copied().filter(|it| it.kind() == Kind::Item).collect())
                }
                _ => (HAS_ITEM, Vec::new()),
            };
        quads.extend(below.iter().map(|to| link(predicate, *to)));
        extract.mentioned.extend(below.into_iter().filter(|below| below.kind() != Kind::Item));
        quads.extend(self.labels(&extract.mentioned).await?);
        Ok(quads)
    }
}
