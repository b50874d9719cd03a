//! MARCXML, which has no limit on a field or a record.

use super::{legal, written_leader};
use crate::marc::record::Record;
use crate::write::xml::Xml;

pub const NAMESPACE: &str = "http://www.loc.gov/MARC21/slim";

/// It declares its namespace, and so can stand anywhere.
pub fn element(record: &Record) -> String {
    let content = |xml: &mut Xml| {
        xml.leaf("leader", &[], &written_leader(record, 0, 0));
        for field in &record.control_fields {
            xml.leaf("controlfield", &[("tag", field.tag.as_str())], &legal(&field.value));
        }
        for field in &record.fields {
            let [first, second] = field.indicators.map(|indicator| char::from(indicator).to_string());
            xml.element("datafield", &[("tag", field.tag.as_str()), ("ind1", &first), ("ind2", &second)], |xml| {
                for subfield in &field.subfields {
                    xml.leaf("subfield", &[("code", subfield.code.encode_utf8(&mut [0; 4]))], &legal(&subfield.value));
                }
            });
        }
    };
    Xml::default().element("record", &[("xmlns", NAMESPACE)], content).finish()
}
