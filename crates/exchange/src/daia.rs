//! [DAIA 1.0](https://gbv.github.io/daia/daia.html): what each copy can be used for now. It names no patron.

use chrono::SecondsFormat;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::{Catalog, Result};
use stemma_cataloging::{find, lineage};
use stemma_circulation::stock::{ItemStatus, Stock};
use stemma_circulation::tables::{Branch, HoldStatus, Item, ItemCondition, Shelf};
use stemma_db::query::Reader;
use stemma_model::distinct;
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

/// How many of a request's identifiers are answered. The rest are left for the next.
pub const MAX_IDENTIFIERS: usize = 100;
const MAX_EDITIONS_OF_WORK: usize = 100;
/// The source of an import that names none.
const OWN_SOURCE: &str = "library";

struct Document<'a> {
    requested: &'a str,
    edition: Id,
    title: String,
    /// The one copy that was asked for, if not all were.
    copy: Option<Id>,
}

/// All that the copies' entries are made from.
struct Holdings {
    stocks: FxHashMap<Id, Stock>,
    /// Those that no waiting patron has a claim on.
    free: Vec<Id>,
    branches: Vec<Branch>,
    shelves: Vec<Shelf>,
}

impl Catalog {
    pub async fn daia(&self, identifiers: &[&str], institution: &str, now: Timestamp) -> Result<Value> {
        let sql: &dyn Reader = self.database.reader();
        let mut documents: Vec<Document> = Vec::new();
        for identifier in identifiers {
            for found in self.documents(identifier).await? {
                // An edition may stand only once in an answer.
                match documents.iter_mut().find(|known| known.edition == found.edition) {
                    Some(known) => known.copy = known.copy.filter(|_| known.copy == found.copy),
                    None => documents.push(found),
                }
            }
        }
        let editions: Vec<Id> = documents.iter().map(|document| document.edition).collect();
        let mut items: Vec<Item> = sql.under("instance_id", &editions, "deleted_at IS NULL").await?;
        items.retain(|item| item.status() != ItemStatus::Withdrawn);
        let ids = |id: fn(&Item) -> Option<Id>| distinct(items.iter().filter_map(id));
        let stocks = Stock::of_each(sql, &ids(|item| Some(item.family_id)), now).await?;
        let holdings = Holdings {
            free: stocks.values().flat_map(Stock::free).map(|copy| copy.id).collect(),
            stocks,
            branches: sql.under("id", &ids(|item| Some(item.branch_id)), "TRUE").await?,
            shelves: sql.under("id", &ids(|item| item.shelf_id), "TRUE").await?,
        };
        let document = |Document { requested, edition, title, copy }: &Document| {
            let is_asked = |item: &&Item| item.instance_id == Some(*edition) && copy.is_none_or(|it| it == item.id);
            let items: Vec<Value> = items.iter().filter(is_asked).map(|item| self.item(item, &holdings)).collect();
            let uri = self.uri(*edition);
            json!({ "id": uri, "href": uri, "requested": requested, "about": title, "item": items })
        };
        Ok(json!({
            "timestamp": now.utc().to_rfc3339_opts(SecondsFormat::Secs, true),
            "institution": { "id": self.base_url, "href": self.base_url, "content": institution },
            "document": documents.iter().map(document).collect::<Vec<_>>(),
        }))
    }

