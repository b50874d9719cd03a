//! Loads what the interchange profiles ask for and an entity's own document lacks.

use stemma_cataloging::{arrivals, visible};
use stemma_formats::write::marc::marc_key;
use stemma_graph::{Facts, Page};
use stemma_model::distinct;
use stemma_model::entity::{Document, Entity, Named};
use stemma_model::id::Id;

use crate::{CatalogReader, Result};

impl CatalogReader {
    pub(crate) async fn interchange_facts(&self, page: &Page) -> Result<Facts> {
        let mut facts = Facts::default();
        // The publishers, and the agents that subjects name.
        let mut agents = Vec::new();
        // Each work and edition, with the one whose arrival dates it. A work came with its first edition.
        let mut dated: Vec<(Id, Id)> = Vec::new();
        for (&id, entity) in &page.entities {
            match &**entity {
                Entity::Work(work) => dated.push((id, work.editions.iter().map(|it| it.id).min().unwrap_or(id))),
                Entity::Instance(instance) => {
                    dated.push((id, id));
                    agents.extend(instance.description.shared().copied());
                }
                Entity::Named(named) => agents.extend(named.focus.agent),
                _ => {}
            }
        }

        let db = self.database.reader();
        let agents = visible::load(db, &distinct(agents), self.viewer).await?;
        facts.names = agents.iter().map(|(id, agent)| (*id, agent.label())).collect();
        for (id, entity) in &page.entities {
            if let Some(named) = Named::of(entity) {
                let agent = named.focus.agent.and_then(|agent| Named::of(agents.get(&agent)?));
                facts.marc_keys.insert(*id, marc_key(&named.preferred, agent));
            }
        }

        let mut undated = distinct(dated.iter().map(|(_, first)| *first));
        let mut days = arrivals::days(db, &undated).await?;
        // The profiles need a day even where neither a record nor the history has one.
        undated.retain(|id| !days.contains_key(id));
        for (id, stored) in visible::load_dated(db, &undated, self.viewer).await? {
            days.insert(id, stored.changed_at.date_naive());
        }
        facts.days = dated.iter().filter_map(|(id, first)| Some((*id, days.get(first)?.to_string()))).collect();
        Ok(facts)
    }
}
