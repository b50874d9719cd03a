//! Finds the agent and the work that a subject heading names.

use stemma_formats::marc::mapping::wording::name_and_dates;
use stemma_model::codes::CodeList;
use stemma_model::distinct;
use stemma_model::entity::{Document, End, Focus, Named, Work};
use stemma_model::heading::{AgentKind, Heading, HeadingKind, SubjectKind};
use stemma_model::id::{Id, Kind};
use stemma_model::link::Target;
use stemma_model::text::fold;
use stemma_model::visibility::Viewer;

use super::candidates::Candidates;
use super::relation::preference;
use crate::keys::Key;

/// A name has a period after each initial and each unit of a body, and seldom has more of them than this.
const MAX_SPLITS: usize = 5;

/// All that the forms of a subject may name. Subdivisions are ignored, since `Emma -- Criticism` is about `Emma`.
#[derive(Default)]
pub struct SubjectReading {
    agents: Vec<Heading>,
    work_uris: Vec<Key>,
    /// The keys of each author and title, with the author as a person.
    titles: Vec<(Vec<Key>, Option<Heading>)>,
}

impl SubjectReading {
    pub fn of<'a>(forms: impl IntoIterator<Item = &'a Heading>) -> Self {
        let mut reading = Self::default();
        for form in forms {
            let HeadingKind::Subject(kind) = form.kind else { continue };
            match kind {
                SubjectKind::Person => reading.add_agent(form, AgentKind::Person),
                SubjectKind::Family => reading.add_agent(form, AgentKind::Family),
                SubjectKind::Organization => reading.add_agent(form, AgentKind::Organization),
                SubjectKind::Event => reading.add_agent(form, AgentKind::Meeting),
                SubjectKind::Work => reading.add_work(form),
                SubjectKind::Place | SubjectKind::Period | SubjectKind::Topic => {}
            }
        }
        reading
    }

    fn add_agent(&mut self, form: &Heading, kind: AgentKind) {
        let agent = Heading { kind: HeadingKind::Agent(kind), subdivisions: Vec::new(), ..form.clone() };
        // A subject that was typed or came from a table has only a label.
        if kind == AgentKind::Person && form.personal_name.is_none() {
            self.agents.extend(people_named(&form.label));
        }
        self.agents.push(agent);
    }

    /// A heading does not say where its name ends and its title starts, so each possible place is tried.
    fn add_work(&mut self, form: &Heading) {
        if form.subdivisions.is_empty() {
            self.work_uris.extend(form.authorities.iter().map(|uri| Key::uri(uri)));
        }
        let label = without_language(&form.label);
        self.add_title(None, label, None);
        for (name, title) in names_and_titles(label) {
            let people = people_named(name);
            self.add_title(Some(name), title, people.first());
            for person in &people {
                self.add_title(person.personal_name.as_deref(), title, Some(person));
            }
            self.agents.extend(people);
        }
    }

    fn add_title(&mut self, author: Option<&str>, title: &str, person: Option<&Heading>) {
        let target = Target { author: author.map(String::from), title: Some(title.into()), ..Target::default() };
        self.titles.push((Key::of_named_target(&target), person.cloned()));
    }

    /// Returns the keys of the agents, works and editions that it may name.
    pub fn keys(&self) -> Vec<Key> {
        let titles = self.titles.iter().flat_map(|(keys, _)| keys).chain(&self.work_uris).copied();
        distinct(self.agents.iter().flat_map(Key::of_heading).chain(titles))
    }

    /// Returns what it names, where only one agent or one family fits. The creator of each work must be loaded too.
    pub fn find(&self, candidates: Candidates<'_>) -> Focus {
        Focus { agent: self.find_agent(candidates), work: self.find_work(candidates) }
    }

    fn find_agent(&self, Candidates { owners, entities }: Candidates<'_>) -> Option<Id> {
        let only_one_with = |is_same: fn(&Heading, &Heading) -> bool| {
            let mut found = Vec::new();
            for wanted in &self.agents {
                let ids = Key::of_heading(wanted).flat_map(|key| owners.of(key)).filter(|id| id.kind() == Kind::Agent);
                found.extend(ids.copied().filter(|id| {
                    let public = entities.entity(*id).and_then(|it| it.seen_by(Viewer::Public));
                    let agent = public.as_deref().and_then(Named::of);
                    agent.is_some_and(|agent| agent.forms().any(|form| is_same(wanted, form)))
                }));
            }
            if let [only] = distinct(found)[..] { Some(only) } else { None }
        };
        only_one_with(shares_authority).or_else(|| only_one_with(has_same_name))
    }

    fn find_work(&self, candidates: Candidates<'_>) -> Option<Id> {
        let entities = candidates.entities;
        let works_of = |key: &Key| {
            let ends = candidates.ends(*key);
            ends.filter_map(move |End { work, .. }| Some((work, entities.get::<Work>(work)?)))
        };
        let mut works: Vec<(Id, &Work)> = self.work_uris.iter().flat_map(works_of).collect();
        if works.is_empty() {
            for (keys, person) in &self.titles {
                let is_by_namesake = |work: &Work| {
                    let creator = work.description.contributions.first().and_then(|it| entities.get::<Named>(it.agent));
                    person
                        .as_ref()
                        .zip(creator)
                        .is_some_and(|(person, creator)| are_namesakes(person, &creator.preferred))
                };
                works.extend(keys.iter().flat_map(works_of).filter(|(_, work)| !is_by_namesake(work)));
            }
        }
        let families = distinct(works.iter().map(|(id, work)| work.hub.unwrap_or(*id)));
        let best = works.into_iter().min_by_key(|(id, work)| preference(*id, work));
        best.map(|(id, _)| id).filter(|_| families.len() == 1)
    }
}

