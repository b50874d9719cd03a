//! Carries changed records through to editions, headings, works, hubs and links.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::grouping::{self, Editions, Family};
use super::headings::Headings;
use super::keys::Key;
use super::records::{self, Edition};
use super::succession::{self, Claim};
use super::workspace::Workspace;
use super::{editions, links};
use crate::db::Result;
use crate::model::distinct;
use crate::model::entity::{Entity, Instance, Work};
use crate::model::id::{Id, Kind};

/// What an edition's record said before this step, and what it says now. Withdrawn, it says nothing.
#[derive(Default)]
pub struct Revision {
    pub before: Option<Arc<Edition>>,
    pub after: Option<Arc<Edition>>,
}

/// Where each edition stood before this step.
#[derive(Default)]
struct Former {
    works: BTreeMap<Id, Id>,
    hubs: BTreeMap<Id, Id>,
}

/// Returns how many editions had to be grouped again.
pub async fn apply(
    workspace: &mut Workspace<'_>,
    headings: &mut Headings,
    revisions: BTreeMap<Id, Revision>,
) -> Result<usize> {
    let mut members: Editions = revisions.iter().filter_map(|(id, it)| Some((*id, it.after.clone()?))).collect();
    let earlier: Vec<&Edition> = revisions.values().filter_map(|revision| revision.before.as_deref()).collect();
    for (id, revision) in &revisions {
        workspace.set_keys(*id, revision.after.iter().flat_map(|edition| edition.stored_keys()).collect());
    }
    // New forms come first, so that an agent whose name was only amended keeps its id.
    headings.admit(workspace, members.values().flat_map(|edition| edition.description.headings()).collect()).await?;
    let unneeded = distinct(earlier.iter().flat_map(|edition| edition.description.headings()));
    headings.release(workspace, unneeded.into_iter().cloned().collect()).await?;

    let mut outdated = headings.take_outdated();
    outdated.retain(|id| !members.contains_key(id));
    members.extend(records::editions(workspace.write.sql(), &outdated).await?);
    grouping::gather(workspace, &mut members, earlier.iter().flat_map(|it| it.profile.sought_keys()).collect()).await?;
    let neighbours = members.iter().filter(|(id, _)| !revisions.contains_key(id));
    headings.admit(workspace, neighbours.flat_map(|(_, edition)| edition.description.headings()).collect()).await?;

    let former = Former::load(workspace, distinct(members.keys().chain(revisions.keys()).copied())).await?;
    regroup(workspace, headings, &grouping::families(&members), &former).await?;
    former.works.keys().filter(|id| !members.contains_key(id)).for_each(|withdrawn| workspace.retire(*withdrawn, None));

    let mut links = links::restate(workspace, headings, &members, &distinct(former.works.into_values())).await?;
    let everyone = members.values().map(|edition| &**edition).chain(earlier);
    let keys: Vec<Key> = everyone.flat_map(|edition| edition.profile.findable_keys()).collect();
    links.extend(workspace.owners(&keys, Kind::LINKS).await?.all());
    links::resolve(workspace, &distinct(links)).await?;
    Ok(members.len())
}

impl Former {
    async fn load(workspace: &mut Workspace<'_>, editions: Vec<Id>) -> Result<Self> {
        workspace.load(&editions).await?;
        let works: BTreeMap<Id, Id> =
            editions.into_iter().filter_map(|id| Some((id, workspace.get::<Instance>(id)?.work))).collect();
        workspace.load(&works.values().copied().collect::<Vec<_>>()).await?;
        let hubs: BTreeMap<Id, Id> =
            works.iter().filter_map(|(id, work)| Some((*id, workspace.get::<Work>(*work)?.hub?))).collect();
        workspace.load(&hubs.values().copied().collect::<Vec<_>>()).await?;
        Ok(Self { works, hubs })
    }
}

async fn regroup(
    workspace: &mut Workspace<'_>,
    headings: &Headings,
    families: &[Family<'_>],
    former: &Former,
) -> Result<()> {
    let was = |members: &[(Id, &Edition)], places: &BTreeMap<Id, Id>| -> Vec<Id> {
        members.iter().filter_map(|(id, _)| places.get(id).copied()).collect()
    };
    let work_claims: Vec<Claim> =
        families.iter().flatten().map(|work| Claim { kind: Kind::Work, former: was(work, &former.works) }).collect();
    let with_hub = families.iter().filter(|family| family.len() > 1);
    let hub_claims: Vec<Claim> =
        with_hub.map(|family| Claim { kind: Kind::Hub, former: was(&family.concat(), &former.hubs) }).collect();
    let mut works = succession::settle(workspace, &work_claims).await?.into_iter();
    let mut hubs = succession::settle(workspace, &hub_claims).await?.into_iter();

    let mut unclaimed: BTreeMap<Id, Option<Id>> =
        former.works.values().chain(former.hubs.values()).map(|id| (*id, None)).collect();
    work_claims.iter().chain(&hub_claims).flat_map(|claim| &claim.former).for_each(|id| _ = unclaimed.remove(id));
    for family in families {
        let hub = if family.len() > 1 { hubs.next() } else { None };
        if let Some(id) = hub {
            workspace.put(id, Entity::Hub(editions::hub(family, headings)));
        }
        for (members, work) in family.iter().zip(works.by_ref()) {
            workspace.put(work, Entity::Work(Box::new(editions::work(members, hub, headings))));
            for (id, edition) in members {
                workspace.put(*id, Entity::Instance(Box::new(editions::instance(edition, work, headings))));
                // A hub that is down to one work leads to that work.
                if let Some(successor) = former.hubs.get(id).and_then(|hub| unclaimed.get_mut(hub)) {
                    successor.get_or_insert(work);
                }
            }
        }
    }
    unclaimed.into_iter().for_each(|(id, successor)| workspace.retire(id, successor));
    Ok(())
}
