//! Loads entities by ids that may have been merged away.

use rustc_hash::{FxBuildHasher, FxHashMap};
use stemma_db::{Database, Result};
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;

use crate::cache::DocumentCache;
use crate::store::{self, Stored};
use crate::visible;

/// Returns the live entity that each id leads to, with the id that it has now. An id that leads nowhere is left out.
///
/// The inverse of a relation is not stored, so its id loads the relation and stays as it was given.
pub async fn load(
    database: &Database,
    documents: &DocumentCache,
    ids: &[Id],
    viewer: Viewer,
) -> Result<FxHashMap<Id, (Id, Stored)>> {
    let is_inverse = |id: Id| id.kind() == Kind::InverseRelation;
    let stored_id = |id: Id| if is_inverse(id) { id.with_kind(Kind::Relation) } else { id };
    let targets = |pending: &[(Id, Id)]| pending.iter().map(|(_, target)| *target).collect::<Vec<Id>>();

    // Each pair is an id that was asked for, and the id that it has led to so far.
    let mut pending: Vec<(Id, Id)> = ids.iter().map(|&id| (id, stored_id(id))).collect();
    let mut found = FxHashMap::with_capacity_and_hasher(ids.len(), FxBuildHasher);
    for _ in 0..store::MAX_REDIRECTS {
        let live: FxHashMap<Id, Stored> =
            documents.load(database, &targets(&pending), viewer).await?.into_iter().collect();
        let mut missing = Vec::new();
        for (asked, target) in pending {
            if let Some(stored) = live.get(&target) {
                let id = if is_inverse(asked) { asked } else { target };
                found.insert(asked, (id, stored.clone()));
            } else {
                missing.push((asked, target));
            }
        }
        if missing.is_empty() {
            break;
        }
        let retirements = match stemma_db::mutation::held().await {
            Some(write) => visible::retirements(write.transaction(), &targets(&missing), viewer).await?,
            None => visible::retirements(database.reader(), &targets(&missing), viewer).await?,
        };
        let redirect = |(asked, target)| Some((asked, retirements.get(&target)?.successor?));
        pending = missing.into_iter().filter_map(redirect).collect();
    }
    Ok(found)
}
