//! Lists the editions that each key brings together. An edition is named here by its index in the list of profiles.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use stemma_model::distinct;
use stemma_model::entity::Clue;

use crate::keys::Key;
use crate::profile::Profile;
use crate::title_authority::TitleAuthority;

/// One edition's use of a key.
#[derive(Clone, Copy)]
pub struct Holder {
    pub member: usize,
    pub clue: Clue,
    /// Whether the key only leads to its owners.
    pub is_reference: bool,
}

/// Editions that have one clue in common. At least one of them has exactly that clue, and the others a stronger one.
pub struct SharedClue {
    pub clue: Clue,
    pub holders: Vec<Holder>,
}

/// Returns every clue that several editions share, the strongest first.
pub fn find(profiles: &[&Profile], authorities: &[TitleAuthority]) -> Vec<SharedClue> {
    let mut by_key: FxHashMap<Key, Vec<Holder>> = FxHashMap::default();
    for (member, profile) in profiles.iter().enumerate() {
        let numbers = profile.lookup_keys.iter().map(|key| (Clue::Link, *key));
        for (clue, key) in profile.owned_clues().chain(numbers) {
            by_key.entry(key).or_default().push(Holder { member, clue, is_reference: false });
        }
        for (clue, key) in profile.references() {
            by_key.entry(key).or_default().push(Holder { member, clue, is_reference: true });
        }
    }

    let mut shared: Vec<(Key, SharedClue)> = by_authority(&by_key, authorities);
    for (key, holders) in by_key.into_iter().filter(|(_, holders)| holders.len() > 1) {
        let (links, others): (Vec<Holder>, Vec<Holder>) =
            holders.into_iter().partition(|it| it.clue == Clue::Link && it.is_reference);
        shared.extend(by_link(profiles, links, &others).map(|it| (key, it)));
        for clue in distinct(others.iter().map(|it| it.clue)).into_iter().filter(|clue| *clue != Clue::Link) {
            let holders = others.iter().copied().filter(|it| it.clue <= clue && it.clue != Clue::Link);
            // A standard number is sometimes reused, or misprinted, so it counts only with the title.
            let mut by_title: BTreeMap<&str, Vec<Holder>> = BTreeMap::new();
            for holder in holders {
                let title = if clue == Clue::Number { &*profiles[holder.member].title } else { "" };
                by_title.entry(title).or_default().push(holder);
            }
            shared.extend(by_title.into_values().map(|holders| (key, SharedClue { clue, holders })));
        }
    }
    shared.retain(|(_, it)| it.holders.len() > 1 && it.holders.iter().any(|holder| !holder.is_reference));
    shared.sort_by_key(|(key, it)| (it.clue, *key));
    shared.into_iter().map(|(_, it)| it).collect()
}

/// A number that several titles or parts share, such as that of a set, names none of them.
fn by_link(profiles: &[&Profile], mut links: Vec<Holder>, others: &[Holder]) -> Option<SharedClue> {
    let mut owners = others.iter().filter(|it| !it.is_reference).map(|it| it.member);
    let target = owners.next().filter(|_| !links.is_empty())?;
    let title = |member: usize| (&profiles[member].title, &profiles[member].part);
    if owners.any(|other| title(other) != title(target)) {
        return None;
    }
    links.push(Holder { member: target, clue: Clue::Link, is_reference: false });
    Some(SharedClue { clue: Clue::Link, holders: links })
}

/// Brings together the editions that have any title of an authority record.
///
/// A see-from title is left out if a record for another creation gives it too.
fn by_authority(by_key: &FxHashMap<Key, Vec<Holder>>, authorities: &[TitleAuthority]) -> Vec<(Key, SharedClue)> {
    // The records for a work and for each of its translations have the same established title.
    let mut creations: BTreeMap<Key, Vec<Key>> = BTreeMap::new();
    let mut claimants: FxHashMap<Key, Vec<Key>> = FxHashMap::default();
    for authority in authorities {
        let creation = authority.established[0];
        creations.entry(creation).or_default().extend(authority.title_keys());
        for key in authority.title_keys() {
            claimants.entry(key).or_default().push(creation);
        }
    }
    let shared = |(creation, keys): (Key, Vec<Key>)| {
        let is_clear = |key: &Key| *key == creation || claimants[key].iter().all(|it| *it == creation);
        let holders = distinct(keys).into_iter().filter(is_clear).filter_map(|key| by_key.get(&key)).flatten();
        let mut members: Vec<usize> = holders
            .filter(|it| it.clue <= Clue::TitleProper || it.clue == Clue::TitleHeading)
            .map(|it| it.member)
            .collect();
        members.sort_unstable();
        members.dedup();
        let holder = |member| Holder { member, clue: Clue::TitleAuthority, is_reference: false };
        (creation, SharedClue { clue: Clue::TitleAuthority, holders: members.into_iter().map(holder).collect() })
    };
    creations.into_iter().map(shared).collect()
}
