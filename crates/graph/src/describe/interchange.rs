//! The triples that the BIBFRAME interchange profiles and the Library of Congress's tools need.
//!
//! They repeat what the graph says in other words, so they are made for each export or URI, and are never stored.

use std::collections::BTreeSet;

use oxigraph::model::vocab::{rdf, rdfs, xsd};
use oxigraph::model::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};
use rustc_hash::FxHashMap;

use super::add_title;
use crate::triples::{Resource, Triples};
use crate::vocabulary::{HAS_INSTANCE, Iri, iri};
use stemma_cataloging::store::Link;
use stemma_model::codes::{self, CodeList, Format};
use stemma_model::entity::{Entity, Instance, Named, Work};
use stemma_model::heading::HeadingKind;
use stemma_model::id::Id;

const CODE_LISTS: &str = "http://id.loc.gov/vocabulary/";
/// The code and the label of each mode of issuance that is written.
const ISSUANCES: [(&str, &str); 3] = [("mono", "single unit"), ("serl", "serial"), ("intg", "integrating resource")];

/// What the extra triples say that an entity's own document does not.
#[derive(Default)]
pub struct Facts {
    /// The day on which each work and edition came into the catalog, such as `2030-03-01`.
    pub days: FxHashMap<Id, String>,
    /// The name of each publisher.
    pub names: FxHashMap<Id, String>,
    /// Each heading as the field of a MARC authority record.
    pub marc_keys: FxHashMap<Id, String>,
}

/// Returns an entity's stored triples, and then the extra ones.
pub fn entity(base_url: &str, id: Id, entity: &Entity, links: &[Link], facts: &Facts) -> Vec<Quad> {
    let mut triples = Triples::new(base_url, id);
    let resource = &mut triples.root();
    super::describe(resource, entity, links);
    match entity {
        Entity::Work(work) => complete_work(resource, work),
        Entity::Instance(instance) => complete_instance(resource, instance, facts),
        Entity::Named(named) => complete_heading(resource, named, facts.marc_keys.get(&id)),
        Entity::Relation(relation) if relation.to.is_none() && relation.series.is_none() => {
            add_lacking_work(resource, &relation.stated.label);
        }
        _ => {}
    }
    if let Some(day) = facts.days.get(&id) {
        let mut metadata = resource.new_fragment(iri!(bf: "adminMetadata"));
        metadata
            .add_type(iri!(bf: "AdminMetadata"))
            .add(iri!(bf: "creationDate"), Literal::new_typed_literal(day.as_str(), xsd::DATE))
            .add(iri!(bf: "assigner"), NamedNode::new_unchecked(base_url));
        metadata.new_fragment(iri!(bf: "identifiedBy")).add_type(iri!(bf: "Local")).texts(rdf::VALUE, [id]);
    }
    with_blank_list_cells(id, triples.into_quads())
}

/// Returns the class and the title of a work that a description only links to.
pub fn mention(base_url: &str, id: Id, work: &Work) -> Vec<Quad> {
    let mut triples = Triples::new(base_url, id);
    let resource = &mut triples.root();
    resource.add_type(iri!(bf: "Work"));
    if let Some(title) = work.description.titles.first() {
        add_title(resource, title);
    }
    add_first_edition(resource, work);
    triples.into_quads()
}

/// The converter makes a linking field of a relation only if the other work names an edition.
fn add_first_edition(resource: &mut Resource, work: &Work) {
    resource.links(HAS_INSTANCE, work.editions.first().map(|edition| edition.id));
}

/// Gives a relation a stand-in for the work that the catalog lacks, without which the converter would drop the link.
fn add_lacking_work(relation: &mut Resource, label: &str) {
    let associated = iri!(bf: "associatedResource");
    let mut work = relation.add(iri!(stemma: "unstated"), associated).new_fragment(associated);
    work.add_type(iri!(bf: "Work"));
    work.new_fragment(iri!(bf: "title")).add_type(iri!(bf: "Title")).texts(iri!(bf: "mainTitle"), [label]);
    work.new_fragment(HAS_INSTANCE).label(label);
}

