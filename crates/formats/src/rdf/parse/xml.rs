//! Splits RDF/XML into the children of each `rdf:RDF`, which may stand alone, in a row or in an OAI-PMH response.

use std::io;

use super::{MAX_PRELUDE_BYTES, PartParser};
use crate::input::{RecordBuffer, find};
use crate::markup::{self, TokenKind, attributes, local_name, name};
use crate::scan::ReadContext;

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// An element of one of these may stand for a whole document, with no `rdf:RDF` around it.
const VOCABULARIES: [&[u8]; 3] = [
    b"http://id.loc.gov/ontologies/bibframe/",
    b"http://www.loc.gov/mads/rdf/v1#",
    b"http://www.w3.org/2004/02/skos/core#",
];
/// Real files declare only a few short entities, to abbreviate namespaces.
const MAX_ENTITIES: usize = 100;
const MAX_ENTITY_BYTES: usize = 500;

pub fn begins(head: &[u8]) -> bool {
    let Some(declared) = find(head, RDF.as_bytes()).filter(|_| head.starts_with(b"<")) else { return false };
    let is_other =
        [&b"MARC21/slim"[..], b"<html", b"<svg"].iter().any(|other| find(&head[..declared], other).is_some());
    let has_vocabulary = VOCABULARIES.iter().any(|namespace| find(head, namespace).is_some());
    !is_other
        && (find(head, b":RDF").or(find(head, b"<RDF")).is_some() || has_vocabulary && find(head, b"<leader").is_none())
}

