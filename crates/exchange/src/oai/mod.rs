//! OAI-PMH 2.0. An item is an edition, under its URI, and a set is a source.

mod datestamps;
mod request;

use std::fmt::Write as _;
use std::ops::Bound;

use rustc_hash::FxHashMap;
use tokio::sync::Mutex;

use self::datestamps::Datestamps;
use self::request::{FORMATS, Harvest, Refusal, SECONDS, Verb};
use super::metadata::Schema;
use super::{Arguments, Catalog, Profile, Result};
use stemma_cataloging::records::kept;
use stemma_cataloging::store;
use stemma_db::log;
use stemma_formats::write::xml::{DECLARATION, SCHEMA_INSTANCE, Xml};
use stemma_graph::Page;
use stemma_model::id::Id;
use stemma_search::Index;

const NAMESPACE: &str = "http://www.openarchives.org/OAI/2.0/";
const LOCATION: &str = "http://www.openarchives.org/OAI/2.0/ http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd";

#[derive(Default)]
pub struct Repository(Mutex<Datestamps>);

/// The content of the verb's element, or why there is none.
type Answer = Result<Result<String, Refusal>>;

struct RequestContext<'a> {
    catalog: &'a Catalog,
    datestamps: &'a Mutex<Datestamps>,
    profile: &'a Profile,
}

impl Repository {
    pub async fn answer(
        &self,
        catalog: &Catalog,
        arguments: &Arguments,
        index: &Index,
        profile: &Profile,
    ) -> Result<String> {
        let now = {
            let mut datestamps = self.0.lock().await;
            datestamps.catch_up(catalog, index).await?;
            datestamps.read_at
        };
        let answer = match request::read(arguments) {
            Ok(verb) => RequestContext { catalog, datestamps: &self.0, profile }.answer(verb).await?,
            Err(refusal) => Err(refusal),
        };
        // Only names that have been checked become attributes.
        let is_echoed = !matches!(answer, Err(Refusal("badVerb" | "badArgument", _)));
        let echo: Vec<_> = arguments.given().filter(|_| is_echoed).collect();
        let content = |xml: &mut Xml| {
            xml.leaf("responseDate", &[], &datestamp(now)).leaf("request", &echo, &format!("{}oai", catalog.base_url));
            match &answer {
                Ok(content) => {
                    xml.element(arguments.get("verb").unwrap_or_default(), &[], |xml| _ = xml.markup(content))
                }
                Err(Refusal(code, message)) => xml.leaf("error", &[("code", code)], message),
            };
        };
        let attributes = [("xmlns", NAMESPACE), ("xmlns:xsi", SCHEMA_INSTANCE), ("xsi:schemaLocation", LOCATION)];
        Ok(Xml::default().markup(DECLARATION).element("OAI-PMH", &attributes, content).finish())
    }
}

