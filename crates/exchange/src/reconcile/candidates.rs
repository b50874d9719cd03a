//! Finds the entities that a query may mean, and loads what they are compared by.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use stemma_cataloging::{lookup, visible};
use stemma_matching::keys::Key;
use stemma_model::distinct;
use stemma_model::entity::{Document, Entity, Instance};
use stemma_model::heading::{AgentKind, Heading, HeadingKind, SubjectKind};
use stemma_model::id::{Id, Kind};
use stemma_model::name::PersonalName;
use stemma_model::text::fold;
use stemma_search::{Condition, Field, Mode, Request, Sort};

use super::query::Query;
use super::schema::Type;
use super::{Service, search_error};
use crate::Result;

/// How many hits each search gives, and how many editions of each.
const HITS: usize = 25;
const EDITIONS_PER_HIT: usize = 20;
/// How many of the titles that are given for an agent are searched for.
const MAX_TITLES: usize = 3;

#[derive(Default)]
pub struct Candidates {
    pub ids: Vec<Id>,
    /// The entity whose id or URI the text is.
    pub named: Option<Id>,
    /// The candidates, the editions by which the works were found, the works and agents of all those, and the works
    /// that may have the titles which were given for an agent.
    pub entities: FxHashMap<Id, Arc<Entity>>,
}

impl Candidates {
    pub fn get<T: Document>(&self, id: Id) -> Option<&T> {
        T::of(self.entities.get(&id)?)
    }
}

impl Service<'_> {
    pub(super) async fn candidates(&self, query: &Query) -> Result<Candidates> {
        let (db, viewer) = (self.catalog.database.reader(), self.catalog.viewer);
        if let Some((id, entity)) = self.named_by(&query.text).await?
            && (query.types.is_empty() || Type::of(id).is_some_and(|it| query.wants(it)))
        {
            return Ok(Candidates { ids: vec![id], named: Some(id), entities: [(id, entity)].into_iter().collect() });
        }

        let mut ids = tokio::task::block_in_place(|| self.search(query)).map_err(search_error)?;
        let keys = authority_keys(&query.uris);
        let owners = lookup::owners(db, &keys, Kind::Agent..=Kind::Subject).await?;
        ids.extend(keys.iter().flat_map(|key| owners.of(*key)).take(HITS));

        let mut entities = visible::load(db, &distinct(ids.iter().copied()), viewer).await?;
        let works = distinct(ids.iter().filter_map(|id| Some(Instance::of(entities.get(id)?)?.work)));
        entities.extend(visible::load(db, &works, viewer).await?);
        if !query.contributors.is_empty() || !query.publishers.is_empty() {
            let linked = entities.values().flat_map(|entity| entity.referenced_ids());
            let agents = distinct(linked.filter(|id| id.kind() == Kind::Agent));
            entities.extend(visible::load(db, &agents, viewer).await?);
        }

        if query.wants(Type::Agent) && !query.titles.is_empty() {
            let found = tokio::task::block_in_place(|| self.search_works_of_agent(query)).map_err(search_error)?;
            entities.extend(visible::load(db, &found, viewer).await?);
        }

        let is_wanted = |id: &Id| entities.contains_key(id) && Type::of(*id).is_some_and(|it| query.wants(it));
        let ids = distinct(ids.into_iter().chain(works).filter(is_wanted));
        Ok(Candidates { ids, named: None, entities })
    }

    /// Returns the editions, works and headings that the index finds.
    fn search(&self, query: &Query) -> Result<Vec<Id>, stemma_search::Error> {
        let limits = self.settings.search_limits;
        let mut ids = Vec::new();
        if query.wants(Type::Work) || query.wants(Type::Instance) {
            for request in title_searches(query) {
                for hit in self.index.search(request, limits)?.page(Sort::Relevance, HITS, None)?.items {
                    ids.push(hit.work);
                    ids.extend(hit.editions.into_iter().take(EDITIONS_PER_HIT));
                }
            }
        }
        for of_type in [Type::Agent, Type::Subject] {
            if query.wants(of_type) && query.has_words() {
                ids.extend(self.index.headings_like(of_type.kind(), &query.text, HITS, limits)?);
            }
        }
        Ok(ids)
    }

    /// Returns the works and editions that have the words of a given title, and an agent with the query's family name.
    fn search_works_of_agent(&self, query: &Query) -> Result<Vec<Id>, stemma_search::Error> {
        let mut ids = Vec::new();
        for title in query.titles.iter().take(MAX_TITLES) {
            let condition = Some(has_family_name(&query.text));
            let request = Request { query: fold(title), mode: Mode::AllWords, condition, ..Request::default() };
            let hits = self.index.search(request, self.settings.search_limits)?.page(Sort::Relevance, HITS, None)?;
            for hit in hits.items {
                ids.push(hit.work);
                ids.extend(hit.editions.into_iter().take(EDITIONS_PER_HIT));
            }
        }
        Ok(distinct(ids))
    }
}

fn has_family_name(name: &str) -> Condition {
    Condition::Has(Field::Agent, fold(&PersonalName::parse(name).family))
}

/// Returns searches by number, by the title with its author, publisher and year, and by the title alone.
///
/// The narrow search finds the right one among many `Poems`. The wide one still finds a title whose year is mistyped.
fn title_searches(query: &Query) -> Vec<Request> {
    let mut requests = Vec::new();
    if !query.numbers.is_empty() {
        let numbers = query.numbers.iter().map(|it| Condition::HasNumber(it.scheme, it.value.clone()));
        requests.push(Request { condition: Some(Condition::Or(numbers.collect())), ..Request::default() });
    }
    // Folding takes out what a search would read as operators.
    let words = fold(&query.text);
    if !query.has_words() || words.is_empty() {
        return requests;
    }
    let by_title = Request { query: words, mode: Mode::MostWords, ..Request::default() };

    let mut narrow = by_title.clone();
    let mut conditions = Vec::new();
    if let Some(author) = query.contributors.first() {
        match author.id {
            Some(id) => narrow.filter.agents = Some(vec![id]),
            None => conditions.push(has_family_name(&author.text)),
        }
    }
    conditions.extend(query.publishers.first().map(|name| Condition::Has(Field::Publisher, fold(&name.text))));
    narrow.filter.years = (query.years.iter().min().copied(), query.years.iter().max().copied());
    narrow.condition = Some(Condition::And(conditions));
    if !query.contributors.is_empty() || !query.publishers.is_empty() || !query.years.is_empty() {
        requests.push(narrow);
    }
    requests.push(by_title);
    requests
}

/// Returns the keys of the people, bodies and subjects that have some authority URIs.
fn authority_keys(uris: &[String]) -> Vec<Key> {
    let kinds = [
        HeadingKind::Agent(AgentKind::Person),
        HeadingKind::Agent(AgentKind::Organization),
        HeadingKind::Subject(SubjectKind::Topic),
    ];
    let forms = kinds.map(|kind| Heading { authorities: uris.to_vec(), ..Heading::new(kind, "") });
    // The first key of a form is that of its name.
    forms.iter().flat_map(|form| Key::of_heading(form).skip(1)).collect()
}
