//! Search/Retrieve via URL, 1.1, 1.2 and 2.0. A record is an edition.

pub mod cql;
pub mod diagnostic;
mod explain;
mod indexes;

pub use self::indexes::search as cql_search;

use self::diagnostic::{Diagnostic, Problem};
use super::metadata::Schema;
use super::{Arguments, Catalog, Profile, Result};
use stemma_formats::write::xml::{DECLARATION, Xml};
use stemma_model::id::Id;
use stemma_search::Index;

const DEFAULT_RECORDS: usize = 10;

/// Each with its title, its identifier, its short name and any other names. The first is the default.
const SCHEMAS: [(Schema, &str, &[&str]); 3] = [
    (
        Schema::MarcXml,
        "MARCXML",
        &["info:srw/schema/1/marcxml-v1.1", "marcxml", "marc21", "http://www.loc.gov/MARC21/slim"],
    ),
    (Schema::SruDc, "Dublin Core", &["info:srw/schema/1/dc-v1.1", "dc"]),
    (Schema::Bibframe, "BIBFRAME in RDF/XML", &["http://id.loc.gov/ontologies/bibframe/", "bibframe"]),
];

/// Those that are read, or that only ask for what a server may pass over.
const PARAMETERS: &str = "operation version query queryType startRecord maximumRecords recordSchema recordPacking \
    recordXMLEscaping resultSetTTL httpAccept";

/// How the answer to one request is written.
struct Wording {
    version: &'static str,
    escapes_records: bool,
}

#[derive(Default)]
struct Found {
    total: usize,
    /// The position of the first of the page.
    start: usize,
    page: Vec<Id>,
    schema: usize,
}

impl Catalog {
    pub async fn sru(&self, arguments: &Arguments, index: &Index, profile: &Profile) -> Result<String> {
        let (wording, mut diagnostic) = Wording::of(arguments);
        let implied =
            if arguments.get("query").or(arguments.get("queryType")).is_some() { "searchRetrieve" } else { "explain" };
        let operation =
            arguments.get("operation").unwrap_or(if arguments.get("scanClause").is_some() { "scan" } else { implied });
        if operation != "searchRetrieve" {
            if operation != "explain" {
                diagnostic = Some(Problem::Operation.with(operation));
            }
            let record = explain::record(&self.base_url, wording.version, profile);
            let name = if operation == "scan" { "scanResponse" } else { "explainResponse" };
            return Ok(wording.response(name, diagnostic, |xml| {
                if operation != "scan" {
                    wording.record(xml, explain::NAMESPACE, &record, None);
                }
            }));
        }
        let mut found = Found::default();
        if diagnostic.is_none() {
            diagnostic = tokio::task::block_in_place(|| find(arguments, index, profile, &mut found))?.err();
        }
        let (schema, _, names) = SCHEMAS[found.schema];
        let records = self.metadata(schema, &found.page).await?;
        Ok(wording.response("searchRetrieveResponse", diagnostic, |xml| {
            xml.leaf("sru:numberOfRecords", &[], &found.total.to_string());
            if found.page.is_empty() {
                return;
            }
            xml.element("sru:records", &[], |xml| {
                for (position, id) in (found.start..).zip(&found.page) {
                    let place = Some((self.uri(*id), position));
                    match records.get(id) {
                        Some(record) => wording.record(xml, names[0], record, place),
                        // It was deleted a moment ago, and the index has yet to follow.
                        None => wording.record(
                            xml,
                            "info:srw/schema/1/diagnostics-v1.1",
                            &wording.diagnostic(&Problem::Vanished.with(id)),
                            place,
                        ),
                    }
                }
            });
            let next = Some(found.start + found.page.len()).filter(|next| *next <= found.total);
            xml.leaves("sru:nextRecordPosition", next.map(|next| next.to_string()));
        }))
    }
}

/// Fills in as much as is known, since an answer with a diagnostic still gives the number of records.
fn find(arguments: &Arguments, index: &Index, profile: &Profile, found: &mut Found) -> Result<Result<(), Diagnostic>> {
    let number = |name: &str, default: usize, least: usize| match arguments.get(name) {
        Some(text) => text.parse().ok().filter(|it| *it >= least).ok_or_else(|| Problem::ParameterValue.with(name)),
        None => Ok(default),
    };
    let mut read = || {
        if arguments.get("queryType").is_some_and(|kind| kind != "cql") {
            return Err(Problem::ParameterValue.with("queryType"));
        }
        if let Some(name) = arguments.get("recordSchema") {
            let known = SCHEMAS.iter().position(|(.., names)| names.iter().any(|it| it.eq_ignore_ascii_case(name)));
            found.schema = known.ok_or_else(|| Problem::Schema.with(name))?;
        }
        found.start = number("startRecord", 1, 1)?;
        let query = arguments.get("query").ok_or_else(|| Problem::MissingParameter.with("query"))?;
        Ok((cql_search(query, profile.search)?, number("maximumRecords", DEFAULT_RECORDS, 0)?.min(profile.page)))
    };
    let ((request, sort), most) = match read() {
        Ok(read) => read,
        Err(diagnostic) => return Ok(Err(diagnostic)),
    };
    let results = match index.search(request, profile.search) {
        Err(stemma_search::Error::PastLimit(cause)) => return Ok(Err(Problem::TooManyBooleans.with(cause))),
        Err(stemma_search::Error::Refused(cause)) => return Ok(Err(Problem::TermFormat.with(cause))),
        results => results?,
    };
    found.total = results.edition_count();
    if most > 0 && found.start > found.total.max(1) {
        return Ok(Err(Problem::Position.with(found.start)));
    }
    if most > 0 {
        found.page = results.editions(sort, found.start - 1 + most)?.into_iter().skip(found.start - 1).collect();
    }
    Ok(Ok(()))
}