/// Returns the class of a work that is issued in some formats, and the mode of issuance.
fn issuance(formats: &[Format]) -> (Iri, Iri) {
    if formats.contains(&Format::Journal) {
        (iri!(bf: "Serial"), iri!(lc: "issuance/serl"))
    } else if formats.contains(&Format::Website) {
        (iri!(bf: "Integrating"), iri!(lc: "issuance/intg"))
    } else {
        (iri!(bf: "Monograph"), iri!(lc: "issuance/mono"))
    }
}

fn complete_work(resource: &mut Resource, work: &Work) {
    let formats = work.editions.first().map_or(&[][..], |edition| &edition.formats[..]);
    resource.add_type(issuance(formats).0);
    add_first_edition(resource, work);
    require(resource, iri!(bf: "language"), iri!(lc: "languages/und"));
    require(resource, iri!(bf: "content"), iri!(lc: "contentTypes/zzz"));
}

fn complete_instance(resource: &mut Resource, instance: &Instance, facts: &Facts) {
    let description = &instance.description;
    resource.add(iri!(bf: "issuance"), issuance(&description.formats).1);
    if let Some(class) = material(instance) {
        resource.add_type(class);
    }
    require(resource, iri!(bf: "media"), iri!(lc: "mediaTypes/z"));
    require(resource, iri!(bf: "carrier"), iri!(lc: "carriers/zu"));

    let activity = iri!(bf: "provisionActivity");
    for (node, provision) in resource.nodes(activity).into_iter().zip(&description.provisions) {
        let names = provision.agents.iter().filter_map(|agent| facts.names.get(agent));
        resource.at(node).texts(iri!(bflc: "simpleAgent"), names);
    }
    if description.provisions.is_empty() {
        resource.add(iri!(stemma: "unstated"), activity).new_fragment(activity).add_type(iri!(bf: "Publication"));
    }
    for node in resource.nodes(iri!(bf: "supplementaryContent")) {
        let mut page = resource.at(node);
        page.add_type(iri!(bf: "SupplementaryContent"));
        for address in page.nodes(rdf::VALUE) {
            page.add(iri!(bf: "electronicLocator"), address);
        }
    }
}

/// Returns the class by which the profiles choose an edition. Recordings, manuscripts and objects have none.
fn material(instance: &Instance) -> Option<Iri> {
    use Format::*;
    let description = &instance.description;
    let has_format = |formats: &[Format]| description.formats.iter().any(|format| formats.contains(format));
    let carrier = match description.carrier_types.first() {
        Some(codes::Term::Coded(code)) => code.as_str(),
        _ => "",
    };
    if carrier.starts_with('c') || carrier.is_empty() && has_format(&[Ebook, Website]) {
        return Some(iri!(bf: "Electronic"));
    }
    let is_on_paper = matches!(carrier, "" | "nb" | "nc") && !has_format(&[Manuscript, Microform]);
    (is_on_paper && has_format(&[Book, Journal, Article, Thesis, Score, Map])).then_some(iri!(bf: "Print"))
}

fn complete_heading(resource: &mut Resource, named: &Named, marc_key: Option<&String>) {
    resource.texts(iri!(bflc: "marcKey"), marc_key);
    let list = match named.preferred.kind {
        HeadingKind::Subject(_) => "subjectSchemes",
        HeadingKind::Genre => "genreFormSchemes",
        _ => return,
    };
    let is_code = |code: &&String| !code.is_empty() && code.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let code = named.preferred.vocabulary.as_ref().filter(is_code);
    resource.addresses(iri!(bf: "source"), code.map(|code| format!("{CODE_LISTS}{list}/{code}")));
}

