//! Explains why each edition is in its family.

use rustc_hash::FxHashMap;
use stemma_model::entity::{Clue, Evidence};
use stemma_model::id::{Id, Kind};

use super::family::Family;
use crate::keys::Key;

/// Returns each kind of clue that each member shares within its family, with one edition that it shares it with.
pub fn evidence(family: &Family<'_>) -> FxHashMap<Id, Vec<Evidence>> {
    let mut evidence: FxHashMap<Id, Vec<Evidence>> = FxHashMap::default();
    if family.members().count() < 2 {
        return evidence;
    }
    let mut owners: FxHashMap<Key, Vec<Id>> = FxHashMap::default();
    for member in family.members() {
        for key in member.edition.profile.own_keys() {
            owners.entry(key).or_default().push(member.id);
        }
    }

    let mut record = |id: Id, clue: Clue, other: Id| {
        let known = evidence.entry(id).or_default();
        if known.iter().all(|it| it.clue != clue) {
            known.push(Evidence { clue, edition: (other.kind() == Kind::Instance).then_some(other) });
            known.sort_by_key(|it| it.clue);
        }
    };
    for member in family.members() {
        let profile = &member.edition.profile;
        let links = profile.link_targets.iter().map(|key| (Clue::Link, *key));
        for (clue, key) in profile.clues.iter().copied().chain(links) {
            let Some(&other) = owners.get(&key).and_then(|ids| ids.iter().find(|id| **id != member.id)) else {
                continue;
            };
            record(member.id, clue, other);
            if clue == Clue::Link {
                record(other, clue, member.id);
            }
        }
    }
    evidence
}
