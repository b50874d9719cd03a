//! The grouping itself: a clue joins two groups only if no mark of theirs disagrees.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::profile::{MOVING_IMAGE, Marks, Profile};
use super::stated::{self, Stated, are_held_apart};
use crate::editions::add;
use crate::keys::Key;
use crate::succession::respect_pins;
use crate::union_find::UnionFind;
use stemma_model::distinct;
use stemma_model::entity::Clue;

struct Groups {
    sets: UnionFind,
    /// At each root, the marks of its whole group.
    marks: Vec<Marks>,
    /// Each member's own.
    subtitles: Vec<Option<Vec<String>>>,
    realms: Vec<String>,
    doubts: Vec<Doubt>,
}

/// Two editions that a clue would have joined, but for a weak mark.
pub struct Doubt {
    pub members: [usize; 2],
    pub clue: Clue,
    pub mark: &'static str,
}

/// Where thousands share a title, trying each against each would take minutes.
const MAX_TRIED: usize = 50;
/// Enough for a cataloger to start on, and it keeps a common title from filling the queue.
const MAX_DOUBTS_OF_ONE: usize = 3;

/// The editions of each creation, and the pairs that were left apart in doubt.
pub fn families(profiles: &[&Profile]) -> (Vec<Vec<usize>>, Vec<Doubt>) {
    let mut holders: FxHashMap<Key, Vec<usize>> = FxHashMap::default();
    let mut meetings: BTreeMap<(Clue, Key), Vec<usize>> = BTreeMap::new();
    for (index, profile) in profiles.iter().enumerate() {
        profile.findable_keys().for_each(|key| holders.entry(key).or_default().push(index));
        profile.clues.iter().for_each(|clue| meetings.entry(*clue).or_default().push(index));
        profile.claims.iter().for_each(|key| meetings.entry((Clue::Link, *key)).or_default().push(index));
    }

    let marks = profiles.iter().map(|profile| profile.marks.clone()).collect();
    let subtitles = profiles.iter().map(|profile| profile.marks.subtitle.clone()).collect();
    let realms = profiles.iter().map(|profile| profile.marks.realm.clone()).collect();
    let mut groups = Groups { sets: UnionFind::new(profiles.len()), marks, subtitles, realms, doubts: Vec::new() };
    groups.join_stated(profiles);
    for ((clue, key), members) in meetings {
        let holders = holders.get(&key).map_or(&[][..], Vec::as_slice);
        match clue {
            Clue::Link => {
                // A number that several titles share, such as a set's, names none of them.
                if let [target, rest @ ..] = holders
                    && rest.iter().all(|other| profiles[*other].title == profiles[*target].title)
                {
                    members.iter().for_each(|member| _ = groups.join(*member, *target, clue));
                }
            }
            Clue::Number => {
                let mut by_title: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
                members.iter().for_each(|member| by_title.entry(&profiles[*member].title).or_default().push(*member));
                by_title.values().for_each(|members| groups.join_all(members, clue));
            }
            // One record's title proper may be another's uniform title.
            Clue::TitleProper => groups.join_all(holders, clue),
            Clue::Decision | Clue::AuthorityUri | Clue::UniformTitle => groups.join_all(&members, clue),
        }
    }
    let Groups { mut sets, mut doubts, .. } = groups;
    doubts.retain(|doubt| sets.root(doubt.members[0]) != sets.root(doubt.members[1]));
    (sets.sets(), doubts)
}

impl Groups {
    /// Only a cataloger can part what linked data has put together.
    fn join_stated(&mut self, profiles: &[&Profile]) {
        let mut first_with: FxHashMap<Key, usize> = FxHashMap::default();
        for (member, profile) in profiles.iter().enumerate() {
            for key in profile.stated.iter().flat_map(Stated::keys) {
                let [one, other] = [*first_with.entry(key).or_insert(member), member].map(|it| self.sets.root(it));
                if !differ(&self.marks[one].family, &self.marks[other].family) {
                    self.join(one, other, Clue::Decision);
                }
            }
        }
    }

    /// Each member joins an earlier one with its very subtitle, or else the first that it can.
    fn join_all(&mut self, members: &[usize], clue: Clue) {
        let mut leaders: Vec<usize> = Vec::new();
        let mut by_subtitle: FxHashMap<Option<Vec<String>>, usize> = FxHashMap::default();
        for &member in members {
            let twin = *by_subtitle.entry(self.subtitles[member].clone()).or_insert(member);
            let mut tried =
                Some(twin).filter(|twin| *twin != member).into_iter().chain(leaders.iter().copied().take(MAX_TRIED));
            if !tried.any(|leader| self.join(leader, member, clue)) {
                for &leader in leaders.iter().take(MAX_DOUBTS_OF_ONE) {
                    let [one, other] = [leader, member].map(|it| self.sets.root(it)).map(|root| &self.marks[root]);
                    let mark = weak_disagreement(one, other, clue)
                        .filter(|_| !disagree(one, other, clue) && !self.realms_differ([leader, member], clue));
                    self.doubts.extend(mark.map(|mark| Doubt { members: [leader, member], clue, mark }));
                }
                leaders.push(member);
            }
        }
    }

    /// The two members' own realms count, since a stated family may span several.
    fn realms_differ(&self, members: [usize; 2], clue: Clue) -> bool {
        let [one, other] = members.map(|member| &self.realms[member]);
        // A cataloger's link outweighs a content type, which is often miscoded, but a film is never its book.
        one != other && (clue != Clue::Link || one == MOVING_IMAGE || other == MOVING_IMAGE)
    }

