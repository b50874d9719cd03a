//! Proposes the editions of one person that share no key, but may be one creation: near titles and likely translations.
//!
//! Nothing is joined here, so the candidates need not be complete. The caller loads the owners of
//! [`keys_to_load`], and leaves out each key that has more than [`MAX_NEIGHBORS`].

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use stemma_model::description::Description;
use stemma_model::distinct;
use stemma_model::entity::Clue;
use stemma_model::id::Id;

use crate::edition::Edition;
use crate::grouping::Member;
use crate::grouping::partition::kind_of_join;
use crate::grouping::weights::{self, Side};
use crate::keys::Key;
use crate::loaded::Owners;
use crate::normalize::agent_name;
use crate::profile::facts::{Facts, Wording, conflict};
use crate::profile::parsed_title::{Numbering, ParsedTitle};
use crate::profile::reading::Reading;
use crate::profile::words;
use crate::proposal::{Outcome, Proposal, Weighing};
use crate::spelling::{Bigrams, Words};

pub const MAX_NEIGHBORS: usize = 600;
const MAX_PROPOSALS_PER_FAMILY: usize = 2;
/// Of a family with very many forms of its title, only so many are compared.
const MAX_FORMS_PER_FAMILY: usize = 24;
const MAX_TITLES_PER_EDITION: usize = 4;
/// Nothing that is added later brings a pair below this weight up to a proposal.
const MIN_WEIGHT: i16 = 15;
const STEM_LENGTH: usize = 4;
/// Most translations appear within this many years of the original, and of each other.
const TRANSLATION_YEARS: i32 = 3;

/// Where an edition's neighbors are sought, and the titles by which it is compared with them.
#[derive(Debug)]
pub struct Neighborhood {
    person: Key,
    person_in_language: Key,
    /// The keys of the person with the first and with the last word of the title.
    stems: Vec<Key>,
    /// The title proper comes first.
    titles: Vec<Words>,
    is_generic: bool,
    /// A uniform title such as `Poems. Selections`.
    collective_title: Option<Words>,
}

impl Neighborhood {
    pub(crate) fn of(reading: &Reading<'_>) -> Option<Self> {
        let person = agent_name(reading.creator.filter(|_| reading.is_by_person() && !reading.has_several_works)?);
        let description = reading.description;
        let words_of = |title: &ParsedTitle| Words::of(&title.with_named_part(&reading.core(&title.main)));
        let variants = description.edition.titles.iter().skip(1).map(|it| ParsedTitle::of(it, Numbering::Volumes));
        let proper = words_of(&reading.proper);
        // A portion of the title may be that of a series.
        let variants = variants.filter(|it| !words_of(it).is_within(&proper));
        let others = reading.uniform.iter().cloned().chain(reading.original_titles()).chain(variants);
        let others = others.filter(|it| !words::is_generic(&it.main)).map(|it| words_of(&it));
        let titles = distinct(std::iter::once(proper.clone()).chain(others).take(MAX_TITLES_PER_EDITION));
        let collective = description.work.titles.first().filter(|_| description.collective_title);
        let collective_title = collective.map(|it| words_of(&ParsedTitle::of(it, Numbering::Works)));

        let ends = [titles[0].as_slice().first(), collective_title.as_ref().unwrap_or(&titles[0]).as_slice().last()];
        let stems = distinct(ends.into_iter().flatten().map(|word| word.chars().take(STEM_LENGTH).collect::<String>()));
        Some(Self {
            person: Key::neighborhood(&person, "", ""),
            person_in_language: Key::neighborhood(&person, "language", reading.language.map_or("", |it| it)),
            stems: stems.iter().map(|stem| Key::neighborhood(&person, "stem", stem)).collect(),
            titles,
            is_generic: words::is_generic(&reading.core(&reading.proper.main)),
            collective_title,
        })
    }

    pub(crate) fn stored_keys(&self) -> impl Iterator<Item = Key> {
        [self.person, self.person_in_language].into_iter().chain(self.stems.iter().copied())
    }
}

/// Returns the keys whose owners [`keys_to_load`] needs to know.
pub fn keys_to_count(edition: &Edition) -> impl Iterator<Item = Key> {
    edition.profile.neighborhood.iter().flat_map(Neighborhood::stored_keys)
}

/// Returns the keys of an edition's neighbors: all of its author's editions if those are in several languages, and
/// otherwise only those with a word of its title.
pub fn keys_to_load(edition: &Edition, owners: &Owners) -> Vec<Key> {
    let Some(neighborhood) = &edition.profile.neighborhood else { return Vec::new() };
    if owners.of(neighborhood.person).len() > owners.of(neighborhood.person_in_language).len() {
        vec![neighborhood.person]
    } else {
        neighborhood.stems.clone()
    }
}

