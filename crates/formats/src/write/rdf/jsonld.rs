//! Writes JSON-LD that is compacted with Stemma's context. A resource has its own parts nested in it, and takes a line.

use std::io::{self, Write};

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, NamedNodeRef, Quad, TermRef};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Map, Value};

use super::nodes::Nodes;
use super::{Prefixes, prefixed, prefixes};

/// A node that lies deeper gets a line of its own. No description is this deep, but the answer to a query may be.
const MAX_DEPTH: usize = 8;

/// What the context says of a property.
#[derive(Clone, Default)]
struct Definition {
    key: String,
    /// Whether a string is an IRI.
    has_iris: bool,
    /// Whether even one value is written as an array.
    is_set: bool,
    is_list: bool,
}

struct Context {
    terms: Map<String, Value>,
    /// The definitions, by the prefixed names of their properties.
    definitions: FxHashMap<String, Definition>,
    prefixes: Prefixes,
}

impl Context {
    fn new(base_url: &str) -> io::Result<Self> {
        let text = stemma_ontology::published(stemma_ontology::CONTEXT, base_url);
        let mut document: FxHashMap<String, Map<String, Value>> = serde_json::from_str(&text)?;
        let terms = document.remove("@context").unwrap_or_default();
        let define = |(key, term): (&String, &Value)| {
            let name = term.as_str().or(term["@id"].as_str()).map_or_else(|| format!("bf:{key}"), str::to_owned);
            let definition = Definition {
                key: key.clone(),
                has_iris: term["@type"] == "@id",
                is_set: term["@container"] == "@set",
                is_list: term["@container"] == "@list",
            };
            (name, definition)
        };
        let definitions = terms.iter().map(define).collect();
        Ok(Self { terms, definitions, prefixes: prefixes(base_url) })
    }

    /// Returns the shortest name of a class or property that has no definition. BIBFRAME's need no prefix.
    fn name(&self, iri: &str) -> String {
        let Some(name) = prefixed(iri, &self.prefixes) else { return iri.into() };
        match name.strip_prefix("bf:") {
            Some(bare) if !self.terms.contains_key(bare) => bare.into(),
            _ => name,
        }
    }

    fn definition(&self, predicate: &str, has_list: bool) -> Definition {
        let defined = prefixed(predicate, &self.prefixes).and_then(|name| self.definitions.get(&name));
        match defined {
            Some(definition) if definition.is_list == has_list => definition.clone(),
            _ => Definition { key: self.name(predicate), ..Definition::default() },
        }
    }
}

pub struct Writer<W: Write> {
    context: Context,
    out: W,
    separator: &'static str,
}

impl<W: Write> Writer<W> {
    /// The context is part of the document, so that a reader needs no network.
    pub fn new(base_url: &str, mut out: W) -> io::Result<Self> {
        let context = Context::new(base_url)?;
        write!(out, "{{\"@context\":{},\n\"@graph\":[", serde_json::to_string(&context.terms)?)?;
        Ok(Self { context, out, separator: "\n" })
    }

    pub fn write(&mut self, quads: &[Quad]) -> io::Result<()> {
        let nodes = Nodes::new(quads);
        let mut batch = Batch { context: &self.context, nodes: &nodes, written: FxHashSet::default(), root: "" };
        for &subject in &nodes.subjects {
            if !batch.written.contains(&subject) {
                batch.root = if let TermRef::NamedNode(node) = subject { node.as_str() } else { "" };
                write!(self.out, "{}{}", self.separator, batch.node(subject, 0))?;
                self.separator = ",\n";
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.out.write_all(b"\n]}\n")?;
        Ok(self.out)
    }
}

/// Some triples that are being written. The text is put together here, since a map of JSON would not keep `id` first.
struct Batch<'n, 'a> {
    context: &'n Context,
    nodes: &'n Nodes<'a>,
    written: FxHashSet<TermRef<'a>>,
    /// The IRI of the resource on the current line.
    root: &'a str,
}

impl<'a> Batch<'_, 'a> {
    fn node(&mut self, node: TermRef<'a>, depth: usize) -> String {
        self.written.insert(node);
        let nodes = self.nodes;
        let mut members = vec![format!("\"id\":{}", identifier(node))];
        for (predicate, values) in nodes.properties(node) {
            members.push(self.property(*predicate, values, depth));
        }
        format!("{{{}}}", members.join(","))
    }

    fn property(&mut self, predicate: NamedNodeRef<'a>, values: &[TermRef<'a>], depth: usize) -> String {
        if predicate == rdf::TYPE && values.iter().all(|value| value.is_named_node()) {
            let class = |value: &TermRef<'a>| match value {
                TermRef::NamedNode(class) => Some(quoted(&self.context.name(class.as_str()))),
                _ => None,
            };
            return member("type", values.iter().filter_map(class).collect(), false);
        }
        let list = if let &[head] = values { self.nodes.list(head) } else { None };
        let list = list.filter(|list| depth < MAX_DEPTH && list.cells.iter().all(|it| !self.written.contains(it)));
        let definition = self.context.definition(predicate.as_str(), list.is_some());
        let Some(list) = list else {
            let values = values.iter().map(|value| self.value(*value, &definition, depth)).collect();
            return member(&definition.key, values, definition.is_set);
        };
        self.written.extend(list.cells);
        let values: Vec<String> = list.members.iter().map(|value| self.value(*value, &definition, depth)).collect();
        if definition.is_list {
            return member(&definition.key, values, true);
        }
        member(&definition.key, vec![format!("{{{}}}", member("@list", values, true))], false)
    }

    fn value(&mut self, value: TermRef<'a>, definition: &Definition, depth: usize) -> String {
        let is_part = match value {
            TermRef::Literal(literal) => return self.literal(literal, definition),
            TermRef::NamedNode(node) => node.as_str().strip_prefix(self.root).is_some_and(|it| it.starts_with('#')),
            _ => true,
        };
        if is_part && depth < MAX_DEPTH && !self.written.contains(&value) && !self.nodes.properties(value).is_empty() {
            return self.node(value, depth + 1);
        }
        if definition.has_iris { identifier(value) } else { format!("{{\"id\":{}}}", identifier(value)) }
    }

    fn literal(&self, literal: LiteralRef<'_>, definition: &Definition) -> String {
        let text = quoted(literal.value());
        if let Some(language) = literal.language() {
            return format!("{{\"@value\":{text},\"@language\":{}}}", quoted(language));
        }
        if literal.datatype() != xsd::STRING {
            let datatype = quoted(&self.context.name(literal.datatype().as_str()));
            return format!("{{\"@value\":{text},\"@type\":{datatype}}}");
        }
        if definition.has_iris { format!("{{\"@value\":{text}}}") } else { text }
    }
}

fn member(key: &str, values: Vec<String>, is_always_array: bool) -> String {
    match &values[..] {
        [only] if !is_always_array => format!("{}:{only}", quoted(key)),
        _ => format!("{}:[{}]", quoted(key), values.join(",")),
    }
}

fn identifier(node: TermRef<'_>) -> String {
    match node {
        TermRef::NamedNode(node) => quoted(node.as_str()),
        blank => quoted(&blank.to_string()),
    }
}

fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}