    async fn documents<'a>(&self, requested: &'a str) -> Result<Vec<Document<'a>>> {
        let (sql, reader): (_, &dyn Reader) = (self.database.reader(), self.database.reader());
        let Some(mut id) = self.named(requested.trim()).await? else { return Ok(Vec::new()) };
        let copy = Some(id).filter(|id| id.kind() == Kind::Item);
        if copy.is_some() {
            id = reader.live::<Item>(id).await?.and_then(|item| item.instance_id).unwrap_or_default();
        }
        let Some((id, entity)) = lineage::live(sql, id).await? else { return Ok(Vec::new()) };
        let editions = match &*entity {
            Entity::Instance(_) => vec![id],
            Entity::Work(work) => work.editions.iter().map(|it| it.id).take(MAX_EDITIONS_OF_WORK).collect(),
            _ => Vec::new(),
        };
        Ok(editions.into_iter().map(|edition| Document { requested, edition, title: entity.label(), copy }).collect())
    }

    /// A URI, a record's number in the library's own source, an id, `SOURCE:NUMBER`, or a standard number.
    async fn named(&self, text: &str) -> Result<Option<Id>> {
        let sql = self.database.reader();
        if let Some(id) = text.strip_prefix(&self.base_url).and_then(Id::parse) {
            return Ok(Some(id));
        }
        if let Some(id) = find::instance_of_record(sql, OWN_SOURCE, text).await?.or_else(|| Id::parse(text)) {
            return Ok(Some(id));
        }
        if let Some((source, number)) = text.split_once(':')
            && let Some(id) = find::instance_of_record(sql, source, number).await?
        {
            return Ok(Some(id));
        }
        let number = text.trim_start_matches("urn:").to_owned();
        Ok(find::instances_by_identifier(sql, &[number]).await?.into_values().next())
    }

    fn item(&self, item: &Item, holdings: &Holdings) -> Value {
        let branch = holdings.branches.iter().find(|branch| branch.id == item.branch_id);
        let shelf = holdings.shelves.iter().find(|shelf| Some(shelf.id) == item.shelf_id);
        let (mut available, mut unavailable) = (Vec::new(), Vec::new());
        if item.status() == ItemStatus::Online {
            // The address of a copy that needs a sign-in is no stranger's to see, so its page stands in.
            let href = item.url.clone().filter(|_| !item.needs_sign_in).unwrap_or_else(|| self.uri(item.id));
            available.push(json!({ "service": "remote", "href": href, "delay": "PT0S" }));
            match item.needs_sign_in {
                true => unavailable.push(json!({ "service": "openaccess" })),
                false => available.push(json!({ "service": "openaccess", "href": href })),
            }
        } else {
            let is_in_place = matches!(item.status(), ItemStatus::Available | ItemStatus::Reference);
            let comes_back = matches!(item.mark, ItemCondition::Circulating | ItemCondition::ReferenceOnly);
            let due = item.due_at.zip(branch).map(|(due, branch)| branch.day_of(due).to_string());
            let expected = comes_back.then(|| due.unwrap_or("unknown".into()));
            match is_in_place {
                true => available.push(json!({ "service": "presentation" })),
                false => unavailable.push(given(json!({ "service": "presentation", "expected": expected }))),
            }
            if holdings.free.contains(&item.id) {
                available.push(json!({ "service": "loan" }));
            } else {
                let expected = expected.filter(|_| item.mark == ItemCondition::Circulating);
                let queue = Some(holdings.queue(item)).filter(|queue| *queue > 0);
                unavailable.push(given(json!({ "service": "loan", "expected": expected, "queue": queue })));
            }
        }
        let uri = self.uri(item.id);
        given(json!({
            "id": uri, "href": uri, "label": item.call_number, "about": item.volume,
            "part": item.volume.as_ref().map(|_| "narrower"),
            "department": branch.map(|branch| json!({ "content": branch.name })),
            "storage": shelf.map(|shelf| json!({ "content": shelf.name })),
            "available": available, "unavailable": unavailable,
        }))
    }
}

impl Holdings {
    /// The holds that the copy serves, or could.
    fn queue(&self, item: &Item) -> usize {
        let (copy, claims) = (item.into(), self.stocks.get(&item.family_id).into_iter().flat_map(|it| &it.holds));
        claims.filter(|it| it.item == Some(item.id) || it.status == HoldStatus::Waiting && it.fits(&copy)).count()
    }
}

/// Without the fields that have no value, since DAIA has no null.
fn given(mut object: Value) -> Value {
    object.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
    object
}
