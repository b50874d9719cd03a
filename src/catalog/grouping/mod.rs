//! Groups editions into works, and works into families. A family of several works has a hub.

mod creator;
mod partition;
mod profile;
mod title_page;
mod words;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::keys::Key;
use super::members;
use super::records::Edition;
use super::workspace::Workspace;
use crate::db::Result;
use crate::model::id::{Id, Kind};
pub use profile::{Pins, Profile};

pub type Editions = BTreeMap<Id, Arc<Edition>>;

/// Works, each a list of editions.
pub type Family<'a> = Vec<Vec<(Id, &'a Edition)>>;

/// Adds every edition that a chain of shared keys leads to. Nothing outside them can change how they group.
pub async fn gather(workspace: &mut Workspace<'_>, editions: &mut Editions, mut keys: Vec<Key>) -> Result<()> {
    keys.extend(editions.values().flat_map(|edition| edition.profile.sought_keys()));
    let mut tried = FxHashSet::default();
    while !keys.is_empty() {
        keys.retain(|key| tried.insert(*key));
        let mut found = workspace.owners(&keys, Kind::MEMBERS).await?.all();
        found.retain(|id| !editions.contains_key(id));
        let found = members::load(workspace, &found, &Editions::new()).await?;
        keys = found.values().flat_map(|edition| edition.profile.sought_keys()).collect();
        editions.extend(found);
    }
    Ok(())
}

pub fn families(editions: &Editions) -> Vec<Family<'_>> {
    let mut members: Vec<(Id, &Edition)> = editions.iter().map(|(id, edition)| (*id, &**edition)).collect();
    // By content, so that the order of import decides nothing.
    members.sort_by_cached_key(|(_, edition)| {
        (edition.description.edition.year().unwrap_or(i32::MAX), edition.digest, edition.source())
    });
    let profiles: Vec<&Profile> = members.iter().map(|(_, edition)| &edition.profile).collect();
    let work = |work: Vec<usize>| work.into_iter().map(|index| members[index]).collect();
    let family = |family: Vec<usize>| partition::works(&profiles, &family).into_iter().map(work).collect();
    let mut families: Vec<Family<'_>> = partition::families(&profiles).into_iter().map(family).collect();
    // New works then get their ids in the order of the file.
    families.sort_by_cached_key(|family| family.iter().flatten().map(|(id, _)| *id).min());
    families
}
