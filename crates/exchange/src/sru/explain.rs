//! The ZeeRex record by which the server describes itself.

use stemma_formats::write::xml::Xml;
use stemma_search::Field;
use url::Url;

use super::indexes::{INDEXES, IndexKind, SETS};
use super::{DEFAULT_PAGE_SIZE, SCHEMAS};
use crate::ProtocolSettings;

pub const NAMESPACE: &str = "http://explain.z3950.org/dtd/2.0/";

pub fn record(base_url: &str, version: &str, settings: &ProtocolSettings) -> String {
    let url = Url::parse(base_url).ok();
    let url = url.as_ref();
    let server = [("protocol", "SRU"), ("version", version), ("transport", url.map_or("http", Url::scheme))];
    let content = |xml: &mut Xml| {
        xml.element("serverInfo", &server, |xml| {
            xml.leaves("host", url.and_then(Url::host_str))
                .leaves("port", url.and_then(Url::port_or_known_default).map(|port| port.to_string()))
                .leaves("database", url.map(|url| format!("{}sru", url.path().trim_start_matches('/'))));
        });
        xml.element("databaseInfo", &[], |xml| {
            xml.leaf("title", &[], &settings.catalog_name).leaves("contact", &settings.email);
        });
        xml.element("indexInfo", &[], indexes);
        xml.element("schemaInfo", &[], |xml| {
            for schema in &SCHEMAS {
                let attributes = [("identifier", schema.identifier), ("name", schema.name), ("retrieve", "true")];
                xml.element("schema", &attributes, |xml| _ = xml.leaf("title", &[], schema.title));
            }
        });
        xml.element("configInfo", &[], |xml| {
            xml.leaf(
                "default",
                &[("type", "numberOfRecords")],
                &DEFAULT_PAGE_SIZE.min(settings.max_page_records).to_string(),
            )
            .leaf("default", &[("type", "retrieveSchema")], SCHEMAS[0].name)
            .leaf("setting", &[("type", "maximumRecords")], &settings.max_page_records.to_string());
            for relation in ["=", "==", "adj", "all", "any", "<", "<=", ">", ">=", "within"] {
                xml.leaf("supports", &[("type", "relation")], relation);
            }
        });
    };
    Xml::default().element("explain", &[("xmlns", NAMESPACE)], content).finish()
}

fn indexes(xml: &mut Xml) {
    for (prefix, identifiers) in SETS {
        xml.leaf("set", &[("name", prefix), ("identifier", identifiers[0])], "");
    }
    for (set, name, kind) in INDEXES {
        let is_sortable = matches!(kind, IndexKind::Year | IndexKind::Words(Field::Title));
        xml.element("index", &[("search", "true"), ("scan", "false"), ("sort", &is_sortable.to_string())], |xml| {
            xml.leaf("title", &[], name).element("map", &[], |xml| _ = xml.leaf("name", &[("set", set)], name));
        });
    }
}
