//! The BIBFRAME description of each kind of entity.

mod identity;
mod instance;
pub mod interchange;
mod item;
pub mod links;
mod named;
mod work;

use oxigraph::model::{Literal, Quad};

use self::identity::Referent;
use super::triples::{Resource, Triples};
use super::vocabulary::{EDTF, Iri, iri, relationship};
use stemma_cataloging::store::Link;
use stemma_model::codes::{CodeList, Term};
use stemma_model::copy::PublicCopy;
use stemma_model::entity::{Entity, Hub, Reference, Relation};
use stemma_model::id::Id;
use stemma_model::title::{Title, TitleKind};
use stemma_model::year_range::YearRange;

/// Returns the triples of an entity. `links` are those that run from the entity, if it is a work.
pub fn entity(base_url: &str, id: Id, entity: &Entity, links: &[Link]) -> Vec<Quad> {
    let mut triples = Triples::new(base_url, id);
    describe(&mut triples.root(), entity, links);
    triples.into_quads()
}

fn describe(resource: &mut Resource, entity: &Entity, links: &[Link]) {
    match entity {
        Entity::Hub(hub) => describe_hub(resource, hub),
        Entity::Work(work) => work::describe(resource, work, links),
        Entity::Instance(instance) => instance::describe(resource, instance),
        Entity::Named(named) => named::describe(resource, named),
        Entity::Relation(relation) => describe_relation(resource, relation),
        Entity::Reference(reference) => describe_reference(resource, reference),
    }
}

pub fn copy(base_url: &str, copy: &PublicCopy) -> Vec<Quad> {
    let mut triples = Triples::new(base_url, copy.id);
    item::describe(&mut triples.root(), copy);
    triples.into_quads()
}

fn describe_hub(resource: &mut Resource, hub: &Hub) {
    resource.add_type(iri!(bf: "Hub")).identities(Referent::Thing, &hub.authorities);
    add_title(resource, &hub.title);
    if hub.creator.is_some() {
        resource
            .new_fragment(iri!(bf: "contribution"))
            .add_type(iri!(bf: "Contribution"))
            .add_type(iri!(bf: "PrimaryContribution"))
            .links(iri!(bf: "agent"), hub.creator);
    }
}

fn describe_relation(resource: &mut Resource, relation: &Relation) {
    let stated = &relation.stated;
    resource.add_type(iri!(bf: "Relation")).add(iri!(bf: "relationship"), relationship(stated.kind));
    resource.links(iri!(bf: "associatedResource"), relation.to.map(|end| end.work).into_iter().chain(relation.series));
    if relation.to.is_none() && relation.series.is_none() {
        resource.label(&stated.label);
    }
    let enumeration = if relation.series.is_some() { iri!(bf: "seriesEnumeration") } else { iri!(bf: "part") };
    resource.texts(enumeration, &stated.enumeration).texts(iri!(stemma: "designation"), &stated.designation);
}

fn describe_reference(resource: &mut Resource, reference: &Reference) {
    let Some(citing) = reference.citing else { return };
    resource.add_type(iri!(stemma: "Reference")).label(&reference.cited_text);
    resource.links(iri!(stemma: "citing"), [citing.work].into_iter().chain(citing.instance));
    resource.links(
        iri!(stemma: "cited"),
        reference.cited.into_iter().flat_map(|end| [Some(end.work), end.instance]).flatten(),
    );
}

fn add_title(resource: &mut Resource, title: &Title) {
    let (class, variant_type) = match title.kind {
        TitleKind::Proper | TitleKind::Uniform => (iri!(bf: "Title"), None),
        TitleKind::Parallel => (iri!(bf: "ParallelTitle"), None),
        TitleKind::Abbreviated => (iri!(bf: "AbbreviatedTitle"), None),
        TitleKind::Key => (iri!(bf: "KeyTitle"), None),
        TitleKind::Translated => (iri!(bf: "VariantTitle"), Some("translated")),
        TitleKind::Former => (iri!(bf: "VariantTitle"), Some("former")),
        TitleKind::Cover => (iri!(bf: "VariantTitle"), Some("cover")),
        TitleKind::Spine => (iri!(bf: "VariantTitle"), Some("spine")),
        TitleKind::Caption => (iri!(bf: "VariantTitle"), Some("caption")),
        TitleKind::Running => (iri!(bf: "VariantTitle"), Some("running")),
        TitleKind::Variant => (iri!(bf: "VariantTitle"), None),
    };
    resource
        .new_fragment(iri!(bf: "title"))
        .add_type(class)
        .texts(iri!(bf: "mainTitle"), [&title.main])
        .texts(iri!(bf: "subtitle"), &title.subtitle)
        .texts(iri!(bf: "partNumber"), &title.part_number)
        .texts(iri!(bf: "partName"), &title.part_name)
        .texts(iri!(bf: "variantType"), variant_type)
        .texts(iri!(stemma: "script"), &title.script)
        .texts(iri!(bflc: "nonSortNum"), title.non_filing.filter(|count| *count > 0));
}

/// Adds a coded term as its IRI, and free text as a fragment with a label.
fn add_terms<'a>(resource: &mut Resource, predicate: Iri, list: CodeList, terms: impl IntoIterator<Item = &'a Term>) {
    for term in terms {
        match term {
            Term::Coded(code) => add_codes(resource, predicate, list, [code]),
            Term::Free(text) => _ = resource.new_fragment(predicate).label(text),
        }
    }
}

fn add_codes<'a>(resource: &mut Resource, predicate: Iri, list: CodeList, codes: impl IntoIterator<Item = &'a String>) {
    for code in codes {
        match list.uri(code) {
            Some(uri) => _ = resource.addresses(predicate, [uri]),
            None => _ = resource.new_fragment(predicate).label(code),
        }
    }
}

/// Adds a date in EDTF if it could be parsed, and otherwise as it was written.
fn add_date(resource: &mut Resource, predicate: Iri, date: Option<&YearRange>) {
    match date.map(|date| (date.edtf(), &date.text)) {
        Some((Some(edtf), _)) => _ = resource.add(predicate, Literal::new_typed_literal(edtf, EDTF)),
        Some((None, text)) => _ = resource.texts(predicate, [text]),
        None => {}
    }
}
