//! The ZeeRex record by which the server describes itself.

use url::Url;

use super::indexes::{INDEXES, Meaning, SETS};
use super::{DEFAULT_RECORDS, SCHEMAS};
use crate::Profile;
use stemma_formats::write::xml::Xml;
use stemma_search::Field;

pub const NAMESPACE: &str = "http://explain.z3950.org/dtd/2.0/";

pub fn record(base_url: &str, version: &str, profile: &Profile) -> String {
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
            _ = xml.leaves("title", [&profile.name]).leaves("contact", &profile.email)
        });
        xml.element("indexInfo", &[], indexes);
        xml.element("schemaInfo", &[], |xml| {
            for (_, title, names) in SCHEMAS {
                let attributes = [("identifier", names[0]), ("name", names[1]), ("retrieve", "true")];
                xml.element("schema", &attributes, |xml| _ = xml.leaf("title", &[], title));
            }
        });
        xml.element("configInfo", &[], |xml| {
            xml.leaf("default", &[("type", "numberOfRecords")], &DEFAULT_RECORDS.min(profile.page).to_string())
                .leaf("default", &[("type", "retrieveSchema")], SCHEMAS[0].2[1])
                .leaf("setting", &[("type", "maximumRecords")], &profile.page.to_string());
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
    for (set, name, meaning) in INDEXES {
        let sorts = matches!(meaning, Meaning::Year | Meaning::Words(Field::Title));
        xml.element("index", &[("search", "true"), ("scan", "false"), ("sort", &sorts.to_string())], |xml| {
            xml.leaf("title", &[], name).element("map", &[], |xml| _ = xml.leaf("name", &[("set", set)], name));
        });
    }
}