/// Gives a property that has no value the code for an unknown one, and says so.
fn require(resource: &mut Resource, predicate: Iri, unknown: Iri) {
    if resource.nodes(predicate).is_empty() {
        resource.add(predicate, unknown).add(iri!(stemma: "unstated"), predicate);
    }
}

/// Makes the cells of RDF lists blank. Only such a list can be an array in JSON-LD, or a collection in RDF/XML.
fn with_blank_list_cells(id: Id, mut quads: Vec<Quad>) -> Vec<Quad> {
    let cell = |quad: &Quad| match &quad.subject {
        NamedOrBlankNode::NamedNode(node) if quad.predicate == rdf::FIRST => Some(node.clone()),
        _ => None,
    };
    let blank = |(number, node)| (node, BlankNode::new_unchecked(format!("{id}list{number}")));
    let cells: FxHashMap<NamedNode, BlankNode> = quads.iter().filter_map(cell).enumerate().map(blank).collect();
    for quad in &mut quads {
        if let NamedOrBlankNode::NamedNode(node) = &quad.subject
            && let Some(blank) = cells.get(node)
        {
            quad.subject = blank.clone().into();
        }
        if let Term::NamedNode(node) = &quad.object
            && let Some(blank) = cells.get(node)
        {
            quad.object = blank.clone().into();
        }
    }
    quads
}

/// The codes that a document uses, and the catalog as the assigner of its descriptions. Each is described once.
#[derive(Default)]
pub struct SharedNodes {
    /// The end of each code's URI, such as `relators/trl`.
    codes: BTreeSet<String>,
    has_assigner: bool,
}

impl SharedNodes {
    /// Notes those that some triples lead to.
    pub fn note(&mut self, quads: &[Quad]) {
        for quad in quads {
            self.has_assigner |= quad.predicate == iri!(bf: "assigner");
            if let Term::NamedNode(node) = &quad.object
                && let Some(path) = node.as_str().strip_prefix(CODE_LISTS)
                && !self.codes.contains(path)
            {
                self.codes.insert(path.into());
            }
        }
    }

    pub fn quads(&self, base_url: &str) -> Vec<Quad> {
        let mut quads = Vec::new();
        let mut describe = |uri: &str, class: Iri, label: &str, code: Option<&str>| {
            let mut add = |predicate: Iri, object: Term| {
                quads.push(Quad::new(NamedNode::new_unchecked(uri), predicate, object, GraphName::DefaultGraph));
            };
            add(rdf::TYPE, class.into());
            add(rdfs::LABEL, Literal::new_simple_literal(label).into());
            if let Some(code) = code {
                add(iri!(bf: "code"), Literal::new_simple_literal(code).into());
            }
        };
        if self.has_assigner {
            let name = base_url.split_once("://").map_or(base_url, |(_, location)| location);
            describe(base_url, iri!(bf: "Organization"), name.trim_end_matches('/'), None);
        }
        for path in &self.codes {
            if let Some((list, code)) = path.split_once('/')
                && let Some((class, label)) = class_and_label(list, code)
            {
                describe(&format!("{CODE_LISTS}{path}"), class, label, Some(code));
            }
        }
        quads
    }
}

fn class_and_label(list: &str, code: &str) -> Option<(Iri, &'static str)> {
    let (class, list) = match list {
        "languages" => (iri!(bf: "Language"), CodeList::Language),
        "relators" => (iri!(bf: "Role"), CodeList::Relator),
        "contentTypes" => (iri!(bf: "Content"), CodeList::Content),
        "mediaTypes" => (iri!(bf: "Media"), CodeList::Media),
        "carriers" => (iri!(bf: "Carrier"), CodeList::Carrier),
        "issuance" => return Some((iri!(bf: "Issuance"), ISSUANCES.iter().find(|(known, _)| *known == code)?.1)),
        _ => return None,
    };
    Some((class, list.label(code)?))
}
