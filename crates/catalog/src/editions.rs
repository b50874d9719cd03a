//! Composes the documents of editions, works and hubs from what their records say.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::decisions::{Decided, field};
use crate::grouping::Family;
use crate::headings::Headings;
use crate::keys::{Key, title_words};
use crate::records::Edition;
use stemma_db::Result;
use stemma_model::description::{Contribution, WorkDescription};
use stemma_model::distinct;
use stemma_model::entity::{EditionSummary, Hub, Instance, SeriesPlace, Work};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};
use stemma_model::title::{Title, TitleKind};

pub fn instance(edition: &Edition, work: Id, headings: &Headings) -> Instance {
    let description = &edition.description;
    let series = description.links.iter().filter_map(|link| {
        Some(SeriesPlace { series: headings.id(link.series.as_ref()?)?, enumeration: link.enumeration.clone() })
    });
    Instance {
        work,
        description: description.edition.resolve(&|heading| headings.id(heading)),
        contributions: contributions(&[&description.work], headings),
        series: series.collect(),
        records: edition.labels.clone(),
        evidence: Vec::new(),
    }
}

/// `members` are oldest first.
pub fn work(members: &[(Id, &Edition)], hub: Option<Id>, headings: &Headings, decided: &Decided) -> Result<Work> {
    let (entered, members): (Vec<_>, Vec<_>) = members.iter().copied().partition(|(id, _)| id.kind() == Kind::Work);
    let editions: Vec<&Edition> = entered.iter().chain(&members).map(|(_, edition)| *edition).collect();
    let parts: Vec<&WorkDescription<Heading>> = editions.iter().map(|edition| &edition.description.work).collect();
    let edited: WorkDescription<Heading> = decided.overlay(field::WORK, WorkDescription::default())?;
    let giving = |name: &str| if decided.edits(field::WORK, name) { vec![&edited] } else { parts.clone() };
    let ids = |stated: Vec<&Heading>| distinct(stated.into_iter().filter_map(|heading| headings.id(heading)));
    let mut whole = WorkDescription {
        titles: work_titles(&editions, !entered.is_empty()),
        contributions: contributions(&giving("contributions"), headings),
        subjects: ids(giving("subjects").into_iter().flat_map(|part| &part.subjects).collect()),
        genres: ids(giving("genres").into_iter().flat_map(|part| &part.genres).collect()),
        classifications: distinct(parts.iter().flat_map(|part| &part.classifications)).into_iter().cloned().collect(),
        summaries: distinct(parts.iter().flat_map(|part| &part.summaries)).into_iter().cloned().collect(),
        ..parts[0].resolve(&|_| None)
    };
    for part in &parts {
        add(&mut whole.languages, &part.languages);
        add(&mut whole.original_languages, &part.original_languages);
        add(&mut whole.scripts, &part.scripts);
        add(&mut whole.origin_places, &part.origin_places);

        add(&mut whole.audiences, &part.audiences);
        whole.origin_date = whole.origin_date.or_else(|| part.origin_date.clone());
        whole.thesis = whole.thesis.or_else(|| part.thesis.clone());
    }
    let whole = decided.overlay_except(field::WORK, whole, &["contributions", "subjects", "genres"])?;
    let summary = |(id, edition): &(Id, &Edition)| {
        let stated = &edition.description.work.languages;
        EditionSummary {
            id: *id,
            year: edition.description.edition.year(),
            formats: edition.description.edition.formats.clone(),
            languages: if stated.is_empty() || decided.edits(field::WORK, "languages") {
                whole.languages.clone()
            } else {
                stated.clone()
            },
        }
    };
    Ok(Work {
        hub,
        editions: members.iter().map(summary).collect(),
        is_translation: match decided.edits(field::WORK, "original_languages") {
            true => !whole.original_languages.is_empty(),
            false => editions.iter().any(|edition| edition.description.is_translation),
        },
        authorities: distinct(editions.iter().flat_map(|edition| edition.description.work_uris.iter().cloned())),
        description: whole,
    })
}

