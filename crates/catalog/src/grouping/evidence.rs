//! Why each edition is where it is.

use rustc_hash::FxHashMap;

use super::Family;
use crate::keys::Key;
use stemma_model::entity::{Clue, Evidence};
use stemma_model::id::{Id, Kind};

/// For each edition, each kind of clue that it shares in its family, with one edition that it shares it with.
pub fn of(family: &Family<'_>) -> FxHashMap<Id, Vec<Evidence>> {
    let mut evidence: FxHashMap<Id, Vec<Evidence>> = FxHashMap::default();
    let members = || family.iter().flatten();
    if members().count() < 2 {
        return evidence;
    }
    let mut holders: FxHashMap<Key, Vec<Id>> = FxHashMap::default();
    for (id, member) in members() {
        member.profile.findable_keys().for_each(|key| holders.entry(key).or_default().push(*id));
    }
    let mut note = |id: Id, clue: Clue, other: Id| {
        let known = evidence.entry(id).or_default();
        if known.iter().all(|it| it.clue != clue) {
            known.push(Evidence { clue, edition: Some(other).filter(|other| other.kind() == Kind::Instance) });
            known.sort_by_key(|it| it.clue);
        }
    };
    for (id, member) in members() {
        let links = member.profile.claims.iter().map(|key| (Clue::Link, *key));
        for (clue, key) in member.profile.clues.iter().copied().chain(links) {
            let Some(other) = holders.get(&key).and_then(|ids| ids.iter().find(|other| *other != id)) else { continue };
            note(*id, clue, *other);
            if clue == Clue::Link {
                note(*other, clue, *id);
            }
        }
    }
    evidence
}
