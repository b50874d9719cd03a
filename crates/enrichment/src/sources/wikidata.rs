//! Wikidata. An item is found only by a number that the catalog already has, and never by a name.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde_json::Value;
use stemma_cataloging::outside::questions::HeadingQuestion;
use stemma_model::distinct;
use stemma_model::outside::{
    Basis, ISNI_IDENTITIES, LC_AUTHORITIES, ORCID_IDENTITIES, OutsideIdentity, OutsideRecord, VIAF_CLUSTERS,
    WIKIDATA_ENTITIES,
};

use super::{FoundIdentities, MAX_VARIANTS};
use crate::client::{Client, Failure};
use crate::entry::clean;
use crate::files::{Files, json_lines};

/// The agents and subjects in one query. With more, its address might pass the 8 KiB that servers take.
pub const QUESTIONS_PER_CALL: usize = 20;
const MAX_NUMBERS_PER_QUESTION: usize = 4;
/// Stands for the property of an item's own number.
const ITEM: &str = "item";
/// The properties that hold another file's numbers, each with the start of that file's URIs.
const FILES: [(&str, &str); 4] =
    [("P244", LC_AUTHORITIES), ("P214", VIAF_CLUSTERS), ("P213", ISNI_IDENTITIES), ("P496", ORCID_IDENTITIES)];
const TEXT_PROPERTIES: [&str; 3] = ["rdfs:label", "skos:altLabel", "schema:description"];
const PREFIXES: &str = "PREFIX wd: <http://www.wikidata.org/entity/> \
    PREFIX wdt: <http://www.wikidata.org/prop/direct/> \
    PREFIX p: <http://www.wikidata.org/prop/> \
    PREFIX psv: <http://www.wikidata.org/prop/statement/value/> \
    PREFIX wikibase: <http://wikiba.se/ontology#> \
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> \
    PREFIX skos: <http://www.w3.org/2004/02/skos/core#> \
    PREFIX schema: <http://schema.org/>";
const BIRTH: &str = "P569";
const DEATH: &str = "P570";
/// A date of a lower precision is a decade or a century.
const YEAR_PRECISION: u64 = 9;

/// A property with a number that it may hold.
type Key = (&'static str, String);

fn key_of(uri: &str) -> Option<Key> {
    let mut files = FILES.into_iter().chain([(ITEM, WIKIDATA_ENTITIES)]);
    let (property, _) = files.find(|(_, base)| uri.starts_with(base))?;
    let number = uri.rsplit('/').next()?;
    is_plain(number).then(|| (property, number.to_owned()))
}

/// Only such a number is put into a query or a URI.
fn is_plain(number: &str) -> bool {
    (1..=40).contains(&number.len()) && number.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'-')
}

fn keys_of(question: &HeadingQuestion) -> Vec<(&String, Key)> {
    question.uris.iter().filter_map(|uri| Some((uri, key_of(uri)?))).take(MAX_NUMBERS_PER_QUESTION).collect()
}

/// The values of an item, each under a property's number or under `label`, `altLabel` or `description`.
#[derive(Default)]
struct Item(Vec<(String, String)>);

impl Item {
    fn values(&self, property: &str) -> Vec<&str> {
        distinct(self.0.iter().filter(|(own, _)| own == property).map(|(_, value)| value.as_str()))
    }

    fn keys(&self, id: &str) -> Vec<Key> {
        let mut keys = vec![(ITEM, id.to_owned())];
        for (property, _) in FILES {
            keys.extend(self.values(property).into_iter().map(|number| (property, number.replace(' ', ""))));
        }
        keys
    }

    /// Returns the year of a date, unless sources disagree about it or it is before the common era.
    fn year(&self, property: &str) -> Option<u32> {
        let year = |date: &str| date.trim_start_matches('+').split('-').next()?.parse::<u32>().ok();
        match distinct(self.values(property).into_iter().map(year))[..] {
            [only] => only,
            _ => None,
        }
    }

