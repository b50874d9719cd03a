//! Replaces the former hubs, works and editions by those that were composed.

use rustc_hash::FxHashSet;
use stemma_model::entity::Entity;
use stemma_model::id::Id;

use super::candidates::FormerGrouping;
use super::ids::Assignment;
use crate::decisions::field;
use crate::workspace::Workspace;

/// Puts each composed entity into the workspace, and retires the former ones that are not among them.
pub fn entities(
    workspace: &mut Workspace<'_>,
    composed: Vec<(Id, Entity)>,
    assignment: &Assignment<'_>,
    former: &FormerGrouping,
) {
    let members = assignment.families.iter().flat_map(|it| it.family.members()).map(|member| member.id);
    let live: FxHashSet<Id> = composed.iter().map(|(id, _)| *id).chain(members).collect();
    for (id, entity) in composed {
        workspace.put(id, entity);
    }
    for &id in &former.ids {
        if live.contains(&id) || !workspace.exists(id) {
            continue;
        }
        let decisions = workspace.decisions(id);
        let successor = if decisions.has(field::DELETED) {
            None
        } else {
            decisions.id(field::MERGED_INTO).or(assignment.successors.get(&id).copied())
        };
        workspace.retire(id, successor);
    }
}
