//! Groups editions into works, and works into families. A family of several works has a hub.

mod creator;
pub mod evidence;
mod partition;
mod profile;
mod stated;
mod title_page;
mod words;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::keys::Key;
use super::members;
use super::records::Edition;
use super::review::Doubt;
use super::workspace::Workspace;
pub use profile::{Pins, Profile};
use stemma_db::Result;
use stemma_model::entity::Clue;
use stemma_model::id::{Id, Kind};
use stemma_model::text::fold;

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

/// Also the doubts, which name editions here and not yet works.
pub fn families(editions: &Editions) -> (Vec<Family<'_>>, Vec<Doubt>) {
    let mut members: Vec<(Id, &Edition)> = editions.iter().map(|(id, edition)| (*id, &**edition)).collect();
    // By content, so that the order of import decides nothing.
    members.sort_by_cached_key(|(_, edition)| {
        (edition.description.edition.year().unwrap_or(i32::MAX), edition.digest, edition.source())
    });
    let profiles: Vec<&Profile> = members.iter().map(|(_, edition)| &edition.profile).collect();
    let work = |work: Vec<usize>| work.into_iter().map(|index| members[index]).collect();
    let family = |family: Vec<usize>| partition::works(&profiles, &family).into_iter().map(work).collect();
    let (families, doubts) = partition::families(&profiles);
    let mut families: Vec<Family<'_>> = families.into_iter().map(family).collect();
    // New works then get their ids in the order of the file.
    families.sort_by_cached_key(|family| family.iter().flatten().map(|(id, _)| *id).min());
    let doubt = |partition::Doubt { members: pair, clue, mark }| {
        let pair = pair.map(|index| members[index]);
        let [one, other] = pair.map(|(_, it)| {
            it.description
                .edition
                .titles
                .first()
                .map(|title| fold(&format!("{:.200}", title.full())))
                .unwrap_or_default()
        });
        // A shared number counts for more than any likeness of the whole titles.
        let likelihood = if clue == Clue::Number { 50 } else { 0 } + (50.0 * strsim::sorensen_dice(&one, &other)) as u8;
        Doubt { works: pair.map(|(id, _)| id), likelihood, reason: format!("{}, but {mark}", clue.description()) }
    };
    (families, doubts.into_iter().map(doubt).collect())
}
