//! Keeps authority records from making a subject broader than itself.

use rustc_hash::FxHashSet;

use crate::workspace::Workspace;
use stemma_model::entity::{Entity, Named};
use stemma_model::id::Id;

/// Whether `above` lies anywhere above `start`, among the entities that are loaded.
fn is_above(workspace: &Workspace<'_>, above: Id, start: Id) -> bool {
    let (mut seen, mut waiting) = (FxHashSet::default(), vec![start]);
    while let Some(id) = waiting.pop() {
        let parents = workspace.get::<Named>(id).map_or(&[][..], |named| &named.details.broader);
        if parents.contains(&above) {
            return true;
        }
        waiting.extend(parents.iter().filter(|parent| seen.insert(**parent)));
    }
    false
}

/// Leaves out each broader term that closes a loop. `terms` are pairs of a subject and such a term.
pub fn open(workspace: &mut Workspace<'_>, mut terms: Vec<(Id, Id)>) {
    terms.sort_by_cached_key(|(narrower, broader)| (workspace.label(*narrower), workspace.label(*broader)));
    for (narrower, broader) in terms {
        if let Some(mut named) =
            workspace.get::<Named>(narrower).filter(|_| is_above(workspace, narrower, broader)).cloned()
        {
            named.details.broader.retain(|id| *id != broader);
            workspace.put(narrower, Entity::Named(named));
        }
    }
}
