//! Decides whether a short or undated name means a person who is known by a fuller one.
//!
//! A person is named here by the index of a cluster of forms, which names or authority records have already joined.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use stemma_model::distinct;
use stemma_model::heading::{AuthorityStatus, Heading};

use super::Verdicts;
use super::cluster::qualifier;
use super::context::{Context, Contexts};
use crate::keys::Key;
use crate::life::Life;
use crate::normalize::{direct_order, is_person};
use crate::proposal::{Outcome, ProposalKind, Weighing};

/// A name that fits more people than this is left alone.
const MAX_CANDIDATES: usize = 12;
const MAX_PROPOSALS_PER_NAME: usize = 2;
/// The best person must outweigh the next by this much.
const MARGIN: i16 = 20;
/// The commonest family names are shorter than this.
const LONG_FAMILY_NAME: usize = 7;
const NEAR_YEARS: i32 = 10;
const FAR_YEARS: i32 = 25;

/// The folded words of a name.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Name {
    given: Vec<String>,
    last: String,
    /// Whether the first two given words are one name, as in `Wei-Chao`.
    is_compound: bool,
}

/// How two names fit. The variants go from the weakest to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Initial,
    Forename,
    Same,
}

impl Name {
    fn of(form: &Heading) -> Self {
        let mut given: Vec<String> = direct_order(form).split(' ').map(String::from).collect();
        let last = given.pop().unwrap_or_default();
        let is_compound =
            form.person().is_some_and(|name| name.given.split(' ').next().is_some_and(|it| it.contains('-')));
        Self { given, last, is_compound }
    }

    fn initial(&self) -> String {
        self.given.first().and_then(|first| first.chars().next()).map(String::from).unwrap_or_default()
    }

    fn fit(&self, other: &Self) -> Option<Fit> {
        if self.given == other.given && self.last == other.last {
            return Some(Fit::Same);
        }
        let (short, long) = if self.given.len() <= other.given.len() { (self, other) } else { (other, self) };
        let ((first, middle), (other_first, other_middle)) = short.given.split_first().zip(long.given.split_first())?;
        let mut others = other_middle.iter();
        let is_half = long.is_compound && middle.is_empty() && !is_initial(first);
        let fits = self.last == other.last
            && !is_half
            && words_fit(first, other_first)
            && middle.iter().all(|word| others.any(|other| words_fit(word, other)));
        fits.then(|| if is_initial(first) || is_initial(other_first) { Fit::Initial } else { Fit::Forename })
    }
}

fn is_initial(word: &str) -> bool {
    word.len() <= 2 && word.chars().count() == 1
}

fn words_fit(one: &str, other: &str) -> bool {
    one == other || (is_initial(one) && other.starts_with(one)) || (is_initial(other) && one.starts_with(other))
}

/// Returns the keys to store for a person's form, and those to look up.
///
/// Two full forenames with one initial do not find each other, unless some form has only that initial.
pub(super) fn keys(form: &Heading) -> [Vec<Key>; 2] {
    let name = is_person(form).then(|| Name::of(form));
    let Some((first, name)) = name.as_ref().and_then(|name| Some((name.given.first()?, name))) else {
        return Default::default();
    };
    let by_initial = Key::name_variant("initial", &format!("{} {}", name.initial(), name.last));
    if is_initial(first) {
        return [vec![by_initial], vec![by_initial, by_initial.backlink()]];
    }
    let by_forename = Key::name_variant("forename", &format!("{first} {}", name.last));
    [vec![by_forename, by_initial.backlink()], vec![by_forename, by_initial]]
}

struct Person<'a> {
    cluster: usize,
    forms: Vec<&'a Heading>,
    names: Vec<Name>,
    life: Life,
    /// The dates or other words that tell the person from namesakes.
    qualifiers: Vec<String>,
    authority: Option<&'a String>,
    /// Whether every form was typed or transcribed, and none was chosen to be unique.
    is_typed: bool,
    is_established: bool,
}

