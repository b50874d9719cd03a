//! Which nodes are records. A resource that is only mentioned is none, so it never replaces a full description.

use std::io;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::gather::{Gathered, Scope, gather};
use super::index::{
    BROADER_LINKS, CONCEPT_LABELS, DAMAGED, EXPRESSED, INSTANCE, INSTANCE_CLASSES, MENTIONED, ROOT, SCHEME_LINKS,
    Traits, WORK, WORK_CLASSES,
};
use super::record::Node;
use super::stage::{Stage, Statements};
use super::{bibframe, scheme, term};
use crate::Limits;
use crate::entry::{Content, TitleRecord};
use crate::text::Warnings;
use stemma_model::id::{Id, Kind};

/// What a mere mention of an instance does not have.
const SUBSTANCE: &[&str] = &[
    "bf:adminMetadata",
    "stemma:format",
    "bf:issuance",
    "bf:carrier",
    "bf:media",
    "bf:provisionActivity",
    "bf:hasItem",
];
/// Up to this many editions, each is given its work's subjects. Beyond it the copies would grow with the square.
const MAX_EDITIONS_WITH_ALL: usize = 50;
const LINKS: &[&str] = &["bf:relation", "bf:references"];
const LINKS_AND_TOPICS: &[&str] =
    &["bf:relation", "bf:references", "bf:subject", "bf:genreForm", "bf:classification", "bf:summary"];
const MAX_ACCOMPANYING: usize = 50;
const MAX_REMEMBERED: usize = 50_000;

pub struct Found {
    pub iri: Option<String>,
    pub bytes: Vec<u8>,
    pub warnings: Vec<String>,
    /// The record, and then any citations that it states.
    pub contents: Vec<Content>,
}

/// What a work's instances turn out to be.
#[derive(Default)]
struct Instances {
    first: Option<String>,
    editions: usize,
    accompanying: Vec<String>,
}

pub struct Selector {
    stage: Stage,
    traits: Traits,
    limits: Limits,
    works: FxHashMap<String, Arc<Instances>>,
}

impl Selector {
    pub fn new(stage: Stage, traits: Traits, limits: Limits) -> Self {
        Self { stage, traits, limits, works: FxHashMap::default() }
    }

