//! Puts what matching leaves in doubt into the review queue.

use stemma_db::Result;
use stemma_matching::edition::Editions;
use stemma_matching::grouping::Member;
use stemma_matching::neighbors::{self, MAX_NEIGHBORS, Neighbor};
use stemma_matching::proposal::Proposal;
use stemma_model::distinct;
use stemma_model::entity::Work;
use stemma_model::id::Kind;

use super::candidates::Candidates;
use super::headings::HeadingResolver;
use super::members;
use crate::review;
use crate::workspace::Workspace;

/// Replaces the proposals about the regrouped editions, which must be in their new works, and about the agents that
/// have been derived again.
pub async fn update(
    workspace: &mut Workspace<'_>,
    headings: &mut HeadingResolver,
    candidates: &Candidates,
    mut proposals: Vec<Proposal>,
) -> Result<()> {
    proposals.extend(among_neighbors(workspace, &candidates.editions).await?);
    let (mut examined, about_agents) = headings.take_proposals();
    proposals.extend(about_agents);
    examined.extend(&candidates.former.ids);
    review::replace(workspace, &examined, proposals).await
}

/// Returns the near titles and likely translations between some editions and their authors' others.
async fn among_neighbors(workspace: &mut Workspace<'_>, editions: &Editions) -> Result<Vec<Proposal>> {
    let mut keys = distinct(editions.values().flat_map(|edition| neighbors::keys_to_count(edition)));
    let crowded = workspace.nth_stored_members(&keys, MAX_NEIGHBORS).await?;
    keys.retain(|key| !crowded.contains_key(key));
    let mut owners = workspace.owners(&keys, Kind::MEMBERS).await?;
    owners.drop_keys_with_more_than(MAX_NEIGHBORS);

    let wanted = distinct(editions.values().flat_map(|edition| neighbors::keys_to_load(edition, &owners)));
    let ids = wanted.iter().flat_map(|key| owners.of(*key)).copied().filter(|id| !editions.contains_key(id));
    let others = members::load(workspace, &distinct(ids)).await?;
    let works: Vec<_> = others.keys().map(|id| workspace.entities().end(*id).work).collect();
    workspace.load(&distinct(works)).await?;

    let neighbors = editions.iter().chain(&others).filter_map(|(&id, edition)| {
        let work = workspace.entities().end(id).work;
        let family = workspace.get::<Work>(work)?.hub.unwrap_or(work);
        Some(Neighbor { member: Member { id, edition }, family })
    });
    Ok(neighbors::propose(neighbors.collect(), |id| editions.contains_key(&id)))
}