    fn record(&self, id: &str) -> OutsideRecord {
        let mut identifiers = Vec::new();
        for (property, base) in FILES {
            // Of several numbers in one file, some are duplicates or pseudonyms.
            let [number] = self.values(property)[..] else { continue };
            let number = number.replace(' ', "");
            let file = match property {
                "P244" if number.starts_with('n') => "names/",
                "P244" if number.starts_with("sh") => "subjects/",
                "P244" => continue,
                _ => "",
            };
            identifiers.extend(is_plain(&number).then(|| format!("{base}{file}{number}")));
        }
        let years = [self.year(BIRTH), self.year(DEATH)].map(|year| year.map(|it| it.to_string()).unwrap_or_default());
        OutsideRecord {
            label: self.values("label").first().map(|label| clean(label)).unwrap_or_default(),
            variants: self.values("altLabel").into_iter().take(MAX_VARIANTS).map(clean).collect(),
            dates: Some(years.join("-")).filter(|dates| dates != "-"),
            description: self.values("description").first().map(|text| clean(text)),
            identifiers,
            ..OutsideRecord::at(format!("{WIKIDATA_ENTITIES}{id}"))
        }
    }

    fn from_entity(entity: &Value) -> Self {
        let mut values = Vec::new();
        let mut add = |property: &str, value: &Value| {
            values.extend(value.as_str().map(|value| (property.to_owned(), value.to_owned())));
        };
        for language in ["en", "mul"] {
            add("label", &entity["labels"][language]["value"]);
            add("description", &entity["descriptions"][language]["value"]);
            for alias in entity["aliases"][language].as_array().into_iter().flatten() {
                add("altLabel", &alias["value"]);
            }
        }
        for property in FILES.map(|(property, _)| property).into_iter().chain([BIRTH, DEATH]) {
            let claims = entity["claims"][property].as_array().map(Vec::as_slice).unwrap_or_default();
            let best = if claims.iter().any(|claim| claim["rank"] == "preferred") { "preferred" } else { "normal" };
            for claim in claims.iter().filter(|claim| claim["rank"] == best) {
                let value = &claim["mainsnak"]["datavalue"]["value"];
                let is_dated = value["precision"].as_u64().is_some_and(|precision| precision >= YEAR_PRECISION);
                add(property, if is_dated { &value["time"] } else { value });
            }
        }
        Self(values)
    }
}

/// The records of items, under each number that they have.
#[derive(Default)]
struct Records(FxHashMap<Key, Vec<OutsideRecord>>);

impl Records {
    fn add(&mut self, id: &str, item: &Item) {
        let record = item.record(id);
        for key in distinct(item.keys(id)) {
            let records = self.0.entry(key).or_default();
            records.retain(|other| other.uri != record.uri);
            records.push(record.clone());
        }
    }

    /// Returns the item that has the first of a question's numbers that any has. Several are only proposed.
    fn identify(&self, question: &HeadingQuestion) -> Vec<OutsideIdentity> {
        let found = keys_of(question).into_iter().find_map(|(uri, key)| Some((uri, self.0.get(&key)?)));
        let Some((uri, records)) = found else { return Vec::new() };
        let basis = if records.len() == 1 { Basis::Identifier } else { Basis::Name };
        records.iter().map(|record| OutsideIdentity { record: record.clone(), basis, found_by: uri.clone() }).collect()
    }
}

#[derive(Deserialize)]
struct Answer {
    results: Results,
}

#[derive(Deserialize)]
struct Results {
    bindings: Vec<Value>,
}

async fn select(client: &Client, query: &str) -> Result<Vec<Value>, Failure> {
    let answer: Option<Answer> = client.json("", &[("format", "json"), ("query", query)]).await?;
    Ok(answer.ok_or_else(|| Failure::Refused("has no query service at its address".into()))?.results.bindings)
}

fn text<'a>(row: &'a Value, variable: &str) -> &'a str {
    row[variable]["value"].as_str().unwrap_or_default()
}

fn item_in(row: &Value) -> Option<&str> {
    text(row, "item").strip_prefix(WIKIDATA_ENTITIES).filter(|id| is_plain(id))
}

