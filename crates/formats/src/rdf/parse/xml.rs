//! Cuts RDF/XML into the children of each `rdf:RDF`, wherever those stand: alone, in a row, or in an OAI-PMH response.

use std::io;

use super::{MAX_PRELUDE_BYTES, Parsing};
use crate::input::{Piece, find};
use crate::markup::{self, Mark, attributes, local, name};
use crate::scan::Scan;

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// An element of one of these may stand for a whole document, with no `rdf:RDF` around it.
const VOCABULARIES: [&[u8]; 3] = [
    b"http://id.loc.gov/ontologies/bibframe/",
    b"http://www.loc.gov/mads/rdf/v1#",
    b"http://www.w3.org/2004/02/skos/core#",
];
/// Entities are there to shorten namespaces.
const MAX_ENTITIES: usize = 100;
const LONGEST_ENTITY: usize = 500;

pub fn begins(head: &[u8]) -> bool {
    let Some(declared) = find(head, RDF.as_bytes()).filter(|_| head.starts_with(b"<")) else { return false };
    let is_other =
        [&b"MARC21/slim"[..], b"<html", b"<svg"].iter().any(|other| find(&head[..declared], other).is_some());
    let has_vocabulary = VOCABULARIES.iter().any(|namespace| find(head, namespace).is_some());
    !is_other
        && (find(head, b":RDF").or(find(head, b"<RDF")).is_some() || has_vocabulary && find(head, b"<leader").is_none())
}

pub fn about_subject(element: &str) -> Option<String> {
    let (key, value) = attributes(element.as_bytes()).next().filter(|(key, _)| local(key) == b"about")?;
    let [key, value] = [key, value].map(String::from_utf8_lossy);
    (value.matches('&').count() < 10).then(|| format!("<damaged xmlns=\"urn:stemma:\" {key}=\"{value}\"/>"))
}

/// The entities that a document declares, each with its whole value.
#[derive(Default)]
struct Entities(Vec<(String, String)>);

impl Entities {
    fn read(declaration: &str) -> Result<Self, String> {
        let mut entities = Self::default();
        for entity in declaration.split("<!ENTITY").skip(1) {
            let (name, rest) = entity.trim_start().split_once(char::is_whitespace).unwrap_or_default();
            let mut rest = rest.trim_start().chars();
            let value =
                rest.next().filter(|quote| matches!(quote, '"' | '\'')).and_then(|it| rest.as_str().split(it).next());
            // An external entity is never fetched, so a part that uses one fails.
            let Some(value) = value.filter(|_| name.len() <= LONGEST_ENTITY && !name.contains(['<', '>', '%'])) else {
                continue;
            };
            if entities.0.len() == MAX_ENTITIES || entities.expanded_length(value) > LONGEST_ENTITY {
                return Err(format!(
                    "the XML declares more than {MAX_ENTITIES} entities, or one of more than {LONGEST_ENTITY} bytes"
                ));
            }
            let whole = quick_xml::escape::unescape_with(value, |name| {
                entities.value(name).or_else(|| quick_xml::escape::resolve_xml_entity(name))
            });
            let whole =
                whole.map_err(|_| format!("the XML entity {name:.60} uses one that is not declared before it"))?;
            if entities.value(name).is_none() {
                entities.0.push((name.into(), whole.into()));
            }
        }
        Ok(entities)
    }

    fn value(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    fn expanded_length(&self, text: &str) -> usize {
        if self.0.is_empty() {
            return text.len();
        }
        let used = text.split('&').skip(1).filter_map(|rest| self.value(rest.split_once(';')?.0));
        text.len() + used.map(str::len).sum::<usize>()
    }

    fn declaration(&self) -> String {
        let declared =
            |(name, value): &(String, String)| format!("<!ENTITY {name} \"{}\">", quick_xml::escape::escape(value));
        if self.0.is_empty() {
            String::new()
        } else {
            format!("<!DOCTYPE RDF [{}]>", self.0.iter().map(declared).collect::<String>())
        }
    }
}

#[derive(Default)]
struct Reader {
    entities: Entities,
    /// The prefixes that the elements around `rdf:RDF` declare.
    namespaces: Vec<(Vec<u8>, Vec<u8>)>,
    /// The name of the `rdf:RDF` that is open.
    root: Option<Vec<u8>>,
    documents: u64,
}

pub fn read(scan: &mut Scan, parsing: &mut Parsing) -> io::Result<()> {
    let mut reader = Reader::default();
    loop {
        let (line, mut piece) = (scan.input.line(), Piece::new(scan.limits.record_bytes));
        let Some(mark) = markup::take(&mut scan.input, &mut piece) else { break };
        let tag = name(&piece.bytes);
        let refusal = match mark {
            Mark::Declaration => match Entities::read(&scan.decode(&piece.bytes)) {
                Ok(entities) => {
                    reader.entities = entities;
                    continue;
                }
                Err(cause) => cause,
            },
            Mark::Open if local(tag) == b"RDF" => match reader.frame(&piece.bytes, scan) {
                Ok([before, after]) => {
                    reader.root = Some(tag.to_vec());
                    parsing.set_frame(reader.documents, before, after)?;
                    continue;
                }
                Err(cause) => cause,
            },
            Mark::Close => {
                reader.root.take_if(|root| root == tag);
                continue;
            }
            Mark::Open | Mark::Empty if local(tag) != b"RDF" => {
                reader.element(line, mark, piece, scan, parsing)?;
                continue;
            }
            _ => continue,
        };
        // All that follows depends on it.
        scan.input.skip_until(|_| false);
        return parsing.refuse(line, &refusal, b"", "");
    }
    if reader.root.is_some() {
        let cause = scan.input.take_failure().unwrap_or("the XML stops before its last closing tag".into());
        parsing.refuse(scan.input.line(), &cause, b"", "")?;
    }
    Ok(())
}

impl Reader {
    /// What stands around each child of an `rdf:RDF` with this start tag.
    fn frame(&mut self, tag: &[u8], scan: &mut Scan) -> Result<[String; 2], String> {
        self.documents += 1;
        let mut whole = tag.strip_suffix(b">").unwrap_or(tag).to_vec();
        for (key, value) in self.namespaces.iter().filter(|(key, _)| !attributes(tag).any(|(own, _)| own == key)) {
            whole.extend([b" ", &key[..], b"=\"", value, b"\""].concat());
        }
        let start = scan.decode(&whole).into_owned();
        if self.entities.expanded_length(&start) > MAX_PRELUDE_BYTES {
            return Err(format!("the namespaces of the XML are larger than {MAX_PRELUDE_BYTES} bytes"));
        }
        Ok([format!("{}{start}>\n", self.entities.declaration()), format!("\n</{}>", scan.decode(name(tag)))])
    }

