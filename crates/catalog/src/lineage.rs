//! Follows the id of a hub, work or edition to its present work and family.

use std::sync::Arc;

use sea_orm::ConnectionTrait;
use stemma_db::Result;
use stemma_model::entity::{Document, EditionSummary, Entity, Work};
use stemma_model::id::Id;

use crate::store;

/// A hub, work or edition, with what it belongs to.
#[derive(Clone, Debug)]
pub struct Lineage {
    /// The id after any redirects.
    pub id: Id,
    pub title: String,
    /// The hub, or the work if that has none.
    pub family: Id,
    pub work: Option<Id>,
    pub edition: Option<EditionSummary>,
}

/// Returns the live entity that an id leads to, after any redirects.
pub async fn live(db: &impl ConnectionTrait, mut id: Id) -> Result<Option<(Id, Arc<Entity>)>> {
    for _ in 0..store::MAX_REDIRECTS {
        if let Some(entity) = store::load(db, &[id]).await?.remove(&id) {
            return Ok(Some((id, entity)));
        }
        let Some(successor) = store::successor(db, id).await? else { break };
        id = successor;
    }
    Ok(None)
}

impl Lineage {
    /// Returns `None` if the id leads to no hub, work or edition.
    pub async fn of(db: &impl ConnectionTrait, id: Id) -> Result<Option<Self>> {
        let Some((id, entity)) = live(db, id).await? else { return Ok(None) };
        let title = entity.label();
        Ok(match &*entity {
            Entity::Hub(_) => Some(Self { id, title, family: id, work: None, edition: None }),
            Entity::Work(work) => Some(Self::in_work(id, title, id, work)),
            Entity::Instance(instance) => {
                let Some((work_id, work)) = live(db, instance.work).await? else { return Ok(None) };
                Work::of(&work).map(|work| Self::in_work(id, title, work_id, work))
            }
            _ => None,
        })
    }

    fn in_work(id: Id, title: String, work_id: Id, work: &Work) -> Self {
        let edition = work.editions.iter().find(|edition| edition.id == id).cloned();
        Self { id, title, family: work.hub.unwrap_or(work_id), work: Some(work_id), edition }
    }
}
