//! Selects the nodes that are records. A mere mention of a resource is not one, so it never replaces a description.

use std::io;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::gather::{GatheredRecord, Scope, gather};
use super::index::{
    BROADER_LINKS, CONCEPT_LABELS, DAMAGED, EXPRESSED, FileTraits, INSTANCE, INSTANCE_CLASSES, MENTIONED, ROOT,
    SCHEME_LINKS, WORK, WORK_CLASSES,
};
use super::record::Node;
use super::store::{Statements, TripleStore};
use super::{bibframe, scheme, term};
use crate::Limits;
use crate::entry::{Content, TitleRecord};
use crate::text::Warnings;
use stemma_model::id::{Id, Kind};

/// The properties that a mere mention of an instance does not have.
const FULL_DESCRIPTION_PROPERTIES: &[&str] = &[
    "bf:adminMetadata",
    "stemma:format",
    "bf:issuance",
    "bf:carrier",
    "bf:media",
    "bf:provisionActivity",
    "bf:hasItem",
];
/// Up to this many editions, each is given its work's subjects. Beyond it the copies would grow with the square.
const MAX_EDITIONS_WITH_TOPICS: usize = 50;
const LINKS: &[&str] = &["bf:relation", "bf:references"];
const LINKS_AND_TOPICS: &[&str] =
    &["bf:relation", "bf:references", "bf:subject", "bf:genreForm", "bf:classification", "bf:summary"];
const MAX_ACCOMPANYING: usize = 50;
const MAX_CACHED_WORKS: usize = 50_000;

pub struct SelectedRecord {
    pub iri: Option<String>,
    pub bytes: Vec<u8>,
    pub warnings: Vec<String>,
    /// The record, and then any citations that it states.
    pub contents: Vec<Content>,
}

/// A summary of one work's instances.
#[derive(Default)]
struct Instances {
    first: Option<String>,
    editions: usize,
    accompanying: Vec<String>,
}

pub struct Selector {
    store: TripleStore,
    traits: FileTraits,
    limits: Limits,
    works: FxHashMap<String, Arc<Instances>>,
}

impl Selector {
    pub fn new(store: TripleStore, traits: FileTraits, limits: Limits) -> Self {
        Self { store, traits, limits, works: FxHashMap::default() }
    }

    /// Returns the record of a node, if it is one. `number` tells its appearances apart, and only the first counts.
    pub fn find(&mut self, number: u64, id: &str) -> io::Result<Option<SelectedRecord>> {
        let node = self.store.get(id)?;
        if node.first(ROOT) != Some(&number.to_string()) {
            return Ok(None);
        }
        let alone = Scope { whole: vec![id], ..Scope::default() };
        if node.is_any(&["stemma:Reference"]) {
            return self.build_record(&Scope { is_from_stemma: true, ..alone }, |node, _, _| {
                bibframe::references::from_stemma(node)
            });
        }
        if is_instance(&node) {
            if !self.is_described(id, &node)? {
                return Ok(None);
            }
            if node.is_any(&["bflc:SecondaryInstance"]) {
                return skipped(id, "accompanying part, which is noted on its edition");
            }
            return self.edition(id, &node);
        }
        if node.is_any(&["bf:Hub"]) || node.is_any(WORK_CLASSES) {
            return self.work(id, &node);
        }
        if !self.is_concept(&node) {
            return Ok(None);
        }
        if node.is_any(&["mads:DeprecatedAuthority"]) || node.all("owl:deprecated").any(|it| it.ends_with("\"true")) {
            return skipped(id, "deprecated concept");
        }
        self.build_record(&alone, |node, digest, warnings| {
            Ok(vec![Content::Title(Box::new(TitleRecord::plain(digest, scheme::describe(node, warnings)?)))])
        })
    }

