//! Where a hub, work or edition now stands, for what hangs on it.

use std::sync::Arc;

use sea_orm::ConnectionTrait;

use crate::store;
use stemma_db::Result;
use stemma_model::entity::{Document, EditionSummary, Entity, Work};
use stemma_model::id::Id;

#[derive(Clone, Debug)]
pub struct Lineage {
    /// Its id after any redirects.
    pub id: Id,
    pub title: String,
    /// Its hub, or its work if that has none.
    pub family: Id,
    pub work: Option<Id>,
    pub edition: Option<EditionSummary>,
}

/// The entity that an id leads to.
pub async fn live(sql: &impl ConnectionTrait, mut id: Id) -> Result<Option<(Id, Arc<Entity>)>> {
    for _ in 0..store::LONGEST_REDIRECT {
        if let Some(entity) = store::load(sql, &[id]).await?.remove(&id) {
            return Ok(Some((id, entity)));
        }
        let Some(successor) = store::retirements(sql, &[id]).await?.get(&id).and_then(|it| it.successor) else { break };
        id = successor;
    }
    Ok(None)
}

impl Lineage {
    /// `None` if the id leads to no hub, work or edition.
    pub async fn of(sql: &impl ConnectionTrait, id: Id) -> Result<Option<Self>> {
        let Some((id, entity)) = live(sql, id).await? else { return Ok(None) };
        let title = entity.label();
        let within = |work_id: Id, work: &Work| Self {
            id,
            title: title.clone(),
            family: work.hub.unwrap_or(work_id),
            work: Some(work_id),
            edition: work.editions.iter().find(|edition| edition.id == id).cloned(),
        };
        Ok(match &*entity {
            Entity::Hub(_) => Some(Self { id, title, family: id, work: None, edition: None }),
            Entity::Work(work) => Some(within(id, work)),
            Entity::Instance(instance) => {
                live(sql, instance.work).await?.and_then(|(id, work)| Some(within(id, Work::of(&work)?)))
            }
            _ => None,
        })
    }
}
