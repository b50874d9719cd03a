//! The short walks of the graph, completed for staff.
//!
//! The graph holds only what is public. Staff also get what is suppressed, from the documents and the links in SQL.

use stemma_cataloging::store::{Direction, Link};
use stemma_cataloging::visible;
use stemma_model::entity::{Hub, Instance, Named, Reference, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;

use crate::context::{Loaded, RequestContext};
use crate::error::Result;

impl RequestContext {
    pub fn works_of_hub(&self, hub: &Loaded<Hub>) -> Result<Vec<Id>> {
        let public = self.walk(|graph| graph.works_of_hub(hub.id))?;
        Ok(self.completed(public, hub.works.iter().copied()))
    }

    /// Returns the works in the same hub, or just this work if it has no hub.
    pub async fn family_of(&self, work: &Loaded<Work>) -> Result<Vec<Id>> {
        let public = self.walk(|graph| graph.family_of(work.id))?;
        if self.viewer() == Viewer::Public {
            return Ok(public);
        }
        let hubs = self.peek::<Hub>(work.hub.as_slice()).await?;
        Ok(self.completed(public, hubs.iter().flat_map(|hub| &hub.works).copied()))
    }

    pub fn instances_of(&self, work: &Loaded<Work>) -> Result<Vec<Id>> {
        let public = self.walk(|graph| graph.instances_of(work.id))?;
        Ok(self.completed(public, work.editions.iter().filter(|it| it.suppressed).map(|it| it.id)))
    }

    pub fn broader(&self, subject: &Loaded<Named>) -> Result<Vec<Id>> {
        let public = self.walk(|graph| graph.broader(subject.id))?;
        Ok(self.completed(public, subject.details.broader.iter().copied()))
    }

    /// Returns the relations that the work states, then the inverses of those that others state about it.
    pub async fn relations_of(&self, work: Id) -> Result<Vec<Id>> {
        let public = self.walk(|graph| graph.relations_of(work))?;
        let (outgoing, incoming) = futures_util::try_join!(
            self.restricted_links(Direction::From, work, Kind::Relation),
            self.restricted_links(Direction::To, work, Kind::Relation),
        )?;
        let inverses = incoming.iter().map(|link| link.id.with_kind(Kind::InverseRelation));
        Ok(self.completed(public, outgoing.iter().map(|link| link.id).chain(inverses)))
    }

    /// Returns the references in the bibliography of a work or an edition.
    pub async fn references_of(&self, citing: Id) -> Result<Vec<Id>> {
        let public = self.walk(|graph| graph.references_of(citing))?;
        if self.viewer() == Viewer::Public {
            return Ok(public);
        }
        let work = self.peek::<Instance>(&[citing]).await?.first().map_or(citing, |edition| edition.work);
        let links = self.restricted_links(Direction::From, work, Kind::Reference).await?;
        let mut references = self.peek::<Reference>(&Vec::from_iter(links.iter().map(|link| link.id))).await?;
        references.retain(|it| work == citing || it.citing.is_some_and(|end| end.instance == Some(citing)));
        Ok(self.completed(public, references.iter().map(|reference| reference.id)))
    }

    pub async fn references_to(&self, work: Id) -> Result<Vec<Id>> {
        let public = self.walk(|graph| graph.references_to(work))?;
        let links = self.restricted_links(Direction::To, work, Kind::Reference).await?;
        Ok(self.completed(public, links.iter().filter(|link| link.from.is_some()).map(|link| link.id)))
    }

    pub async fn cites(&self, work: Id) -> Result<Vec<Id>> {
        let public = self.walk(|graph| graph.cites(work))?;
        let links = self.restricted_links(Direction::From, work, Kind::Reference).await?;
        Ok(self.completed(public, links.iter().filter_map(|link| link.to).filter(|other| *other != work)))
    }

    pub async fn cited_by(&self, work: Id) -> Result<Vec<Id>> {
        let public = self.walk(|graph| graph.cited_by(work))?;
        let links = self.restricted_links(Direction::To, work, Kind::Reference).await?;
        Ok(self.completed(public, links.iter().filter_map(|link| link.from).filter(|other| *other != work)))
    }

    /// Returns the links of a work that the graph lacks or has only in part. The public has none.
    async fn restricted_links(&self, direction: Direction, work: Id, kind: Kind) -> Result<Vec<Link>> {
        if self.viewer() == Viewer::Public {
            return Ok(Vec::new());
        }
        let mut links = visible::restricted_links(self.db(), direction, work).await?;
        links.retain(|link| link.id.kind() == kind);
        Ok(links)
    }

    /// Adds to the result of a walk what only staff see, and keeps it in id order.
    fn completed(&self, mut ids: Vec<Id>, for_staff: impl Iterator<Item = Id>) -> Vec<Id> {
        if self.viewer() == Viewer::Staff {
            ids.extend(for_staff);
            ids.sort_unstable();
            ids.dedup();
        }
        ids
    }
}
