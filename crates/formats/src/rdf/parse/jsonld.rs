//! Cuts JSON-LD into its top-level nodes, or those of its `@graph`. No context is ever fetched.

use std::error::Error;
use std::io;

use oxrdfio::{JsonLdProfile, LoadedDocument, RdfFormat};
use serde_json::{Value, json};

use super::{MAX_PRELUDE_BYTES, Parsing};
use crate::input::find;
use crate::json_items::{Event, Item, Items, malformed};
use crate::marc::json::has_record_key;
use crate::scan::Scan;
use crate::scratch::Spool;

pub const UNKNOWN_CONTEXT: &str = "the JSON-LD needs the context";
const OWN_CONTEXT: &str = stemma_ontology::CONTEXT;

pub fn begins(head: &[u8]) -> bool {
    let has = |key: &&str| find(head, key.as_bytes()).is_some();
    matches!(head, [b'{' | b'[', ..])
        && ["\"@context\"", "\"@id\"", "\"@graph\""].iter().any(has)
        && !has_record_key(head)
}

pub fn about_subject(node: &str) -> Option<String> {
    let (_, rest) = node
        .split_once("\"@id\"")
        .filter(|(before, _)| before.matches('{').count() == before.matches('}').count() + 1)?;
    let id = rest.split('"').nth(1)?;
    Some(json!({ "@id": id, "@type": "urn:stemma:damaged" }).to_string())
}

/// Any Stemma's own context, and the namespace of a known vocabulary given as a context.
pub fn built_in_context(url: &str) -> Result<LoadedDocument, Box<dyn Error + Send + Sync>> {
    let place = url.split_once("://").map_or(url, |(_, place)| place).trim_end_matches(['/', '#']);
    let with_vocabulary = |namespace: &str| json!({ "@context": { "@vocab": namespace } }).to_string();
    let content = match place.trim_end_matches(".jsonld").trim_end_matches(".json") {
        own if own.ends_with("/ontology/context") => OWN_CONTEXT.into(),
        "id.loc.gov/ontologies/bibframe" | "id.loc.gov/ontologies/bibframe/context" => OWN_CONTEXT.into(),
        "www.loc.gov/mads/rdf/v1" => with_vocabulary("http://www.loc.gov/mads/rdf/v1#"),
        "www.w3.org/2004/02/skos/core" => with_vocabulary("http://www.w3.org/2004/02/skos/core#"),
        _ => {
            let advice = "which is not built in and is never fetched; put the context itself in its place";
            return Err(format!("{UNKNOWN_CONTEXT} {url:.300}, {advice}").into());
        }
    };
    let format = RdfFormat::JsonLd { profile: JsonLdProfile::Context.into() };
    Ok(LoadedDocument { url: url.into(), content: content.into_bytes(), format })
}

/// Where the nodes that are being read go.
enum Graph {
    Framed,
    /// The context may yet come after them.
    Waiting(Spool),
    /// Its context cannot be used, which has been said once.
    Unreadable,
}

pub fn read(scan: &mut Scan, parsing: &mut Parsing) -> io::Result<()> {
    let (mut items, mut graph, mut is_cut) = (Items::new(&["@graph"], 1), None, false);
    while let Some(event) = items.next(&mut scan.input, scan.limits) {
        let document = items.documents;
        match event {
            Event::Opened(item) if item.context_bytes == 0 => graph = Some(Graph::Waiting(parsing.scratch.spool()?)),
            Event::Opened(item) => graph = Some(frame(&item, document, scan, parsing)?),
            Event::Closed(item) => {
                is_cut = item.fault.is_some();
                if let Some(Graph::Waiting(nodes)) = graph.take() {
                    if matches!(frame(&item, document, scan, parsing)?, Graph::Framed) {
                        replay(nodes, parsing)?;
                    }
                } else if let Some(cause) = item.refusal(&mut scan.input, scan.limits) {
                    parsing.refuse(scan.input.line(), &cause, b"", "")?;
                }
            }
            Event::Item(_) if matches!(graph, Some(Graph::Unreadable)) => {}
            Event::Item(item) => {
                if !matches!(graph, Some(Graph::Framed)) {
                    parsing.set_frame(document, "[".into(), "]".into())?;
                }
                is_cut = item.fault.is_some();
                match (checked(&item, scan, parsing)?, &mut graph) {
                    (Some(node), Some(Graph::Waiting(nodes))) => nodes.push(item.line, node.as_bytes())?,
                    (Some(node), _) => parsing.add(item.line, node)?,
                    (None, _) => {}
                }
            }
        }
    }
    if let Some(Graph::Waiting(nodes)) = graph {
        replay(nodes, parsing)?;
    }
    if items.is_open() && !is_cut {
        let cause = scan.input.take_failure().unwrap_or("the JSON stops before its last closing bracket".into());
        parsing.refuse(scan.input.line(), &cause, b"", "")?;
    }
    Ok(())
}

fn replay(nodes: Spool, parsing: &mut Parsing) -> io::Result<()> {
    let mut nodes = nodes.replay()?;
    while let Some((line, node)) = nodes.pop()? {
        parsing.add(line, String::from_utf8_lossy(&node).into())?;
    }
    Ok(())
}

/// Its text, if it is within the limits.
fn checked(item: &Item, scan: &mut Scan, parsing: &mut Parsing) -> io::Result<Option<String>> {
    let text = if item.piece.is_oversize { String::new() } else { scan.decode(&item.piece.bytes).into_owned() };
    let too_large = || format!("its JSON-LD contexts are larger than {MAX_PRELUDE_BYTES} bytes");
    match item.refusal(&mut scan.input, scan.limits).or((item.context_bytes > MAX_PRELUDE_BYTES).then(too_large)) {
        Some(cause) => parsing.refuse(item.line, &cause, &item.piece.bytes, &text).map(|()| None),
        None => Ok(Some(text)),
    }
}

/// Has the nodes of a `@graph` parsed with the context of the object around it.
fn frame(envelope: &Item, document: u64, scan: &mut Scan, parsing: &mut Parsing) -> io::Result<Graph> {
    let Some(text) = checked(envelope, scan, parsing)? else { return Ok(Graph::Unreadable) };
    let (line, cause) = match serde_json::from_str::<Value>(&text) {
        Err(cause) => malformed(&cause, envelope.line),
        Ok(object) => {
            parsing.set_frame(document, format!("{{\"@context\":{},\"@graph\":[", object["@context"]), "]}".into())?;
            match parsing.parse(&parsing.framed(""), false) {
                (_, Some((_, cause))) => (envelope.line, cause),
                _ => return Ok(Graph::Framed),
            }
        }
    };
    parsing.refuse(line, &cause, b"", "").map(|()| Graph::Unreadable)
}
