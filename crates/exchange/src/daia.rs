//! [DAIA 1.0](https://gbv.github.io/daia/daia.html): what each copy can be used for now. It names no patron.

use chrono::SecondsFormat;
use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{EntityTrait, QueryFilter, QueryOrder};
use serde_json::{Value, json};
use stemma_cataloging::{find, visible};
use stemma_circulation::holdings;
use stemma_circulation::stock::{ItemStatus, Stock};
use stemma_circulation::tables::{Branch, HoldStatus, Item, ItemCondition, Shelf, branch, item, shelf};
use stemma_db::{LoadModels, OwnedBy, Reader, Record};
use stemma_model::distinct;
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;
use stemma_model::visibility::Viewer;

use crate::{CatalogReader, DEFAULT_SOURCE, Result};

/// How many identifiers one request is answered for. The response links to a request for the rest.
pub const MAX_IDENTIFIERS: usize = 100;
const MAX_EDITIONS_PER_WORK: usize = 100;

/// An edition that an identifier led to.
struct Document<'a> {
    requested: &'a str,
    edition: Id,
    title: String,
    /// The copy that the identifier names. `None` stands for all of the edition's copies.
    copy: Option<Id>,
}

/// The copies of some editions, with all that is needed to describe them.
pub(crate) struct Holdings {
    items: Vec<Item>,
    /// The editions that are bound in another's copy, each with that copy.
    bindings: Vec<(Id, Id)>,
    stocks: FxHashMap<Id, Stock>,
    /// The copies that can be lent, and that no hold needs.
    free: FxHashSet<Id>,
    branches: Vec<Branch>,
    shelves: Vec<Shelf>,
}

/// DAIA's services, such as `loan`, that a copy is and is not available for.
#[derive(Default)]
struct Services {
    available: Vec<Value>,
    unavailable: Vec<Value>,
}

impl CatalogReader {
    /// Returns the DAIA response for some identifiers. One that names nothing is skipped.
    pub async fn daia(&self, identifiers: &[&str], institution: &str, now: Timestamp) -> Result<Value> {
        let mut documents: Vec<Document> = Vec::new();
        for identifier in identifiers {
            for found in self.find_documents(identifier).await? {
                // An edition may occur only once in a response.
                match documents.iter_mut().find(|known| known.edition == found.edition) {
                    Some(known) if known.copy != found.copy => known.copy = None,
                    Some(_) => {}
                    None => documents.push(found),
                }
            }
        }
        let editions: Vec<Id> = documents.iter().map(|document| document.edition).collect();
        let holdings = Holdings::load(self.database.reader(), &editions, now).await?;
        let documents: Vec<Value> = documents.iter().map(|document| self.daia_document(document, &holdings)).collect();
        Ok(json!({
            "timestamp": now.utc().to_rfc3339_opts(SecondsFormat::Secs, true),
            "institution": { "id": self.base_url, "href": self.base_url, "content": institution },
            "document": documents,
        }))
    }

