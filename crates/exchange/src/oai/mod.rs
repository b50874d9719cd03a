//! OAI-PMH 2.0. An item is an edition, and a set is a source.

mod datestamps;
mod identifiers;
mod request;

use std::ops::Bound;

use rustc_hash::FxHashMap;
use stemma_cataloging::records::original;
use stemma_cataloging::{store, visible};
use stemma_db::log;
use stemma_formats::write::xml::{DECLARATION, SCHEMA_INSTANCE, Xml};
use stemma_graph::Page;
use stemma_model::id::Id;
use stemma_search::Index;
use tokio::sync::Mutex;

use self::datestamps::{Datestamps, settled_time};
use self::request::{DATESTAMP_FORMAT, FORMATS, ListRequest, OaiError, Verb};
use super::metadata::Schema;
use super::{CatalogReader, Parameters, ProtocolSettings, Result};

const NAMESPACE: &str = "http://www.openarchives.org/OAI/2.0/";
const SCHEMA_LOCATION: &str = "http://www.openarchives.org/OAI/2.0/ http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd";

/// The OAI-PMH endpoint. It keeps the datestamps in memory between requests.
#[derive(Default)]
pub struct Repository(Mutex<Datestamps>);

/// The content of the verb's element, or the protocol's error.
type Answer = Result<Result<String, OaiError>>;

/// An edition's id, and its datestamp in microseconds.
type Item = (Id, i64);

/// Answers one request.
struct Responder<'a> {
    catalog: &'a CatalogReader,
    datestamps: &'a Mutex<Datestamps>,
    settings: &'a ProtocolSettings,
}

impl Repository {
    /// Returns the XML document that answers a request.
    pub async fn answer(
        &self,
        catalog: &CatalogReader,
        parameters: &Parameters,
        index: &Index,
        settings: &ProtocolSettings,
    ) -> Result<String> {
        let settled = settled_time(&catalog.database).await?;
        let now = {
            let mut datestamps = self.0.lock().await;
            datestamps.catch_up(catalog, index, settled).await?;
            datestamps.complete_until
        };
        let answer = match request::parse(parameters) {
            Ok(verb) => Responder { catalog, datestamps: &self.0, settings }.answer(verb).await?,
            Err(error) => Err(error),
        };
        // The parameters' names become attributes, so they are echoed only if they have passed the checks.
        let is_echoed = !matches!(answer, Err(OaiError { code: "badVerb" | "badArgument", .. }));
        let echo: Vec<_> = parameters.non_empty().filter(|_| is_echoed).collect();
        let content = |xml: &mut Xml| {
            xml.leaf("responseDate", &[], &datestamp(now)).leaf("request", &echo, &format!("{}oai", catalog.base_url));
            match &answer {
                Ok(content) => {
                    xml.element(parameters.get("verb").unwrap_or_default(), &[], |xml| _ = xml.markup(content))
                }
                Err(OaiError { code, message }) => xml.leaf("error", &[("code", code)], message),
            };
        };
        let attributes =
            [("xmlns", NAMESPACE), ("xmlns:xsi", SCHEMA_INSTANCE), ("xsi:schemaLocation", SCHEMA_LOCATION)];
        Ok(Xml::default().markup(DECLARATION).element("OAI-PMH", &attributes, content).finish())
    }
}