/// Returns a valid element that has the same subject as a rejected one.
pub fn subject_marker(element: &str) -> Option<String> {
    let (key, value) = attributes(element.as_bytes()).next().filter(|(key, _)| local_name(key) == b"about")?;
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
            let Some(value) = value.filter(|_| name.len() <= MAX_ENTITY_BYTES && !name.contains(['<', '>', '%']))
            else {
                continue;
            };
            if entities.0.len() == MAX_ENTITIES || entities.expanded_length(value) > MAX_ENTITY_BYTES {
                return Err(format!(
                    "the XML declares more than {MAX_ENTITIES} entities, or one of more than {MAX_ENTITY_BYTES} bytes"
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

pub fn read(scan: &mut ReadContext, parser: &mut PartParser) -> io::Result<()> {
    let mut reader = Reader::default();
    loop {
        let line = scan.input.line();
        let mut piece = RecordBuffer::new(scan.limits.record_bytes);
        let Some(kind) = markup::take(&mut scan.input, &mut piece) else { break };
        let tag = name(&piece.bytes);
        let cause = match kind {
            TokenKind::Declaration => match Entities::read(&scan.decode(&piece.bytes)) {
                Ok(entities) => {
                    reader.entities = entities;
                    continue;
                }
                Err(cause) => cause,
            },
            TokenKind::Start if local_name(tag) == b"RDF" => match reader.frame(&piece.bytes, scan) {
                Ok([before, after]) => {
                    reader.root = Some(tag.to_vec());
                    parser.set_frame(reader.documents, before, after)?;
                    continue;
                }
                Err(cause) => cause,
            },
            TokenKind::End => {
                reader.root.take_if(|root| root == tag);
                continue;
            }
            TokenKind::Start | TokenKind::Empty if local_name(tag) != b"RDF" => {
                reader.element(line, kind, piece, scan, parser)?;
                continue;
            }
            _ => continue,
        };
        // The rest of the file depends on the declaration or root that was rejected.
        scan.input.skip_until(|_| false);
        return parser.reject_unparsed(line, &cause, b"", "");
    }
    if reader.root.is_some() {
        let cause = scan.input.take_failure().unwrap_or("the XML stops before its last closing tag".into());
        parser.reject_unparsed(scan.input.line(), &cause, b"", "")?;
    }
    Ok(())
}

impl Reader {
    /// Returns the text before and after each child of an `rdf:RDF` with this start tag.
    fn frame(&mut self, tag: &[u8], scan: &mut ReadContext) -> Result<[String; 2], String> {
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
        let prefix = name(tag).strip_suffix(local_name(name(tag))).and_then(|prefix| prefix.strip_suffix(b":"));
        let key = prefix.map_or(b"xmlns".to_vec(), |prefix| [b"xmlns:", prefix].concat());
        let around = self.namespaces.iter().map(|(key, value)| (&key[..], &value[..]));
        attributes(tag).chain(around).find(|(known, _)| *known == key).is_some_and(|(_, it)| VOCABULARIES.contains(&it))
    }

    fn element(
        &mut self,
        line: u64,
        kind: TokenKind,
        mut piece: RecordBuffer,
        scan: &mut ReadContext,
        parser: &mut PartParser,
    ) -> io::Result<()> {
        if self.root.is_none() && !self.is_node(&piece.bytes) {
            for (key, value) in attributes(&piece.bytes)
                .filter(|(key, it)| key.starts_with(b"xmlns:") && key.len() + it.len() < MAX_ENTITY_BYTES)
            {
                self.namespaces.retain(|(known, _)| known != key);
                self.namespaces.insert(0, (key.into(), value.into()));
                self.namespaces.truncate(MAX_ENTITIES);
            }
            return Ok(());
        }
        if self.root.is_none() {
            match self.frame(format!("<rdf:RDF xmlns:rdf=\"{RDF}\">").as_bytes(), scan) {
                Ok([before, after]) => parser.set_frame(self.documents, before, after)?,
                Err(cause) => return parser.reject_unparsed(line, &cause, b"", ""),
            }
        }
        let error = if kind == TokenKind::Start { self.take_children(&mut piece, scan) } else { None };
        if piece.is_oversize {
            return parser.reject_unparsed(line, &scan.limits.too_large(), &piece.bytes, "");
        }
        let text = scan.decode(&piece.bytes).into_owned();
        let limit = scan.limits.record_bytes;
        let too_expanded = || format!("its XML entities expand beyond max-record-bytes ({limit})");
        match error.or_else(|| (self.entities.expanded_length(&text) > limit).then(too_expanded)) {
            Some(cause) => parser.reject_unparsed(line, &cause, &piece.bytes, &text),
            None => parser.add(line, text),
        }
    }

    /// Takes the rest of an element. A closing tag also closes what was left open inside it, for the parser to report.
    fn take_children(&mut self, piece: &mut RecordBuffer, scan: &mut ReadContext) -> Option<String> {
        const MAX_NAME_BYTES: usize = 256;
        let short = |tag: &[u8]| name(&tag[..tag.len().min(MAX_NAME_BYTES)]).to_vec();
        let mut open = vec![short(&piece.bytes)];
        let mut too_deep_open = 0_usize;
        let mut error = None;
        while !open.is_empty() {
            let tag =
                if scan.input.peek() == Some(b'<') { short(scan.input.ahead(MAX_NAME_BYTES)) } else { Vec::new() };
            if self.root.as_ref() == Some(&tag) && !open.contains(&tag) && scan.input.ahead(2) == b"</" {
                break;
            }
            match markup::take(&mut scan.input, piece) {
                None => {
                    self.root = None;
                    return Some(scan.cut_short());
                }
                Some(TokenKind::Declaration) => {
                    error = Some("the RDF/XML is malformed: a declaration stands inside an element".into())
                }
                Some(TokenKind::Start) if open.len() >= scan.limits.nesting => {
                    too_deep_open += 1;
                    error.get_or_insert_with(|| scan.limits.too_deep());
                }
                Some(TokenKind::Start) => open.push(tag),
                Some(TokenKind::End) if too_deep_open > 0 => too_deep_open -= 1,
                Some(TokenKind::End) => open.truncate(open.iter().rposition(|it| *it == tag).unwrap_or(open.len())),
                Some(_) => {}
            }
        }
        error
    }
}
