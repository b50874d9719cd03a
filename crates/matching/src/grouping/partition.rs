//! Partitions editions into families. A shared clue joins two groups unless their discriminators conflict.
//!
//! An edition is named here by its index in the list of profiles.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use stemma_model::entity::Clue;

use crate::keys::Key;
use crate::profile::{Discriminators, PlacementKeys, Profile};
use crate::union_find::UnionFind;

/// Where thousands of groups share a title, comparing each with each would take minutes.
const MAX_GROUPS_TRIED: usize = 50;
/// The limit keeps a common title from filling the review queue.
const MAX_CONFLICTS_PER_EDITION: usize = 3;

/// Two editions that a clue would have joined, but for a weak conflict.
pub struct WeakConflict {
    pub members: [usize; 2],
    pub clue: Clue,
    pub difference: &'static str,
}

/// Returns the editions of each family, and the pairs that only a weak conflict keeps apart.
pub fn into_families(profiles: &[&Profile]) -> (Vec<Vec<usize>>, Vec<WeakConflict>) {
    let mut owners: FxHashMap<Key, Vec<usize>> = FxHashMap::default();
    // The map's order puts the most reliable clues first.
    let mut by_clue: BTreeMap<(Clue, Key), Vec<usize>> = BTreeMap::new();
    for (index, profile) in profiles.iter().enumerate() {
        for key in profile.own_keys() {
            owners.entry(key).or_default().push(index);
        }
        let links = profile.link_targets.iter().map(|key| (Clue::Link, *key));
        for clue in profile.clues.iter().copied().chain(links) {
            by_clue.entry(clue).or_default().push(index);
        }
    }

    let mut groups = Groups::new(profiles);
    groups.join_placements();
    for ((clue, key), members) in by_clue {
        let owners = owners.get(&key).map_or(&[][..], Vec::as_slice);
        match clue {
            Clue::Link => groups.join_to_link_target(&members, owners),
            Clue::Number => groups.join_those_of_same_title(&members, clue),
            // One record's title proper may be another's uniform title, so every owner of the key takes part.
            Clue::TitleProper => groups.join_all(owners, clue),
            Clue::Decision | Clue::AuthorityUri | Clue::UniformTitle => groups.join_all(&members, clue),
        }
    }

    let Groups { mut sets, mut conflicts, .. } = groups;
    conflicts.retain(|conflict| sets.root(conflict.members[0]) != sets.root(conflict.members[1]));
    (sets.sets(), conflicts)
}

struct Groups<'a> {
    profiles: &'a [&'a Profile],
    sets: UnionFind,
    /// The entry at each root holds the discriminators of that whole group.
    discriminators: Vec<Discriminators>,
    conflicts: Vec<WeakConflict>,
}

impl<'a> Groups<'a> {
    fn new(profiles: &'a [&'a Profile]) -> Self {
        Self {
            profiles,
            sets: UnionFind::new(profiles.len()),
            discriminators: profiles.iter().map(|profile| profile.discriminators.clone()).collect(),
            conflicts: Vec::new(),
        }
    }

    /// Joins what linked data puts in one work or hub. Only a cataloger's decision prevents that.
    fn join_placements(&mut self) {
        let mut first_with_key: FxHashMap<Key, usize> = FxHashMap::default();
        for (member, profile) in self.profiles.iter().enumerate() {
            for key in profile.placement.iter().flat_map(PlacementKeys::keys) {
                let first = *first_with_key.entry(key).or_insert(member);
                let (one, other) = self.group_discriminators(first, member);
                if !one.are_pinned_apart(other) {
                    self.try_join(first, member, Clue::Decision);
                }
            }
        }
    }

    /// Joins editions to the one whose number they link to. A number that several titles share, such as that of a set,
    /// names none of them.
    fn join_to_link_target(&mut self, linking: &[usize], owners: &[usize]) {
        if let [target, others @ ..] = owners
            && others.iter().all(|other| self.profiles[*other].title == self.profiles[*target].title)
        {
            for &member in linking {
                self.try_join(member, *target, Clue::Link);
            }
        }
    }

    fn join_those_of_same_title(&mut self, members: &[usize], clue: Clue) {
        let mut by_title: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for &member in members {
            by_title.entry(&self.profiles[member].title).or_default().push(member);
        }
        for members in by_title.values() {
            self.join_all(members, clue);
        }
    }

    /// Joins each member to an earlier one with the same subtitle, or else to the first group that accepts it.
    fn join_all(&mut self, members: &[usize], clue: Clue) {
        // One member of each group that has been started.
        let mut representatives: Vec<usize> = Vec::new();
        let mut first_with_subtitle: FxHashMap<&Option<Vec<String>>, usize> = FxHashMap::default();
        for &member in members {
            let first = *first_with_subtitle.entry(&self.profiles[member].discriminators.subtitle).or_insert(member);
            let same_subtitle = (first != member).then_some(first);
            let mut tried = same_subtitle.into_iter().chain(representatives.iter().copied().take(MAX_GROUPS_TRIED));
            if tried.any(|other| self.try_join(other, member, clue)) {
                continue;
            }
            for &other in representatives.iter().take(MAX_CONFLICTS_PER_EDITION) {
                self.record_if_weak_conflict(other, member, clue);
            }
            representatives.push(member);
        }
    }

    /// Joins the groups of two members unless they conflict. Returns whether the two are now in one group.
    fn try_join(&mut self, one: usize, other: usize, clue: Clue) -> bool {
        let one_root = self.sets.root(one);
        let other_root = self.sets.root(other);
        if one_root == other_root {
            return true;
        }
        if clue != Clue::Decision
            && (self.has_strong_conflict(one, other, clue) || self.weak_conflict(one, other, clue).is_some())
        {
            return false;
        }
        let root = self.sets.join(one_root, other_root);
        let former_root = if root == one_root { other_root } else { one_root };
        let joined = std::mem::take(&mut self.discriminators[former_root]);
        self.discriminators[root].merge(joined);
        true
    }

    fn record_if_weak_conflict(&mut self, one: usize, other: usize, clue: Clue) {
        if let Some(difference) = self.weak_conflict(one, other, clue)
            && !self.has_strong_conflict(one, other, clue)
        {
            self.conflicts.push(WeakConflict { members: [one, other], clue, difference });
        }
    }

    fn has_strong_conflict(&mut self, one: usize, other: usize, clue: Clue) -> bool {
        // The content of the two members counts, and not that of their groups: linked data may put several in a family.
        if contents_conflict(self.profiles[one], self.profiles[other], clue) {
            return true;
        }
        let (one, other) = self.group_discriminators(one, other);
        one.has_strong_conflict(other, clue)
    }

    fn weak_conflict(&mut self, one: usize, other: usize, clue: Clue) -> Option<&'static str> {
        let (one, other) = self.group_discriminators(one, other);
        one.weak_conflict(other, clue)
    }

    fn group_discriminators(&mut self, one: usize, other: usize) -> (&Discriminators, &Discriminators) {
        (&self.discriminators[self.sets.root(one)], &self.discriminators[self.sets.root(other)])
    }
}

/// Whether two editions have different classes of content.
///
/// A link outweighs a content type, which is often miscoded. Even so, a film never joins its book.
fn contents_conflict(one: &Profile, other: &Profile, clue: Clue) -> bool {
    one.content_class() != other.content_class()
        && (clue != Clue::Link || one.is_moving_image() || other.is_moving_image())
}
