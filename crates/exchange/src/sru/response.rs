//! Writes a response in the version of SRU that the client asks for.

use stemma_formats::write::xml::{DECLARATION, Xml};

use super::diagnostic::{Diagnostic, DiagnosticCode};
use crate::Parameters;

/// The parameters that this server reads, or that a server may ignore.
const KNOWN_PARAMETERS: [&str; 11] = [
    "operation",
    "version",
    "query",
    "queryType",
    "startRecord",
    "maximumRecords",
    "recordSchema",
    "recordPacking",
    "recordXMLEscaping",
    "resultSetTTL",
    "httpAccept",
];

pub struct ResponseFormat {
    pub version: &'static str,
    /// Whether each record is written as an escaped string, and not as XML.
    escapes_records: bool,
}

impl ResponseFormat {
    /// Returns the format for a request, and any fault in the parameters that all operations share.
    pub fn negotiate(parameters: &Parameters) -> (Self, Option<Diagnostic>) {
        // Only versions before 2.0 have the parameter `operation`.
        let implied = if parameters.get("operation").is_some() { "1.2" } else { "2.0" };
        let requested = parameters.get("version").unwrap_or(implied);
        let version = match requested {
            "1.1" => "1.1",
            _ if requested.starts_with('1') => "1.2",
            _ => "2.0",
        };
        let escaping_parameter = if version == "2.0" { "recordXMLEscaping" } else { "recordPacking" };
        let escaping = parameters.get(escaping_parameter).unwrap_or("xml");

        let diagnostic = if version != requested {
            Some(DiagnosticCode::Version.with("2.0"))
        } else if !matches!(escaping, "xml" | "string") {
            Some(DiagnosticCode::Packing.with(escaping))
        } else {
            check_names(parameters)
        };
        (Self { version, escapes_records: escaping == "string" }, diagnostic)
    }

    /// Version 2.0 is an OASIS standard, with other namespaces and element names.
    fn is_oasis(&self) -> bool {
        self.version == "2.0"
    }

    /// Returns a whole document whose root element has this name.
    pub fn response(&self, name: &str, diagnostic: Option<Diagnostic>, content: impl FnOnce(&mut Xml)) -> String {
        let namespace = match name {
            _ if !self.is_oasis() => "http://www.loc.gov/zing/srw/",
            "scanResponse" => "http://docs.oasis-open.org/ns/search-ws/scan",
            _ => "http://docs.oasis-open.org/ns/search-ws/sruResponse",
        };
        let root = |xml: &mut Xml| {
            if !self.is_oasis() {
                xml.leaf("sru:version", &[], self.version);
            }
            content(xml);
            if let Some(diagnostic) = diagnostic {
                xml.element("sru:diagnostics", &[], |xml| _ = xml.markup(&self.diagnostic(&diagnostic)));
            }
        };
        Xml::default().markup(DECLARATION).element(&format!("sru:{name}"), &[("xmlns:sru", namespace)], root).finish()
    }

    /// Writes one record. `hit` is the identifier and the position of a record that a search found.
    pub fn record(&self, xml: &mut Xml, schema: &str, data: &str, hit: Option<(String, usize)>) {
        let escaping_element = if self.is_oasis() { "sru:recordXMLEscaping" } else { "sru:recordPacking" };
        let escaping = if self.escapes_records { "string" } else { "xml" };
        xml.element("sru:record", &[], |xml| {
            xml.leaf("sru:recordSchema", &[], schema).leaf(escaping_element, &[], escaping);
            xml.element("sru:recordData", &[], |xml| {
                if self.escapes_records {
                    xml.text(data);
                } else {
                    xml.markup(data);
                }
            });
            if let Some((identifier, position)) = hit {
                if self.version != "1.1" {
                    xml.leaf("sru:recordIdentifier", &[], &identifier);
                }
                xml.leaf("sru:recordPosition", &[], &position.to_string());
            }
        });
    }

    /// Returns a diagnostic as an XML element.
    pub fn diagnostic(&self, Diagnostic { code, details }: &Diagnostic) -> String {
        let namespace = if self.is_oasis() {
            "http://docs.oasis-open.org/ns/search-ws/diagnostic"
        } else {
            "http://www.loc.gov/zing/srw/diagnostic/"
        };
        let content = |xml: &mut Xml| {
            xml.leaf("uri", &[], &format!("info:srw/diagnostic/1/{}", *code as u16));
            xml.leaf("details", &[], details).leaf("message", &[], code.message());
        };
        Xml::default().element("diagnostic", &[("xmlns", namespace)], content).finish()
    }
}

/// Returns the diagnostic for the first parameter that is unsupported, or else for one that is repeated.
fn check_names(parameters: &Parameters) -> Option<Diagnostic> {
    let mut names = parameters.non_empty().map(|(name, _)| name);
    match names.find(|name| !name.starts_with("x-") && !KNOWN_PARAMETERS.contains(name)) {
        Some("stylesheet") => Some(DiagnosticCode::Stylesheet.with("stylesheet")),
        Some("recordXPath") => Some(DiagnosticCode::Xpath.with("recordXPath")),
        Some("sortKeys") => Some(DiagnosticCode::Sort.with("use sortBy in the query")),
        Some(name) => Some(DiagnosticCode::Parameter.with(name)),
        None => parameters.repeated().map(|name| DiagnosticCode::ParameterValue.with(name)),
    }
}