impl RequestContext<'_> {
    async fn answer(&self, verb: Verb<'_>) -> Answer {
        let unknown = || Ok(Err(Refusal("idDoesNotExist", "No edition has ever had this URI.".into())));
        let mut xml = Xml::default();
        match verb {
            Verb::Identify => self.identify(&mut xml).await?,
            Verb::ListMetadataFormats(Some(uri)) if self.item(uri).await.is_none() => return unknown(),
            Verb::ListMetadataFormats(_) => {
                for (prefix, schema) in FORMATS {
                    xml.element("metadataFormat", &[], |xml| {
                        xml.leaf("metadataPrefix", &[], prefix).leaf("schema", &[], schema.location());
                        xml.leaf("metadataNamespace", &[], schema.namespace());
                    });
                }
            }
            Verb::ListSets => {
                let sources = kept::sources(self.catalog.database.reader()).await?;
                if sources.is_empty() {
                    return Ok(Err(Refusal(
                        "noSetHierarchy",
                        "A set is a source, and nothing has been imported.".into(),
                    )));
                }
                for source in sources {
                    xml.element("set", &[], |xml| {
                        _ = xml.leaf("setSpec", &[], &set_spec(&source)).leaf("setName", &[], &source)
                    });
                }
            }
            Verb::GetRecord(uri, schema) => match self.item(uri).await {
                Some(item) => self.write(&[item], Some(schema), &mut xml).await?,
                None => return unknown(),
            },
            Verb::ListIdentifiers(harvest) => return self.list(harvest, None).await,
            Verb::ListRecords(harvest) => return self.list(harvest.clone(), harvest.schema().ok()).await,
        }
        Ok(Ok(xml.finish()))
    }

    async fn identify(&self, xml: &mut Xml) -> Result<()> {
        let first = log::after(self.catalog.database.reader(), 0, 1).await?;
        let base_url = &self.catalog.base_url;
        let host = url::Url::parse(base_url).ok().and_then(|url| url.host_str().map(String::from)).unwrap_or_default();
        xml.leaf("repositoryName", &[], &self.profile.name)
            .leaf("baseURL", &[], &format!("{base_url}oai"))
            .leaf("protocolVersion", &[], "2.0")
            .leaf("adminEmail", &[], self.profile.email.as_ref().unwrap_or(&format!("postmaster@{host}")))
            .leaf("earliestDatestamp", &[], &datestamp(first.first().map_or(0, |entry| entry.mark.at)))
            .leaf("deletedRecord", &[], "persistent")
            .leaf("granularity", &[], "YYYY-MM-DDThh:mm:ssZ");
        Ok(())
    }

    async fn item(&self, uri: &str) -> Option<(Id, i64)> {
        let id = Id::parse(uri.strip_prefix(&self.catalog.base_url)?)?;
        Some((id, *self.datestamps.lock().await.editions.get(&id)?))
    }

    /// In the order of the ids, so a record that changes during a harvest moves no other.
    async fn list(&self, harvest: Harvest, schema: Option<Schema>) -> Answer {
        let rest: Vec<(Id, i64)> = {
            let datestamps = self.datestamps.lock().await;
            let rest =
                datestamps.editions.range((harvest.after.map_or(Bound::Unbounded, Bound::Excluded), Bound::Unbounded));
            let rest = rest.filter(|(_, at)| (harvest.from..=harvest.until).contains(&at.div_euclid(1_000_000)));
            rest.map(|(id, at)| (*id, *at)).collect()
        };
        let (size, mut page) = (self.profile.page, Vec::new());
        for candidates in rest.chunks(Page::SIZE) {
            match &harvest.set {
                Some(set) => {
                    let sets = self.sets(candidates).await?;
                    page.extend(candidates.iter().filter(|(id, _)| sets.get(id) == Some(set)));
                }
                None => page.extend(candidates),
            }
            if page.len() > size {
                break;
            }
        }
        let has_more = page.len() > size;
        page.truncate(size);
        let Some(&(last, _)) = page.last() else {
            return Ok(Err(Refusal("noRecordsMatch", "No record has such a date and set.".into())));
        };
        let mut xml = Xml::default();
        self.write(&page, schema, &mut xml).await?;
        if has_more || harvest.after.is_some() {
            let (cursor, total) = (harvest.cursor.to_string(), (harvest.cursor as usize + rest.len()).to_string());
            // The size of a set is known only at its end.
            let attributes =
                &[("cursor", &*cursor), ("completeListSize", &*total)][..if harvest.set.is_some() { 1 } else { 2 }];
            let next =
                Harvest { after: Some(last), cursor: harvest.cursor.saturating_add(page.len() as u32), ..harvest };
            xml.leaf("resumptionToken", attributes, &if has_more { next.token() } else { String::new() });
        }
        Ok(Ok(xml.finish()))
    }

    async fn sets(&self, items: &[(Id, i64)]) -> Result<FxHashMap<Id, String>> {
        let ids: Vec<Id> = items.iter().map(|(id, _)| *id).collect();
        let sources = kept::sources_of(self.catalog.database.reader(), &ids).await?;
        Ok(sources.into_iter().map(|(id, source)| (id, set_spec(&source))).collect())
    }

    /// Records, or with no schema their headers alone.
    async fn write(&self, items: &[(Id, i64)], schema: Option<Schema>, xml: &mut Xml) -> Result<()> {
        let ids: Vec<Id> = items.iter().map(|(id, _)| *id).collect();
        let live: FxHashMap<Id, String> = match schema {
            Some(schema) => self.catalog.metadata(schema, &ids).await?,
            None => store::load(self.catalog.database.reader(), &ids)
                .await?
                .into_keys()
                .map(|id| (id, String::new()))
                .collect(),
        };
        let sets = self.sets(items).await?;
        for (id, at) in items {
            let header = |xml: &mut Xml| {
                xml.element("header", if live.contains_key(id) { &[] } else { &[("status", "deleted")] }, |xml| {
                    xml.leaf("identifier", &[], &self.catalog.uri(*id)).leaf("datestamp", &[], &datestamp(*at));
                    xml.leaves("setSpec", sets.get(id));
                });
            };
            if schema.is_none() {
                header(xml);
                continue;
            }
            xml.element("record", &[], |xml| {
                header(xml);
                live.get(id).into_iter().for_each(|it| _ = xml.element("metadata", &[], |xml| _ = xml.markup(it)));
            });
        }
        Ok(())
    }
}

fn datestamp(microseconds: i64) -> String {
    store::time(microseconds).format(SECONDS).to_string()
}

/// A set's name has few legal characters, and not even the percent sign.
fn set_spec(source: &str) -> String {
    source.bytes().fold(String::new(), |mut spec, byte| {
        let _ = match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'_' | b'.' => write!(spec, "{}", char::from(byte)),
            _ => write!(spec, "~{byte:02X}"),
        };
        spec
    })
}
