//! Splits JSON-LD into its top-level nodes, or those of its `@graph`. No context is ever fetched.

use std::error::Error;
use std::io;

use oxrdfio::{JsonLdProfile, LoadedDocument, RdfFormat};
use serde_json::{Value, json};

use super::{ErrorLine, MAX_PRELUDE_BYTES, PartParser};
use crate::input::find;
use crate::json_items::{Event, Item, Items, malformed};
use crate::marc::json::has_record_key;
use crate::scan::ReadContext;
use crate::scratch::Spool;

pub const UNKNOWN_CONTEXT: &str = "the JSON-LD needs the context";
const OWN_CONTEXT: &str = stemma_ontology::CONTEXT;

pub fn begins(head: &[u8]) -> bool {
    let has = |key: &&str| find(head, key.as_bytes()).is_some();
    matches!(head, [b'{' | b'[', ..])
        && ["\"@context\"", "\"@id\"", "\"@graph\""].iter().any(has)
        && !has_record_key(head)
}

/// Returns a valid node that has the same subject as a rejected one.
pub fn subject_marker(node: &str) -> Option<String> {
    let is_outermost = |(before, _): &(&str, &str)| before.matches('{').count() == before.matches('}').count() + 1;
    // Stemma's context has `id` for `@id`.
    let (_, rest) = ["\"@id\"", "\"id\""].into_iter().find_map(|key| node.split_once(key).filter(is_outermost))?;
    let id = rest.split('"').nth(1)?;
    Some(json!({ "@id": id, "@type": "urn:stemma:damaged" }).to_string())
}

/// Loads the context of any Stemma, or the namespace of a known vocabulary that is given as a context.
pub fn built_in_context(url: &str) -> Result<LoadedDocument, Box<dyn Error + Send + Sync>> {
    let location = url.split_once("://").map_or(url, |(_, location)| location).trim_end_matches(['/', '#']);
    let with_vocabulary = |namespace: &str| json!({ "@context": { "@vocab": namespace } }).to_string();
    let content = match location.trim_end_matches(".jsonld").trim_end_matches(".json") {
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
enum GraphState {
    /// The context is known, so the nodes go to the parser.
    Framed,
    /// The context may still come after the nodes, so they wait on disk.
    AwaitingContext(Spool),
    /// The context cannot be used. That has been reported, and the nodes are skipped.
    Unreadable,
}

pub fn read(scan: &mut ReadContext, parser: &mut PartParser) -> io::Result<()> {
    let mut items = Items::new(&["@graph"], 1);
    let mut graph = None;
    let mut is_cut = false;
    while let Some(event) = items.next(&mut scan.input, scan.limits) {
        let document = items.documents;
        match event {
            Event::EnvelopeStart(item) if item.context_bytes == 0 => {
                graph = Some(GraphState::AwaitingContext(parser.scratch.spool()?))
            }
            Event::EnvelopeStart(item) => graph = Some(frame(&item, document, scan, parser)?),
            Event::EnvelopeEnd(item) => {
                is_cut = item.error.is_some();
                if let Some(GraphState::AwaitingContext(nodes)) = graph.take() {
                    if matches!(frame(&item, document, scan, parser)?, GraphState::Framed) {
                        parse_waiting_nodes(nodes, parser)?;
                    }
                } else if let Some(cause) = item.rejection(&mut scan.input, scan.limits) {
                    parser.reject_unparsed(scan.input.line(), &cause, b"", "")?;
                }
            }
            Event::Item(_) if matches!(graph, Some(GraphState::Unreadable)) => {}
            Event::Item(item) => {
                if !matches!(graph, Some(GraphState::Framed)) {
                    parser.set_frame(document, "[".into(), "]".into())?;
                }
                is_cut = item.error.is_some();
                match (text_within_limits(&item, scan, parser)?, &mut graph) {
                    (Some(node), Some(GraphState::AwaitingContext(nodes))) => nodes.push(item.line, node.as_bytes())?,
                    (Some(node), _) => parser.add(item.line, node)?,
                    (None, _) => {}
                }
            }
        }
    }
    if let Some(GraphState::AwaitingContext(nodes)) = graph {
        parse_waiting_nodes(nodes, parser)?;
    }
    if items.is_open() && !is_cut {
        let cause = scan.input.take_failure().unwrap_or("the JSON stops before its last closing bracket".into());
        parser.reject_unparsed(scan.input.line(), &cause, b"", "")?;
    }
    Ok(())
}

fn parse_waiting_nodes(nodes: Spool, parser: &mut PartParser) -> io::Result<()> {
    let mut nodes = nodes.into_reader()?;
    while let Some((line, node)) = nodes.pop()? {
        parser.add(line, String::from_utf8_lossy(&node).into())?;
    }
    Ok(())
}

/// Returns an item's text, or rejects the item if it is past a limit.
fn text_within_limits(item: &Item, scan: &mut ReadContext, parser: &mut PartParser) -> io::Result<Option<String>> {
    let text = if item.piece.is_oversize { String::new() } else { scan.decode(&item.piece.bytes).into_owned() };
    let too_large = || format!("its JSON-LD contexts are larger than {MAX_PRELUDE_BYTES} bytes");
    match item.rejection(&mut scan.input, scan.limits).or((item.context_bytes > MAX_PRELUDE_BYTES).then(too_large)) {
        Some(cause) => parser.reject_unparsed(item.line, &cause, &item.piece.bytes, &text).map(|()| None),
        None => Ok(Some(text)),
    }
}

/// Sets the context of an envelope as the one that the nodes of its `@graph` are parsed with.
fn frame(envelope: &Item, document: u64, scan: &mut ReadContext, parser: &mut PartParser) -> io::Result<GraphState> {
    let Some(text) = text_within_limits(envelope, scan, parser)? else { return Ok(GraphState::Unreadable) };
    let (line, cause) = match serde_json::from_str::<Value>(&text) {
        Err(cause) => malformed(&cause, envelope.line),
        Ok(object) => {
            parser.set_frame(document, format!("{{\"@context\":{},\"@graph\":[", object["@context"]), "]}".into())?;
            match parser.parse(&parser.framed(""), ErrorLine::Ignored) {
                (_, Some(error)) => (envelope.line, error.cause),
                _ => return Ok(GraphState::Framed),
            }
        }
    };
    parser.reject_unparsed(line, &cause, b"", "").map(|()| GraphState::Unreadable)
}
