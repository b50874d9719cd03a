//! Splits a family into works. An edition is named here by its index in the list of profiles.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use stemma_model::distinct;

use super::parts::Parts;
use crate::keys::Key;
use crate::list::extend_distinct;
use crate::profile::{ExternalGroup, Profile};
use crate::succession::apply_pins;
use crate::union_find::UnionFind;

/// Returns one work for each part, content type, language, and translator or performer. Linked data overrides that,
/// and a cataloger's pins override both.
pub fn split(profiles: &[&Profile], family: &[usize]) -> Vec<Vec<usize>> {
    if family.len() == 1 {
        return vec![family.to_vec()];
    }
    let mut works = Vec::new();
    for members in by_content_and_language(profiles, family) {
        works.extend(by_translator_or_performer(profiles, &members));
    }
    let works = apply_placements(profiles, works);
    let works = apply_pins(works, |index| profiles[index].pins.work);
    works.into_iter().map(|work| work.members).collect()
}

/// An original that states no language is taken to be in that of the other originals, if they agree on one.
fn by_content_and_language(profiles: &[&Profile], family: &[usize]) -> Vec<Vec<usize>> {
    let originals = family.iter().map(|index| profiles[*index]).filter(|profile| !profile.is_translation);
    let original_language = match distinct(originals.filter_map(|profile| profile.language.as_deref()))[..] {
        [only] => Some(only),
        _ => None,
    };

    let parts = Parts::of(family.iter().map(|index| profiles[*index]));
    let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for &index in family {
        let profile = profiles[index];
        let assumed = original_language.filter(|_| !profile.is_translation);
        let language = profile.language.as_deref().or(assumed);
        groups.entry((parts.of_edition(profile), &profile.content_type, language)).or_default().push(index);
    }
    groups.into_values().collect()
}

/// Editions that name no translator or performer join those that do only if those all form one work.
fn by_translator_or_performer(profiles: &[&Profile], members: &[usize]) -> Vec<Vec<usize>> {
    let mut sets = UnionFind::new(members.len());
    let mut first_with_name: FxHashMap<&str, usize> = FxHashMap::default();
    let mut first_unnamed = None;
    for (position, &index) in members.iter().enumerate() {
        let names = &profiles[index].translators_or_performers;
        for name in names {
            sets.join(position, *first_with_name.entry(name).or_insert(position));
        }
        if names.is_empty() {
            sets.join(position, *first_unnamed.get_or_insert(position));
        }
    }
    if let Some(unnamed) = first_unnamed
        && let [only] = distinct(first_with_name.values().map(|position| sets.root(*position)))[..]
    {
        sets.join(unnamed, only);
    }
    groups_of(sets, members)
}

/// Joins the members that linked data puts in one work, and splits those that another catalog has in different works.
fn apply_placements(profiles: &[&Profile], works: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    if works.iter().flatten().all(|index| profiles[*index].placement.is_none()) {
        return works;
    }
    let members = works.concat();
    let mut sets = UnionFind::new(members.len());
    let mut first_in_work: FxHashMap<Key, usize> = FxHashMap::default();
    // The entry at each root holds the external works of that whole set.
    let mut external_works: Vec<Vec<ExternalGroup>> = vec![Vec::new(); members.len()];
    for (position, &index) in members.iter().enumerate() {
        let Some(placement) = profiles[index].placement else { continue };
        let root = sets.join(position, *first_in_work.entry(placement.work).or_insert(position));
        extend_distinct(&mut external_works[root], placement.external_work().as_slice());
    }

    let mut start = 0;
    for work in &works {
        for position in start + 1..start + work.len() {
            let one = sets.root(start);
            let other = sets.root(position);
            if one != other && !ExternalGroup::any_conflict(&external_works[one], &external_works[other]) {
                let root = sets.join(one, other);
                let former_root = if root == one { other } else { one };
                let joined = std::mem::take(&mut external_works[former_root]);
                extend_distinct(&mut external_works[root], &joined);
            }
        }
        start += work.len();
    }
    groups_of(sets, &members)
}

/// Turns sets of positions in `members` into sets of members.
fn groups_of(sets: UnionFind, members: &[usize]) -> Vec<Vec<usize>> {
    sets.sets().into_iter().map(|set| set.into_iter().map(|position| members[position]).collect()).collect()
}
