//! Search/Retrieve via URL, 1.1, 1.2 and 2.0. A record is an edition.

pub mod cql;
pub mod diagnostic;
mod explain;
mod indexes;
mod response;

use stemma_formats::write::xml::Xml;
use stemma_model::id::Id;
use stemma_search::{Index, Request, Sort};

use self::diagnostic::{Diagnostic, DiagnosticCode};
pub use self::indexes::search as cql_search;
use self::response::ResponseFormat;
use crate::metadata::Schema;
use crate::{CatalogReader, Parameters, ProtocolSettings, Result};

const DEFAULT_PAGE_SIZE: usize = 10;
const DIAGNOSTIC_SCHEMA: &str = "info:srw/schema/1/diagnostics-v1.1";

/// A schema in which records can be retrieved.
struct RecordSchema {
    schema: Schema,
    title: &'static str,
    identifier: &'static str,
    name: &'static str,
    aliases: &'static [&'static str],
}

/// The first schema is the default.
static SCHEMAS: [RecordSchema; 3] = [
    RecordSchema {
        schema: Schema::MarcXml,
        title: "MARCXML",
        identifier: "info:srw/schema/1/marcxml-v1.1",
        name: "marcxml",
        aliases: &["marc21", "http://www.loc.gov/MARC21/slim"],
    },
    RecordSchema {
        schema: Schema::SruDc,
        title: "Dublin Core",
        identifier: "info:srw/schema/1/dc-v1.1",
        name: "dc",
        aliases: &[],
    },
    RecordSchema {
        schema: Schema::Bibframe,
        title: "BIBFRAME in RDF/XML",
        identifier: "http://id.loc.gov/ontologies/bibframe/",
        name: "bibframe",
        aliases: &[],
    },
];

/// The checked parameters of `searchRetrieve`.
struct Search {
    request: Request,
    sort: Sort,
    schema: &'static RecordSchema,
    /// The position of the page's first record, counted from 1.
    start: usize,
    page_size: usize,
}

/// The outcome of a search. One with a diagnostic has no page, but may still have a total.
struct Hits {
    total: usize,
    /// The page's editions, each with its position.
    page: Vec<(usize, Id)>,
    schema: &'static RecordSchema,
    diagnostic: Option<Diagnostic>,
}

impl CatalogReader {
    /// Returns the XML document that answers an SRU request.
    pub async fn sru(&self, parameters: &Parameters, index: &Index, settings: &ProtocolSettings) -> Result<String> {
        let (format, diagnostic) = ResponseFormat::negotiate(parameters);
        let diagnostic = match operation(parameters) {
            "searchRetrieve" => {
                let hits = match diagnostic.map_or_else(|| Search::parse(parameters, settings), Err) {
                    Ok(search) => tokio::task::block_in_place(|| search.run(index, settings))?,
                    Err(diagnostic) => Hits::failed(diagnostic),
                };
                return self.search_response(&format, hits).await;
            }
            "scan" => return Ok(format.response("scanResponse", Some(DiagnosticCode::Operation.with("scan")), |_| {})),
            "explain" => diagnostic,
            other => Some(DiagnosticCode::Operation.with(other)),
        };
        let record = explain::record(&self.base_url, format.version, settings);
        Ok(format.response("explainResponse", diagnostic, |xml| format.record(xml, explain::NAMESPACE, &record, None)))
    }

