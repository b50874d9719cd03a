//! The `record` elements of OAI-PMH and SRU, which wrap a MARC record or stand in for one.

use super::events::{Node, Nodes, attributes, name};
use crate::Limits;

/// What an OAI-PMH or SRU `record` element says about the record in it.
#[derive(Default)]
pub struct Envelope {
    /// The OAI identifier.
    pub identifier: Option<String>,
    pub is_deleted: bool,
    /// The record, where SRU packs it as a string.
    pub packed: Option<String>,
    /// The name of the first element that is no part of either protocol.
    pub payload: Option<String>,
}

impl Envelope {
    /// Reads an envelope. Its elements need not be closed, since the text stops where a MARC record starts.
    pub fn read(xml: &str, limits: Limits) -> Result<Self, String> {
        let mut envelope = Self::default();
        let mut nodes = Nodes::new(xml, limits);
        let mut parent = Vec::new();
        while let Some(node) = nodes.next()? {
            match node {
                Node::Start(start) => {
                    match start.local_name().as_ref() {
                        b"header" => envelope.is_deleted = attributes(&start, ["status"])? == [Some("deleted".into())],
                        b"identifier" if envelope.payload.is_none() => {
                            envelope.identifier = Some(nodes.text()?.0.trim().to_owned());
                        }
                        b"datestamp" | b"setSpec" | b"metadata" => {}
                        other if other.starts_with(b"record") => {}
                        _ if envelope.payload.is_none() => envelope.payload = Some(name(&start)),
                        _ => {}
                    }
                    parent = start.local_name().as_ref().to_vec();
                }
                Node::Text(text) if parent == b"recordData" => envelope.packed.get_or_insert_default().push_str(&text),
                Node::Text(_) | Node::Unresolved(_) => {}
                Node::End => parent.clear(),
            }
        }
        Ok(envelope)
    }
}

/// How a repository's OAI identifiers relate to its control numbers, as far as the file has shown.
#[derive(Default)]
pub enum Numbering {
    /// No record has shown both yet.
    #[default]
    Unseen,
    /// An identifier is this prefix followed by the 001.
    Prefixed(String),
    /// The 001 cannot be told from an identifier.
    Unrelated,
}

impl Numbering {
    /// Takes account of a record that has both an identifier and, perhaps, a 001.
    pub fn learn(&mut self, identifier: &str, control_number: Option<&str>) {
        let prefix = control_number.and_then(|number| identifier.strip_suffix(number));
        // `oai:library:112` does not name record 12.
        let prefix = prefix.filter(|prefix| !prefix.ends_with(|last: char| last.is_ascii_digit()));
        *self = match (&*self, prefix) {
            (Self::Unrelated, _) | (_, None) => Self::Unrelated,
            (_, Some(prefix)) => Self::Prefixed(prefix.to_owned()),
        };
    }

    /// Returns the 001 that an OAI identifier stands for, if that can be told.
    pub fn control_number<'a>(&self, identifier: &'a str) -> Option<&'a str> {
        let number = match self {
            Self::Unseen => identifier.rsplit(':').next().filter(|last| !last.contains('/')),
            Self::Prefixed(prefix) => identifier.strip_prefix(prefix),
            Self::Unrelated => None,
        };
        number.filter(|number| !number.is_empty() && !number.contains(char::is_control))
    }
}
