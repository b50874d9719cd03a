//! The [Reconciliation Service API 0.2](https://www.w3.org/community/reports/reconciliation/CG-FINAL-specs-0.2-20230410/),
//! by which OpenRefine matches a table's cells with works, editions, agents and subjects. It names no patron.

mod candidates;
mod extend;
mod query;
mod schema;
mod score;
mod summary;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde_json::{Map, Value, json};
use stemma_cataloging::visible;
use stemma_formats::write::xml::Xml;
use stemma_model::entity::Entity;
use stemma_model::id::Id;
use stemma_model::text::fold;
use stemma_runtime::pacing;
use stemma_search::Index;

use self::query::Query;
use self::schema::{PROPERTIES, Type};
use self::summary::Summary;
use crate::{CatalogReader, Error, ProtocolSettings, Result};

/// The most queries in a batch, and the most ids in a request for data. OpenRefine sends ten.
const MAX_BATCH: usize = 50;
const SUGGESTIONS_PER_PAGE: usize = 10;
const MAX_SUGGESTIONS: usize = 50;

pub struct Service<'a> {
    pub catalog: &'a CatalogReader,
    pub index: &'a Index,
    pub settings: &'a ProtocolSettings,
}

impl Service<'_> {
    pub fn manifest(&self) -> Value {
        let base_url = &self.catalog.base_url;
        let service = |path: &str| json!({ "service_url": format!("{base_url}reconcile"), "service_path": path });
        let mut entities = service("/suggest/entity");
        entities["flyout_service_path"] = "/flyout?id=${id}".into();
        json!({
            "versions": ["0.2"],
            "name": self.settings.catalog_name,
            "identifierSpace": base_url,
            "schemaSpace": "http://id.loc.gov/ontologies/bibframe/",
            "serviceVersion": env!("CARGO_PKG_VERSION"),
            "batchSize": MAX_BATCH,
            "defaultTypes": Type::ALL.map(Type::to_json),
            "view": { "url": format!("{base_url}{{{{id}}}}") },
            "preview": { "url": format!("{base_url}reconcile/preview?id={{{{id}}}}"), "width": 400, "height": 140 },
            "suggest": {
                "entity": entities,
                "type": service("/suggest/type"),
                "property": service("/suggest/property"),
            },
            "extend": { "propose_properties": service("/properties") },
        })
    }

    /// Answers a batch of queries, which is the JSON of the parameter `queries`.
    pub async fn reconcile(&self, batch: &str) -> Result<Value> {
        let batch: Map<String, Value> = serde_json::from_str(batch)
            .map_err(|cause| Error::BadRequest(format!("`queries` must be a JSON object of queries: {cause}.")))?;
        check_batch(batch.len(), "queries")?;
        let mut queries = Vec::new();
        for (name, query) in batch {
            let query = Query::parse(query).map_err(|cause| Error::BadRequest(format!("In `{name:.40}`, {cause}.")))?;
            queries.push((name, query));
        }
        let mut answers = Map::new();
        for (name, query) in queries {
            pacing::checkpoint().await;
            // One cell that is too long must not cost the other rows their answers.
            let answer = match self.answer(&query).await {
                Err(Error::BadRequest(cause)) => json!({ "result": [], "error": cause }),
                result => json!({ "result": result? }),
            };
            answers.insert(name, answer);
        }
        Ok(answers.into())
    }

    async fn answer(&self, query: &Query) -> Result<Vec<Value>> {
        let candidates = self.candidates(query).await?;
        let mut ranked = score::rank(query, &candidates);
        ranked.truncate(query.limit);
        let ids: Vec<Id> = ranked.iter().map(|it| it.id).collect();
        let summaries = self.summaries(&ids).await?;
        let result = |scored: &score::Scored| {
            let summary = summaries.iter().find(|summary| summary.id == scored.id)?;
            Some(json!({
                "id": scored.id.to_string(),
                "name": summary.name,
                "description": summary.description,
                "type": [summary.of_type.to_json()],
                "score": scored.score,
                "match": scored.is_match,
            }))
        };
        Ok(ranked.iter().filter_map(result).collect())
    }

    /// Completes a title or a name. `cursor` is how many suggestions to skip.
    pub async fn suggest_entities(&self, prefix: &str, of_type: Option<&str>, cursor: usize) -> Result<Value> {
        let wanted = of_type.and_then(Type::parse);
        let mut ids: Vec<Id> = self.named_by(prefix).await?.into_iter().map(|(id, _)| id).collect();
        let limits = self.settings.search_limits;
        let found = tokio::task::block_in_place(|| self.index.suggest(prefix, MAX_SUGGESTIONS, limits));
        for suggestion in found.map_err(search_error)? {
            ids.push(suggestion.edition.filter(|_| wanted == Some(Type::Instance)).unwrap_or(suggestion.id));
        }
        let is_wanted = |id: &Id| wanted.is_none() || Type::of(*id) == wanted;
        let ids = stemma_model::distinct(ids).into_iter().filter(is_wanted);
        let ids: Vec<Id> = ids.skip(cursor).take(SUGGESTIONS_PER_PAGE).collect();
        let suggestion = |it: Summary| {
            let types = [it.of_type.to_json()];
            json!({ "id": it.id.to_string(), "name": it.name, "description": it.description, "notable": types })
        };
        let result: Vec<Value> = self.summaries(&ids).await?.into_iter().map(suggestion).collect();
        Ok(json!({ "result": result }))
    }

    /// Returns a small page about an entity, or `None` if the id names none that the public sees.
    pub async fn preview(&self, id: &str) -> Result<Option<String>> {
        let Some(summary) = self.summary_of(id).await? else { return Ok(None) };
        let mut html = Xml::default();
        html.markup("<!doctype html><html lang=\"en\"><meta charset=\"utf-8\">");
        html.markup("<style>body { font: 14px sans-serif; margin: 8px; color: #000; background: #fff }</style>");
        html.leaf("title", &[], &summary.name);
        html.markup(&summary.to_html(&self.catalog.uri(summary.id)));
        Ok(Some(html.markup("</html>").finish()))
    }

    /// Returns what the preview says, as the fragment that a client shows beside a suggestion.
    pub async fn flyout(&self, id: &str) -> Result<Option<Value>> {
        let summary = self.summary_of(id).await?;
        Ok(summary.map(|it| json!({ "id": id, "html": it.to_html(&self.catalog.uri(it.id)) })))
    }

    async fn summary_of(&self, id: &str) -> Result<Option<Summary>> {
        let Some((id, _)) = self.named_by(id).await? else { return Ok(None) };
        Ok(self.summaries(&[id]).await?.pop())
    }

    /// Returns the entity that a text is the id or the URI of, after any merges.
    async fn named_by(&self, text: &str) -> Result<Option<(Id, Arc<Entity>)>> {
        let text = text.trim();
        let id = Id::parse(text.strip_prefix(&self.catalog.base_url).unwrap_or(text));
        let Some(id) = id.filter(|id| Type::of(*id).is_some()) else { return Ok(None) };
        Ok(visible::live(self.catalog.database.reader(), id, self.catalog.viewer).await?)
    }
}

