//! Data extension: the values of some properties for entities that are already matched.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Map, Value, json};
use stemma_cataloging::store::Direction;
use stemma_cataloging::visible;
use stemma_circulation::stock::ItemStatus;
use stemma_model::codes::CodeList;
use stemma_model::distinct;
use stemma_model::entity::{Document, Entity, Instance, Named, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;
use stemma_runtime::pacing;
use stemma_search::{List, Span};

use super::schema::{Field, Property, Type};
use super::{Service, check_batch};
use crate::daia::Holdings;
use crate::{Error, Result};

/// The most values in a cell, and the most editions that a work's numbers and publishers are read from.
const MAX_VALUES: usize = 100;

#[derive(Deserialize)]
struct Sent {
    ids: Vec<String>,
    properties: Vec<SentProperty>,
}

#[derive(Deserialize)]
struct SentProperty {
    id: String,
}

/// An entity, with what its properties are read from.
struct Row {
    id: Id,
    entity: Arc<Entity>,
    /// The work itself, or an edition's work.
    work: Option<Arc<Entity>>,
    /// The edition itself, or all of a work's.
    edition_ids: Vec<Id>,
    editions: Vec<Arc<Entity>>,
    /// These are loaded only if a property is about copies.
    holdings: Option<Holdings>,
}

impl Service<'_> {
    /// Answers the JSON of the parameter `extend`. An id that names nothing gets empty cells.
    pub async fn extend(&self, request: &str, now: Timestamp) -> Result<Value> {
        let sent: Sent = serde_json::from_str(request).map_err(|cause| {
            Error::BadRequest(format!("`extend` must be JSON with `ids` and `properties`: {cause}."))
        })?;
        check_batch(sent.ids.len(), "ids")?;
        check_batch(sent.properties.len(), "properties")?;
        let mut columns: Vec<(String, &Property)> = Vec::new();
        for SentProperty { id } in sent.properties {
            let property = Property::parse(&id).map_err(|cause| Error::BadRequest(format!("In `extend`, {cause}.")))?;
            columns.push((id, property));
        }
        let has_copies = columns.iter().any(|(_, property)| is_about_copies(property.field));

        let mut rows = Map::new();
        for id in sent.ids {
            pacing::checkpoint().await;
            let row = self.row(&id, has_copies.then_some(now)).await?;
            let mut cells = Map::new();
            for (name, property) in &columns {
                let has_property = |row: &&Row| Type::of(row.id).is_some_and(|it| property.types.contains(&it));
                let mut values = match row.as_ref().filter(has_property) {
                    Some(row) if property.leads_to.is_some() => self.linked_entities(row, property.field).await?,
                    Some(row) if is_about_copies(property.field) => copy_values(row, property.field),
                    Some(row) => self.plain_values(row, property.field, name),
                    None => Vec::new(),
                };
                values.truncate(MAX_VALUES);
                cells.insert(name.clone(), values.into());
            }
            rows.insert(id, cells.into());
        }
        let meta = |(id, property): &(String, &Property)| match property.leads_to {
            Some(of_type) => json!({ "id": id, "name": property.name, "type": of_type.to_json() }),
            None => json!({ "id": id, "name": property.name }),
        };
        Ok(json!({ "meta": Vec::from_iter(columns.iter().map(meta)), "rows": rows }))
    }

    /// Loads the copies too, if it is given the time at which they are to be judged.
    async fn row(&self, id: &str, now: Option<Timestamp>) -> Result<Option<Row>> {
        let (db, viewer) = (self.catalog.database.reader(), self.catalog.viewer);
        let Some((id, entity)) = self.named_by(id).await? else { return Ok(None) };
        let (work, edition_ids): (Option<Arc<Entity>>, Vec<Id>) = match &*entity {
            Entity::Work(work) => (Some(entity.clone()), work.editions.iter().map(|edition| edition.id).collect()),
            Entity::Instance(edition) => {
                (visible::load(db, &[edition.work], viewer).await?.remove(&edition.work), vec![id])
            }
            _ => (None, Vec::new()),
        };
        let first_ids = &edition_ids[..edition_ids.len().min(MAX_VALUES)];
        let mut loaded = visible::load(db, first_ids, viewer).await?;
        let editions = first_ids.iter().filter_map(|id| loaded.remove(id)).collect();
        let holdings = match now.filter(|_| work.is_some()) {
            Some(now) => Some(Holdings::load(db, &edition_ids, now).await?),
            None => None,
        };
        Ok(Some(Row { id, entity, work, edition_ids, editions, holdings }))
    }

    async fn linked_entities(&self, row: &Row, field: Field) -> Result<Vec<Value>> {
        let (db, viewer) = (self.catalog.database.reader(), self.catalog.viewer);
        let works_in = |list: List| tokio::task::block_in_place(|| self.index.list(&list, Span::first(MAX_VALUES)));
        let work = row.work().map(|work| &work.description);
        let ids: Vec<Id> = match (field, Instance::of(&row.entity)) {
            // A work also has the editors and translators of its other editions.
            (Field::Contributor, Some(edition)) if !edition.contributions.is_empty() => {
                edition.contributions.iter().map(|it| it.agent).collect()
            }
            (Field::Contributor, _) => work.iter().flat_map(|it| &it.contributions).map(|it| it.agent).collect(),
            (Field::Subject, _) => work.iter().flat_map(|it| &it.subjects).copied().collect(),
            (Field::Publisher, _) => row
                .editions()
                .filter_map(|it| it.description.publication())
                .flat_map(|it| &it.agents)
                .copied()
                .collect(),
            (Field::Edition, _) => row.edition_ids.clone(),
            (Field::CitedBy, _) => {
                let links = visible::links(db, Direction::To, &[row.id], Kind::Reference.only(), viewer).await?;
                links.iter().filter_map(|link| link.from).filter(|citing| *citing != row.id).collect()
            }
            (Field::Work, Some(edition)) => vec![edition.work],
            (Field::Work, None) if row.id.kind() == Kind::Agent => {
                works_in(List::ByAgent { agent: row.id, role: None })?.ids
            }
            (Field::Work, None) => works_in(List::OnSubjects(vec![row.id]))?.ids,
            _ => Vec::new(),
        };
        let mut ids = distinct(ids);
        ids.truncate(MAX_VALUES);
        let entities = visible::load(db, &ids, viewer).await?;
        let value = |id: &Id| entities.get(id).map(|entity| json!({ "id": id.to_string(), "name": entity.label() }));
        Ok(ids.iter().filter_map(value).collect())
    }

    /// `column` is the name that the property was asked for by, which may be that of one kind of number.
    fn plain_values(&self, row: &Row, field: Field, column: &str) -> Vec<Value> {
        let named = Named::of(&row.entity);
        let descriptions = row.editions().map(|edition| &edition.description);
        match field {
            Field::Name => texts([row.entity.label()]),
            Field::Uri => texts([self.catalog.uri(row.id)]),
            Field::Variant => texts(named.map(Named::variants).unwrap_or_default()),
            Field::Format => texts(descriptions.flat_map(|it| &it.formats).map(|format| format.label())),
            Field::Year => distinct(descriptions.filter_map(|it| it.year())).into_iter().map(number).collect(),
            Field::Language => {
                let codes = row.work().into_iter().flat_map(|work| &work.description.languages);
                texts(codes.map(|code| CodeList::Language.label(code).unwrap_or(code)))
            }
            Field::Identifier if named.is_some() => texts(named.map(Named::authorities).unwrap_or_default()),
            Field::Identifier => {
                let numbers = descriptions.flat_map(|it| &it.identifiers).filter(|it| it.valid);
                if column.eq_ignore_ascii_case("identifier") {
                    texts(numbers.map(|it| format!("{} {}", it.scheme.name().to_uppercase(), it.value)))
                } else {
                    texts(numbers.filter(|it| column.eq_ignore_ascii_case(it.scheme.name())).map(|it| &it.value))
                }
            }
            _ => Vec::new(),
        }
    }
}

