//! Finds the work that a pasted citation names, without storing anything.

use sea_orm::ConnectionTrait;
use stemma_db::Result;
use stemma_matching::links::{BibliographyEntry, Candidates};
use stemma_matching::loaded::Entities;
use stemma_model::distinct;
use stemma_model::entity::Work;
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;

use crate::{lookup, visible};

/// Returns the edition or work that a text certainly cites, or else the works that it may cite.
pub async fn find(db: &impl ConnectionTrait, text: &str, viewer: Viewer) -> Result<Vec<Id>> {
    let entry = BibliographyEntry::parse(text);
    let owners = match viewer {
        Viewer::Staff => lookup::owners(db, &entry.keys(), Kind::MEMBERS).await?,
        Viewer::Public => lookup::public_owners(db, &entry.keys(), Kind::MEMBERS).await?,
    };
    let members = owners.all();
    if members.is_empty() {
        return Ok(Vec::new());
    }
    let mut entities = Entities::default();
    load(db, &members, viewer, &mut entities).await?;
    let works = distinct(members.iter().map(|id| entities.end(*id).work));
    load(db, &works, viewer, &mut entities).await?;
    let first_contributor = |id: &Id| Some(entities.get::<Work>(*id)?.description.contributions.first()?.agent);
    let creators: Vec<Id> = works.iter().filter_map(first_contributor).collect();
    load(db, &creators, viewer, &mut entities).await?;

    // No work is citing, and no work has the default id.
    let found = entry.find(Id::default(), Candidates { owners: &owners, entities: &entities });
    Ok(found.cited.map_or(found.proposed, |end| vec![end.instance.unwrap_or(end.work)]))
}

async fn load(db: &impl ConnectionTrait, ids: &[Id], viewer: Viewer, entities: &mut Entities) -> Result<()> {
    for (id, entity) in visible::load(db, ids, viewer).await? {
        entities.set(id, Some(entity));
    }
    Ok(())
}