    fn join(&mut self, one: usize, other: usize, clue: Clue) -> bool {
        let realms_differ = self.realms_differ([one, other], clue);
        let (one, other) = (self.sets.root(one), self.sets.root(other));
        if one == other {
            return true;
        }
        let (marks, others) = (&self.marks[one], &self.marks[other]);
        if clue != Clue::Decision
            && (realms_differ || disagree(marks, others, clue) || weak_disagreement(marks, others, clue).is_some())
        {
            return false;
        }
        let root = self.sets.join(one, other);
        let joined = std::mem::take(&mut self.marks[one + other - root]);
        let marks = &mut self.marks[root];
        marks.creator.learn(joined.creator);
        marks.family = marks.family.or(joined.family);
        marks.volume = marks.volume.take().or(joined.volume);
        marks.part_name = marks.part_name.take().or(joined.part_name);
        marks.uniform_title = marks.uniform_title.take().or(joined.uniform_title);
        marks.article_doi = marks.article_doi.take().or(joined.article_doi);
        add(&mut marks.settled, &joined.settled);
        if let Some(words) = joined.subtitle {
            let known = marks.subtitle.get_or_insert_default();
            *known = distinct(known.drain(..).chain(words));
        }
        true
    }
}

fn disagree(one: &Marks, other: &Marks, clue: Clue) -> bool {
    differ(&one.family, &other.family)
        || are_held_apart(&one.settled, &other.settled)
        || differ(&one.volume, &other.volume)
        || one
            .part_name
            .as_ref()
            .zip(other.part_name.as_ref())
            .is_some_and(|(a, b)| a.0 == b.0 && parts_disagree(&a.1, &b.1))
        || (clue >= Clue::UniformTitle && one.creator.is_not(&other.creator))
        || (clue >= Clue::UniformTitle && differ(&one.article_doi, &other.article_doi))
}

/// Catalogers word these differently for one work often enough that someone should look.
fn weak_disagreement(one: &Marks, other: &Marks, clue: Clue) -> Option<&'static str> {
    let subtitles = one.subtitle.as_deref().zip(other.subtitle.as_deref());
    if clue == Clue::TitleProper && differ(&one.uniform_title, &other.uniform_title) {
        return Some("the uniform titles differ");
    }
    (matches!(clue, Clue::Number | Clue::TitleProper) && subtitles.is_some_and(|(a, b)| subtitles_disagree(a, b)))
        .then_some("the subtitles differ")
}

fn differ<T: PartialEq>(one: &Option<T>, other: &Option<T>) -> bool {
    one.is_some() && other.is_some() && one != other
}

/// Each has a word that the other lacks, so neither is just the other's short form.
fn parts_disagree(one: &str, other: &str) -> bool {
    let has_more = |a: &str, b: &str| a.split(' ').any(|word| !b.split(' ').any(|it| it == word));
    has_more(one, other) && has_more(other, one)
}

/// They have no word in common, or they have numbers and none in common.
fn subtitles_disagree(one: &[String], other: &[String]) -> bool {
    let is_number = |word: &&String| word.starts_with(|it: char| it.is_ascii_digit());
    let both_numbered = one.iter().any(|word| is_number(&word)) && other.iter().any(|word| is_number(&word));
    !one.iter().filter(|word| !both_numbered || is_number(word)).any(|word| other.contains(word))
}

/// The works of one family: one for each content type, language, and translator or performer.
pub fn works(profiles: &[&Profile], family: &[usize]) -> Vec<Vec<usize>> {
    let members = || family.iter().map(|index| profiles[*index]);
    // An edition that states no language is in the original's, where that is plain.
    let originals = distinct(members().filter(|it| !it.is_translation).filter_map(|it| it.language.as_deref()));
    let assumed = if let [only] = originals[..] { Some(only) } else { None };

    let mut texts: BTreeMap<(&str, Option<&str>), Vec<usize>> = BTreeMap::new();
    for (&index, profile) in family.iter().zip(members()) {
        let language = profile.language.as_deref().or(assumed.filter(|_| !profile.is_translation));
        texts.entry((&profile.content, language)).or_default().push(index);
    }
    let works = texts.values().flat_map(|text| by_maker(profiles, text)).collect();
    let works = stated::respect(works, |index| profiles[index].stated);
    let mut works: Vec<Vec<usize>> =
        respect_pins(works, |index| profiles[index].pins.work).into_iter().map(|(_, work)| work).collect();
    works.iter_mut().for_each(|work| work.sort_unstable());
    works.sort_unstable();
    works
}

/// Editions that name no translator or performer go with those that do only if those all name the same.
fn by_maker(profiles: &[&Profile], text: &[usize]) -> Vec<Vec<usize>> {
    let mut sets = UnionFind::new(text.len());
    let mut first_by: FxHashMap<&str, usize> = FxHashMap::default();
    let mut unnamed = None;
    for (place, index) in text.iter().enumerate() {
        for maker in &profiles[*index].makers {
            sets.join(place, *first_by.entry(maker).or_insert(place));
        }
        if profiles[*index].makers.is_empty() {
            sets.join(place, *unnamed.get_or_insert(place));
        }
    }
    if let (Some(unnamed), [only]) = (unnamed, &distinct(first_by.values().map(|place| sets.root(*place)))[..]) {
        sets.join(unnamed, *only);
    }
    sets.sets().into_iter().map(|set| set.into_iter().map(|place| text[place]).collect()).collect()
}
