//! Partitions editions into families. The strongest clues are taken first, and each join is weighed between whole groups.
//!
//! An edition is named here by its index in the list of profiles.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use stemma_model::entity::Clue;

use super::shared_keys::{Holder, SharedClue};
use super::weights::{self, Side};
use crate::keys::Key;
use crate::profile::{Facts, PlacementKeys, Profile};
use crate::proposal::{JOIN_WEIGHT, Outcome, Proposal, ProposalKind, Weighing};
use crate::union_find::UnionFind;

/// Where thousands of groups share a title, comparing each with each would take minutes.
const MAX_GROUPS_TRIED: usize = 50;
/// The limit keeps a common title from filling the review queue.
const MAX_PROPOSALS_PER_EDITION: usize = 3;
/// A join is put before a cataloger if the reasons against it weigh this much.
const DOUBTFUL_WEIGHT: i16 = -30;
/// What it counts against a join that a third group would do as well.
const AMBIGUITY_WEIGHT: i16 = -30;

pub struct Partition {
    pub families: Vec<Vec<usize>>,
    pub proposals: Vec<Proposal<usize>>,
}

pub fn into_families(profiles: &[&Profile], shared: &[SharedClue]) -> Partition {
    let mut groups = Groups::new(profiles);
    for clue in shared.iter().filter(|it| it.clue == Clue::Decision) {
        for holder in &clue.holders {
            groups.join(clue.holders[0].member, holder.member);
        }
    }
    groups.join_placements();
    for of_one_strength in shared.chunk_by(|one, other| one.clue == other.clue) {
        match of_one_strength[0].clue {
            Clue::Decision => continue,
            Clue::VariantTitle => groups.find_bridges(of_one_strength),
            _ => groups.bridges.clear(),
        }
        for clue in of_one_strength {
            groups.join_holders(clue);
        }
    }
    groups.finish()
}

struct Groups<'a> {
    profiles: &'a [&'a Profile],
    sets: UnionFind,
    /// The entry at each root holds the facts of that whole group. It is `None` for a group of one edition.
    facts: Vec<Option<Facts>>,
    /// The editions whose variant titles lead to several groups, and which therefore join none by them.
    bridges: FxHashSet<usize>,
    /// The pairs that were not joined, though they came close.
    near_misses: Vec<([usize; 2], Weighing)>,
    doubtful_joins: Vec<([usize; 2], Weighing)>,
}

