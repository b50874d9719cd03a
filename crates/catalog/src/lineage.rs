//! Follows the id of a hub, work or edition to its present work and family.

use std::collections::BTreeSet;

use sea_orm::ConnectionTrait;
use stemma_db::Result;
use stemma_model::entity::{Document, EditionSummary, Entity, Instance, Work};
use stemma_model::id::Id;
use stemma_model::visibility::Viewer;

use crate::visible;

/// A hub, work or edition, with what it belongs to.
#[derive(Clone, Debug)]
pub struct Lineage {
    /// The id after any redirects.
    pub id: Id,
    /// The title that the public knows, since patrons see it on their loans and holds.
    pub title: String,
    /// The hub, or the work if that has none.
    pub family: Id,
    pub work: Option<Id>,
    pub edition: Option<EditionSummary>,
}

impl Lineage {
    /// Returns `None` if the id leads to no hub, work or edition that the viewer sees.
    pub async fn of(db: &impl ConnectionTrait, id: Id, viewer: Viewer) -> Result<Option<Self>> {
        let Some((id, entity)) = visible::live(db, id, viewer).await? else { return Ok(None) };
        let title = entity.public_label();
        Ok(match &*entity {
            Entity::Hub(_) => Some(Self { id, title, family: id, work: None, edition: None }),
            Entity::Work(work) => Some(Self::in_work(id, title, id, work)),
            Entity::Instance(instance) => {
                let Some((work_id, work)) = visible::live(db, instance.work, viewer).await? else { return Ok(None) };
                Work::of(&work).map(|work| Self::in_work(id, title, work_id, work))
            }
            _ => None,
        })
    }

    /// Returns what [`Self::of`] does for each id. The live editions among them take two statements in all.
    pub async fn of_each(db: &impl ConnectionTrait, ids: &[Id], viewer: Viewer) -> Result<Vec<Option<Self>>> {
        let entities = visible::load(db, ids, viewer).await?;
        let work_id = |entity: &Entity| Instance::of(entity).map(|instance| instance.work);
        let work_ids: BTreeSet<Id> = entities.values().filter_map(|entity| work_id(entity)).collect();
        let works = visible::load(db, &Vec::from_iter(work_ids), viewer).await?;
        let of_live_edition = |id: Id| {
            let entity = entities.get(&id)?;
            let work = work_id(entity)?;
            Some(Self::in_work(id, entity.public_label(), work, Work::of(works.get(&work)?)?))
        };
        let mut lineages = Vec::with_capacity(ids.len());
        for &id in ids {
            lineages.push(match of_live_edition(id) {
                None => Self::of(db, id, viewer).await?,
                found => found,
            });
        }
        Ok(lineages)
    }

    fn in_work(id: Id, title: String, work_id: Id, work: &Work) -> Self {
        let edition = work.editions.iter().find(|edition| edition.id == id).cloned();
        Self { id, title, family: work.family(work_id), work: Some(work_id), edition }
    }
}