pub fn suggest_types(prefix: &str, cursor: usize) -> Value {
    let types = Type::ALL.into_iter().filter(|it| has_prefix([it.id(), it.name()], prefix));
    json!({ "result": Vec::from_iter(types.skip(cursor).map(Type::to_json)) })
}

pub fn suggest_properties(prefix: &str, cursor: usize) -> Value {
    let properties = PROPERTIES.iter().filter(|it| has_prefix([it.id, it.name], prefix));
    json!({ "result": Vec::from_iter(properties.skip(cursor).map(|it| it.to_json())) })
}

/// Lists the properties that data extension gives for a type. For an unknown type, or none, it lists them all.
pub fn propose_properties(of_type: Option<&str>, limit: Option<usize>) -> Value {
    let wanted = of_type.and_then(Type::parse);
    let properties = PROPERTIES.iter().filter(|it| wanted.is_none_or(|wanted| it.types.contains(&wanted)));
    let properties = Vec::from_iter(properties.take(limit.unwrap_or(usize::MAX)).map(|it| it.to_json()));
    json!({ "type": of_type.unwrap_or_default(), "properties": properties })
}

/// Returns whether any word of some names starts with a prefix.
fn has_prefix(names: [&str; 2], prefix: &str) -> bool {
    let prefix = format!(" {}", fold(prefix));
    names.iter().any(|name| format!(" {}", fold(name)).contains(&prefix))
}

fn check_batch(size: usize, what: &str) -> Result<()> {
    if size > MAX_BATCH {
        return Err(Error::BadRequest(format!("The request has {size} {what}. Send up to {MAX_BATCH} at a time.")));
    }
    Ok(())
}

/// Tells a search that was refused, which is the client's to mend, from one that failed.
fn search_error(cause: stemma_search::Error) -> Error {
    match cause {
        stemma_search::Error::Refused(message) | stemma_search::Error::LimitExceeded(message) => {
            Error::BadRequest(message)
        }
        cause => cause.into(),
    }
}
