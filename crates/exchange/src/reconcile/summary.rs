//! Describes a candidate in one line, by which a person tells it from its namesakes.

use rustc_hash::FxHashMap;
use stemma_cataloging::visible;
use stemma_formats::write::xml::Xml;
use stemma_model::distinct;
use stemma_model::entity::{Document, Entity, Instance, Work};
use stemma_model::id::{Id, Kind};
use stemma_search::{List, Span};

use super::Service;
use super::schema::Type;
use crate::Result;

const MAX_NAMES: usize = 3;
const MAX_TITLES: usize = 2;

pub struct Summary {
    pub id: Id,
    pub of_type: Type,
    pub name: String,
    pub description: String,
}

impl Summary {
    pub fn to_html(&self, uri: &str) -> String {
        let mut html = Xml::default();
        html.element("div", &[("style", "padding: 4px")], |html| {
            html.leaf("a", &[("href", uri), ("target", "_blank"), ("dir", "auto")], &self.name);
            html.leaf("p", &[("dir", "auto")], &self.description);
            html.leaf("small", &[], &format!("{} {}", self.of_type.name(), self.id));
        });
        html.finish()
    }
}

/// The agents or works to name, and what to say after them.
type Line = (Vec<Id>, Vec<String>);

impl Service<'_> {
    /// Returns the summaries in the order of the ids, without those that the public does not see.
    pub(super) async fn summaries(&self, ids: &[Id]) -> Result<Vec<Summary>> {
        let (db, viewer) = (self.catalog.database.reader(), self.catalog.viewer);
        let entities = visible::load(db, ids, viewer).await?;
        let mut lines: FxHashMap<Id, Line> = entities.iter().map(|(id, entity)| (*id, line(entity))).collect();
        for (&agent, (named, facts)) in lines.iter_mut().filter(|(id, _)| id.kind() == Kind::Agent) {
            let list = List::ByAgent { agent, role: None };
            let works = tokio::task::block_in_place(|| self.index.list(&list, Span::first(MAX_TITLES)))?;
            if works.total > MAX_TITLES {
                facts.insert(0, format!("{} works", works.total));
            }
            named.extend(works.ids);
        }
        let others = distinct(lines.values().flat_map(|(named, _)| named.iter().copied()));
        let others = visible::load(db, &others, viewer).await?;
        let summary = |id: &Id| {
            let (named, facts) = lines.get(id)?;
            let names = named.iter().filter_map(|other| Some(others.get(other)?.label()));
            let description = Vec::from_iter(names.chain(facts.iter().cloned())).join(" · ");
            Some(Summary { id: *id, of_type: Type::of(*id)?, name: entities.get(id)?.label(), description })
        };
        Ok(ids.iter().filter_map(summary).collect())
    }
}

fn line(entity: &Entity) -> Line {
    if let Some(work) = Work::of(entity) {
        let year = work.editions.first().and_then(|edition| edition.year).map(|year| year.to_string());
        let editions = (work.editions.len() > 1).then(|| format!("{} editions", work.editions.len()));
        let agents = work.description.contributions.iter().map(|it| it.agent).take(MAX_NAMES);
        return (agents.collect(), year.into_iter().chain(editions).collect());
    }
    if let Some(edition) = Instance::of(entity) {
        let description = &edition.description;
        let publishers = description.publication().into_iter().flat_map(|it| it.agents.iter().copied()).take(1);
        let agents = edition.contributions.iter().map(|it| it.agent).take(MAX_NAMES).chain(publishers);
        let facts = [
            description.date().map(|date| date.text.clone()),
            description.edition_statement.clone(),
            description.formats.first().map(|format| format.label().to_owned()),
        ];
        return (agents.collect(), facts.into_iter().flatten().collect());
    }
    let Entity::Named(named) = entity else { return Line::default() };
    let variants = named.variants().into_iter().take(MAX_NAMES).map(|variant| format!("also {variant}"));
    (Vec::new(), named.details.description.iter().cloned().chain(variants).collect())
}