impl<'a> Person<'a> {
    fn of(cluster: usize, forms: &[&'a Heading]) -> Self {
        // A see-from form may be anyone's name.
        let named =
            || forms.iter().copied().filter(|form| form.standing != AuthorityStatus::SeeFrom || forms.len() > 1);
        Self {
            cluster,
            forms: forms.to_vec(),
            names: distinct(named().map(Name::of)),
            life: forms.iter().map(|form| Life::of(form)).find(|life| life.is_known()).unwrap_or_default(),
            qualifiers: distinct(named().map(qualifier).filter(|it| !it.is_empty())),
            authority: forms.iter().find_map(|form| form.lc_authority()),
            is_typed: forms.iter().all(|form| form.transcribed),
            is_established: forms.iter().any(|form| form.standing == AuthorityStatus::Established),
        }
    }

    /// Ranks the person who is identified best first.
    fn rank(&self) -> impl Ord + use<'a> {
        let fullness = |name: &Name| {
            (name.given.first().is_some_and(|it| !is_initial(it)), name.given.len(), name.given.concat().len())
        };
        let is_identified = (!self.qualifiers.is_empty(), self.authority.is_some() || self.is_established);
        (Reverse((is_identified, self.names.iter().map(fullness).max())), self.forms[0])
    }

    /// Returns how the names fit, unless the headings themselves show two people.
    fn fit(&self, other: &Self) -> Option<Fit> {
        let are_qualified = !self.qualifiers.is_empty() && !other.qualifiers.is_empty();
        let is_qualified_alike =
            self.life.agrees_with(other.life) || self.qualifiers.iter().any(|it| other.qualifiers.contains(it));
        if (are_qualified && (!is_qualified_alike || self.life.conflicts_with(other.life)))
            || (self.authority.is_some() && other.authority.is_some())
            || (self.is_established && other.is_established)
        {
            return None;
        }
        self.names.iter().flat_map(|one| other.names.iter().filter_map(|other| one.fit(other))).max()
    }
}

/// The people whose names fit another's.
pub(super) struct People<'a> {
    /// The best identified are first.
    people: Vec<Person<'a>>,
    /// For each, the earlier people whom it may mean.
    candidates: Vec<Vec<usize>>,
}

impl<'a> People<'a> {
    pub fn of(clusters: &[Vec<&'a Heading>]) -> Self {
        let of_people = clusters.iter().enumerate().filter(|(_, forms)| is_person(forms[0]));
        let mut people: Vec<Person<'a>> = of_people.map(|(cluster, forms)| Person::of(cluster, forms)).collect();
        people.sort_by_cached_key(Person::rank);

        let mut by_initial: BTreeMap<(&str, String), Vec<usize>> = BTreeMap::new();
        let mut candidates = Vec::with_capacity(people.len());
        for (index, person) in people.iter().enumerate() {
            let mut fitting = Vec::new();
            for block in distinct(person.names.iter().map(|name| (&*name.last, name.initial()))) {
                let earlier = by_initial.entry(block).or_default();
                fitting.extend(earlier.iter().filter(|other| person.fit(&people[**other]).is_some()));
                earlier.push(index);
            }
            fitting.sort_unstable();
            fitting.dedup();
            candidates.push(if fitting.len() > MAX_CANDIDATES { Vec::new() } else { fitting });
        }
        Self { people, candidates }
    }

    /// Returns the forms whose editions are evidence.
    pub fn forms_in_doubt(&self) -> Vec<&'a Heading> {
        let with_candidates = self.candidates.iter().enumerate().filter(|(_, candidates)| !candidates.is_empty());
        let people =
            distinct(with_candidates.flat_map(|(index, candidates)| candidates.iter().copied().chain([index])));
        people.into_iter().flat_map(|index| self.people[index].forms.iter().copied()).collect()
    }

    /// Adds each person, in order, to the group that fits clearly best, or else proposes the likeliest.
    pub fn decide(&self, contexts: &Contexts<'_>, verdicts: &mut Verdicts) {
        let context_of = |person: &Person<'_>| {
            let mut context = Context::default();
            for of_form in person.forms.iter().filter_map(|form| contexts.get(form)) {
                context.merge(of_form);
            }
            context
        };
        // Each group is known by its first person.
        let mut group_of: Vec<usize> = (0..self.people.len()).collect();
        let mut groups: Vec<(Vec<usize>, Context)> =
            self.people.iter().enumerate().map(|(index, person)| (vec![index], context_of(person))).collect();