/// Returns the keys to store for a form of a subject, by which what it names finds it on arrival.
pub fn stored_keys(form: &Heading) -> impl Iterator<Item = Key> + use<> {
    SubjectReading::of([form]).keys().into_iter().map(Key::awaited)
}

fn shares_authority(one: &Heading, other: &Heading) -> bool {
    one.authorities.iter().any(|uri| other.authorities.contains(uri))
}

/// Whether two forms with the same key are the same heading, or are born in the same year.
fn has_same_name(one: &Heading, other: &Heading) -> bool {
    let has_other_authority = one.lc_authority().zip(other.lc_authority()).is_some_and(|(one, other)| one != other);
    let has_same_year =
        one.first_year().is_some() && one.first_year() == other.first_year() && Key::name(one) == Key::name(other);
    !has_other_authority && (has_same_year || fold(&one.label) == fold(&other.label))
}

/// Whether two people with one initial and surname differ in their dates or their first forenames.
fn are_namesakes(one: &Heading, other: &Heading) -> bool {
    if let Some((one, other)) = one.first_year().zip(other.first_year()) {
        return one != other;
    }
    let forename = |heading: &Heading| fold(&heading.person()?.full_given()).split(' ').next().map(String::from);
    forename(one).zip(forename(other)).is_some_and(|(one, other)| !one.starts_with(&other) && !other.starts_with(&one))
}

/// Reads a name as a person's. Titles such as `of Hippo` are no part of the name, so it may end at any early comma.
fn people_named(label: &str) -> Vec<Heading> {
    let (name, dates) = name_and_dates(label);
    let shorter = name.match_indices(',').take(2).map(|(at, _)| &name[..at]);
    let person = |name: &str| Heading {
        personal_name: Some(name.into()),
        dates: dates.map(String::from),
        ..Heading::new(HeadingKind::Agent(AgentKind::Person), label)
    };
    // A surname alone is the whole name only where a title follows it.
    let is_whole = |short: &&str| {
        short.contains(',')
            || name.matches(',').count() > 1
            || name[short.len() + 1..].trim_start().starts_with(char::is_lowercase)
    };
    std::iter::once(name).chain(shorter.filter(is_whole)).map(person).collect()
}

/// Returns each way to read a heading as a name and a title: `Okoro, Ada, 1950- Tides`, or FAST's `Tides (Okoro, Ada)`.
fn names_and_titles(label: &str) -> Vec<(&str, &str)> {
    let after_period = label.match_indices(". ").map(|(at, _)| (&label[..at], &label[at + 2..]));
    let after_open_date = label.match_indices("- ").map(|(at, _)| (&label[..=at], &label[at + 2..]));
    let qualified = label.strip_suffix(')').and_then(|rest| rest.split_once(" (")).map(|(title, name)| (name, title));
    after_period.take(MAX_SPLITS).chain(after_open_date.take(1)).chain(qualified).collect()
}

fn without_language(label: &str) -> &str {
    let is_language = |word: &str| word.len() > 3 && CodeList::Language.code(word).is_some();
    // With only a name before it, the word is the title.
    let split = label
        .rsplit_once(". ")
        .filter(|(rest, last)| is_language(last) && (rest.contains(". ") || !rest.contains(',')));
    split.map_or(label, |(rest, _)| rest)
}