    fn is_described(&mut self, id: &str, instance: &Statements) -> io::Result<bool> {
        if instance.has_any(FULL_DESCRIPTION_PROPERTIES) || instance.has_any(&[DAMAGED]) {
            return Ok(true);
        }
        let has_statements =
            instance.0.iter().any(|(predicate, _)| !predicate.starts_with('^') && predicate != "rdf:type");
        let mut is_mentioned = instance.has_any(&[MENTIONED]);
        if let Some(work) = work_of(instance) {
            is_mentioned |= self.store.get(work)?.has_any(&[MENTIONED]);
        }
        // A converter names what a linking field mentions after that field: `#Instance776-31`.
        let is_of_field =
            id.rsplit_once("#Instance").is_some_and(|(_, tag)| tag.starts_with(['4', '5', '6', '7', '8']));
        let is_brief = self.traits.has_admin_metadata || is_of_field || !instance.has_any(&["bf:instanceOf"]);
        Ok(has_statements && !(is_mentioned && is_brief))
    }

    fn instances(&mut self, work: &str) -> io::Result<Arc<Instances>> {
        if let Some(known) = self.works.get(work) {
            return Ok(known.clone());
        }
        let mut instances = Instances::default();
        for id in self.store.get(work)?.all(INSTANCE) {
            let instance = self.store.get(id)?;
            if instance.is_any(&["bflc:SecondaryInstance"]) {
                if instances.accompanying.len() < MAX_ACCOMPANYING {
                    instances.accompanying.push(id.into());
                }
            } else if self.is_described(id, &instance)? && work_of(&instance).is_none_or(|main| main == work) {
                instances.editions += 1;
                if instances.first.as_ref().is_none_or(|first| !is_before(first, id)) {
                    instances.first = Some(id.into());
                }
            }
        }
        if self.works.len() >= MAX_CACHED_WORKS {
            self.works.clear();
        }
        Ok(self.works.entry(work.into()).or_insert(Arc::new(instances)).clone())
    }

