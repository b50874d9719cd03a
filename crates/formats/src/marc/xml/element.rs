//! Reads one MARCXML `record` element. Elements are known by their local names, whatever their namespace.

use quick_xml::events::BytesStart;

use super::events::{Node, Nodes, attributes, malformed, name};
use crate::Limits;
use crate::marc::draft::Draft;
use crate::text::excerpt;

/// Reads a record's fields into `draft`. Fails if the XML is malformed or too deeply nested.
pub fn read(xml: &str, limits: Limits, draft: &mut Draft) -> Result<(), String> {
    let mut nodes = Nodes::new(xml, limits);
    // The tag and depth of the data field that is open.
    let mut field: Option<(String, usize)> = None;
    while let Some(node) = nodes.next()? {
        match node {
            Node::Start(start) => match (start.local_name().as_ref(), &field) {
                (b"record", _) => {}
                (b"leader", _) => draft.set_leader(&nodes.text()?.0),
                (b"controlfield", _) => {
                    let [tag] = attributes(&start, ["tag"])?.map(Option::unwrap_or_default);
                    let value = read_value(&mut nodes, &tag, draft)?;
                    draft.control_field(tag.as_bytes(), &value);
                }
                (b"datafield", _) => {
                    let [tag, first, second] = attributes(&start, ["tag", "ind1", "ind2"])?;
                    let tag = tag.unwrap_or_default();
                    draft.open_field_with(&tag, [first.as_deref(), second.as_deref()]);
                    field = Some((tag, nodes.depth));
                }
                (b"subfield", Some((tag, _))) => {
                    let [code] = attributes(&start, ["code"])?.map(Option::unwrap_or_default);
                    let value = read_value(&mut nodes, tag, draft)?;
                    draft.named_subfield(&code, &value);
                }
                _ => warn_of_unknown_element(&start, draft),
            },
            Node::Text(text) if text.trim().is_empty() => {}
            Node::Text(text) if field.is_some() => draft.subfield(None, text.trim()),
            Node::Text(_) | Node::Unresolved(_) => draft.warn("text outside the subfields was left out"),
            Node::End => field = field.filter(|(_, depth)| nodes.depth >= *depth),
        }
    }
    if nodes.depth == 0 { Ok(()) } else { Err(malformed("the record is never closed")) }
}

fn read_value(nodes: &mut Nodes, tag: &str, draft: &mut Draft) -> Result<String, String> {
    let (text, has_unresolved) = nodes.text()?;
    if has_unresolved {
        draft.warn(format_args!("field {} has a bare & or an unknown entity, which was kept as written", excerpt(tag)));
    }
    Ok(text)
}

/// Warns of an unknown element. The fields inside it are still read, since some programs group them.
fn warn_of_unknown_element(start: &BytesStart, draft: &mut Draft) {
    draft.warn(format_args!("the element <{}> has no place in MARCXML, and was ignored", name(start)));
}