impl Responder<'_> {
    async fn answer(&self, verb: Verb<'_>) -> Answer {
        let unknown = || Ok(Err(OaiError::new("idDoesNotExist", "No edition has ever had this identifier.")));
        let mut xml = Xml::default();
        match verb {
            Verb::Identify => self.identify(&mut xml).await?,
            Verb::ListMetadataFormats(Some(uri)) if self.find_item(uri).await?.is_none() => return unknown(),
            Verb::ListMetadataFormats(_) => write_formats(&mut xml),
            Verb::ListSets => return self.list_sets().await,
            Verb::GetRecord(uri, schema) => match self.find_item(uri).await? {
                Some(item) => self.write_items(&[item], Some(schema), &mut xml).await?,
                None => return unknown(),
            },
            Verb::ListIdentifiers(list) => return self.list_items(list, None).await,
            Verb::ListRecords(list) => {
                let schema = list.schema().ok();
                return self.list_items(list, schema).await;
            }
        }
        Ok(Ok(xml.finish()))
    }

    async fn identify(&self, xml: &mut Xml) -> Result<()> {
        let first = log::after(self.catalog.database.reader(), 0, 1).await?;
        let base_url = &self.catalog.base_url;
        let host = url::Url::parse(base_url).ok().and_then(|url| url.host_str().map(String::from)).unwrap_or_default();
        xml.leaf("repositoryName", &[], &self.settings.catalog_name)
            .leaf("baseURL", &[], &format!("{base_url}oai"))
            .leaf("protocolVersion", &[], "2.0")
            .leaf("adminEmail", &[], self.settings.email.as_ref().unwrap_or(&format!("postmaster@{host}")))
            .leaf("earliestDatestamp", &[], &datestamp(first.first().map_or(0, |entry| entry.mark.at)))
            .leaf("deletedRecord", &[], "persistent")
            .leaf("granularity", &[], "YYYY-MM-DDThh:mm:ssZ");
        Ok(())
    }

    async fn list_sets(&self) -> Answer {
        let sources = visible::public_sources(self.catalog.database.reader()).await?;
        if sources.is_empty() {
            return Ok(Err(OaiError::new("noSetHierarchy", "A set is a source, and nothing has been imported.")));
        }
        let mut xml = Xml::default();
        for source in sources {
            xml.element("set", &[], |xml| {
                xml.leaf("setSpec", &[], &set_spec(&source)).leaf("setName", &[], &source);
            });
        }
        Ok(Ok(xml.finish()))
    }

    async fn find_item(&self, uri: &str) -> Result<Option<Item>> {
        let Some(id) = identifiers::parse(self.catalog, uri).await? else { return Ok(None) };
        Ok(self.datestamps.lock().await.editions.get(&id).map(|at| (id, *at)))
    }

    /// Lists one page in the order of the ids, so that a record which changes during a harvest moves no other.
    async fn list_items(&self, list: ListRequest, schema: Option<Schema>) -> Answer {
        let remaining = self.remaining_items(&list).await;
        let page_size = self.settings.max_page_records;
        let mut page = Vec::new();
        for candidates in remaining.chunks(Page::SIZE) {
            match &list.set {
                Some(set) => {
                    let sets = self.set_specs(candidates).await?;
                    page.extend(candidates.iter().filter(|(id, _)| sets.get(id) == Some(set)));
                }
                None => page.extend(candidates),
            }
            if page.len() > page_size {
                break;
            }
        }
        let has_more = page.len() > page_size;
        page.truncate(page_size);
        let Some(&(last, _)) = page.last() else {
            return Ok(Err(OaiError::new("noRecordsMatch", "No record has such a date and set.")));
        };

        let mut xml = Xml::default();
        self.write_items(&page, schema, &mut xml).await?;
        if has_more || list.after.is_some() {
            let cursor = list.cursor.to_string();
            let total = (list.cursor as usize + remaining.len()).to_string();
            let mut attributes = vec![("cursor", cursor.as_str())];
            // The size of a set is not known until its end.
            if list.set.is_none() {
                attributes.push(("completeListSize", &total));
            }
            let next = ListRequest { after: Some(last), cursor: list.cursor.saturating_add(page.len() as u32), ..list };
            let token = if has_more { next.token() } else { String::new() };
            xml.leaf("resumptionToken", &attributes, &token);
        }
        Ok(Ok(xml.finish()))
    }

    /// Returns the items after a list's position whose datestamps are in its range, whatever their set.
    async fn remaining_items(&self, list: &ListRequest) -> Vec<Item> {
        let start = list.after.map_or(Bound::Unbounded, Bound::Excluded);
        let datestamps = self.datestamps.lock().await;
        let items = datestamps.editions.range((start, Bound::Unbounded)).map(|(id, at)| (*id, *at));
        items.filter(|(_, at)| (list.from..=list.until).contains(&at.div_euclid(1_000_000))).collect()
    }

    async fn set_specs(&self, items: &[Item]) -> Result<FxHashMap<Id, String>> {
        let ids: Vec<Id> = items.iter().map(|(id, _)| *id).collect();
        let sources = original::sources_of(self.catalog.database.reader(), &ids).await?;
        Ok(sources.into_iter().map(|(id, source)| (id, set_spec(&source))).collect())
    }

    /// Writes the items' records, or only their headers if there is no schema.
    async fn write_items(&self, items: &[Item], schema: Option<Schema>, xml: &mut Xml) -> Result<()> {
        let ids: Vec<Id> = items.iter().map(|(id, _)| *id).collect();
        let live_metadata: FxHashMap<Id, String> = match schema {
            Some(schema) => self.catalog.metadata(schema, &ids).await?,
            None => {
                let entities = visible::load(self.catalog.database.reader(), &ids, self.catalog.viewer).await?;
                entities.into_keys().map(|id| (id, String::new())).collect()
            }
        };
        let sets = self.set_specs(items).await?;
        let prefix = identifiers::prefix(self.catalog).await?;
        for (id, at) in items {
            let metadata = live_metadata.get(id);
            let write_header = |xml: &mut Xml| {
                xml.element("header", if metadata.is_some() { &[] } else { &[("status", "deleted")] }, |xml| {
                    xml.leaf("identifier", &[], &format!("{prefix}{id}")).leaf("datestamp", &[], &datestamp(*at));
                    xml.leaves("setSpec", sets.get(id));
                });
            };
            if schema.is_none() {
                write_header(xml);
                continue;
            }
            xml.element("record", &[], |xml| {
                write_header(xml);
                if let Some(metadata) = metadata {
                    xml.element("metadata", &[], |xml| _ = xml.markup(metadata));
                }
            });
        }
        Ok(())
    }
}

fn write_formats(xml: &mut Xml) {
    for (prefix, schema) in FORMATS {
        xml.element("metadataFormat", &[], |xml| {
            xml.leaf("metadataPrefix", &[], prefix).leaf("schema", &[], schema.location()).leaf(
                "metadataNamespace",
                &[],
                schema.namespace(),
            );
        });
    }
}

fn datestamp(microseconds: i64) -> String {
    store::time(microseconds).format(DATESTAMP_FORMAT).to_string()
}

/// Escapes a source's name with `~`, since a `setSpec` allows few characters, and not the percent sign.
fn set_spec(source: &str) -> String {
    let mut spec = String::new();
    for byte in source.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
            spec.push(char::from(byte));
        } else {
            spec.push_str(&format!("~{byte:02X}"));
        }
    }
    spec
}
