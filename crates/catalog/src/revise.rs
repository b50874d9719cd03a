//! Carries changed records and decisions through to editions, headings, works, hubs and links.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::decisions::field;
use crate::grouping::{self, Editions};
use crate::headings::Headings;
use crate::keys::Key;
use crate::records::Edition;
use crate::regroup::{self, Former};
use crate::workspace::Workspace;
use crate::{links, members};
use stemma_db::Result;
use stemma_model::distinct;
use stemma_model::entity::{Hub, Work};
use stemma_model::id::{Id, Kind};

/// What an edition's record said before this step, and what it says now. Withdrawn, it says nothing.
#[derive(Default)]
pub struct Revision {
    pub before: Option<Arc<Edition>>,
    pub after: Option<Arc<Edition>>,
}

/// The entities whose records or decisions have changed.
#[derive(Default)]
pub struct Revised {
    /// Editions, works and hubs. A hub stands for its works too, and a work for its editions.
    pub ids: Vec<Id>,
    pub links: Vec<Id>,
    /// What was said of them before.
    pub earlier: Vec<Arc<Edition>>,
    /// What the records that have just been stored say.
    pub fresh: Editions,
}

impl From<BTreeMap<Id, Revision>> for Revised {
    fn from(revisions: BTreeMap<Id, Revision>) -> Self {
        let mut revised = Self::default();
        for (id, Revision { before, after }) in revisions {
            revised.ids.push(id);
            revised.earlier.extend(before);
            revised.fresh.extend(after.map(|after| (id, after)));
        }
        revised
    }
}

/// Adds the works of each hub, the editions of each work, and the edition that each duplicate was merged into.
pub async fn with_parts(workspace: &mut Workspace<'_>, mut ids: Vec<Id>) -> Result<Vec<Id>> {
    for kind in [Kind::Hub, Kind::Work, Kind::Instance] {
        workspace.load(&ids).await?;
        let parts = |id: &Id| match (workspace.get::<Hub>(*id), workspace.get::<Work>(*id)) {
            (Some(hub), _) => hub.works.clone(),
            (_, Some(work)) => work.editions.iter().map(|edition| edition.id).collect(),
            _ => workspace.decided(*id).id(field::MERGED_INTO).into_iter().filter(|_| kind == Kind::Instance).collect(),
        };
        let parts: Vec<Id> = ids.iter().filter(|id| id.kind() == kind).flat_map(parts).collect();
        ids.extend(parts);
    }
    Ok(distinct(ids))
}

/// Returns how many editions had to be grouped again.
pub async fn apply(workspace: &mut Workspace<'_>, headings: &mut Headings, revised: Revised) -> Result<usize> {
    let Revised { ids, mut links, earlier, fresh } = revised;
    let (authorities, ids): (Vec<Id>, Vec<Id>) = ids.into_iter().partition(|id| id.kind() == Kind::Authority);
    let forms_of = |id: &Id| fresh.get(id).into_iter().flat_map(|record| &record.description.authority);
    authorities.iter().for_each(|id| workspace.set_keys(*id, forms_of(id).map(Key::mention).collect()));
    let ids = with_parts(workspace, ids).await?;
    let mut members = members::load(workspace, &ids, &fresh).await?;
    for &id in ids.iter().filter(|id| id.kind() != Kind::Hub) {
        let edited = regroup::edited_headings(workspace.decided(id), id)?;
        let own = members.get(&id).into_iter().flat_map(|member| member.stored_keys());
        workspace.set_keys(id, own.chain(edited.iter().map(Key::mention)).collect());
    }
    // New forms come first, so that an agent whose name was only amended keeps its id.
    let used = members.values().flat_map(|member| member.description.headings());
    headings.admit(workspace, used.chain(authorities.iter().flat_map(forms_of)).collect()).await?;
    let unneeded = distinct(earlier.iter().flat_map(|member| member.description.headings()));
    headings.release(workspace, unneeded.into_iter().cloned().collect()).await?;

    let mut outdated = with_parts(workspace, headings.take_outdated()).await?;
    outdated.retain(|id| !members.contains_key(id));
    members.extend(members::load(workspace, &outdated, &fresh).await?);
    let placed = ids.iter().filter(|id| id.kind() != Kind::Instance).map(|id| Key::placed(*id));
    let sought = earlier.iter().flat_map(|member| member.profile.sought_keys()).chain(placed).collect();
    grouping::gather(workspace, &mut members, sought).await?;
    headings.admit(workspace, members.values().flat_map(|member| member.description.headings()).collect()).await?;

    let former = Former::load(workspace, distinct(members.keys().chain(&ids).copied())).await?;
    regroup::apply(workspace, headings, &members, &former).await?;

    links.extend(links::restate(workspace, headings, &members, &former.all_works()).await?);
    let everyone = members.values().chain(&earlier);
    let mut keys: Vec<Key> = everyone.flat_map(|member| member.profile.linkable_keys()).collect();
    // An imported bibliography may name its work by id, as a link made by hand does.
    keys.extend(members.keys().chain(&ids).chain(&former.all_works()).map(|id| Key::entity(*id)));
    links.extend(workspace.owners(&keys, Kind::LINKS).await?.all());
    links::resolve(workspace, &distinct(links)).await?;
    Ok(members.len())
}
