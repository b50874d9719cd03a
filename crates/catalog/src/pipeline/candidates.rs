//! Loads every edition whose grouping a change can affect, and how those were grouped before.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use stemma_db::Result;
use stemma_matching::edition::Editions;
use stemma_matching::keys::Key;
use stemma_model::distinct;
use stemma_model::entity::{Hub, Instance, Work};
use stemma_model::id::{Id, Kind};

use super::headings::HeadingResolver;
use super::members;
use super::scope::Scope;
use crate::workspace::Workspace;

pub struct Candidates {
    pub editions: Editions,
    pub former: FormerGrouping,
}

/// The works and hubs that the candidates were in before this write.
pub struct FormerGrouping {
    pub work_of: BTreeMap<Id, Id>,
    pub hub_of: BTreeMap<Id, Id>,
    /// The values of `work_of`, without repeats.
    pub works: Vec<Id>,
    /// Every hub, work and edition that is being regrouped, whether it exists or not.
    pub ids: BTreeSet<Id>,
}

impl Candidates {
    pub async fn load(workspace: &mut Workspace<'_>, headings: &mut HeadingResolver, scope: &Scope) -> Result<Self> {
        let mut editions = scope.members.clone();

        // Whatever uses a heading that has moved to another entity must be composed again.
        let mut outdated = members::with_parts(workspace, headings.take_outdated()).await?;
        outdated.retain(|id| !editions.contains_key(id));
        editions.extend(members::load(workspace, &outdated, &scope.new_records).await?);

        // The groups that the changed editions have left may now fall apart.
        let mut keys: Vec<Key> = scope.previous.iter().flat_map(|edition| edition.candidate_keys()).collect();
        keys.extend(scope.ids.iter().filter(|id| id.kind() != Kind::Instance).map(|id| Key::pinned_to(*id)));
        let mut ids = scope.ids.clone();
        let former = loop {
            add_connected(workspace, &mut editions, std::mem::take(&mut keys)).await?;
            let former = FormerGrouping::load(workspace, distinct(editions.keys().chain(&ids).copied())).await?;
            // Keys lead to the whole of each former family, unless the rules of an earlier release made it.
            let left_out = former.parts_left_out(workspace);
            if left_out.is_empty() {
                break former;
            }
            let left_out = members::with_parts(workspace, left_out).await?;
            editions.extend(members::load(workspace, &left_out, &scope.new_records).await?);
            ids.extend(left_out);
        };
        headings.add(workspace, editions.values().flat_map(|it| it.description.headings()).collect()).await?;

        let pins = editions.values().flat_map(|edition| [edition.pins().work, edition.pins().family]);
        workspace.load(&pins.flatten().collect::<Vec<_>>()).await?;
        Ok(Self { editions, former })
    }
}

/// Adds every edition that a chain of shared keys leads to, from the editions or from `keys`.
///
/// No edition outside the result can change how those in it are grouped.
pub async fn add_connected(workspace: &mut Workspace<'_>, editions: &mut Editions, mut keys: Vec<Key>) -> Result<()> {
    keys.extend(editions.values().flat_map(|edition| edition.candidate_keys()));
    let mut tried = FxHashSet::default();
    while !keys.is_empty() {
        keys.retain(|key| tried.insert(*key));
        let mut ids = workspace.owners(&keys, Kind::MEMBERS).await?.all();
        ids.retain(|id| !editions.contains_key(id));
        let found = members::load(workspace, &ids, &Editions::new()).await?;
        keys = found.values().flat_map(|edition| edition.candidate_keys()).collect();
        editions.extend(found);
    }
    Ok(())
}

impl FormerGrouping {
    async fn load(workspace: &mut Workspace<'_>, ids: Vec<Id>) -> Result<Self> {
        workspace.load(&ids).await?;
        let mut work_of = BTreeMap::new();
        for &id in &ids {
            if let Some(instance) = workspace.get::<Instance>(id) {
                work_of.insert(id, instance.work);
            } else if workspace.get::<Work>(id).is_some() {
                work_of.insert(id, id);
            }
        }

        let works = distinct(work_of.values().copied());
        workspace.load(&works).await?;
        let hub_of: BTreeMap<Id, Id> =
            work_of.iter().filter_map(|(id, work)| Some((*id, workspace.get::<Work>(*work)?.hub?))).collect();
        let hubs = distinct(hub_of.values().copied());
        workspace.load(&hubs).await?;

        let ids = ids.into_iter().chain(works.iter().copied()).chain(hubs).collect();
        Ok(Self { work_of, hub_of, works, ids })
    }

    /// Returns the works and editions that its hubs and works have, and that are not being regrouped.
    fn parts_left_out(&self, workspace: &Workspace<'_>) -> Vec<Id> {
        let hubs = self.ids.iter().filter_map(|id| workspace.get::<Hub>(*id));
        let works = self.works.iter().filter_map(|id| workspace.get::<Work>(*id));
        let editions = works.flat_map(|work| &work.editions).map(|edition| edition.id);
        hubs.flat_map(|hub| hub.works.iter().copied()).chain(editions).filter(|id| !self.ids.contains(id)).collect()
    }
}
