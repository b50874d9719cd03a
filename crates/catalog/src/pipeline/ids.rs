//! Gives ids to the works and hubs that matching has found.

use std::collections::BTreeMap;

use stemma_db::Result;
use stemma_matching::grouping::{Family, Member};
use stemma_matching::succession::{self, Ancestry};
use stemma_model::id::{Id, Kind};

use super::candidates::FormerGrouping;
use crate::workspace::Workspace;

pub struct Assignment<'a> {
    pub families: Vec<AssignedFamily<'a>>,
    /// The id that each former work or hub redirects to, if no group has kept it.
    pub successors: BTreeMap<Id, Id>,
}

pub struct AssignedFamily<'a> {
    pub family: &'a Family<'a>,
    pub hub: Option<Id>,
    /// The id of each of the family's works, in order.
    pub work_ids: Vec<Id>,
}

impl<'a> AssignedFamily<'a> {
    pub fn works(&self) -> impl Iterator<Item = (Id, &'a [Member<'a>])> {
        self.work_ids.iter().copied().zip(self.family.works.iter().map(Vec::as_slice))
    }
}

pub async fn assign_to_families<'a>(
    workspace: &mut Workspace<'_>,
    families: &'a [Family<'a>],
    former: &FormerGrouping,
) -> Result<Assignment<'a>> {
    let mut assigned = Vec::with_capacity(families.len());
    let mut successors = BTreeMap::new();

    let works: Vec<Ancestry> = families.iter().flat_map(|it| &it.works).map(|it| work_ancestry(it, former)).collect();
    let mut work_ids = assign(workspace, Kind::Work, &works, &mut successors).await?.into_iter();
    for family in families {
        let work_ids = work_ids.by_ref().take(family.works.len()).collect();
        assigned.push(AssignedFamily { family, hub: None, work_ids });
    }

    let is_entered = |hub: Id| workspace.decisions(hub).is_entered_and_live();
    let with_hub: Vec<&mut AssignedFamily<'_>> =
        assigned.iter_mut().filter(|it| it.family.has_hub(is_entered)).collect();
    let hubs: Vec<Ancestry> = with_hub.iter().map(|it| hub_ancestry(it.family, former)).collect();
    let hub_ids = assign(workspace, Kind::Hub, &hubs, &mut successors).await?;
    for (family, hub) in with_hub.into_iter().zip(hub_ids) {
        family.hub = Some(hub);
    }

    // A hub that is down to one work redirects to that work.
    for (work, members) in assigned.iter().flat_map(AssignedFamily::works) {
        for hub in members.iter().filter_map(|member| former.hub_of.get(&member.id)) {
            successors.entry(*hub).or_insert(work);
        }
    }
    Ok(Assignment { families: assigned, successors })
}

/// Returns an id for each group, and adds the ids that were merged into each to `successors`.
async fn assign(
    workspace: &mut Workspace<'_>,
    kind: Kind,
    groups: &[Ancestry],
    successors: &mut BTreeMap<Id, Id>,
) -> Result<Vec<Id>> {
    let mut ids = Vec::with_capacity(groups.len());
    for succession in succession::assign_ids(groups, |id| workspace.decisions(id).is_removed()) {
        let id = workspace.id_or_new(succession.id, kind).await?;
        successors.extend(succession.merged_ids.into_iter().map(|merged| (merged, id)));
        ids.push(id);
    }
    Ok(ids)
}

fn work_ancestry(members: &[Member<'_>], former: &FormerGrouping) -> Ancestry {
    Ancestry {
        former_ids: members.iter().filter_map(|member| former.work_of.get(&member.id)).copied().collect(),
        pin: members.iter().find_map(|member| member.edition.pins().work),
    }
}

fn hub_ancestry(family: &Family<'_>, former: &FormerGrouping) -> Ancestry {
    Ancestry {
        former_ids: family.members().filter_map(|member| former.hub_of.get(&member.id)).copied().collect(),
        pin: family.pin(),
    }
}