        for (index, person) in self.people.iter().enumerate() {
            let mut fitting = distinct(self.candidates[index].iter().map(|other| group_of[*other]));
            fitting.retain(|group| groups[*group].0.iter().all(|member| self.candidates[index].contains(member)));
            let weigh = |&group: &usize| {
                let members: Vec<&Person<'_>> = groups[group].0.iter().map(|member| &self.people[*member]).collect();
                let mut weighing = weigh_names(person, &members);
                weighing.add_if(fitting.len() == 1, "no other name fits", 10);
                weighing.extend(weigh_contexts(person, members[0], &groups[index].1, &groups[group].1));
                (group, weighing)
            };
            let mut weighed: Vec<(usize, Weighing)> = fitting.iter().map(weigh).collect();
            weighed.sort_by_key(|(_, weighing)| Reverse(weighing.total()));
            let Some((best, weighing)) = weighed.first() else { continue };
            let is_clear = weighed.get(1).is_none_or(|(_, next)| next.total() + MARGIN <= weighing.total());

            if is_clear && weighing.outcome() == Outcome::Join {
                verdicts.joins.push([person.cluster, self.people[*best].cluster]);
                group_of[index] = *best;
                let context = std::mem::take(&mut groups[index].1);
                groups[*best].0.push(index);
                groups[*best].1.merge(&context);
                continue;
            }
            for (group, mut weighing) in weighed.into_iter().take(MAX_PROPOSALS_PER_NAME) {
                weighing.add_if(!is_clear, "another person fits as well", -20);
                if weighing.outcome() != Outcome::KeepApart {
                    verdicts
                        .proposals
                        .push(weighing.propose(ProposalKind::SamePerson, [self.people[group].cluster, person.cluster]));
                }
            }
        }
    }
}

fn weigh_names(person: &Person<'_>, group: &[&Person<'_>]) -> Weighing {
    let fit = group.iter().filter_map(|other| person.fit(other)).max().unwrap_or(Fit::Initial);
    // Catalogers make headings differ to tell people apart. Those who type names do not.
    let is_typed = person.is_typed || group.iter().all(|other| other.is_typed);
    let mut weighing = match (fit, is_typed) {
        (Fit::Same, true) => Weighing::of("same name", 50),
        (Fit::Same, false) => Weighing::of("same name, in headings that differ", 30),
        (Fit::Forename, true) => Weighing::of("same forename and family name", 45),
        (Fit::Forename, false) => Weighing::of("same forename and family name, in headings that differ", 15),
        (Fit::Initial, true) => Weighing::of("the initials fit", 35),
        (Fit::Initial, false) => Weighing::of("the initials fit, in headings that differ", 10),
    };
    let is_long = person.names.iter().any(|name| name.last.len() >= LONG_FAMILY_NAME);
    weighing.add_if(fit == Fit::Initial && is_long, "the family name is a long one", 5);
    let has_middle_name = |person: &Person<'_>| person.names.iter().any(|name| name.given.len() > 1);
    weighing.add_if(has_middle_name(person) && group.iter().any(|it| has_middle_name(it)), "the middle names fit", 10);
    weighing.add_if(group.iter().any(|other| person.life.agrees_with(other.life)), "same dates", 40);
    let is_authorized = person.authority.is_some() || person.is_established;
    weighing.add_if(is_authorized, "the shorter heading has an authority record of its own", -25);
    weighing
}

fn weigh_contexts(person: &Person<'_>, known: &Person<'_>, ours: &Context, theirs: &Context) -> Weighing {
    let mut weighing = Weighing::default();
    let shares_title = !ours.titles.is_disjoint(&theirs.titles);
    weighing.add_if(shares_title, "they have a title in common", 45);
    weighing.add_if(!ours.coauthors.is_disjoint(&theirs.coauthors), "they have a co-author in common", 35);
    weighing.add_if(!ours.subjects.is_disjoint(&theirs.subjects), "they have a subject in common", 20);

    let gap = ours.gap(theirs);
    let working_years = known.life.working_years().filter(|_| !person.life.is_known());
    match working_years.zip(ours.years) {
        Some(((first, _), (year, _))) if year < first => weighing.add("the person was a child or not yet born", -200),
        Some(((_, last), _)) if ours.last_new_year > Some(last) => weighing.add("the person was dead by then", -200),
        // A book may be a reprint.
        Some(((_, last), (_, year))) if year > last => {
            weighing.add_if(!shares_title, "some of it was published after the person's death", -20);
        }
        _ if gap.is_some_and(|gap| gap <= NEAR_YEARS) => weighing.add("they published in the same years", 10),
        None => weighing.add_if(gap > Some(FAR_YEARS) && !shares_title, "they published decades apart", -20),
        Some(_) => {}
    }
    weighing
}