    async fn find_documents<'a>(&self, requested: &'a str) -> Result<Vec<Document<'a>>> {
        let db = self.database.reader();
        let Some(mut id) = self.resolve_identifier(requested.trim()).await? else { return Ok(Vec::new()) };
        let copy = Some(id).filter(|id| id.kind() == Kind::Item);
        if copy.is_some() {
            id = Item::load_live(db, id)
                .await?
                .filter(Item::is_public)
                .and_then(|item| item.instance_id)
                .unwrap_or_default();
        }
        let Some((id, entity)) = visible::live(db, id, Viewer::Public).await? else { return Ok(Vec::new()) };
        let editions = match &*entity {
            Entity::Instance(_) => vec![id],
            Entity::Work(work) => work.editions.iter().map(|it| it.id).take(MAX_EDITIONS_PER_WORK).collect(),
            _ => Vec::new(),
        };
        Ok(editions.into_iter().map(|edition| Document { requested, edition, title: entity.label(), copy }).collect())
    }

    /// Tries the text as a URI, an id, a record's number in the default source, `SOURCE:NUMBER` and a standard number.
    async fn resolve_identifier(&self, text: &str) -> Result<Option<Id>> {
        let db = self.database.reader();
        if let Some(id) = text.strip_prefix(&self.base_url).and_then(Id::parse) {
            return Ok(Some(id));
        }
        // A record that came from another Stemma has a number that looks like an id, and may be that of another edition.
        if let Some(id) = Id::parse(text)
            && matches!(id.kind(), Kind::Instance | Kind::Work)
            && visible::live(db, id, Viewer::Public).await?.is_some()
        {
            return Ok(Some(id));
        }
        if let Some(id) = self.public_edition_of_record(DEFAULT_SOURCE, text).await?.or_else(|| Id::parse(text)) {
            return Ok(Some(id));
        }
        if let Some((source, number)) = text.split_once(':')
            && let Some(id) = self.public_edition_of_record(source, number).await?
        {
            return Ok(Some(id));
        }
        let number = text.trim_start_matches("urn:").to_owned();
        Ok(visible::instances_by_identifier(db, &[number], Viewer::Public).await?.into_values().next())
    }

    /// The number of a suppressed record is passed over, since it may also be the ISBN of a public one.
    async fn public_edition_of_record(&self, source: &str, number: &str) -> Result<Option<Id>> {
        let db = self.database.reader();
        let Some(id) = find::instance_of_record(db, source, number).await? else { return Ok(None) };
        Ok(visible::live(db, id, Viewer::Public).await?.map(|(id, _)| id))
    }

    fn daia_document(&self, document: &Document, holdings: &Holdings) -> Value {
        let items: Vec<Value> = holdings
            .items
            .iter()
            .filter(|item| item.instance_id == Some(document.edition) || holdings.is_bound_in(document.edition, item))
            .filter(|item| document.copy.is_none_or(|copy| copy == item.id))
            .map(|item| self.daia_item(item, document.edition, holdings))
            .collect();
        let uri = self.uri(document.edition);
        json!({ "id": uri, "href": uri, "requested": document.requested, "about": document.title, "item": items })
    }

    fn daia_item(&self, item: &Item, edition: Id, holdings: &Holdings) -> Value {
        let uri = self.uri(item.id);
        let branch = holdings.branches.iter().find(|branch| branch.id == item.branch_id);
        let shelf = holdings.shelves.iter().find(|shelf| Some(shelf.id) == item.shelf_id);
        let services = match item.status() {
            ItemStatus::Online => Services::of_online_copy(item, &uri),
            _ => Services::of_physical_copy(item, branch, holdings),
        };
        let part =
            if item.instance_id == Some(edition) { item.volume.as_ref().map(|_| "narrower") } else { Some("broader") };
        without_nulls(json!({
            "id": uri,
            "href": uri,
            "label": item.call_number,
            "about": item.volume,
            "part": part,
            "department": branch.map(|branch| json!({ "content": branch.name })),
            "storage": shelf.map(|shelf| json!({ "content": shelf.name })),
            "available": services.available,
            "unavailable": services.unavailable,
        }))
    }
}

impl Holdings {
    pub(crate) async fn load(db: &dyn Reader, editions: &[Id], now: Timestamp) -> Result<Self> {
        let live_items = Item::find_live().filter(item::is_public()).order_by_asc(item::Column::Id);
        let mut items = live_items.clone().owned_by(item::Column::InstanceId, editions).load(db).await?;
        let bindings = holdings::bindings(db, editions).await?;
        let mut bound = distinct(bindings.iter().map(|(_, copy)| *copy));
        bound.retain(|id| items.iter().all(|item| item.id != *id));
        items.extend(live_items.owned_by(item::Column::Id, &bound).load(db).await?);
        items.retain(|item| item.status() != ItemStatus::Withdrawn);

        let family_ids = distinct(items.iter().map(|item| item.family_id));
        let branch_ids = distinct(items.iter().map(|item| item.branch_id));
        let shelf_ids = distinct(items.iter().filter_map(|item| item.shelf_id));
        let stocks = Stock::of_each(db, &family_ids, now).await?;
        Ok(Self {
            items,
            bindings,
            free: stocks.values().flat_map(Stock::free).map(|copy| copy.id).collect(),
            stocks,
            branches: branch::Entity::find().owned_by(branch::Column::Id, &branch_ids).load(db).await?,
            shelves: shelf::Entity::find().owned_by(shelf::Column::Id, &shelf_ids).load(db).await?,
        })
    }