/// An edition with an id that stands for its family.
#[derive(Clone, Copy)]
pub struct Neighbor<'a> {
    pub member: Member<'a>,
    pub family: Id,
}

/// One of the distinct ways in which a family is titled.
struct Form<'a> {
    member: Member<'a>,
    neighborhood: &'a Neighborhood,
    bigrams: Vec<Bigrams>,
}

impl<'a> Form<'a> {
    fn of(member: Member<'a>) -> Option<Self> {
        let neighborhood = member.edition.profile.neighborhood.as_ref()?;
        Some(Self { member, neighborhood, bigrams: neighborhood.titles.iter().map(Bigrams::of).collect() })
    }

    fn shares_key_with(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|form| &form.member.edition.profile.creation_clues.owned);
        ours.iter().any(|(_, key)| theirs.iter().any(|(_, other)| key == other))
    }

    fn language(&self) -> Option<&String> {
        self.member.edition.profile.language.as_ref()
    }
}

/// Proposes the best partners of each family, and returns the pairs of which at least one is wanted.
pub fn propose(mut neighbors: Vec<Neighbor<'_>>, is_wanted: impl Fn(Id) -> bool) -> Vec<Proposal> {
    neighbors.sort_by_key(|it| it.member.order());
    let mut by_person: BTreeMap<Key, Vec<Neighbor<'_>>> = BTreeMap::new();
    for neighbor in neighbors {
        if let Some(neighborhood) = &neighbor.member.edition.profile.neighborhood {
            by_person.entry(neighborhood.person).or_default().push(neighbor);
        }
    }
    let mut proposals = Vec::new();
    for neighbors in by_person.into_values().filter(|all| all.iter().any(|it| it.family != all[0].family)) {
        proposals.extend(among_families(&families(&neighbors), &is_wanted));
    }
    proposals
}

/// Returns the forms of each family, the earliest first.
fn families<'a>(neighbors: &[Neighbor<'a>]) -> Vec<Vec<Form<'a>>> {
    let ids = distinct(neighbors.iter().map(|it| it.family));
    let forms = |family: Id| {
        let mut seen = FxHashSet::default();
        let members = neighbors.iter().filter(|it| it.family == family).map(|it| it.member);
        let members = members.filter(|member| seen.insert(member.edition.signature()));
        members.take(MAX_FORMS_PER_FAMILY).filter_map(Form::of).collect()
    };
    ids.into_iter().take(MAX_NEIGHBORS).map(forms).collect()
}

