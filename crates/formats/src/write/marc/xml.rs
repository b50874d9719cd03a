//! Writes MARCXML, which does not limit the length of a field or a record.

use super::{output_leader, without_controls};
use crate::marc::record::Record;
use crate::write::xml::Xml;

pub const NAMESPACE: &str = "http://www.loc.gov/MARC21/slim";

/// Returns a `record` element. It declares its namespace, so it can be embedded anywhere.
pub fn element(record: &Record) -> String {
    let content = |xml: &mut Xml| {
        xml.leaf("leader", &[], &output_leader(record, 0, 0));
        for field in &record.control_fields {
            xml.leaf("controlfield", &[("tag", field.tag.as_str())], &without_controls(&field.value));
        }
        for field in &record.fields {
            let [first, second] = field.indicators.map(|indicator| char::from(indicator).to_string());
            xml.element("datafield", &[("tag", field.tag.as_str()), ("ind1", &first), ("ind2", &second)], |xml| {
                for subfield in &field.subfields {
                    xml.leaf(
                        "subfield",
                        &[("code", subfield.code.encode_utf8(&mut [0; 4]))],
                        &without_controls(&subfield.value),
                    );
                }
            });
        }
    };
    Xml::default().element("record", &[("xmlns", NAMESPACE)], content).finish()
}