    async fn search_response(&self, format: &ResponseFormat, hits: Hits) -> Result<String> {
        let ids: Vec<Id> = hits.page.iter().map(|(_, id)| *id).collect();
        let records = self.metadata(hits.schema.schema, &ids).await?;
        let write_records = |xml: &mut Xml| {
            for &(position, id) in &hits.page {
                let hit = Some((self.uri(id), position));
                if let Some(record) = records.get(&id) {
                    format.record(xml, hits.schema.identifier, record, hit);
                } else {
                    // The edition was deleted a moment ago, and the index has yet to follow.
                    let surrogate = format.diagnostic(&DiagnosticCode::NoSuchRecord.with(id));
                    format.record(xml, DIAGNOSTIC_SCHEMA, &surrogate, hit);
                }
            }
        };
        Ok(format.response("searchRetrieveResponse", hits.diagnostic, |xml| {
            xml.leaf("sru:numberOfRecords", &[], &hits.total.to_string());
            let Some(&(last_position, _)) = hits.page.last() else { return };
            xml.element("sru:records", &[], write_records);
            if last_position < hits.total {
                xml.leaf("sru:nextRecordPosition", &[], &(last_position + 1).to_string());
            }
        }))
    }
}

/// Returns the operation that a request names, or else the one that its parameters imply, as in SRU 2.0.
fn operation(parameters: &Parameters) -> &str {
    let has = |name| parameters.get(name).is_some();
    match parameters.get("operation") {
        Some(operation) => operation,
        None if has("scanClause") => "scan",
        None if has("query") || has("queryType") => "searchRetrieve",
        None => "explain",
    }
}

impl RecordSchema {
    fn is_named(&self, name: &str) -> bool {
        [self.identifier, self.name].iter().chain(self.aliases).any(|own| own.eq_ignore_ascii_case(name))
    }
}

impl Search {
    fn parse(parameters: &Parameters, settings: &ProtocolSettings) -> Result<Self, Diagnostic> {
        if parameters.get("queryType").is_some_and(|kind| kind != "cql") {
            return Err(DiagnosticCode::ParameterValue.with("queryType"));
        }
        let schema = match parameters.get("recordSchema") {
            Some(name) => {
                SCHEMAS.iter().find(|it| it.is_named(name)).ok_or_else(|| DiagnosticCode::Schema.with(name))?
            }
            None => &SCHEMAS[0],
        };
        let start = parse_number(parameters, "startRecord", 1)?.unwrap_or(1);
        let query = parameters.get("query").ok_or_else(|| DiagnosticCode::MissingParameter.with("query"))?;
        let (request, sort) = cql_search(query, settings.search_limits)?;
        let page_size = parse_number(parameters, "maximumRecords", 0)?.unwrap_or(DEFAULT_PAGE_SIZE);
        Ok(Self { request, sort, schema, start, page_size: page_size.min(settings.max_page_records) })
    }

    fn run(self, index: &Index, settings: &ProtocolSettings) -> Result<Hits> {
        let results = match index.search(self.request, settings.search_limits) {
            Err(stemma_search::Error::LimitExceeded(cause)) => {
                return Ok(Hits::failed(DiagnosticCode::TooManyBooleans.with(cause)));
            }
            Err(stemma_search::Error::Refused(cause)) => {
                return Ok(Hits::failed(DiagnosticCode::TermFormat.with(cause)));
            }
            results => results?,
        };
        let mut hits = Hits { total: results.edition_count(), page: Vec::new(), schema: self.schema, diagnostic: None };
        if self.page_size == 0 {
            return Ok(hits);
        }
        if self.start > hits.total.max(1) {
            hits.diagnostic = Some(DiagnosticCode::Position.with(self.start));
            return Ok(hits);
        }
        let skipped = self.start - 1;
        hits.page = (1..).zip(results.editions(self.sort, skipped + self.page_size)?).skip(skipped).collect();
        Ok(hits)
    }
}

impl Hits {
    fn failed(diagnostic: Diagnostic) -> Self {
        Self { total: 0, page: Vec::new(), schema: &SCHEMAS[0], diagnostic: Some(diagnostic) }
    }
}

fn parse_number(parameters: &Parameters, name: &str, min: usize) -> Result<Option<usize>, Diagnostic> {
    let Some(text) = parameters.get(name) else { return Ok(None) };
    match text.parse() {
        Ok(number) if number >= min => Ok(Some(number)),
        _ => Err(DiagnosticCode::ParameterValue.with(name)),
    }
}