    fn scope<'a>(&mut self, id: &'a str, work: &'a str, instances: &'a Instances) -> io::Result<Scope<'a>> {
        let is_from_stemma = is_from_stemma(work, &*self.store.get(work)?);
        let shown: Vec<&str> = std::iter::once(id).chain(instances.accompanying.iter().map(String::as_str)).collect();
        let omitted_properties = match instances.first.as_deref() {
            first if first.is_none_or(|first| first == id) => &[][..],
            _ if instances.editions > MAX_EDITIONS_WITH_TOPICS => LINKS_AND_TOPICS,
            _ if is_from_stemma => LINKS,
            _ => &["bf:references", "bf:referencedBy"],
        };
        Ok(Scope {
            whole: [&shown[..], &[work]].concat(),
            work: Some((work, shown)),
            omitted_properties,
            is_from_stemma,
        })
    }

    fn edition(&mut self, id: &str, node: &Statements) -> io::Result<Option<SelectedRecord>> {
        let Some(work) = work_of(node) else {
            let scope = Scope { whole: vec![id], ..Scope::default() };
            return self.build_record(&scope, |node, digest, warnings| bibframe::edition(node, None, digest, warnings));
        };
        let instances = self.instances(work)?;
        let name = self.work_name(work, &instances)?;
        let scope = self.scope(id, work, &instances)?;
        self.build_record(&scope, |node, digest, warnings| {
            bibframe::edition(node, Some((work, name)), digest, warnings)
        })
    }

    /// A work that is a blank node is known by its first edition.
    fn work_name(&mut self, work: &str, instances: &Instances) -> io::Result<String> {
        let first = instances.first.as_deref().unwrap_or(work);
        if let Some(name) = term::iri(work).or_else(|| Some(format!("_:{}", term::iri(first)?))) {
            return Ok(name);
        }
        let scope = self.scope(first, work, instances)?;
        Ok(format!("_:{:x}", gather(&mut self.store, &scope, self.limits)?.record.digest()))
    }

    fn work(&mut self, id: &str, node: &Statements) -> io::Result<Option<SelectedRecord>> {
        let is_from_stemma = is_from_stemma(id, node);
        let is_mention = node.has_any(&[MENTIONED]) && !node.has_any(&["bf:adminMetadata"]) && !is_from_stemma;
        if node.is_any(&["bf:Hub"]) {
            let is_used = node.has_any(&[MENTIONED, EXPRESSED, INSTANCE]);
            return if is_used { Ok(None) } else { skipped(id, "hub that no work in the file expresses") };
        }
        let instances = self.instances(id)?;
        if is_mention
            || instances.editions > 0
            || !node.has_any(&["bf:title", "rdfs:label", "bflc:aap", "bf:adminMetadata"])
        {
            return Ok(None);
        }
        let name = self.work_name(id, &instances)?;
        let scope = Scope { whole: vec![id], work: Some((id, Vec::new())), omitted_properties: &[], is_from_stemma };
        self.build_record(&scope, |node, digest, warnings| bibframe::work_alone(node, name, digest, warnings))
    }

    fn is_concept(&self, node: &Statements) -> bool {
        const GROUPS: &[&str] =
            &["skos:ConceptScheme", "skos:Collection", "mads:MADSScheme", "mads:MADSCollection", "owl:Ontology"];
        let has_broader = node.has_any(BROADER_LINKS);
        if self.traits.has_works {
            // The headings of the works come with them. Only their place in a tree needs a record of its own.
            let is_listed = node.is_any(&["skos:Concept"]) && !node.has_any(&[MENTIONED]);
            return is_listed
                || has_broader
                    && !node.is_any(&["mads:ComplexSubject"])
                    && node.has_any(&["rdfs:label", "skos:prefLabel", "mads:authoritativeLabel"]);
        }
        let is_full = has_broader || node.has_any(SCHEME_LINKS) || node.has_any(&["skos:altLabel", "mads:hasVariant"]);
        let is_named = node.has_any(CONCEPT_LABELS);
        let is_mention = node.has_any(&[MENTIONED]) && !is_full && (self.traits.has_schemes || !is_named);
        !is_mention && !node.is_any(GROUPS)
    }

    fn build_record(
        &mut self,
        scope: &Scope<'_>,
        map: impl FnOnce(Node<'_>, i64, &mut Warnings) -> Result<Vec<Content>, String>,
    ) -> io::Result<Option<SelectedRecord>> {
        let GatheredRecord { record, mut warnings, error, is_oversize } = gather(&mut self.store, scope, self.limits)?;
        let id = scope.whole[0];
        let contents = error.map_or_else(|| map(record.node(id), record.digest(), &mut warnings), Err);
        let bytes = if is_oversize { Vec::new() } else { record.ntriples() };
        let contents = contents.unwrap_or_else(|cause| vec![Content::Rejected(cause)]);
        Ok(Some(SelectedRecord { iri: term::iri(id), bytes, warnings: warnings.into_vec(), contents }))
    }
}

fn skipped(id: &str, kind: &'static str) -> io::Result<Option<SelectedRecord>> {
    Ok(Some(SelectedRecord {
        iri: term::iri(id),
        bytes: Vec::new(),
        warnings: Vec::new(),
        contents: vec![Content::Skipped(kind)],
    }))
}

fn is_instance(node: &Statements) -> bool {
    node.is_any(INSTANCE_CLASSES) || node.has_any(&["bf:instanceOf"])
}

fn work_of(instance: &Statements) -> Option<&str> {
    instance.all("bf:instanceOf").chain(instance.all(WORK)).find(|work| term::literal(work).is_none())
}

/// Compares by IRI, so that the order of the triples does not matter. Blank nodes have only that order.
fn is_before(one: &str, other: &str) -> bool {
    term::is_blank(other) || !term::is_blank(one) && (one.len(), one) <= (other.len(), other)
}

/// Returns whether Stemma wrote a work, which shows in its id and in the IRI of its title.
fn is_from_stemma(work: &str, node: &Statements) -> bool {
    let has_own_title = node.all("bf:title").any(|title| title.strip_prefix(work) == Some("#title1"));
    has_own_title && Id::parse(term::last_part(work)).is_some_and(|id| id.kind() == Kind::Work)
}