impl<'a> Groups<'a> {
    fn new(profiles: &'a [&'a Profile]) -> Self {
        Self {
            profiles,
            sets: UnionFind::new(profiles.len()),
            facts: vec![None; profiles.len()],
            bridges: FxHashSet::default(),
            near_misses: Vec::new(),
            doubtful_joins: Vec::new(),
        }
    }

    /// Joins what linked data puts in one work or hub. Only a cataloger's decision prevents that.
    fn join_placements(&mut self) {
        let mut first_with_key: FxHashMap<Key, usize> = FxHashMap::default();
        for (member, profile) in self.profiles.iter().enumerate() {
            for key in profile.placement.iter().flat_map(PlacementKeys::keys) {
                let first = *first_with_key.entry(key).or_insert(member);
                if !self.are_pinned_apart(first, member) {
                    self.join(first, member);
                }
            }
        }
    }

    fn find_bridges(&mut self, shared: &[SharedClue]) {
        let mut target_of: FxHashMap<usize, usize> = FxHashMap::default();
        for clue in shared {
            let Some(owner) = clue.holders.iter().find(|it| !it.is_reference) else { continue };
            let target = self.sets.root(owner.member);
            for holder in clue.holders.iter().filter(|it| it.is_reference) {
                if self.sets.root(holder.member) != target
                    && *target_of.entry(holder.member).or_insert(target) != target
                {
                    self.bridges.insert(holder.member);
                }
            }
        }
    }

    /// Joins the groups that share a clue, the best pair first.
    fn join_holders(&mut self, shared: &SharedClue) {
        let holders = self.one_of_each_group(shared);
        let mut pairs: Vec<(i16, [Holder; 2])> = Vec::new();
        for (at, &one) in holders.iter().enumerate().take(MAX_GROUPS_TRIED) {
            for &other in holders[at + 1..].iter().filter(|other| is_pair(one, **other, shared.clue)) {
                let weighing = self.weigh(one, other);
                if weighing.outcome() != Outcome::KeepApart {
                    pairs.push((weighing.total(), [one, other]));
                }
            }
        }
        pairs.sort_by_key(|(total, _)| Reverse(*total));

        for (_, [one, other]) in pairs {
            if self.sets.root(one.member) == self.sets.root(other.member) {
                continue;
            }
            // Either group may have grown since.
            let mut weighing = self.weigh(one, other);
            if weighing.outcome() == Outcome::Join && !self.are_pinned_apart(one.member, other.member) {
                let is_bridge = self.bridges.contains(&one.member) || self.bridges.contains(&other.member);
                if !is_bridge && !self.has_rival([one, other], weighing.total(), &holders, shared.clue) {
                    self.join_with_reasons([one.member, other.member], weighing);
                    continue;
                }
                weighing.add("another work fits as well", AMBIGUITY_WEIGHT);
            }
            if weighing.outcome() != Outcome::KeepApart {
                self.near_misses.push(([one.member, other.member], weighing));
            }
        }
    }

    /// Joins the holders that nothing tells apart, and returns one holder for each way in which a group has the key.
    fn one_of_each_group(&mut self, shared: &SharedClue) -> Vec<Holder> {
        let mut first_alike: FxHashMap<(&Facts, &str, Clue), Holder> = FxHashMap::default();
        for &holder in shared.holders.iter().filter(|it| !it.is_reference && it.clue == shared.clue) {
            let profile = self.profiles[holder.member];
            let first = *first_alike.entry((&profile.facts, profile.content_class(), holder.clue)).or_insert(holder);
            if self.sets.root(first.member) != self.sets.root(holder.member)
                && !self.are_pinned_apart(first.member, holder.member)
            {
                let weighing = self.weigh(first, holder);
                if weighing.outcome() == Outcome::Join {
                    self.join_with_reasons([first.member, holder.member], weighing);
                }
            }
        }
        let mut seen = FxHashSet::default();
        let mut holders = shared.holders.clone();
        holders.retain(|it| {
            seen.insert((self.sets.root(it.member), it.clue, it.is_reference, self.profiles[it.member].content_class()))
        });
        holders.sort_by_key(|it| (it.is_reference, it.clue));
        holders
    }

    /// Whether one of two groups would join a third just as well, which the other cannot join.
    ///
    /// So `Birds` joins neither `Birds : herons` nor `Birds : ducks`.
    fn has_rival(&mut self, pair: [Holder; 2], total: i16, holders: &[Holder], clue: Clue) -> bool {
        let roots = pair.map(|it| self.sets.root(it.member));
        for &third in holders.iter().take(MAX_GROUPS_TRIED) {
            if roots.contains(&self.sets.root(third.member)) {
                continue;
            }
            for [one, other] in [pair, [pair[1], pair[0]]] {
                if is_pair(one, third, clue)
                    && !self.are_pinned_apart(one.member, third.member)
                    && self.weigh(one, third).total() >= total
                    && self.weigh(other, third).against() < JOIN_WEIGHT - weights::of_clue(clue).max(JOIN_WEIGHT)
                {
                    return true;
                }
            }
        }
        false
    }

    fn weigh(&mut self, one: Holder, other: Holder) -> Weighing {
        let roots = [one, other].map(|it| self.sets.root(it.member));
        let side = |holder: Holder, root| Side {
            edition: self.profiles[holder.member],
            facts: self.facts_at(root),
            clue: holder.clue,
        };
        weights::weigh(side(one, roots[0]), side(other, roots[1]))
    }

    fn facts_at(&self, root: usize) -> &Facts {
        self.facts[root].as_ref().unwrap_or(&self.profiles[root].facts)
    }

    fn are_pinned_apart(&mut self, one: usize, other: usize) -> bool {
        let [one, other] = [one, other].map(|member| self.sets.root(member));
        self.facts_at(one).are_pinned_apart(self.facts_at(other))
    }

    fn join_with_reasons(&mut self, members: [usize; 2], weighing: Weighing) {
        self.join(members[0], members[1]);
        if weighing.against() <= DOUBTFUL_WEIGHT {
            self.doubtful_joins.push((members, weighing));
        }
    }

    fn join(&mut self, one: usize, other: usize) {
        let roots = [one, other].map(|member| self.sets.root(member));
        if roots[0] == roots[1] {
            return;
        }
        let [mut facts, joined] = [roots[0].min(roots[1]), roots[0].max(roots[1])]
            .map(|root| self.facts[root].take().unwrap_or_else(|| self.profiles[root].facts.clone()));
        facts.merge(joined);
        let root = self.sets.join(one, other);
        self.facts[root] = Some(facts);
    }

    fn finish(mut self) -> Partition {
        let mut proposals = Vec::new();
        let mut proposed = FxHashSet::default();
        let mut counts: FxHashMap<usize, usize> = FxHashMap::default();
        self.near_misses.sort_by_key(|(_, weighing)| Reverse(weighing.total()));
        for (members, weighing) in &self.near_misses {
            let mut roots = members.map(|member| self.sets.root(member));
            roots.sort_unstable();
            let has_room = roots.iter().any(|root| counts.get(root).is_none_or(|it| *it < MAX_PROPOSALS_PER_EDITION));
            if roots[0] != roots[1] && has_room && proposed.insert(roots) {
                for root in roots {
                    *counts.entry(root).or_default() += 1;
                }
                let [one, other] = members.map(|member| self.profiles[member]);
                proposals.push(weighing.propose(kind_of_join(one, other), *members));
            }
        }
        for (members, weighing) in &self.doubtful_joins {
            let likelihood = (100 - weighing.total()).clamp(1, 99) as u8;
            proposals.push(Proposal { likelihood, ..weighing.propose(ProposalKind::DoubtfulGroup, *members) });
        }
        Partition { families: self.sets.sets(), proposals }
    }
}

/// Whether two holders of a key have a given clue in common, and not a stronger one or none.
pub fn is_pair(one: Holder, other: Holder, clue: Clue) -> bool {
    !(one.is_reference && other.is_reference) && one.clue.max(other.clue) == clue
}

/// Returns whether two editions would be in one work, or only in one hub.
pub fn kind_of_join(one: &Profile, other: &Profile) -> ProposalKind {
    let is_other_language = one.language.is_some() && other.language.is_some() && one.language != other.language;
    let (ours, theirs) = (&one.translators_or_performers, &other.translators_or_performers);
    let has_other_translator = !ours.is_empty() && !theirs.is_empty() && !ours.iter().any(|it| theirs.contains(it));
    if is_other_language || has_other_translator || one.content_type != other.content_type || one.part != other.part {
        ProposalKind::Translation
    } else {
        ProposalKind::SameWork
    }
}