impl Row {
    fn work(&self) -> Option<&Work> {
        Work::of(self.work.as_ref()?)
    }

    fn editions(&self) -> impl Iterator<Item = &Instance> {
        self.editions.iter().filter_map(|entity| Instance::of(entity))
    }
}

fn is_about_copies(field: Field) -> bool {
    matches!(field, Field::Availability | Field::Copies | Field::AvailableCopies | Field::Branch | Field::CallNumber)
}

fn copy_values(row: &Row, field: Field) -> Vec<Value> {
    let Some(holdings) = &row.holdings else { return Vec::new() };
    let copies = holdings.copies_of(&row.edition_ids);
    let free = copies.iter().filter(|copy| holdings.is_free(copy)).count();
    let has = |status: ItemStatus| copies.iter().any(|copy| copy.status() == status);
    let has_link = row.editions().any(|edition| edition.description.online.iter().any(|link| link.is_copy));
    match field {
        Field::Copies => vec![number(copies.len())],
        Field::AvailableCopies => vec![number(free)],
        Field::Branch => texts(copies.iter().filter_map(|copy| holdings.branch_name(copy))),
        Field::CallNumber => texts(copies.iter().filter_map(|copy| copy.call_number.as_ref())),
        _ if free > 0 => texts(["Available"]),
        _ if has(ItemStatus::Online) || has_link => texts(["Online"]),
        _ if has(ItemStatus::Reference) => texts(["For use in the library"]),
        _ if copies.is_empty() => texts(["No copies"]),
        _ => texts(["Not available now"]),
    }
}

fn texts(values: impl IntoIterator<Item = impl ToString>) -> Vec<Value> {
    distinct(values.into_iter().map(|value| value.to_string())).into_iter().map(|text| json!({ "str": text })).collect()
}

fn number(value: impl Into<Value>) -> Value {
    let value: Value = value.into();
    json!({ "int": value })
}