/// Writes a query in standard SPARQL for the values of the items that have some questions' numbers.
///
/// Each pattern names its property, so that the service starts from the numbers and scans nothing.
fn query_for(questions: &[HeadingQuestion]) -> Option<String> {
    let keys = distinct(questions.iter().flat_map(keys_of).map(|(_, key)| key));
    if keys.is_empty() {
        return None;
    }
    let items = keys.iter().map(|(property, number)| match *property {
        ITEM => format!("BIND(wd:{number} AS ?item)"),
        _ => format!("?item wdt:{property} \"{number}\""),
    });
    let texts = TEXT_PROPERTIES.map(|property| {
        format!("?item {property} ?value FILTER(LANG(?value) IN (\"en\", \"mul\")) BIND({property} AS ?property)")
    });
    let numbers = FILES.map(|(property, _)| format!("?item wdt:{property} ?value BIND(wdt:{property} AS ?property)"));
    let dates = [BIRTH, DEATH].map(|property| {
        format!(
            "?item p:{property} ?claim . ?claim a wikibase:BestRank ; psv:{property} ?date . \
             ?date wikibase:timeValue ?value ; wikibase:timePrecision ?precision \
             FILTER(?precision >= {YEAR_PRECISION}) BIND(p:{property} AS ?property)"
        )
    });
    let (items, values) = (union(items), union(texts.into_iter().chain(numbers).chain(dates)));
    Some(format!("{PREFIXES} SELECT ?item ?property ?value {{ {{ SELECT DISTINCT ?item {{ {items} }} }} {values} }}"))
}

fn union(patterns: impl Iterator<Item = String>) -> String {
    Vec::from_iter(patterns.map(|pattern| format!("{{{pattern}}}"))).join("UNION")
}

/// Returns what Wikidata has for each of some questions, in their order.
pub async fn identities(client: &Client, questions: &[HeadingQuestion]) -> Result<Vec<Vec<OutsideIdentity>>, Failure> {
    let mut items: FxHashMap<String, Item> = FxHashMap::default();
    if let Some(query) = query_for(questions) {
        for row in select(client, &query).await? {
            let Some(id) = item_in(&row) else { continue };
            let property = text(&row, "property").rsplit(['/', '#']).next().unwrap_or_default();
            items.entry(id.to_owned()).or_default().0.push((property.to_owned(), text(&row, "value").to_owned()));
        }
    }
    let mut records = Records::default();
    for (id, item) in &items {
        records.add(id, item);
    }
    Ok(questions.iter().map(|question| records.identify(question)).collect())
}

/// Returns the items that a name may mean, for a cataloger to choose from.
pub async fn search(client: &Client, name: &str) -> Result<Vec<OutsideRecord>, Failure> {
    let name = oxrdf::Literal::new_simple_literal(name.replace('\\', " "));
    let query = format!(
        "SELECT ?item ?itemLabel ?itemDescription WHERE {{ SERVICE wikibase:mwapi {{ \
         bd:serviceParam wikibase:endpoint \"www.wikidata.org\"; wikibase:api \"EntitySearch\"; \
         mwapi:search {name}; mwapi:language \"en\". ?item wikibase:apiOutputItem mwapi:item }} \
         SERVICE wikibase:label {{ bd:serviceParam wikibase:language \"en,mul\" }} }} LIMIT 20"
    );
    let rows = select(client, &query).await?;
    let record = |row: &Value| {
        Some(OutsideRecord {
            label: clean(text(row, "itemLabel")),
            description: Some(clean(text(row, "itemDescription"))).filter(|text| !text.is_empty()),
            ..OutsideRecord::at(format!("{WIKIDATA_ENTITIES}{}", item_in(row)?))
        })
    };
    Ok(rows.iter().filter_map(record).collect())
}

/// Reads the JSON dump, which has an entity on each line.
pub fn read_dump(files: &Files, questions: &[HeadingQuestion]) -> crate::Result<FoundIdentities> {
    let wanted: FxHashSet<Key> = questions.iter().flat_map(keys_of).map(|(_, key)| key).collect();
    let quoted_properties = FILES.map(|(property, _)| format!("\"{property}\""));
    let mut finds = FoundIdentities::default();
    let mut records = Records::default();
    files.read(|reader| {
        json_lines(reader, |line| {
            // Few entities can be wanted, and parsing the others would take most of the time.
            let id = line.split_once("\"id\"").and_then(|(_, rest)| rest.split('"').nth(1)).unwrap_or_default();
            finds.records_read += u64::from(id.starts_with('Q'));
            if wanted.contains(&(ITEM, id.to_owned())) || quoted_properties.iter().any(|it| line.contains(it.as_str()))
            {
                let entity: Value = serde_json::from_str(line)?;
                let (id, item) = (entity["id"].as_str().unwrap_or_default(), Item::from_entity(&entity));
                if is_plain(id) && item.keys(id).iter().any(|key| wanted.contains(key)) {
                    records.add(id, &item);
                }
            }
            Ok(())
        })
    })?;
    let found = questions.iter().map(|question| (question.id, records.identify(question)));
    finds.by_entity = found.filter(|(_, identities)| !identities.is_empty()).collect();
    Ok(finds)
}
