//! Loads every edition whose grouping a change can affect, and how those were grouped before.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use stemma_db::Result;
use stemma_matching::edition::Editions;
use stemma_matching::keys::Key;
use stemma_matching::title_authority::TitleAuthority;
use stemma_model::distinct;
use stemma_model::entity::{Hub, Instance, Work};
use stemma_model::id::{Id, Kind};

use super::headings::HeadingResolver;
use super::large_works::Addition;
use super::members;
use super::scope::Scope;
use crate::workspace::Workspace;

pub struct Candidates {
    pub editions: Editions,
    pub title_authorities: Vec<TitleAuthority>,
    pub former: FormerGrouping,
}

/// The works and hubs that the candidates were in before this write.
#[derive(Default)]
pub struct FormerGrouping {
    pub work_of: BTreeMap<Id, Id>,
    pub hub_of: BTreeMap<Id, Id>,
    /// The values of `work_of`, without repeats.
    pub works: Vec<Id>,
    /// Every hub, work and edition that is being regrouped, whether it exists or not.
    pub ids: BTreeSet<Id>,
}

impl Candidates {
    /// The `additions` are left out, unless other changes lead to them.
    pub async fn load(
        workspace: &mut Workspace<'_>,
        headings: &mut HeadingResolver,
        scope: &Scope,
        additions: &[Addition],
    ) -> Result<Self> {
        let mut editions = scope.members.clone();
        for addition in additions {
            editions.remove(&addition.id);
        }
        let mut ids = scope.ids.clone();
        ids.retain(|id| editions.contains_key(id) || !scope.members.contains_key(id));

        // The groups that the changed editions have left may now fall apart.
        let mut keys: Vec<Key> = scope.previous.iter().flat_map(|edition| edition.candidate_keys()).collect();
        keys.extend(scope.ids.iter().filter(|id| id.kind() != Kind::Instance).map(|id| Key::pinned_to(*id)));
        for authority in scope.title_authorities() {
            keys.extend(authority.candidate_keys());
        }
        // Whatever uses a heading that has moved to another entity must be composed again.
        let mut missing = headings.take_outdated();
        let (former, title_authorities) = loop {
            let mut added = members::with_parts(workspace, missing).await?;
            added.retain(|id| !editions.contains_key(id));
            editions.extend(members::load(workspace, &added).await?);
            let title_authorities = add_connected(workspace, &mut editions, std::mem::take(&mut keys)).await?;
            let former = FormerGrouping::load(workspace, distinct(editions.keys().chain(&ids).copied())).await?;
            // The headings of the changed editions have been added already.
            let unchanged = editions.iter().filter(|(id, _)| !scope.members.contains_key(id));
            headings.add(workspace, unchanged.flat_map(|(_, it)| it.description.headings()).collect()).await?;

            // Keys lead to the whole of each former family, and no heading moves now, unless the rules of an earlier
            // release made them.
            missing = former.parts_left_out(workspace);
            ids.extend(&missing);
            missing.extend(headings.take_outdated().into_iter().filter(|id| !former.ids.contains(id)));
            if missing.is_empty() {
                break (former, title_authorities);
            }
        };

        let pins = editions.values().flat_map(|edition| [edition.pins().work, edition.pins().family]);
        workspace.load(&pins.flatten().collect::<Vec<_>>()).await?;
        Ok(Self { editions, title_authorities, former })
    }

    /// Returns some editions that are new, and have been put in their works without being grouped.
    pub fn of_additions(additions: Vec<Addition>) -> Self {
        let editions = additions.into_iter().map(|it| (it.id, it.edition)).collect();
        Self { editions, title_authorities: Vec::new(), former: FormerGrouping::default() }
    }
}

/// Adds every edition that a chain of shared keys leads to, from the editions or from `keys`. Returns the authority
/// records for titles that the chains pass through.
///
/// No edition outside the result can change how those in it are grouped.
pub async fn add_connected(
    workspace: &mut Workspace<'_>,
    editions: &mut Editions,
    mut keys: Vec<Key>,
) -> Result<Vec<TitleAuthority>> {
    // A library with no such records is spared half of the keys.
    let has_authorities = workspace.unowned(&[Key::any_title_authority()]).await?.is_empty();
    let keys_of = |editions: &Editions| {
        let mut keys: Vec<Key> = editions.values().flat_map(|edition| edition.candidate_keys()).collect();
        if has_authorities {
            keys.extend(editions.values().flat_map(|edition| TitleAuthority::keys_for(edition)));
        }
        keys
    };
    keys.extend(keys_of(editions));
    let mut authorities = BTreeMap::new();
    let mut tried = FxHashSet::default();
    while !keys.is_empty() {
        keys.retain(|key| tried.insert(*key));
        let mut ids = workspace.owners(&keys, Kind::MEMBERS).await?.all();
        ids.retain(|id| !editions.contains_key(id));
        let found = members::load(workspace, &ids).await?;
        let mut next = keys_of(&found);
        editions.extend(found);

        if has_authorities {
            let mut ids = workspace.owners(&keys, Kind::Authority.only()).await?.all();
            ids.retain(|id| !authorities.contains_key(id));
            for (id, record) in members::authority_records(workspace, &ids).await? {
                if let Some(authority) = TitleAuthority::of(&record.description) {
                    next.extend(authority.candidate_keys());
                    authorities.insert(id, authority);
                }
            }
        }
        keys = next;
    }
    Ok(authorities.into_values().collect())
}

/// Returns the authority records that give a title of one of some editions.
pub async fn title_authorities_of(workspace: &mut Workspace<'_>, editions: &Editions) -> Result<Vec<TitleAuthority>> {
    let keys: Vec<Key> = editions.values().flat_map(|edition| TitleAuthority::keys_for(edition)).collect();
    let ids = workspace.owners(&keys, Kind::Authority.only()).await?.all();
    let records = members::authority_records(workspace, &ids).await?;
    Ok(records.values().filter_map(|record| TitleAuthority::of(&record.description)).collect())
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
