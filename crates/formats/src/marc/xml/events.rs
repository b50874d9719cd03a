//! Reads the elements and text of one record. Only XML's five predefined entities are expanded.

use std::borrow::Cow;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use crate::Limits;
use crate::text::excerpt;

pub enum Node<'a> {
    Start(BytesStart<'a>),
    Text(Cow<'a, str>),
    /// A bare `&` or an unknown entity, as it is written.
    Unresolved(String),
    End,
}

/// A pull parser that enforces the limit on nesting.
pub struct Nodes<'a> {
    reader: quick_xml::Reader<&'a [u8]>,
    limits: Limits,
    /// How many elements are open.
    pub depth: usize,
}

impl<'a> Nodes<'a> {
    pub fn new(xml: &'a str, limits: Limits) -> Self {
        let mut reader = quick_xml::Reader::from_str(xml);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        Self { reader, limits, depth: 0 }
    }

    /// Returns the next node, or `None` at the end of the text.
    pub fn next(&mut self) -> Result<Option<Node<'a>>, String> {
        loop {
            return Ok(Some(match self.reader.read_event().map_err(malformed)? {
                Event::Start(_) if self.depth >= self.limits.nesting => return Err(self.limits.too_deep()),
                Event::Start(start) => {
                    self.depth += 1;
                    Node::Start(start)
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    Node::End
                }
                Event::Text(text) if text.contains(&b'&') => Node::Unresolved(text.decode().map_err(malformed)?.into()),
                Event::Text(text) => Node::Text(text.decode().map_err(malformed)?),
                Event::CData(text) => Node::Text(text.decode().map_err(malformed)?),
                Event::GeneralRef(reference) => {
                    let name = reference.decode().map_err(malformed)?;
                    match (reference.resolve_char_ref(), resolve_xml_entity(&name)) {
                        (Ok(Some(letter)), _) => Node::Text(letter.to_string().into()),
                        (_, Some(text)) => Node::Text(text.into()),
                        _ => Node::Unresolved(format!("&{name};")),
                    }
                }
                Event::Eof => return Ok(None),
                _ => continue,
            }));
        }
    }

    /// Returns the text of the element that has just started, and whether it has a bare `&` or an unknown entity.
    pub fn text(&mut self) -> Result<(String, bool), String> {
        let mut text = String::new();
        let mut has_unresolved = false;
        let depth = self.depth;
        while self.depth >= depth {
            match self.next()?.ok_or_else(|| malformed("an element is never closed"))? {
                Node::Text(part) => text.push_str(&part),
                Node::Unresolved(part) => {
                    text.push_str(&part);
                    has_unresolved = true;
                }
                Node::Start(_) | Node::End => {}
            }
        }
        Ok((text, has_unresolved))
    }
}

/// Returns the values of the attributes with these local names.
pub fn attributes<const N: usize>(start: &BytesStart, names: [&str; N]) -> Result<[Option<String>; N], String> {
    let mut values = [const { None }; N];
    for attribute in start.attributes().with_checks(false) {
        let attribute = attribute.map_err(malformed)?;
        if let Some(index) = names.iter().position(|name| name.as_bytes() == attribute.key.local_name().as_ref()) {
            let value = attribute.unescape_value().unwrap_or_else(|_| String::from_utf8_lossy(&attribute.value));
            values[index] = Some(value.into_owned());
        }
    }
    Ok(values)
}

/// Returns an element's name, shortened for a message.
pub fn name(start: &BytesStart) -> String {
    excerpt(&String::from_utf8_lossy(start.name().as_ref()))
}

/// Returns the message for malformed XML.
pub fn malformed(cause: impl ToString) -> String {
    let cause: String = cause.to_string().chars().filter(|letter| !letter.is_control()).take(160).collect();
    format!("the XML is malformed: {}", cause.trim_start_matches("ill-formed document: "))
}
