//! Gathers one record from the staged triples: its own nodes whole, and of other resources only what names them.

use std::collections::VecDeque;
use std::io;

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{DAMAGED, INSTANCE, INSTANCE_CLASSES, WORK_CLASSES};
use super::record::Record;
use super::store::{ANNOTATION_PREFIX, OVERSIZE, Statements, TripleStore};
use super::term::{self, is_blank};
use crate::Limits;
use crate::text::{self, Warnings};

/// The properties that identify another resource, an agent, a heading or a coded term.
#[rustfmt::skip]
const NAMING_PROPERTIES: &[&str] = &[
    "rdf:type", "rdfs:label", "rdf:value", "rdf:first", "rdf:rest", "bf:code", "bf:title", "bf:mainTitle", "bf:subtitle",
    "bf:partNumber", "bf:partName", "bf:contribution", "bf:agent", "bf:role", "bf:identifiedBy", "bf:status", "bf:source",
    "bf:language", "bf:part", "bf:assigner", "bf:seriesEnumeration", "bf:hasInstance", "bf:instanceOf", "bf:expressionOf", "bflc:aap",
    "bflc:nonSortNum", "mads:authoritativeLabel", "mads:variantLabel", "mads:componentList", "mads:elementValue",
    "mads:isMemberOfMADSScheme", "mads:isIdentifiedByAuthority", "skos:prefLabel", "skos:closeMatch", "skos:exactMatch",
    "skosxl:prefLabel", "skosxl:literalForm", "owl:sameAs", "stemma:authority", "stemma:script",
];
/// The properties whose values belong to the description even where they have IRIs of their own.
#[rustfmt::skip]
const PART_PROPERTIES: &[&str] = &[
    "bf:title", "bf:contribution", "bf:identifiedBy", "bf:provisionActivity", "bf:note", "bf:classification", "bf:extent",
    "bf:relation", "bflc:relationship", "bf:hasItem", "bf:dissertation", "bf:electronicLocator", "mads:hasVariant",
];
/// A node that many records share gathers values from each of them.
const MAX_NAMING_VALUES: usize = 100;
/// A work with more instances than this is described in full, and is found by its IRI.
const MAX_NAMING_INSTANCES: usize = 3;

/// The resources that a record is about.
#[derive(Default)]
pub struct Scope<'a> {
    /// The nodes that are gathered with all their statements. The first is the record's root.
    pub whole: Vec<&'a str>,
    /// The work, and the instances that it is shown with.
    pub work: Option<(&'a str, Vec<&'a str>)>,
    /// Properties of the work that go with another of its editions.
    pub omitted_properties: &'a [&'a str],
    pub is_from_stemma: bool,
}

pub struct GatheredRecord {
    pub record: Record,
    pub warnings: Warnings,
    /// Why the record cannot be imported, if it cannot.
    pub error: Option<String>,
    pub is_oversize: bool,
}

pub fn gather(store: &mut TripleStore, scope: &Scope<'_>, limits: Limits) -> io::Result<GatheredRecord> {
    let mut gathered =
        GatheredRecord { record: Record::default(), warnings: Warnings::default(), error: None, is_oversize: false };
    gathered.record.is_from_stemma = scope.is_from_stemma;
    let mut queue: VecDeque<(String, bool)> = scope.whole.iter().map(|id| ((*id).to_owned(), true)).collect();
    let mut size = 0;
    while let Some((id, may_be_whole)) = queue.pop_front() {
        if gathered.record.has(&id) {
            continue;
        }
        let staged = store.get(&id)?;
        let is_whole = may_be_whole && (scope.whole.contains(&id.as_str()) || !is_resource(&staged));
        if let Some(line) = staged.first(DAMAGED).filter(|_| is_whole) {
            gathered.error = Some(format!("a part of its description, at line {line}, cannot be read"));
        }
        let mut kept = Statements(select_statements(&id, &staged, is_whole, scope));
        for (predicate, object) in &mut kept.0 {
            size += id.len() + predicate.len() + object.len();
            if let Some((kind, value)) = term::literal(object) {
                if !value.as_bytes().iter().all(|byte| matches!(byte, b' '..=b'~')) {
                    let value =
                        text::clean(&value.replace(text::NON_FILING_MARKS, ""), &*predicate, &mut gathered.warnings);
                    *object = ["\"", kind, "\"", &value].concat();
                }
            } else if predicate != "rdf:type" {
                let is_part = is_blank(object) || object.contains('#') || PART_PROPERTIES.contains(&predicate.as_str());
                queue.push_back((object.clone(), is_whole && is_part));
            }
        }
        if size > limits.record_bytes || is_whole && staged.has_any(&[OVERSIZE]) {
            return Ok(GatheredRecord { error: Some(limits.too_large()), is_oversize: true, ..gathered });
        }
        gathered.record.add(id, kept);
    }
    Ok(gathered)
}

fn is_resource(node: &Statements) -> bool {
    node.is_any(INSTANCE_CLASSES) || node.is_any(WORK_CLASSES) || node.is_any(&["bf:Hub"])
}

/// Returns the statements that go into the record, with those that were only stated from their other end.
fn select_statements(id: &str, staged: &Statements, is_whole: bool, scope: &Scope<'_>) -> Vec<(String, String)> {
    let shown_with = scope.work.as_ref().filter(|(work, _)| *work == id).map(|(_, instances)| instances);
    let is_named_by_instances = !scope.is_from_stemma && staged.all(INSTANCE).nth(MAX_NAMING_INSTANCES).is_none();
    let is_linked_work = !is_whole && scope.is_from_stemma && staged.is_any(&["bf:Work"]);
    let stand_ins: Vec<&str> = staged.all("stemma:unstated").collect();
    let mut counts = FxHashMap::<&str, usize>::default();
    let mut links = FxHashSet::default();
    let mut kept = Vec::new();
    for (predicate, object) in &staged.0 {
        let predicate = predicate.strip_prefix(ANNOTATION_PREFIX).unwrap_or(predicate);
        let is_kept = match predicate {
            // Converters stamp the time of conversion there, which is no change to the record.
            "bf:adminMetadata" | "bf:hasExpression" | "skos:narrower" | "mads:hasNarrowerAuthority" => false,
            _ if predicate == "stemma:unstated" || stand_ins.contains(&predicate) => false,
            _ if predicate.starts_with(ANNOTATION_PREFIX) => false,
            "bf:hasInstance" => shown_with.map_or(is_named_by_instances, |shown| shown.contains(&object.as_str())),
            _ if is_whole => shown_with.is_none() || !scope.omitted_properties.contains(&predicate),
            _ if is_linked_work => kept.len() < 8 && matches!(predicate, "rdf:type" | "bf:title"),
            _ if NAMING_PROPERTIES.contains(&predicate) => {
                let count = counts.entry(predicate).or_default();
                *count += 1;
                *count <= MAX_NAMING_VALUES
            }
            _ => false,
        };
        let is_two_sided =
            matches!(predicate, "bf:hasInstance" | "bf:instanceOf" | "bf:expressionOf" | "bf:hasItem" | "skos:broader");
        if is_kept && (!is_two_sided || links.insert((predicate, object))) {
            kept.push((predicate.to_owned(), object.clone()));
        }
    }
    if scope.is_from_stemma {
        // Stemma numbers the parts of a description, so their order outlasts any tool that shuffles triples.
        let number = |object: &str| {
            object.strip_prefix(id)?.trim_start_matches(|it: char| !it.is_ascii_digit()).parse::<u32>().ok()
        };
        kept.sort_by_key(|(_, object)| number(object));
    }
    kept
}