    /// `number` is that of this appearance of the node, of which only the first counts.
    pub fn find(&mut self, number: u64, id: &str) -> io::Result<Option<Found>> {
        let node = self.stage.get(id)?;
        if node.first(ROOT) != Some(&number.to_string()) {
            return Ok(None);
        }
        let alone = Scope { whole: vec![id], ..Scope::default() };
        if node.is_any(&["stemma:Reference"]) {
            return self.found(&Scope { is_own: true, ..alone }, |node, _, _| bibframe::references::own(node));
        }
        if is_instance(&node) {
            return match self.is_described(id, &node)? {
                false => Ok(None),
                true if node.is_any(&["bflc:SecondaryInstance"]) => {
                    skipped(id, "accompanying part, which is noted on its edition")
                }
                true => self.edition(id, &node),
            };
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
        self.found(&alone, |node, digest, warnings| {
            Ok(vec![Content::Title(Box::new(TitleRecord::plain(digest, scheme::describe(node, warnings)?)))])
        })
    }

    fn is_described(&mut self, id: &str, instance: &Statements) -> io::Result<bool> {
        if instance.has_any(SUBSTANCE) || instance.has_any(&[DAMAGED]) {
            return Ok(true);
        }
        let says_something = instance.0.iter().any(|(it, _)| !it.starts_with('^') && it != "rdf:type");
        let mut is_mentioned = instance.has_any(&[MENTIONED]);
        if let Some(work) = work_of(instance) {
            is_mentioned |= self.stage.get(work)?.has_any(&[MENTIONED]);
        }
        // A converter names what a linking field mentions after that field: `#Instance776-31`.
        let is_of_field =
            id.rsplit_once("#Instance").is_some_and(|(_, tag)| tag.starts_with(['4', '5', '6', '7', '8']));
        let is_slight = self.traits.has_admin_metadata || is_of_field || !instance.has_any(&["bf:instanceOf"]);
        Ok(says_something && !(is_mentioned && is_slight))
    }

    fn instances(&mut self, work: &str) -> io::Result<Arc<Instances>> {
        if let Some(known) = self.works.get(work) {
            return Ok(known.clone());
        }
        let mut instances = Instances::default();
        for id in self.stage.get(work)?.all(INSTANCE) {
            let instance = self.stage.get(id)?;
            if instance.is_any(&["bflc:SecondaryInstance"]) {
                instances
                    .accompanying
                    .extend(Some(id.into()).filter(|_| instances.accompanying.len() < MAX_ACCOMPANYING));
            } else if self.is_described(id, &instance)? && work_of(&instance).is_none_or(|main| main == work) {
                instances.editions += 1;
                instances.first =
                    Some(instances.first.take().filter(|first| is_before(first, id)).unwrap_or(id.into()));
            }
        }
        if self.works.len() >= MAX_REMEMBERED {
            self.works.clear();
        }
        Ok(self.works.entry(work.into()).or_insert(Arc::new(instances)).clone())
    }

    fn scope<'a>(&mut self, id: &'a str, work: &'a str, instances: &'a Instances) -> io::Result<Scope<'a>> {
        let is_own = is_own(work, &*self.stage.get(work)?);
        let shown: Vec<&str> = std::iter::once(id).chain(instances.accompanying.iter().map(String::as_str)).collect();
        let left_to_another = match instances.first.as_deref() {
            first if first.is_none_or(|first| first == id) => &[][..],
            _ if instances.editions > MAX_EDITIONS_WITH_ALL => LINKS_AND_TOPICS,
            _ if is_own => LINKS,
            _ => &["bf:references", "bf:referencedBy"],
        };
        Ok(Scope { whole: [&shown[..], &[work]].concat(), work: Some((work, shown)), left_to_another, is_own })
    }

    fn edition(&mut self, id: &str, node: &Statements) -> io::Result<Option<Found>> {
        let Some(work) = work_of(node) else {
            let scope = Scope { whole: vec![id], ..Scope::default() };
            return self.found(&scope, |node, digest, warnings| bibframe::edition(node, None, digest, warnings));
        };
        let instances = self.instances(work)?;
        let name = self.work_name(work, &instances)?;
        let scope = self.scope(id, work, &instances)?;
        self.found(&scope, |node, digest, warnings| bibframe::edition(node, Some((work, name)), digest, warnings))
    }

    /// A work that is a blank node is known by its first edition.
    fn work_name(&mut self, work: &str, instances: &Instances) -> io::Result<String> {
        let first = instances.first.as_deref().unwrap_or(work);
        if let Some(name) = term::iri(work).or_else(|| Some(format!("_:{}", term::iri(first)?))) {
            return Ok(name);
        }
        let scope = self.scope(first, work, instances)?;
        Ok(format!("_:{:x}", gather(&mut self.stage, &scope, self.limits)?.record.digest()))
    }

    fn work(&mut self, id: &str, node: &Statements) -> io::Result<Option<Found>> {
        let is_own = is_own(id, node);
        let is_mention = node.has_any(&[MENTIONED]) && !node.has_any(&["bf:adminMetadata"]) && !is_own;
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
        let scope = Scope { whole: vec![id], work: Some((id, Vec::new())), left_to_another: &[], is_own };
        self.found(&scope, |node, digest, warnings| bibframe::work_alone(node, name, digest, warnings))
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

    fn found(
        &mut self,
        scope: &Scope<'_>,
        map: impl FnOnce(Node<'_>, i64, &mut Warnings) -> Result<Vec<Content>, String>,
    ) -> io::Result<Option<Found>> {
        let Gathered { record, mut warnings, fault, is_oversize } = gather(&mut self.stage, scope, self.limits)?;
        let id = scope.whole[0];
        let contents = fault.map_or_else(|| map(record.node(id), record.digest(), &mut warnings), Err);
        let bytes = if is_oversize { Vec::new() } else { record.ntriples() };
        let contents = contents.unwrap_or_else(|cause| vec![Content::Rejected(cause)]);
        Ok(Some(Found { iri: term::iri(id), bytes, warnings: warnings.into_vec(), contents }))
    }
}

fn skipped(id: &str, kind: &'static str) -> io::Result<Option<Found>> {
    Ok(Some(Found {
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

/// By IRI, so that the order of the triples decides nothing. Blank nodes have only that order.
fn is_before(one: &str, other: &str) -> bool {
    term::is_blank(other) || !term::is_blank(one) && (one.len(), one) <= (other.len(), other)
}

/// That Stemma wrote a work shows in its id, and in how its title is named.
fn is_own(work: &str, node: &Statements) -> bool {
    let has_own_title = node.all("bf:title").any(|title| title.strip_prefix(work) == Some("#title1"));
    has_own_title && Id::parse(term::last_part(work)).is_some_and(|id| id.kind() == Kind::Work)
}