impl Wording {
    /// Also what is wrong with the parameters that every operation has.
    fn of(arguments: &Arguments) -> (Self, Option<Diagnostic>) {
        // Only versions before 2.0 have the parameter `operation`.
        let asked =
            arguments.get("version").unwrap_or(if arguments.get("operation").is_some() { "1.2" } else { "2.0" });
        let known = ["1.1", "1.2", "2.0"].into_iter().find(|known| *known == asked);
        let version = known.unwrap_or(if asked.starts_with('1') { "1.2" } else { "2.0" });
        let escaping =
            arguments.get(if version == "2.0" { "recordXMLEscaping" } else { "recordPacking" }).unwrap_or("xml");
        let is_known = |name: &&str| name.starts_with("x-") || PARAMETERS.split(' ').any(|known| known == *name);
        let diagnostic = match arguments.given().map(|(name, _)| name).find(|name| !is_known(name)) {
            _ if known.is_none() => Some(Problem::Version.with("2.0")),
            _ if !matches!(escaping, "xml" | "string") => Some(Problem::Packing.with(escaping)),
            Some("stylesheet") => Some(Problem::Stylesheet.with("stylesheet")),
            Some("recordXPath") => Some(Problem::Xpath.with("recordXPath")),
            Some("sortKeys") => Some(Problem::Sort.with("use sortBy in the query")),
            Some(name) => Some(Problem::Parameter.with(name)),
            None => arguments.repeated().map(|name| Problem::ParameterValue.with(name)),
        };
        (Self { version, escapes_records: escaping == "string" }, diagnostic)
    }

    fn is_oasis(&self) -> bool {
        self.version == "2.0"
    }

    fn response(&self, name: &str, diagnostic: Option<Diagnostic>, content: impl FnOnce(&mut Xml)) -> String {
        let namespace = match (self.is_oasis(), name) {
            (true, "scanResponse") => "http://docs.oasis-open.org/ns/search-ws/scan",
            (true, _) => "http://docs.oasis-open.org/ns/search-ws/sruResponse",
            (false, _) => "http://www.loc.gov/zing/srw/",
        };
        let whole = |xml: &mut Xml| {
            xml.leaves("sru:version", (!self.is_oasis()).then_some(self.version));
            content(xml);
            if let Some(diagnostic) = diagnostic {
                xml.element("sru:diagnostics", &[], |xml| _ = xml.markup(&self.diagnostic(&diagnostic)));
            }
        };
        Xml::default().markup(DECLARATION).element(&format!("sru:{name}"), &[("xmlns:sru", namespace)], whole).finish()
    }

    /// `place` is a found record's identifier and position.
    fn record(&self, xml: &mut Xml, schema: &str, data: &str, place: Option<(String, usize)>) {
        let escaping = if self.is_oasis() { "sru:recordXMLEscaping" } else { "sru:recordPacking" };
        xml.element("sru:record", &[], |xml| {
            xml.leaf("sru:recordSchema", &[], schema).leaf(
                escaping,
                &[],
                if self.escapes_records { "string" } else { "xml" },
            );
            xml.element("sru:recordData", &[], |xml| {
                _ = if self.escapes_records { xml.text(data) } else { xml.markup(data) }
            });
            if let Some((identifier, position)) = place {
                xml.leaves("sru:recordIdentifier", (self.version != "1.1").then_some(identifier));
                xml.leaf("sru:recordPosition", &[], &position.to_string());
            }
        });
    }

    fn diagnostic(&self, Diagnostic { problem, details }: &Diagnostic) -> String {
        let namespace = match self.is_oasis() {
            true => "http://docs.oasis-open.org/ns/search-ws/diagnostic",
            false => "http://www.loc.gov/zing/srw/diagnostic/",
        };
        let content = |xml: &mut Xml| {
            xml.leaf("uri", &[], &format!("info:srw/diagnostic/1/{}", *problem as u16));
            xml.leaf("details", &[], details).leaf("message", &[], problem.message());
        };
        Xml::default().element("diagnostic", &[("xmlns", namespace)], content).finish()
    }
}