    fn is_node(&self, tag: &[u8]) -> bool {
        let prefix = name(tag).strip_suffix(local(name(tag))).and_then(|prefix| prefix.strip_suffix(b":"));
        let key = prefix.map_or(b"xmlns".to_vec(), |prefix| [b"xmlns:", prefix].concat());
        let around = self.namespaces.iter().map(|(key, value)| (&key[..], &value[..]));
        attributes(tag).chain(around).find(|(known, _)| *known == key).is_some_and(|(_, it)| VOCABULARIES.contains(&it))
    }

    fn element(
        &mut self,
        line: u64,
        mark: Mark,
        mut piece: Piece,
        scan: &mut Scan,
        parsing: &mut Parsing,
    ) -> io::Result<()> {
        if self.root.is_none() && !self.is_node(&piece.bytes) {
            for (key, value) in attributes(&piece.bytes)
                .filter(|(key, it)| key.starts_with(b"xmlns:") && key.len() + it.len() < LONGEST_ENTITY)
            {
                self.namespaces.retain(|(known, _)| known != key);
                self.namespaces.insert(0, (key.into(), value.into()));
                self.namespaces.truncate(MAX_ENTITIES);
            }
            return Ok(());
        }
        if self.root.is_none() {
            match self.frame(format!("<rdf:RDF xmlns:rdf=\"{RDF}\">").as_bytes(), scan) {
                Ok([before, after]) => parsing.set_frame(self.documents, before, after)?,
                Err(cause) => return parsing.refuse(line, &cause, b"", ""),
            }
        }
        let fault = if mark == Mark::Open { self.take_children(&mut piece, scan) } else { None };
        if piece.is_oversize {
            return parsing.refuse(line, &scan.limits.too_large(), &piece.bytes, "");
        }
        let text = scan.decode(&piece.bytes).into_owned();
        let limit = scan.limits.record_bytes;
        let expansive = || format!("its XML entities expand beyond max-record-bytes ({limit})");
        match fault.or_else(|| (self.entities.expanded_length(&text) > limit).then(expansive)) {
            Some(cause) => parsing.refuse(line, &cause, &piece.bytes, &text),
            None => parsing.add(line, text),
        }
    }

    /// Takes the rest of an element. A closing tag also closes what was left open inside it, for the parser to report.
    fn take_children(&mut self, piece: &mut Piece, scan: &mut Scan) -> Option<String> {
        const LONGEST_NAME: usize = 256;
        let short = |tag: &[u8]| name(&tag[..tag.len().min(LONGEST_NAME)]).to_vec();
        let (mut open, mut unlisted, mut fault) = (vec![short(&piece.bytes)], 0_usize, None);
        while !open.is_empty() {
            let tag = if scan.input.peek() == Some(b'<') { short(scan.input.ahead(LONGEST_NAME)) } else { Vec::new() };
            if self.root.as_ref() == Some(&tag) && !open.contains(&tag) && scan.input.ahead(2) == b"</" {
                break;
            }
            match markup::take(&mut scan.input, piece) {
                None => {
                    self.root = None;
                    return Some(scan.cut_short());
                }
                Some(Mark::Declaration) => {
                    fault = Some("the RDF/XML is malformed: a declaration stands inside an element".into())
                }
                Some(Mark::Open) if open.len() >= scan.limits.nesting => {
                    unlisted += 1;
                    fault.get_or_insert_with(|| scan.limits.too_deep());
                }
                Some(Mark::Open) => open.push(tag),
                Some(Mark::Close) if unlisted > 0 => unlisted -= 1,
                Some(Mark::Close) => open.truncate(open.iter().rposition(|it| *it == tag).unwrap_or(open.len())),
                Some(_) => {}
            }
        }
        fault
    }
}
