//! Adds an edition to a work of very many, without reading the others.
//!
//! A large work lists the signatures of its editions. A new edition with one of those, and with no number or link in
//! common with any other, can only join that work and changes nothing else. Any other edition is grouped as usual.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use stemma_db::Result;
use stemma_matching::edition::Edition;
use stemma_matching::grouping::{Family, Member};
use stemma_matching::keys::Key;
use stemma_model::distinct;
use stemma_model::entity::{Evidence, Hub, Instance, Work};
use stemma_model::id::{Id, Kind};

use super::scope::Scope;
use crate::workspace::Workspace;

/// A work is large from this many editions on. A smaller one is regrouped in a few milliseconds.
pub const MIN_EDITIONS: usize = 100;

pub struct Addition {
    pub id: Id,
    pub edition: Arc<Edition>,
    pub work: Id,
    pub evidence: Evidence,
}

/// Returns the new editions that only add to a large work. Their keys must have been set.
pub async fn additions(workspace: &mut Workspace<'_>, scope: &Scope) -> Result<Vec<Addition>> {
    let is_new = |id: Id| id.kind() == Kind::Instance && !workspace.exists(id);
    let new = scope.members.iter().filter(|(id, edition)| is_new(**id) && !edition.description.suppressed);
    let new: Vec<_> = new.filter_map(|(id, edition)| Some((*id, edition, edition.main_clue()?))).collect();
    let keys = distinct(new.iter().map(|(_, _, (_, key))| *key));
    let others = workspace.nth_stored_members(&keys, MIN_EDITIONS / 2).await?;

    let mut additions = Vec::new();
    for (id, edition, (clue, key)) in new {
        let Some(&other) = others.get(&key) else { continue };
        let Some(work) = work_with_signature(workspace, other, edition.signature()).await? else { continue };
        if edition.pins().work.is_none_or(|pin| pin == work) {
            let evidence = Evidence { clue, edition: Some(other) };
            additions.push(Addition { id, edition: edition.clone(), work, evidence });
        }
    }

    let keys: Vec<Key> = additions.iter().flat_map(|it| it.edition.particular_keys()).collect();
    let owners = workspace.owners(&keys, Kind::MEMBERS).await?;
    additions.retain(|it| it.edition.particular_keys().all(|key| owners.of(key).iter().all(|owner| *owner == it.id)));
    Ok(additions)
}

/// Returns the work that lists a signature, in the family of some edition.
async fn work_with_signature(workspace: &mut Workspace<'_>, edition: Id, signature: Key) -> Result<Option<Id>> {
    workspace.load(&[edition]).await?;
    let Some(work) = workspace.get::<Instance>(edition).map(|it| it.work) else { return Ok(None) };
    workspace.load(&[work]).await?;
    let mut works = vec![work];
    if let Some(hub) = workspace.get::<Work>(work).and_then(|it| it.hub) {
        workspace.load(&[hub]).await?;
        works.extend(workspace.get::<Hub>(hub).into_iter().flat_map(|hub| &hub.works));
    }
    for id in works {
        workspace.load(&[id]).await?;
        if workspace.get::<Work>(id).is_some_and(|work| work.signatures.contains(&signature.0)) {
            return Ok(Some(id));
        }
    }
    Ok(None)
}

/// Returns the signatures to list in one of a family's works: those that no other work of the family has.
pub fn signatures(family: &Family<'_>, work: &[Member<'_>]) -> Vec<i64> {
    if work.len() < MIN_EDITIONS {
        return Vec::new();
    }
    let mut counts: FxHashMap<Key, isize> = FxHashMap::default();
    for member in family.members() {
        *counts.entry(member.edition.signature()).or_default() += 1;
    }
    for member in work {
        *counts.entry(member.edition.signature()).or_default() -= 1;
    }
    // A pinned edition does not show where matching would put its like, unless there is nowhere else.
    let shows_place = |member: &&Member<'_>| family.works.len() == 1 || member.edition.pins().work.is_none();
    let signatures = work.iter().filter(shows_place).map(|member| member.edition.signature());
    let mut signatures: Vec<i64> = signatures.filter(|it| counts[it] == 0).map(|it| it.0).collect();
    signatures.sort_unstable();
    signatures.dedup();
    signatures
}