    /// Returns the copies that hold any of some editions.
    pub(crate) fn copies_of(&self, editions: &[Id]) -> Vec<&Item> {
        let editions: FxHashSet<Id> = editions.iter().copied().collect();
        let bound: FxHashSet<Id> =
            self.bindings.iter().filter(|(edition, _)| editions.contains(edition)).map(|(_, copy)| *copy).collect();
        let is_wanted =
            |item: &&Item| item.instance_id.is_some_and(|id| editions.contains(&id)) || bound.contains(&item.id);
        self.items.iter().filter(is_wanted).collect()
    }

    /// Returns whether a copy can be lent now, and no hold needs it.
    pub(crate) fn is_free(&self, item: &Item) -> bool {
        self.free.contains(&item.id)
    }

    pub(crate) fn branch_name(&self, item: &Item) -> Option<&str> {
        self.branches.iter().find(|branch| branch.id == item.branch_id).map(|branch| branch.name.as_str())
    }

    fn is_bound_in(&self, edition: Id, item: &Item) -> bool {
        self.bindings.contains(&(edition, item.id))
    }

    /// Counts the holds that a copy serves, or could serve.
    fn queue_length(&self, item: &Item) -> usize {
        let summary = item.into();
        let holds = self.stocks.get(&item.family_id).into_iter().flat_map(|stock| &stock.holds);
        holds.filter(|it| it.item == Some(item.id) || it.status == HoldStatus::Waiting && it.fits(&summary)).count()
    }
}

impl Services {
    fn of_online_copy(item: &Item, uri: &str) -> Self {
        // An address that needs a sign-in is not public, so the copy's own page is given in its place.
        let href = item.url.as_deref().filter(|_| !item.needs_sign_in).unwrap_or(uri);
        let mut services = Self::default();
        services.available.push(json!({ "service": "remote", "href": href, "delay": "PT0S" }));
        if item.needs_sign_in {
            services.unavailable.push(json!({ "service": "openaccess" }));
        } else {
            services.available.push(json!({ "service": "openaccess", "href": href }));
        }
        services
    }

    fn of_physical_copy(item: &Item, branch: Option<&Branch>, holdings: &Holdings) -> Self {
        let will_return = item.mark.will_circulate() || item.mark == ItemCondition::ReferenceOnly;
        let due_on = item.due_at.zip(branch).map(|(due_at, branch)| branch.day_of(due_at).to_string());
        let expected = will_return.then(|| due_on.unwrap_or("unknown".into()));

        let mut services = Self::default();
        if matches!(item.status(), ItemStatus::Available | ItemStatus::Reference) {
            services.available.push(json!({ "service": "presentation" }));
        } else {
            services.unavailable.push(without_nulls(json!({ "service": "presentation", "expected": expected })));
        }
        if holdings.is_free(item) {
            services.available.push(json!({ "service": "loan" }));
        } else {
            let expected = expected.filter(|_| item.mark.will_circulate() && !item.has_reference_type);
            let queue = Some(holdings.queue_length(item)).filter(|length| *length > 0);
            services
                .unavailable
                .push(without_nulls(json!({ "service": "loan", "expected": expected, "queue": queue })));
        }
        services
    }
}

/// Removes an object's null fields, since DAIA has no null.
fn without_nulls(mut object: Value) -> Value {
    if let Some(fields) = object.as_object_mut() {
        fields.retain(|_, value| !value.is_null());
    }
    object
}