fn among_families(families: &[Vec<Form<'_>>], is_wanted: &impl Fn(Id) -> bool) -> Vec<Proposal> {
    let wanted: Vec<bool> = families.iter().map(|forms| forms.iter().any(|form| is_wanted(form.member.id))).collect();
    let mut candidates: Vec<([usize; 2], Proposal)> = Vec::new();
    for (one, ours) in families.iter().enumerate() {
        for (other, theirs) in
            families.iter().enumerate().skip(one + 1).filter(|(other, _)| wanted[one] || wanted[*other])
        {
            let pairs = || ours.iter().flat_map(|our| theirs.iter().map(move |their| (our, their)));
            // Grouping has weighed those.
            if pairs().any(|(our, their)| our.shares_key_with(their)) {
                continue;
            }
            let weighed = pairs().filter_map(|(our, their)| Some((weigh(our, their)?, [our.member, their.member])));
            let Some((mut weighing, members)) = weighed.max_by_key(|(weighing, _)| weighing.total()) else { continue };
            let [our, their] = members.map(|member| &member.edition.profile);
            if our.language != their.language {
                let shares_language = ours.iter().any(|our| theirs.iter().any(|it| it.language() == our.language()));
                weighing.add_if(shares_language, "both are already published in one language", -15);
                weighing.add_if(families.len() == 2, "the author has no other work here", 10);
            }
            if weighing.outcome() != Outcome::KeepApart {
                candidates.push(([one, other], weighing.propose(kind_of_join(our, their), members.map(|it| it.id))));
            }
        }
    }

    candidates.sort_by_key(|(_, proposal)| Reverse(proposal.likelihood));
    let mut counts = vec![0; families.len()];
    candidates.retain(|(pair, _)| {
        let has_room = pair.iter().any(|family| counts[*family] < MAX_PROPOSALS_PER_FAMILY);
        for family in pair {
            counts[*family] += 1;
        }
        has_room
    });
    candidates.into_iter().map(|(_, proposal)| proposal).collect()
}

/// Weighs two editions by themselves. Returns `None` if they are no neighbors.
pub(crate) fn weigh_pair(one: &Edition, other: &Edition) -> Option<Weighing> {
    let [one, other] = [one, other].map(|edition| Form::of(Member { id: Id::UNKNOWN_AGENT, edition }));
    one.zip(other)
        .filter(|(one, other)| one.neighborhood.person == other.neighborhood.person)
        .and_then(|(one, other)| weigh(&one, &other))
}

fn weigh(one: &Form<'_>, other: &Form<'_>) -> Option<Weighing> {
    let is_other_language = one.member.edition.profile.content_class() == "words"
        && one.language().zip(other.language()).is_some_and(|(one, other)| one != other);
    let similarities = one.bigrams.iter().flat_map(|ours| other.bigrams.iter().map(|theirs| ours.similarity(theirs)));
    let similarity = similarities.fold(0.0, f32::max);
    let (ours, theirs) = (one.neighborhood, other.neighborhood);
    let is_same_collection = ours.collective_title.is_some() && ours.collective_title == theirs.collective_title;

    let mut weighing = if is_other_language {
        weigh_translation(one, other, similarity)?
    } else {
        weigh_near_title(ours, theirs, similarity).or_else(|| is_same_collection.then(Weighing::default))?
    };
    if is_same_collection {
        weighing.add("same author and collective title", if weighing.total() == 0 { 25 } else { 10 });
    }
    if weighing.total() < MIN_WEIGHT {
        return None;
    }
    let has_other_numbers = !ours.titles[0].numbers().eq(theirs.titles[0].numbers());
    weighing.add_if(has_other_numbers && !is_other_language, "the titles have different numbers", -45);
    let [one, other] = [one, other].map(|form| &form.member.edition.profile);
    let differs_from_subtitle =
        |one: &Facts, other: &Facts| conflict(&one.part_names, &other.subtitles, Wording::conflicts_with);
    let differ = differs_from_subtitle(&one.facts, &other.facts) || differs_from_subtitle(&other.facts, &one.facts);
    weighing.add_if(differ, "the part and the subtitle differ", -45);
    let [one, other] = [one, other].map(|edition| Side { edition, facts: &edition.facts, clue: Clue::TitleProper });
    weighing.extend(weights::objections(one, other));
    Some(weighing)
}

fn weigh_near_title(ours: &Neighborhood, theirs: &Neighborhood, similarity: f32) -> Option<Weighing> {
    const MIN_SIMILARITY: f32 = 0.4;
    if similarity < MIN_SIMILARITY {
        return None;
    }
    let pairs = || ours.titles.iter().flat_map(|one| theirs.titles.iter().map(move |other| (one, other)));
    let pairs = || pairs().filter(|(one, other)| !one.is_empty() && !other.is_empty());
    let share = |weight: f32| (weight * similarity) as i16;
    if pairs().any(|(one, other)| one.is_within(other) && other.is_within(one)) {
        return Some(if ours.is_generic && theirs.is_generic {
            Weighing::of("same author and generic title", 45)
        } else {
            Weighing::of("same author, and the titles differ only in spelling or small words", 55 + share(35.0))
        });
    }
    if pairs().any(|(one, other)| !one.conflicts_with(other)) {
        return Some(Weighing::of("same author, and one title is within the other", 15 + share(40.0)));
    }
    (similarity >= 0.7).then(|| Weighing::of("same author, and similar titles", share(35.0)))
}

fn weigh_translation(one: &Form<'_>, other: &Form<'_>, similarity: f32) -> Option<Weighing> {
    const MIN_SIMILARITY: f32 = 0.25;
    let mut weighing = Weighing::of("same author, in different languages", 10);
    let is_similar = similarity >= MIN_SIMILARITY;
    weighing.add_if(is_similar, "the titles resemble each other", (110.0 * (similarity - 0.15)).min(75.0) as i16);

    let names_original = [one, other].iter().any(|form| !form.member.edition.profile.facts.uniform_titles.is_empty());
    weighing.add_if(names_original && similarity < 0.5, "one names another original", -20);

    let [ours, theirs] = [one, other].map(|form| &form.member.edition.description);
    let is_from = |one: &Description, other: &Form<'_>| {
        other.language().is_some_and(|language| one.work.original_languages.contains(language))
    };
    weighing.add_if(is_from(ours, other) || is_from(theirs, one), "one is translated from the other's language", 10);
    if let Some((one, other)) = ours.edition.sort_year().zip(theirs.edition.sort_year()) {
        let gap = (one - other).abs();
        weighing.add_if(gap <= TRANSLATION_YEARS, "they appeared at about the same time", 16 - 2 * gap as i16);
    }
    Some(weighing)
}