/// Named by the catalogers' uniform title, or else after the original.
pub fn hub(family: &Family<'_>, works: Vec<Id>, headings: &Headings) -> Hub {
    let mut editions: Vec<&Edition> = family.iter().flatten().map(|(_, edition)| *edition).collect();
    editions.sort_by_key(|edition| edition.description.is_translation);
    let named = editions.iter().filter(|edition| !edition.description.collective_title);
    let uniform = commonest(named.filter_map(|edition| edition.description.work.titles.first()).collect());
    let stated = editions.iter().find_map(|edition| edition.description.placement.as_ref()?.hub_title.as_ref());
    let title = stated.or(uniform).or(editions[0].description.edition.titles.first()).cloned().unwrap_or_default();
    let creator = editions.iter().flat_map(|edition| &edition.description.work.contributions).find(|it| it.primary);
    Hub {
        works,
        title: Title { kind: TitleKind::Uniform, subtitle: None, ..title },
        creator: creator.and_then(|creator| headings.id(&creator.agent)),
        authorities: distinct(editions.iter().flat_map(|edition| edition.description.hub_uris.iter().cloned())),
    }
}

pub fn add<T: Clone + PartialEq>(list: &mut Vec<T>, items: &[T]) {
    for item in items {
        if !list.contains(item) {
            list.push(item.clone());
        }
    }
}

/// The title that was entered, or else that most editions bear. Then the uniform titles, and what else it is called.
fn work_titles(editions: &[&Edition], is_entered: bool) -> Vec<Title> {
    let own = editions.iter().flat_map(|edition| &edition.description.edition.titles);
    let own = own.filter(|title| title.kind == TitleKind::Proper);
    let first = commonest(
        editions
            .iter()
            .take(if is_entered { 1 } else { usize::MAX })
            .filter_map(|edition| edition.description.edition.titles.first())
            .collect(),
    );
    let stated = editions.iter().find_map(|edition| edition.description.placement.as_ref()?.work_title.as_ref());
    let first = stated.filter(|_| !is_entered).or(first);
    let uniform = editions.iter().flat_map(|edition| &edition.description.work.titles);
    let mut titles: Vec<Title> = Vec::new();
    let mut seen = FxHashSet::default();
    for title in first.into_iter().chain(uniform).chain(own) {
        let identity = (title.kind == TitleKind::Uniform, title_words(&title.display()));
        if seen.insert(identity) {
            let is_variant = !titles.is_empty() && title.kind == TitleKind::Proper && title.script.is_none();
            titles.push(Title { kind: if is_variant { TitleKind::Variant } else { title.kind }, ..title.clone() });
        }
    }
    titles
}

/// The first of the titles whose words occur most often.
fn commonest(titles: Vec<&Title>) -> Option<&Title> {
    let mut counts: FxHashMap<String, (usize, Reverse<usize>)> = FxHashMap::default();
    for (place, title) in titles.iter().enumerate() {
        counts.entry(title_words(&title.display())).or_insert((0, Reverse(place))).0 += 1;
    }
    counts.into_values().max().map(|(_, Reverse(place))| titles[place])
}

/// In the order of the records, each agent once with all its roles.
fn contributions(parts: &[&WorkDescription<Heading>], headings: &Headings) -> Vec<Contribution<Id>> {
    let mut merged: Vec<(&Heading, Contribution<Id>)> = Vec::new();
    let (mut by_agent, mut by_name) = (FxHashMap::<Id, usize>::default(), FxHashMap::<(Key, bool), usize>::default());
    let mut has_primary = false;
    for part in parts {
        let from_earlier_editions = merged.len();
        for stated in &part.contributions {
            let Some(agent) = headings.contributor(&stated.agent) else { continue };
            // On two editions of one work, a name with dates and the same name without are one person.
            let name = (parts.len() > 1).then(|| Key::name(&stated.agent));
            let is_dated = stated.agent.dates.is_some();
            let namesake =
                name.and_then(|name| by_name.get(&(name, !is_dated))).filter(|place| **place < from_earlier_editions);
            let primary = stated.primary && !std::mem::replace(&mut has_primary, true);
            let known =
                by_agent.get(&agent).filter(|place| agent != Id::UNKNOWN_AGENT || *merged[**place].0 == stated.agent);
            let Some(place) = known.or(namesake).copied() else {
                by_agent.insert(agent, merged.len());
                by_name.extend(name.map(|name| ((name, is_dated), merged.len())));
                merged.push((&stated.agent, Contribution { agent, roles: stated.roles.clone(), primary }));
                continue;
            };
            by_agent.insert(agent, place);
            let (heading, known) = &mut merged[place];
            if heading.dates.is_none() && stated.agent.dates.is_some() {
                (*heading, known.agent) = (&stated.agent, agent);
            }
            add(&mut known.roles, &stated.roles);
            known.primary |= primary;
        }
    }
    let mut contributions: Vec<Contribution<Id>> = merged.into_iter().map(|(_, contribution)| contribution).collect();
    contributions.sort_by_key(|contribution| !contribution.primary);
    contributions
}
