//! Gives the groups that editions fall into their ids and documents, and retires what is left over.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::decisions::{Decided, field};
use crate::grouping::{self, Editions, Family};
use crate::headings::Headings;
use crate::records::Edition;
use crate::succession::{self, Claim};
use crate::workspace::Workspace;
use crate::{editions, review};
use stemma_db::Result;
use stemma_model::description::WorkDescription;
use stemma_model::distinct;
use stemma_model::entity::{Entity, Evidence, Hub, Instance, Work};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};

/// Where each member stood before this step.
pub struct Former {
    works: BTreeMap<Id, Id>,
    hubs: BTreeMap<Id, Id>,
    /// Everything that this step is about, whether it exists or not.
    concerned: BTreeSet<Id>,
}

impl Former {
    pub async fn load(workspace: &mut Workspace<'_>, ids: Vec<Id>) -> Result<Self> {
        workspace.load(&ids).await?;
        let work_of =
            |id: Id| workspace.get::<Instance>(id).map(|it| it.work).or(workspace.get::<Work>(id).map(|_| id));
        let works: BTreeMap<Id, Id> = ids.iter().filter_map(|id| Some((*id, work_of(*id)?))).collect();
        workspace.load(&works.values().copied().collect::<Vec<_>>()).await?;
        let hubs: BTreeMap<Id, Id> =
            works.iter().filter_map(|(id, work)| Some((*id, workspace.get::<Work>(*work)?.hub?))).collect();
        workspace.load(&hubs.values().copied().collect::<Vec<_>>()).await?;
        let concerned = ids.into_iter().chain(works.values().chain(hubs.values()).copied()).collect();
        Ok(Self { works, hubs, concerned })
    }

    pub fn all_works(&self) -> Vec<Id> {
        distinct(self.works.values().copied())
    }
}

/// The headings that a cataloger gave a work, over those of its editions.
pub fn edited_headings(decided: &Decided, id: Id) -> Result<Vec<Heading>> {
    if id.kind() != Kind::Work || decided.is_empty() {
        return Ok(Vec::new());
    }
    Ok(decided.overlay(field::WORK, WorkDescription::<Heading>::default())?.shared().cloned().collect())
}

pub async fn apply(
    workspace: &mut Workspace<'_>,
    headings: &mut Headings,
    members: &Editions,
    former: &Former,
) -> Result<()> {
    let (families, mut doubts) = grouping::families(members);
    let pinned: Vec<Id> =
        members.values().flat_map(|member| [member.profile.pins.work, member.profile.pins.family]).flatten().collect();
    workspace.load(&pinned).await?;
    let has_hub = |family: &Family<'_>| {
        let pin = family.iter().flatten().find_map(|(_, member)| member.profile.pins.family);
        let states_hub = |member: &Edition| member.description.placement.as_ref().is_some_and(|it| it.hub.is_some());
        let is_stated = pin.is_none() && family.iter().flatten().any(|(_, member)| states_hub(member));
        family.len() > 1 || is_stated || pin.is_some_and(|hub| is_kept(workspace.decided(hub)))
    };
    let with_hub: Vec<bool> = families.iter().map(has_hub).collect();
    let work_claims: Vec<Claim> =
        families.iter().flatten().map(|work| claim(Kind::Work, work, &former.works)).collect();
    let hub_families = families.iter().zip(&with_hub).filter(|(_, has_hub)| **has_hub);
    let hub_claims: Vec<Claim> =
        hub_families.map(|(family, _)| claim(Kind::Hub, &family.concat(), &former.hubs)).collect();
    let (works, mut successors) = succession::settle(workspace, &work_claims).await?;
    let (hubs, hub_successors) = succession::settle(workspace, &hub_claims).await?;
    successors.extend(hub_successors);

    let mut edited = Vec::new();
    for work in &works {
        edited.extend(edited_headings(workspace.decided(*work), *work)?);
    }
    headings.admit(workspace, edited.iter().collect()).await?;

    let mut live: BTreeSet<Id> = works.iter().chain(&hubs).chain(members.keys()).copied().collect();
    let (mut works, mut hubs) = (works.into_iter(), hubs.into_iter());
    for (family, has_hub) in families.iter().zip(with_hub) {
        let (hub, ids): (_, Vec<Id>) =
            (if has_hub { hubs.next() } else { None }, works.by_ref().take(family.len()).collect());
        if let Some(id) = hub {
            let composed = editions::hub(family, ids.clone(), headings);
            workspace.put(id, Entity::Hub(workspace.decided(id).overlay(field::HUB, composed)?));
        }
        let mut evidence = grouping::evidence::of(family);
        for (members, work) in family.iter().zip(ids) {
            put_work(workspace, headings, work, hub, members, &mut evidence)?;
            // A hub that is down to one work leads to that work.
            members
                .iter()
                .filter_map(|(id, _)| former.hubs.get(id))
                .for_each(|hub| _ = successors.entry(*hub).or_insert(work));
        }
    }

    for doubt in &mut doubts {
        doubt.works = doubt.works.map(|id| workspace.get::<Instance>(id).map_or(id, |it| it.work));
        doubt.works.sort();
    }
    review::replace(workspace.write, &former.all_works(), doubts).await?;

    for &id in &former.concerned {
        let decided = workspace.decided(id);
        if id.kind() == Kind::Hub && is_kept(decided) && live.insert(id) {
            workspace.put(id, Entity::Hub(decided.overlay(field::HUB, Hub::default())?));
        } else if !live.contains(&id) && workspace.exists(id) {
            let successor = decided.id(field::MERGED_INTO).or(successors.get(&id).copied());
            workspace.retire(id, successor.filter(|_| !decided.has(field::DELETED)));
        }
    }
    Ok(())
}

/// A hub that was entered by hand needs no works.
fn is_kept(hub: &Decided) -> bool {
    hub.has(field::MADE) && !hub.is_gone()
}

fn claim(kind: Kind, members: &[(Id, &Edition)], former: &BTreeMap<Id, Id>) -> Claim {
    let pin = |member: &Edition| if kind == Kind::Work { member.profile.pins.work } else { member.profile.pins.family };
    Claim {
        kind,
        former: members.iter().filter_map(|(id, _)| former.get(id).copied()).collect(),
        pinned: members.iter().find_map(|(_, member)| pin(member)),
    }
}

fn put_work(
    workspace: &mut Workspace<'_>,
    headings: &Headings,
    id: Id,
    hub: Option<Id>,
    members: &[(Id, &Edition)],
    evidence: &mut FxHashMap<Id, Vec<Evidence>>,
) -> Result<()> {
    let decided = workspace.decided(id);
    let work = editions::work(members, hub, headings, decided)?;
    // Else a contributor who was taken off the work would still be found through its editions.
    let edited = decided.edits(field::WORK, "contributions").then(|| work.description.contributions.clone());
    workspace.put(id, Entity::Work(Box::new(work)));
    for (instance, edition) in members.iter().filter(|(id, _)| id.kind() == Kind::Instance) {
        let evidence = evidence.remove(instance).unwrap_or_default();
        let mut document = Instance { evidence, ..editions::instance(edition, id, headings) };
        if let Some(edited) = edited.as_ref().filter(|_| !workspace.decided(*instance).has(field::MADE)) {
            let stated = std::mem::take(&mut document.contributions);
            let belongs = |agent: Id, primary: bool| primary || stated.iter().any(|it| it.agent == agent);
            document.contributions = edited.iter().filter(|it| belongs(it.agent, it.primary)).cloned().collect();
        }
        workspace.put(*instance, Entity::Instance(Box::new(document)));
    }
    Ok(())
}
