//! Gathers one record from the stage: its own nodes whole, and of other resources only what names them.

use std::collections::VecDeque;
use std::io;

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{DAMAGED, INSTANCE, INSTANCE_CLASSES, WORK_CLASSES};
use super::record::Record;
use super::stage::{NOTE, OVERSIZE, Stage, Statements};
use super::term::{self, is_blank};
use crate::Limits;
use crate::text::{self, Warnings};

/// What tells another resource, an agent, a heading or a coded term.
#[rustfmt::skip]
const NAMING: &[&str] = &[
    "rdf:type", "rdfs:label", "rdf:value", "rdf:first", "rdf:rest", "bf:code", "bf:title", "bf:mainTitle", "bf:subtitle",
    "bf:partNumber", "bf:partName", "bf:contribution", "bf:agent", "bf:role", "bf:identifiedBy", "bf:status", "bf:source",
    "bf:language", "bf:part", "bf:assigner", "bf:seriesEnumeration", "bf:hasInstance", "bf:instanceOf", "bf:expressionOf", "bflc:aap",
    "bflc:nonSortNum", "mads:authoritativeLabel", "mads:variantLabel", "mads:componentList", "mads:elementValue",
    "mads:isMemberOfMADSScheme", "mads:isIdentifiedByAuthority", "skos:prefLabel", "skos:closeMatch", "skos:exactMatch",
    "skosxl:prefLabel", "skosxl:literalForm", "owl:sameAs", "stemma:authority", "stemma:script",
];
/// Their values belong to the description even where they have IRIs of their own.
#[rustfmt::skip]
const PARTS: &[&str] = &[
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
    pub whole: Vec<&'a str>,
    /// The work, and the instances that it is shown with.
    pub work: Option<(&'a str, Vec<&'a str>)>,
    /// Properties of the work that go with another of its editions.
    pub left_to_another: &'a [&'a str],
    pub is_own: bool,
}

pub struct Gathered {
    pub record: Record,
    pub warnings: Warnings,
    /// Why it cannot be imported.
    pub fault: Option<String>,
    pub is_oversize: bool,
}

pub fn gather(stage: &mut Stage, scope: &Scope<'_>, limits: Limits) -> io::Result<Gathered> {
    let mut it = Gathered { record: Record::default(), warnings: Warnings::default(), fault: None, is_oversize: false };
    it.record.is_own = scope.is_own;
    let mut waiting: VecDeque<(String, bool)> = scope.whole.iter().map(|id| ((*id).to_owned(), true)).collect();
    let mut size = 0;
    while let Some((id, may_be_whole)) = waiting.pop_front() {
        if it.record.has(&id) {
            continue;
        }
        let staged = stage.get(&id)?;
        let is_whole = may_be_whole && (scope.whole.contains(&id.as_str()) || !is_resource(&staged));
        if let Some(line) = staged.first(DAMAGED).filter(|_| is_whole) {
            it.fault = Some(format!("a part of its description, at line {line}, cannot be read"));
        }
        let mut kept = Statements(chosen(&id, &staged, is_whole, scope));
        for (predicate, object) in &mut kept.0 {
            size += id.len() + predicate.len() + object.len();
            if let Some((kind, value)) = term::literal(object) {
                if !value.as_bytes().iter().all(|byte| matches!(byte, b' '..=b'~')) {
                    let value = text::clean(&value.replace(text::NON_FILING_MARKS, ""), &*predicate, &mut it.warnings);
                    *object = ["\"", kind, "\"", &value].concat();
                }
            } else if predicate != "rdf:type" {
                let is_part = is_blank(object) || object.contains('#') || PARTS.contains(&predicate.as_str());
                waiting.push_back((object.clone(), is_whole && is_part));
            }
        }
        if size > limits.record_bytes || is_whole && staged.has_any(&[OVERSIZE]) {
            return Ok(Gathered { fault: Some(limits.too_large()), is_oversize: true, ..it });
        }
        it.record.add(id, kept);
    }
    Ok(it)
}

fn is_resource(node: &Statements) -> bool {
    node.is_any(INSTANCE_CLASSES) || node.is_any(WORK_CLASSES) || node.is_any(&["bf:Hub"])
}

/// The statements that go into the record, with those that were only stated from their other end.
fn chosen(id: &str, staged: &Statements, is_whole: bool, scope: &Scope<'_>) -> Vec<(String, String)> {
    let shown_with = scope.work.as_ref().filter(|(work, _)| *work == id).map(|(_, instances)| instances);
    let is_named_by_instances = !scope.is_own && staged.all(INSTANCE).nth(MAX_NAMING_INSTANCES).is_none();
    let is_linked_work = !is_whole && scope.is_own && staged.is_any(&["bf:Work"]);
    let (mut counts, mut links) = (FxHashMap::<&str, usize>::default(), FxHashSet::default());
    let mut kept = Vec::new();
    for (predicate, object) in &staged.0 {
        let predicate = predicate.strip_prefix(NOTE).unwrap_or(predicate);
        let is_kept = match predicate {
            // Converters stamp the time of conversion there, which is no change to the record.
            "bf:adminMetadata" | "bf:hasExpression" | "skos:narrower" | "mads:hasNarrowerAuthority" => false,
            _ if predicate.starts_with(NOTE) => false,
            "bf:hasInstance" => shown_with.map_or(is_named_by_instances, |shown| shown.contains(&object.as_str())),
            _ if is_whole => shown_with.is_none() || !scope.left_to_another.contains(&predicate),
            _ if is_linked_work => kept.len() < 8 && matches!(predicate, "rdf:type" | "bf:title"),
            _ if NAMING.contains(&predicate) => {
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
    if scope.is_own {
        // Stemma numbers the parts of a description, so their order outlasts any tool that shuffles triples.
        let number = |object: &str| {
            object.strip_prefix(id)?.trim_start_matches(|it: char| !it.is_ascii_digit()).parse::<u32>().ok()
        };
        kept.sort_by_key(|(_, object)| number(object));
    }
    kept
}
